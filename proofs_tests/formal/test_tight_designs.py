"""Both checkers draw the line for a design at the same place, and print the same reading.

EXACTRPI_DESIGNS sets the number of random designs.
"""

import os

from both_checkers import CONFIRMED, REJECTED_BY_BOTH, outcomes, second_opinions
from checker_designs import tight_design, tightened
from checker_examples import encoded
from checker_tables import ACCEPTED_3
from checker_tables.common import HAIR

from exactrpi import checker

COUNT = int(os.environ.get("EXACTRPI_DESIGNS", "10"))


def test_both_accept_the_least_radii_and_no_less(program):
    designs = [*map(tight_design, range(COUNT))]
    assert set(outcomes(program, map(encoded, designs))) == {CONFIRMED}
    tighter = (encoded(d) for design in designs for d in tightened(design, HAIR))
    assert set(outcomes(program, tighter)) == {REJECTED_BY_BOTH}


def test_both_read_the_designs_of_the_tables_alike(program):
    documents = [document for document, _ in ACCEPTED_3.values() if "design" in document]
    opinions = second_opinions(program, [*map(encoded, documents)])
    for document, (_, output) in zip(documents, opinions, strict=True):
        assert "\n".join(checker.design_lines(document["design"])) in output
