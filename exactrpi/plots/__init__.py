"""Pictures of sets and results."""
