"""Property tests whose search may give up, but not more often than it is known to."""

from collections import Counter

from hypothesis import assume

from exactrpi import NotDecided


class Attempts(Counter):
    def result(self, search, *failures):
        """The search's result. An example on which it gives up is counted, and discarded."""
        self["all"] += 1
        try:
            return search()
        except (NotDecided, *failures):
            self["undecided"] += 1
            return assume(False)

    def assert_at_most(self, share):
        assert self["undecided"] <= share * self["all"], dict(self)
