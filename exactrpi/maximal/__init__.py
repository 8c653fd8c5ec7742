"""`certify` and its result: the maximal set M with a checked proof."""
