"""The search over the row tree, and the paper's three iterations."""
