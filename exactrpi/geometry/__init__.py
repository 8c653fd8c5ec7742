"""Polyhedra and disturbance sets: reading, covering, projecting, measuring and rounding them."""
