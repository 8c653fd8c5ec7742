"""The governor or the safety filter of a C header. docs/assurance/c-header.md has the argument."""

from collections.abc import Sequence
from fractions import Fraction
from string import Template

from ..certificate.document import Certified
from ..certificate.runtime import Acceptance, has_sensor, operation_of, proven_acceptance
from ..core.deadline import dispensable
from ..core.errors import NotDecided
from ..core.labels import counted
from ..geometry.number_formats import Precision
from ..lp.effort import Effort
from . import c_header
from .c_header import Addition, FloatType

_MOST_SECONDS = 60.0  # Of the search for room, where no time limit is given.

_SHARED = """
#define ${P}_X_SIZE $given
#define ${P}_CHOICE_SIZE $chosen
#define ${P}_WIDTH (${P}_X_SIZE + ${P}_CHOICE_SIZE)
#define ${P}_TESTS $tests

/* A vector z = (x, choice) passes if it is within these bounds, and if a z <= b for each line
 * {a, b} of the table. The lines hold a margin for the round-off in x and in that sum.
 */
static const $T ${p}_lower[${P}_WIDTH] = {$lower};
static const $T ${p}_upper[${P}_WIDTH] = {$upper};
static const $T ${p}_tests[${P}_TESTS][${P}_WIDTH + 1] = {
$table
};

#if defined(__cplusplus) || (defined(__STDC_VERSION__) && __STDC_VERSION__ >= 199901L)
#define ${P}_FUNCTION static inline
#elif defined(__GNUC__)
#define ${P}_FUNCTION static __inline__
#else
#define ${P}_FUNCTION static
#endif

/* Copies a number, and returns 0 for a NaN. A NaN and a subnormal number become 0, and a huge one
 * is cut. The bits are examined, since a compiler may be told to assume that no NaN exists.
 */
${P}_FUNCTION int ${p}_copy(const $T *from, $T *to)
{
    const uint${width}_t mask = UINT${width}_C($unsigned), cut = UINT${width}_C($largest);
    uint${width}_t bits = 0, size;
    unsigned byte;
    for (byte = 0; byte < sizeof bits; byte++) {
        ((unsigned char *)&bits)[byte] = ((const unsigned char *)from)[byte];
    }
    size = bits & mask;
    if (size > UINT${width}_C($infinity) || size < UINT${width}_C($normal)) {
        bits = 0;
    } else if (size > cut) {
        bits = (bits & ~mask) | cut;
    }
    for (byte = 0; byte < sizeof bits; byte++) {
        ((unsigned char *)to)[byte] = ((const unsigned char *)&bits)[byte];
    }
    return size <= UINT${width}_C($infinity);
}

/* Copies some entries into z, and returns whether they are numbers within their bounds. */
${P}_FUNCTION int ${p}_load(const $T *from, $T *z, int start, int end)
{
    int k;
    for (k = start; k < end; k++) {
        if (!${p}_copy(&from[k - start], &z[k]) || z[k] < ${p}_lower[k] || z[k] > ${p}_upper[k]) {
            return 0;
        }
    }
    return 1;
}

/* b - a z for a line of the table, over the first entries. The same bits give the same value. */
${P}_FUNCTION $T ${p}_room(long i, const $T *z, int entries)
{
    volatile $T room = ${p}_tests[i][${P}_WIDTH], term;
    int k;
    for (k = 0; k < entries; k++) {
        term = ${p}_tests[i][k] * z[k];
        room = room - term;
    }
    return room;
}
"""

_WITH_A_TEST = """
/* The nearest value that is within the bounds on this entry of the choice. */
${P}_FUNCTION $T ${p}_clip($T value, int k)
{
    const $T low = ${p}_lower[${P}_X_SIZE + k], high = ${p}_upper[${P}_X_SIZE + k];
    return value < low ? low : value > high ? high : value;
}

/* Writes the candidate to `choice` and returns 1, if it passes with the state that starts z. */
${P}_FUNCTION int ${p}_take($T *z, const $T *candidate, $T *choice)
{
    long i;
    int k;
    if (!${p}_load(candidate, z, ${P}_X_SIZE, ${P}_WIDTH)) {
        return 0;
    }
    for (i = 0; i < ${P}_TESTS; i++) {
        if (${p}_room(i, z, ${P}_WIDTH) < 0) {
            return 0;
        }
    }
    for (k = 0; k < ${P}_CHOICE_SIZE; k++) {
        choice[k] = z[${P}_X_SIZE + k];
    }
    return 1;
}
"""

_GOVERN = """
/* The largest share of a step, up to the given one, that uses no more than the room. */
${P}_FUNCTION $T ${p}_share($T share, $T rate, $T room)
{
    return rate <= 0 || room >= share * rate ? share : room > 0 ? room / rate : 0;
}

/* Moves `reference` along the line to `wanted`, as far as is safe. x is the loop's state without
 * the reference. Returns 1 if the reference is then safe, and otherwise 0 with nothing written.
 * An entry of `wanted` that is NaN keeps its reference.
 */
${P}_FUNCTION int ${p}_govern(const $T *x, const $T *wanted, $T *reference)
{
    $T z[${P}_WIDTH], last[${P}_CHOICE_SIZE], goal[${P}_CHOICE_SIZE], step[${P}_CHOICE_SIZE];
    $T longest = 0, share = 1, retreat = 0;
    long i;
    int k, attempt;
    if (!${p}_load(x, z, 0, ${P}_X_SIZE)) {
        return 0;
    }
    for (k = 0; k < ${P}_CHOICE_SIZE; k++) {
        const int has_goal = ${p}_copy(&wanted[k], &goal[k]);
        const int has_last = ${p}_copy(&reference[k], &last[k]);
        z[${P}_X_SIZE + k] = last[k] = ${p}_clip(has_last ? last[k] : goal[k], k);
        goal[k] = has_goal ? goal[k] : last[k];
        step[k] = goal[k] - last[k];
        longest = step[k] > longest ? step[k] : -step[k] > longest ? -step[k] : longest;
    }
    for (k = 0; k < ${P}_CHOICE_SIZE; k++) {
        if (longest > $span) { /* No safe step is so long, and its sums could overflow. */
            step[k] = step[k] / longest * $span;
        }
        share = ${p}_share(share, step[k], ${p}_upper[${P}_X_SIZE + k] - last[k]);
        share = ${p}_share(share, -step[k], last[k] - ${p}_lower[${P}_X_SIZE + k]);
    }
    for (i = 0; i < ${P}_TESTS; i++) {
        $T rate = 0;
        for (k = 0; k < ${P}_CHOICE_SIZE; k++) {
            rate += ${p}_tests[i][${P}_X_SIZE + k] * step[k];
        }
        share = ${p}_share(share, rate, ${p}_room(i, z, ${P}_WIDTH));
    }
    /* That share is only a proposal. Where round-off fails it, a little less is tried. */
    for (attempt = 0; attempt < $attempts && share > 0; attempt++) {
        for (k = 0; k < ${P}_CHOICE_SIZE; k++) {
            const $T part = last[k] + share * (1 - retreat) * step[k];
            goal[k] = ${p}_clip(share < 1 || attempt ? part : goal[k], k);
        }
        if (${p}_take(z, goal, reference)) {
            return 1;
        }
        retreat = attempt ? 16 * retreat : 4 * ${F}_EPSILON;
    }
    return ${p}_take(z, last, reference);
}
"""

_FILTER = """
/* Writes to u the safe input that is nearest to `wanted`, and returns 1. If it finds none, it
 * returns 0 with nothing written. A `wanted` that is NaN counts as 0.
 */
${P}_FUNCTION int ${p}_filter(const $T *x, const $T *wanted, $T *u)
{
    $T z[${P}_WIDTH], value, low = ${p}_lower[${P}_X_SIZE], high = ${p}_upper[${P}_X_SIZE];
    long i;
    if (!${p}_load(x, z, 0, ${P}_X_SIZE)) {
        return 0;
    }
    for (i = 0; i < ${P}_TESTS; i++) { /* The input's factor is 1, -1 or 0. */
        const $T factor = ${p}_tests[i][${P}_X_SIZE], room = ${p}_room(i, z, ${P}_X_SIZE);
        if (factor > 0) {
            high = room < high ? room : high;
        } else if (factor < 0) {
            low = -room > low ? -room : low;
        } else if (room < 0) {
            return 0;
        }
    }
    if (low > high) {
        return 0;
    }
    ${p}_copy(wanted, &value);
    value = value < low ? low : value > high ? high : value;
    return ${p}_copy(&value, u);
}
"""

_CONFIRM = """
/* Copies `proposed` to `choice` and returns 1 if it is safe, and otherwise returns 0 with nothing
 * written.
 */
${P}_FUNCTION int ${p}_confirm(const $T *x, const $T *proposed, $T *choice)
{
    $T z[${P}_WIDTH];
    return ${p}_load(x, z, 0, ${P}_X_SIZE) && ${p}_take(z, proposed, choice);
}
"""

_CONFIRM_OR_FALL_BACK = """
/* Each entry of the fallback is its line times (1, x, the last choice). */
static const $T ${p}_fallback[${P}_CHOICE_SIZE][1 + ${P}_WIDTH] = {
$fallback
};

/* Copies `proposed` to `choice` if it is safe, and else writes the fallback there. Returns 1 if
 * `choice` is then safe, and otherwise 0 with nothing written. Start with zeros in `choice`, and
 * leave it as it is between the calls.
 */
${P}_FUNCTION int ${p}_confirm(const $T *x, const $T *proposed, $T *choice)
{
    $T z[${P}_WIDTH], next[${P}_CHOICE_SIZE];
    int j, k;
    if (!${p}_load(x, z, 0, ${P}_X_SIZE)) {
        return 0;
    }
    if (${p}_take(z, proposed, choice)) {
        return 1;
    }
    for (k = 0; k < ${P}_CHOICE_SIZE; k++) {
        ${p}_copy(&choice[k], &next[k]);
        z[${P}_X_SIZE + k] = ${p}_clip(next[k], k);
    }
    for (j = 0; j < ${P}_CHOICE_SIZE; j++) {
        next[j] = ${p}_fallback[j][0];
        for (k = 0; k < ${P}_WIDTH; k++) {
            next[j] += ${p}_fallback[j][1 + k] * z[k];
        }
    }
    return ${p}_take(z, next, choice);
}
"""

_PROMISE = (
    "Once it has returned 1, it does so at every later step while the plant obeys the model and "
    "gets what was written. That allows for its own round-off, and for rounding the state to $T."
)
_NO_FALLBACK = (
    "It has NO fallback, and returns 0 for a proposal that fails. After a 1, some input passes at "
    "the next step, but your solver must find it. A set from `control-invariant --horizon N` has a "
    "fallback."
)
_EVIDENCE = (
    "For that it keeps to a slightly smaller set, whose room was shown in exact arithmetic but "
    "outside the checker."
)


def function_of(
    source: Certified, precision: Precision, prefix: str | None, time_limit: float | None = None
) -> Addition | None:
    """The result's governor or filter, or else why it is left out. None if it has neither."""
    if (operation := operation_of(source)) is None:
        return None
    prefix = prefix or c_header.DEFAULT_PREFIX
    name, kind = f"{prefix}_{operation}", c_header.float_type(precision)
    effort = Effort(time_limit=_MOST_SECONDS if time_limit is None else time_limit)
    try:
        with dispensable():
            test = proven_acceptance(source, precision, effort)
    except NotDecided as why:
        return Addition(None, f"{name} is LEFT OUT, because {why}.", "")
    remark = _described(name, test, kind, source.problem.m)
    remark += f" {c_header.TRUE_STATE}" * has_sensor(source)
    return Addition(name, remark, _code(test, kind, prefix))


def _described(name: str, test: Acceptance, kind: FloatType, inputs: int) -> str:
    later = len(test.lower) - test.states - inputs
    what = "reference" if test.operation == "govern" else "input"
    if test.operation == "confirm" and later:
        what = f"plan: {counted(inputs, 'input')} to apply, and {counted(later, 'further number')}"
    sentences = [f"{name} returns 1 only with a safe {what}."]
    if test.operation == "confirm" and not test.fallback:
        sentences.append(_NO_FALLBACK)
    else:
        sentences.append(Template(_PROMISE).substitute(T=kind.name))
    if test.limit:
        exponent = test.limit.numerator.bit_length() - 1
        sentences.append(f"The set is unbounded, and this holds up to entries of 2^{exponent}.")
    return " ".join([*sentences, _EVIDENCE])


def _code(test: Acceptance, kind: FloatType, prefix: str) -> str:
    n, width, shift = test.states, len(test.lower), kind.digits - 1

    def whole(values: Sequence[Fraction]) -> str:
        return ", ".join(c_header.literal(v) + kind.suffix for v in values)

    def table(lines: Sequence[Sequence[Fraction]]) -> str:
        """With just the digits that single out each float."""
        form = ".8e" if kind.width == 32 else ""
        words = ((format(float(v), form) if v else "0.0" for v in line) for line in lines)
        return "\n".join(f"    {{{', '.join(w + kind.suffix for w in line)}}}," for line in words)

    rows = test.rows or [(*[Fraction(0)] * width, Fraction(1))]  # C has no empty arrays.
    span = 4 * max(map(abs, (*test.lower[n:], *test.upper[n:])))
    words = c_header.common_words(kind, prefix, len(rows), width, kind.top - 4) | {
        "given": n,
        "chosen": width - n,
        "tests": len(rows),
        "lower": whole(test.lower),
        "upper": whole(test.upper),
        "table": table(rows),
        "fallback": table(test.fallback or ()),
        "span": whole([span]),
        "attempts": 1 + (kind.digits - 1) // 4,
        "infinity": hex((2 * kind.top + 1) << shift),
        "normal": hex(1 << shift),
    }
    own = {
        "govern": _WITH_A_TEST + _GOVERN,
        "filter": _FILTER,
        "confirm": _WITH_A_TEST + (_CONFIRM_OR_FALL_BACK if test.fallback else _CONFIRM),
    }
    return Template(_SHARED + own[test.operation]).substitute(words)
