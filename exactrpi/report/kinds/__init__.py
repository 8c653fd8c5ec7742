"""One module for each kind of claim. Its `describe` gives all that a report says of that kind."""

from functools import singledispatch

from ...certificate.document import Certified
from ..description import Description
from . import analysis, bracket, given, maximal, rounded


@singledispatch
def describe(result: Certified) -> Description:
    raise NotImplementedError(f"no report module describes a {type(result).__name__}")


describe.register(analysis.describe)
describe.register(bracket.describe)
describe.register(given.describe)
describe.register(maximal.describe)
describe.register(rounded.describe)
