"""Reading and writing files: problems, sets and certificates."""
