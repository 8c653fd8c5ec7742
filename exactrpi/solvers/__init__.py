"""One folder for each kind of set that is computed and proven."""
