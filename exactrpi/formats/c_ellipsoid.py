"""Writing an ellipsoid as a C header. docs/assurance/c-header.md derives its threshold."""

from fractions import Fraction
from string import Template
from typing import NamedTuple

from ..certificate.document import Certified
from ..core import rational
from ..core.arrays import exact
from ..core.errors import InputError
from ..core.rational import Vector
from ..geometry.ellipsoid import Ellipsoid, root_above
from . import c_header
from .c_header import FloatType

_BODY = Template(
    c_header.PREAMBLE
    + """
static const $T ${p}_P[${P}_ROWS][${P}_STATES] = {
$matrix
};

static const $T ${p}_center[${P}_STATES] = {$center};

/* No state of the set is further than this from the center, entry by entry. */
static const $T ${p}_radius[${P}_STATES] = {$radii};

/* Returns 1 only if the state x lies in the set, whatever the round-off, and otherwise 0.
 * The computed value of (x - center)' P (x - center) must be at most $threshold.
 * A state whose exact value is at most $accepted gets 1. A NaN or an infinity gives 0.
"""
    + c_header.CONTAINS_HEAD
    + """\
    volatile $T z[${P}_STATES], row, value; /* No optimiser may merge the steps. */
    $T total = 0;
"""
    + c_header.FINITE_STATE
    + """\
    for (k = 0; k < ${P}_STATES; k++) {
        z[k] = x[k] - ${p}_center[k];
        if (z[k] > ${p}_radius[k] || z[k] < -${p}_radius[k]) {
            return 0;
        }
    }
    for (i = 0; i < ${P}_ROWS; i++) {
        $T sum = 0;
        for (k = 0; k < ${P}_STATES; k++) {
            sum += ${p}_P[i][k] * z[k];
        }
        row = sum;
        total += row * z[i];
    }
    value = total;
    return value <= $threshold$f;
}
"""
)


class LevelThresholds(NamedTuple):
    """A computed level up to `threshold` is at most 1. An exact one up to `accepted` passes."""

    radii: Vector
    threshold: Fraction
    accepted: Fraction


def round_off(S: Ellipsoid, kind: FloatType) -> LevelThresholds:
    """The constants of the membership test, in exact arithmetic."""
    n, epsilon = S.dimension, Fraction(2) ** (1 - kind.digits)
    least = Fraction(2) ** (1 - kind.top)
    radii = tuple(rational.significant(w * Fraction(101, 100), 3, 1) for w in S.radii)
    sizes, reach = abs(exact(S.P)), exact([r * (1 + 8 * epsilon) for r in radii])
    size = rational.fraction(reach @ sizes @ reach)
    met = [*S.numbers, *radii, *map(rational.fraction, sizes @ reach), size]
    met += [abs(c) + 2 * r for c, r in zip(S.center, radii, strict=True)]
    c_header.check_range(met, kind)
    shift = exact([3 * epsilon * abs(c) + 4 * least for c in S.center])
    moved, steps = rational.fraction(root_above(shift @ sizes @ shift)), (2 * n + 12) * epsilon
    underflow = 4 * n * least * (1 + rational.fraction(reach.sum()))
    error = 2 * moved + moved**2 + steps / (1 - steps) * size + underflow + 4 * epsilon
    if (error := rational.significant(error, 2, 1)) > Fraction(1, 4):
        raise InputError(
            f"round-off in {kind.name} is too large for a membership test: the ellipsoid is too "
            "thin, or too far from the origin for its size"
        )
    return LevelThresholds(radii, 1 - error, 1 - 2 * error)


def encode(S: Ellipsoid, numbers: str, note: str, source: Certified, prefix: str | None) -> str:
    """The header for an ellipsoid whose numbers are terminating decimals."""
    kind, prefix = c_header.float_type(numbers), prefix or c_header.DEFAULT_PREFIX
    bound = round_off(S, kind)

    def listed(values: Vector) -> str:
        return ", ".join(c_header.literal(v) + kind.suffix for v in values)

    words = c_header.common_words(kind, prefix, S.dimension, S.dimension, kind.top - 2) | {
        "node": "",
        "matrix": "\n".join(f"    {{{listed(line)}}}," for line in S.P),
        "center": listed(S.center),
        "radii": listed(bound.radii),
        "threshold": c_header.literal(bound.threshold),
        "accepted": c_header.literal(bound.accepted),
    }
    what = f"The set of all x with (x - {prefix}_center)' {prefix}_P (x - {prefix}_center) <= 1."
    comment = c_header.comment_on(what, note, source, prefix, None)
    return c_header.guarded(comment, _BODY.substitute(words), prefix)
