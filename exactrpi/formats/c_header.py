"""Writing a set as a C header, with a membership test that round-off cannot fool.

docs/assurance/c-header.md derives the margin of that test.
"""

import hashlib
import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate
from string import Template
from typing import Literal, NamedTuple

from ..certificate.document import Certified
from ..certificate.runtime import has_sensor
from ..core import rational
from ..core.errors import InputError, printable, shown
from ..core.rational import Matrix
from .text import comment_lines

Entries = Literal["states", "states and inputs"]  # What the vectors of a set begin with.

DEFAULT_PREFIX = "exactrpi"
_CONTROL_INVARIANT = (
    "The set is control-invariant: each of its states has an allowed input that keeps the next "
    "state in the set. Other inputs may lead out of it."
)
_ALL_NODES = 'In the next lines, "the set" is that of all nodes together, NOT the one in this file.'
_SAMPLED = (
    "The problem is a sampled continuous-time plant. Nothing is proven between the samples, or "
    "for a parameter, an input or a disturbance that changes within one."
)
_BETWEEN_SAMPLES = (
    "The plant is continuous, and from a safe set its limits hold between the samples too. "
    "The set is for the states at the samples. Nothing is proven for a parameter or an input that "
    "changes within one."
)
TRUE_STATE = (
    "x must be the TRUE state. This design's controller has a sensor or an observer, and NOTHING "
    "is proven if a measurement or an estimate stands in for the plant's state in x."
)


class Addition(NamedTuple):
    """A further function of a header. Without a `name` it is left out, and `remark` says why."""

    name: str | None
    remark: str
    code: str


class FloatType(NamedTuple):
    name: str
    suffix: str  # Of a literal.
    macro: str  # Of its names in <float.h>.
    width: int
    digits: int
    top: int  # The normal numbers run from 2^(1 - top) to just below 2^(top + 1).


_FLOAT, _DOUBLE = (
    FloatType("float", "f", "FLT", 32, 24, 127),
    FloatType("double", "", "DBL", 64, 53, 1023),
)

# Headers of the first release have the guard EXACTRPI_SET_H, whatever their set. It must stay
# undefined here, or such a header would be skipped in silence after this one.
_FILE = Template("""\
$comment
#ifndef ${P}_SET_$digest
#define ${P}_SET_$digest

#ifdef ${P}_ROWS
#error "Another set has the names ${p}_*. Export one of the two with --prefix."
#endif

$body
#endif
""")

PREAMBLE = """\
#include <float.h>
#include <stdint.h>

#if FLT_RADIX != 2 || ${F}_MANT_DIG != $digits
#error "The set is proven for IEEE 754 numbers of $width bits, and $T is not such a type here."
#endif
/* This fails if an option such as -fsingle-precision-constant changes the numbers below. */
typedef char ${p}_constants_are_whole[sizeof(0.5$f) == sizeof(uint${width}_t) ? 1 : -1];

#define ${P}_ROWS $rows
#define ${P}_STATES $states
"""

_ARRAYS = Template(
    PREAMBLE
    + """\
$nodes
static const $T ${p}_H[${P}_ROWS][${P}_STATES] = {
$H
};

static const $T ${p}_h[${P}_ROWS] = {
$h
};
"""
)

_NODES = Template("""\
#define ${P}_NODES $count

/* Node q has the rows from ${p}_first[q] up to, but without, ${p}_first[q + 1]. */
static const long ${p}_first[${P}_NODES + 1] = {$first};
""")

CONTAINS_HEAD = """\
 * This holds in every rounding mode, with fused multiply-add, with excess precision, with
 * subnormal numbers flushed to zero, and for any order of the sums (-ffast-math).
 */
#if defined(__cplusplus) || (defined(__STDC_VERSION__) && __STDC_VERSION__ >= 199901L)
static inline
#elif defined(__GNUC__)
static __inline__
#else
static
#endif
int ${p}_contains(${node}const $T *x)
{
    long i;
    int k;
"""

FINITE_STATE = """\
    /* The bits are compared, since a compiler may be told to assume that no NaN exists. */
    for (k = 0; k < ${P}_STATES; k++) {
        uint${width}_t bits = 0;
        unsigned byte;
        for (byte = 0; byte < sizeof bits; byte++) {
            ((unsigned char *)&bits)[byte] = ((const unsigned char *)&x[k])[byte];
        }
        if ((bits & UINT${width}_C($unsigned)) > UINT${width}_C($largest)) {
            return 0;
        }
    }
"""

_CONTAINS = Template(
    """\
/* Returns 1 only if the state x lies in the set, whatever the round-off, and otherwise 0.
 * Each row a x <= b must hold with the margin
 *     $steps * ${F}_EPSILON * (|a_1 x_1| + ... + |a_n x_n| + |b|) + $floor,
 * so a state nearer to the boundary than twice that may get 0, although it lies in the set.
 * A NaN, an infinity and any entry beyond 2^$reach in size give 0.
"""
    + CONTAINS_HEAD
    + "$check_node\n"
    + FINITE_STATE
    + """\
    for (i = $start; i < $end; i++) {
        $T sum = -${p}_h[i];
        $T size = sum < 0 ? -sum : sum;
        volatile $T excess, margin; /* No optimiser may merge these with the sums. */
        for (k = 0; k < ${P}_STATES; k++) {
            const $T term = ${p}_H[i][k] * x[k];
            sum += term;
            size += term < 0 ? -term : term;
        }
        excess = sum;
        margin = size;
        margin = $steps * ${F}_EPSILON * margin + $floor$f;
        if (excess > -margin) {
            return 0;
        }
    }
    return 1;
}
"""
)


def check_prefix(prefix: object) -> None:
    # C and C++ reserve names that start with an underscore, or have two in a row.
    if not isinstance(prefix, str) or not re.fullmatch(r"[A-Za-z](?:_?[A-Za-z0-9]){0,39}", prefix):
        raise InputError(
            "prefix: expected a C name of at most 40 letters and digits that starts with a "
            f"letter, with single underscores between them, found {shown(prefix)}"
        )


def encode(
    sets: Sequence[Matrix],
    numbers: str,
    note: str,
    source: Certified | None,
    prefix: str | None,
    *,
    nodes: Sequence[str] | None,
    addition: Addition | None = None,
) -> str:
    """The header for sets of rows [a, b] of decimals: one set, or one for each of the `nodes`."""
    kind, prefix = float_type(numbers), prefix or DEFAULT_PREFIX
    rows = [row for lines in sets for row in lines]
    literals = [[literal(v) + kind.suffix for v in row] for row in rows]
    words: dict[str, object] = {
        "H": "\n".join(f"    {{{', '.join(row[:-1])}}}," for row in literals),
        "h": "\n".join(f"    {row[-1]}," for row in literals),
        **_round_off(rows, kind, prefix),
        **_node_words(None if nodes is None else [len(lines) for lines in sets], prefix),
    }
    each = "" if nodes is None else ", for the rows of each node"
    what = f"The set of all x with {prefix}_H x <= {prefix}_h{each}."
    body = _ARRAYS.substitute(words) + "\n" + _CONTAINS.substitute(words)
    if addition:
        what, body = f"{what}\n{addition.remark}", body + addition.code
    return guarded(comment_on(what, note, source, prefix, nodes), body, prefix)


def float_type(numbers: str) -> FloatType:
    return _FLOAT if numbers == "single" else _DOUBLE


def common_words(
    kind: FloatType, prefix: str, rows: int, states: int, reach: int
) -> dict[str, object]:
    """What the shared templates need. Entries of a state beyond 2^reach are refused."""
    return {
        "p": prefix,
        "P": prefix.upper(),
        "T": kind.name,
        "f": kind.suffix,
        "F": kind.macro,
        "width": kind.width,
        "digits": kind.digits,
        "rows": rows,
        "states": states,
        "reach": reach,
        "unsigned": hex(2 ** (kind.width - 1) - 1),
        "largest": hex((reach + kind.top) << (kind.digits - 1)),
    }


def guarded(comment: str, body: str, prefix: str) -> str:
    """The whole file."""
    # Only the very same header shares a guard, so any other one reaches the #error.
    digest = hashlib.sha256((comment + body).encode()).hexdigest()[:16].upper()
    return _FILE.substitute(p=prefix, P=prefix.upper(), comment=comment, body=body, digest=digest)


def literal(value: Fraction) -> str:
    word = rational.text(value)
    return word + ".0" if word.lstrip("-").isdigit() else word


def check_range(values: Iterable[Fraction], kind: FloatType) -> None:
    least, most = Fraction(2) ** (2 - kind.top), 2 ** (kind.top - 2)
    if not all(least <= abs(v) <= most for v in values if v):
        raise InputError(
            f"the set's numbers are too near the ends of the range of {kind.name} "
            "to bound the round-off of a membership test"
        )


def _round_off(
    rows: Sequence[Sequence[Fraction]], kind: FloatType, prefix: str
) -> dict[str, object]:
    """The margin's two constants, and the largest entry of a state for which nothing overflows."""
    n, least, room = len(rows[0]) - 1, Fraction(2) ** (1 - kind.top), kind.top - 2
    check_range((v for row in rows for v in row), kind)
    largest = max(math.ceil(abs(v)) for row in rows for v in row[:-1]) or 1
    reach = room - (n * largest - 1).bit_length()
    return common_words(kind, prefix, len(rows), n, reach) | {
        "steps": n + 5,
        "floor": rational.brief(4 * n * (2 + largest) * least, 2, 1),
    }


def _node_words(counts: Sequence[int] | None, prefix: str) -> dict[str, object]:
    """The parts of the header that differ between one set and a set for each node."""
    P = prefix.upper()
    if counts is None:
        return {"nodes": "", "node": "", "check_node": "", "start": 0, "end": f"{P}_ROWS"}
    first = ", ".join(map(str, accumulate(counts, initial=0)))
    return {
        "nodes": _NODES.substitute(p=prefix, P=P, count=len(counts), first=first),
        "node": "int node, ",
        "check_node": f"    if (node < 0 || node >= {P}_NODES) {{\n        return 0;\n    }}",
        "start": f"{prefix}_first[node]",
        "end": f"{prefix}_first[node + 1]",
    }


def comment_on(
    what: str, note: str, source: Certified | None, prefix: str, nodes: Sequence[str] | None
) -> str:
    """What the set is. Users' labels are quoted, so that none can pass for a line of the proof."""
    advice = f"Test a state with {prefix}_contains: a plain loop can accept one that lies outside."
    paragraphs = [f"{what}\n{advice}", note]
    if source is None and not note:
        paragraphs.append("Written without a certificate: nothing is stated to be proven about it.")
    if source is not None:
        if source.problem.m and source.checked.verdict.safe:
            paragraphs.append(_CONTROL_INVARIANT)
        if has_sensor(source) and TRUE_STATE not in what:
            paragraphs.append(TRUE_STATE)
        is_part = nodes is None and any(held.node is not None for held in source.sets)
        verdict = [_ALL_NODES] * is_part + source.verdict.lines
        paragraphs += _origin(source, verdict, "states")
    if nodes and any(nodes):
        paragraphs.append("\n".join(f"node {q}: {_quoted(name)}" for q, name in enumerate(nodes)))
    lines = [line for text in paragraphs if text for line in (*_wrapped(text), "")][:-1]
    # A space keeps a line from ending the comment, opening another or forming a trigraph.
    lines = [re.sub(r"(?<=[*/?])(?=[*/?])", " ", line) for line in lines]
    return "/*" + "\n *".join(f" {line}".rstrip() for line in lines) + "\n */"


def derived_from(source: Certified, entries: Entries | None) -> str:
    """Where a set comes from that the verdict is not about, such as a tightened constraint."""
    lines = [line for line in source.checked.verdict.lines if line.startswith("Problem ")]
    return "\n\n".join(_origin(source, lines, entries))


def _origin(source: Certified, verdict: Sequence[str], entries: Entries | None) -> list[str]:
    """Paragraphs on the certificate, on what sampling assumes, and on the entries of x."""
    file_digest = f"Certificate file SHA-256: {hashlib.sha256(source.checked.data).hexdigest()}"
    paragraphs, problem = ["\n".join([*verdict, file_digest])], source.problem
    if source.is_sampled:
        paragraphs.append(_BETWEEN_SAMPLES if source.holds_between_samples else _SAMPLED)
    if entries:
        states = (
            f"x[{k}]: {_quoted(state)}" + (f" in {_quoted(unit)}" if unit else "")
            for k, (state, unit) in enumerate(zip(problem.states, problem.units, strict=True))
        )
        paragraphs.append("\n".join(["The states:", *states]))
    if entries == "states and inputs":
        inputs = (f"x[{k}]: {_quoted(u)}" for k, u in enumerate(problem.inputs, problem.n))
        paragraphs.append("\n".join(["The inputs:", *inputs]))
    return paragraphs


def _wrapped(text: str) -> list[str]:
    """Short lines, where one that continues another is indented."""
    return [
        "  " * bool(k) + part
        for line in text.split("\n")
        for k, part in enumerate(comment_lines(line))
    ]


def _quoted(label: str) -> str:
    return '"' + printable(label).replace('"', "'") + '"'
