"""Cross-checks of a given set, the analysis of a problem, and why a run fails."""
