"""Invariant ellipsoids: proposed in floats, and proven in exact arithmetic."""
