"""For each obligation, certificates with their exit status or with the start of their rejection.

A rejection is written "obligation: words in the message". ACCEPTED and REJECTED hold the rules of
format 1, and the tables that end in _2 and _3 hold those that formats 2 and 3 add.
"""

from . import (
    analyses,
    brackets,
    designs,
    ellipsoids,
    feedbacks,
    given_sets,
    inputs,
    long_rows,
    plans,
    reading,
    regions,
    runaways,
    sampled_designs,
    switching,
    trees,
    tubes,
)


def gathered(*modules):
    """The accepted cases and the rejected ones."""
    cases = {
        f"{group}: {name}": case
        for module in modules
        for group, table in module.TABLES.items()
        for name, case in table.items()
    }
    accepted = {name: case for name, case in cases.items() if isinstance(case[1], int)}
    return accepted, {name: case for name, case in cases.items() if name not in accepted}


ACCEPTED, REJECTED = gathered(reading, trees, given_sets, analyses)
ACCEPTED_2, REJECTED_2 = gathered(long_rows, brackets, switching, inputs, tubes)
ACCEPTED_3, REJECTED_3 = gathered(
    regions, runaways, feedbacks, plans, ellipsoids, designs, sampled_designs
)
