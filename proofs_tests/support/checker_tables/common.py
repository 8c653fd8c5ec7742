"""What several tables use."""

from fractions import Fraction

from checker_examples import cover, derived, edit, interval, table

HAIR = Fraction(1, 10**30)
M, SMALL, LARGE = interval(-3, 4), interval(-2, 2), interval(-3, 5)  # For the system of LINE.
VOID, BOTH = interval(9, 8), cover(None, {0: 1, 1: 1})
FREE, NOTHING = table(H=[], h=[]), table(H=[[0]], h=[-1])
YES = {"admissible": True, "invariant": True}


def version_2(document, **changes):
    return edit(document, format__version=2, **changes)


def as_run(document):
    return {"claim": document["claim"], "proof": document["proof"]}


def at_most(bound):
    return table(H=[[1]], h=[bound])


def in_turn(first, *weights):
    """A derivation with exact covers for the rows first, first + 1 and so on."""
    return derived(*(cover(row, line) for row, line in enumerate(weights, first)))


def bracket(status, S=None, center=None, gap=None, facets=None):
    claim = {"status": status, "set": S, "center": center, "gap": gap, "facets": facets}
    return {"kind": "bracket"} | claim


def child(parent, position=0):
    return {"parent": parent, "child": position}
