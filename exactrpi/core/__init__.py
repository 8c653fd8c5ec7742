"""Errors, exact numbers, labels, files and the deadline."""
