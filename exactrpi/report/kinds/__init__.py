"""One module for each kind of claim. Its `describe` gives all that a report says of that kind."""

from collections.abc import Sequence
from functools import singledispatch

from ...certificate.document import Certified
from ..description import Description, for_the_plant
from ..markup import text
from . import analysis, bracket, control, ellipsoid, given, maximal, plans, tube


@singledispatch
def describe(result: Certified) -> Description:
    raise NotImplementedError(f"no report module describes a {type(result).__name__}")


describe.register(analysis.describe)
describe.register(bracket.describe)
describe.register(control.describe_controllable)
describe.register(control.describe_given)
describe.register(control.describe_invariant)
describe.register(control.describe_rounded)
describe.register(ellipsoid.describe)
describe.register(given.describe)
describe.register(maximal.describe)
describe.register(bracket.describe_rounded)
describe.register(plans.describe)
describe.register(tube.describe)


def describe_all(results: Sequence[Certified]) -> list[Description]:
    """As `describe`, but M of the nominal problem of a leading tube is told as its terminal set."""
    terminal = tube.terminal_of(results)
    described = [_with_flatness(r, for_the_plant(r, describe(r))) for r in results]
    return [
        tube.as_terminal(result, found) if result is terminal else found
        for result, found in zip(results, described, strict=True)
    ]


def _with_flatness(result: Certified, found: Description) -> Description:
    headline = " ".join([found.statement.headline, *map(text, result.flatness)])
    return found._replace(statement=found.statement._replace(headline=headline))
