"""The design as the checkers read it, and the evidence that it reduces to its problem."""
