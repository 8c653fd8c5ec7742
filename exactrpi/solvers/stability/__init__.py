"""Stability, and the set R of states that the disturbance can reach."""
