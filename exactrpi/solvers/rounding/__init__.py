"""Safe sets whose numbers are doubles, singles or short decimals."""
