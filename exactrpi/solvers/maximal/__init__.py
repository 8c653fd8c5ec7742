"""The maximal invariant set M, from a search over the tree of rows."""
