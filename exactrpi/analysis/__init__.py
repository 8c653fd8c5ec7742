"""Stability, reachable sets, cross-checks and rounded sets."""
