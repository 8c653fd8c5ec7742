"""`exactrpi analyze`"""

from argparse import ArgumentParser, Namespace
from fractions import Fraction
from typing import Any

from ..core import files, rational
from ..core.errors import NotDecided
from ..judging.analyze import Analysis, analyze
from ..judging.contraction_test import contraction_test
from ..problem.problem import require_plain
from ..solvers.stability.minimal_set import MinimalSet
from ..solvers.stability.ranges import SignalRange
from .console import Reply, gentle_interrupt
from .options import add_solving, check_extension, read_problem, read_set

_SHARE_OF_AN_EXTRA = 0.5  # Of the time left, so that the analysis itself still gets its turn.


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", metavar="PROBLEM", help="a closed loop; it needs no constraints")
    add_solving(parser)
    parser.set_defaults(max_steps=None)
    add("--minimal-set", metavar="CERT", help="certify an invariant outer approximation of R")
    add("--accuracy", default="0.01", metavar="SHARE", help="of that, in R's widths (default 0.01)")
    theory = parser.add_argument_group("for testing the theory of Wang and Axehill")
    theory.add_argument("--contractive", metavar="SET", help="run Corollary 7's test with this set")


def run(options: Namespace) -> Reply:
    outputs, inputs = [options.output, options.minimal_set], [options.problem, options.contractive]
    files.check_outputs(filter(None, outputs), filter(None, inputs))
    for output in outputs:
        check_extension(output)
    problem = read_problem(options.problem, options.binary, require_constraints=False)
    if options.contractive or options.minimal_set:
        require_plain(problem, "--contractive" if options.contractive else "--minimal-set")
    extra: dict[str, Any] = {}
    lines = []
    if options.contractive:
        L = read_set(options.contractive, problem, options)
        test = contraction_test(problem, L, **_limit(options, _SHARE_OF_AN_EXTRA))
        extra["contraction"] = {
            "holds": test.holds,
            "rate": _bound(test.rate, 1),
            "nu": _bound(test.nu, 1),
        }
        lines.append(str(test))
    if options.minimal_set:
        try:
            outer = MinimalSet(problem, **_limit(options, _SHARE_OF_AN_EXTRA)).outer(
                options.accuracy
            )
            outer.save(options.minimal_set)
            extra["minimal_set"] = {"facets": outer.facets, "certificate": options.minimal_set}
            lines.append(
                f"An invariant set around R, with {outer.facets} facets: {options.minimal_set}"
            )
        except NotDecided as why:
            extra["minimal_set"] = {"error": str(why)}
            lines.append(f"{options.minimal_set} is NOT written: {why}.")
    with gentle_interrupt() as stop:
        found = analyze(problem, max_steps=options.max_steps, stop=stop, **_limit(options, 1.0))
        if options.output:
            found.save(options.output)
            lines.append(f"Certificate: {options.output}")
    data = _summary(found) | extra | {"certificate": options.output}
    return Reply(found.exit_status, data, [*str(found).split("\n"), *lines])


def _limit(options: Namespace, share: float) -> dict[str, Any]:
    """This share of the time that is left. Without a limit, each call keeps its default."""
    return {"time_limit": options.deadline.time_limit(share)} if options.deadline.is_set else {}


def _bound(value: Fraction | float | None, direction: int) -> str | None:
    """A bound as text, rounded outwards."""
    if value is None or isinstance(value, float):
        return None if value is None else "inf"
    return rational.brief(value, 24, direction)


def _pair(bounds: Any) -> list[str | None] | None:
    return None if bounds is None else [_bound(bounds[0], -1), _bound(bounds[1], 1)]


def _range(entry: SignalRange) -> dict[str, Any]:
    named = {"signal": entry.signal, "name": entry.name, "unit": entry.unit}
    return named | {"range": _pair((entry.lower, entry.upper))}


def _summary(found: Analysis) -> dict[str, Any]:
    keys: tuple[str, ...] = (
        "stable",
        "nonempty",
        "finitely_determined",
        "contains_origin",
        "index_bound",
    )
    keys += ("exactness",)
    named = zip(found.problem.graph.constraints[0], found.margins or (), strict=False)
    data = {key: getattr(found, key) for key in keys}
    if found.has_modes:
        data |= {"nodes": found.problem.graph.names, "node_nonempty": found.nonempty_nodes}
    return data | {
        "joint_spectral_radius": _pair(found.joint_spectral_radius),
        "disturbance_margin": _pair(found.disturbance_margin),
        "margins": found.margins
        and [{"constraint": name, "margin": _pair(m)} for name, m in named],
        "ranges": found.ranges and [*map(_range, found.ranges)],
        "ranges_reason": found.ranges_reason or None,
        "unconfirmed": ["margins", "disturbance_margin", "index_bound", "ranges"],
    }
