"""A safe set with a proven gap to M."""
