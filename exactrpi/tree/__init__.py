"""The search over the tree of rows, and the claim about M that it ends in."""
