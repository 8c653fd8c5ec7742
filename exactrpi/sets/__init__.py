"""Polyhedra and disturbance sets."""
