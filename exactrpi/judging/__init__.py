"""Verdicts on a given set, with counterexamples and distances from M."""
