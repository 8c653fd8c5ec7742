"""Models as engineers have them, reduced exactly to a Problem."""
