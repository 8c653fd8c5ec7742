"""The user's design, its reduction to a problem, and the way back to the user's terms."""
