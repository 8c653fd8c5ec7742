"""The key `switching`: a list of edges, a dwell time or a limit on misses, as a graph."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from ..checker import MAX_MOVES, MAX_NODES
from ..core import rational
from ..core.errors import InputError, check_keys, shown
from ..core.labels import counted, labels
from .graph import Edge

HIT, MISS = 0, 1
COUNTS = ("dwell", "misses", "window", "burst")
KEYS = ("edges", *COUNTS, "modes", "names", "mode_names", "on_miss")


class Rule(NamedTuple):
    """A graph's shape, and sentences on how it came from the user's rule."""

    names: tuple[str, ...]
    edges: tuple[Edge, ...]
    reading: tuple[str, ...] = ()
    kind: Literal["edges", "dwell", "misses", "burst"] = "edges"
    value: int = 0  # The dwell time, or the most misses in a window or in a row.
    window: int | None = None


def table_of(value: Any) -> Mapping[str, Any]:
    """The value, if it states exactly one kind of rule."""
    forms = (
        '{"edges": [[from, to, mode], ...]}, {"dwell": d}, {"burst": b} or '
        '{"misses": m, "window": k}'
    )
    if not isinstance(value, Mapping):
        raise InputError(f"switching: expected {forms}, found {shown(value)}")
    check_keys(value, KEYS, "switching")
    if ("misses" in value) != ("window" in value):
        raise InputError("switching: 'misses' and 'window' go together")
    if sum(key in value for key in ("edges", "dwell", "misses", "burst")) != 1:
        raise InputError(f"switching: give exactly one of {forms}")
    return value


def whole(value: Any, place: str, least: int = 0) -> int:
    """A whole number, however a file spells it."""
    number = rational.scalar(value, place)
    if number.denominator != 1 or not least <= number < 10**9:
        raise InputError(
            f"{place}: must be a whole number from {least} to 999999999, "
            f"not {rational.brief(number)}"
        )
    return int(number)


def mode_sizes(table: Mapping[str, Any], matrices: int) -> list[int]:
    """How many of a flat list's matrices belong to each mode."""
    items = rational.flat_entries(table["modes"], "switching.modes")
    sizes = [whole(item, f"switching.modes[{j}]", 1) for j, item in enumerate(items)]
    if sum(sizes) != matrices:
        raise InputError(f"switching.modes: adds up to {sum(sizes)} matrices, but A has {matrices}")
    return sizes


def check_moves(edges: Sequence[Edge], sizes: Sequence[int]) -> None:
    """Refuse a graph that is too large once each edge counts for every matrix of its mode."""
    if (moves := sum(sizes[edge.mode] for edge in edges)) > MAX_MOVES:
        raise InputError(
            f"switching: the edges, each counted for every matrix of its mode, come to {moves}; "
            f"the limit is {MAX_MOVES}"
        )


def rule_of(table: Mapping[str, Any]) -> dict[str, Any] | None:
    """A valid table's dwell time or limit on misses, as JSON data. None for listed edges."""
    if "edges" in table:
        return None
    counts = {key: whole(table[key], key) for key in COUNTS if key in table}
    names = {key: labels(table[key], key, None) for key in ("names", "mode_names") if key in table}
    return {**counts, **names}


def read_rule(table: Mapping[str, Any], modes: int) -> Rule:
    """The graph of a system with this many modes."""
    mode_names = [f"mode {j}" for j in range(modes)]
    if "mode_names" in table:
        if "dwell" not in table:
            raise InputError("switching.mode_names: is for a dwell time; 'names' names the nodes")
        mode_names = labels(table["mode_names"], "switching.mode_names", modes)
    if "edges" in table:
        rule = _listed(table["edges"], modes)
    elif "dwell" in table:
        rule = _dwell(whole(table["dwell"], "switching.dwell", 1), mode_names)
    elif modes != 2:
        key = "burst" if "burst" in table else "misses"
        raise InputError(
            f"switching: {key!r} needs two modes, first the hit and then the miss, but A lists "
            f'{modes}; for a plant with a gain, add "on_miss": "zero" or "hold"'
        )
    elif "burst" in table:
        rule = _burst(whole(table["burst"], "switching.burst"))
    else:
        misses = whole(table["misses"], "switching.misses")
        window = whole(table["window"], "switching.window", 1)
        rule = _misses(misses, window)._replace(kind="misses", value=misses, window=window)
    if "names" in table:
        names = labels(table["names"], "switching.names", len(rule.names))
        rule = rule._replace(names=tuple(names))
    return rule


def _check_size(nodes: int, edges: int, cause: str) -> None:
    for count, most, kind in ((nodes, MAX_NODES, "nodes"), (edges, MAX_MOVES, "edges")):
        if count > most:
            raise InputError(f"switching: {cause} more than {most} {kind}, which is the limit")


def _edge(value: Any, place: str, modes: int) -> Edge:
    items = rational.flat_entries(value, place)
    if len(items) != 3:
        raise InputError(f"{place}: expected [from, to, mode], found {shown(value)}")
    edge = Edge(*(whole(item, f"{place}[{k}]") for k, item in enumerate(items)))
    if edge.mode >= modes:
        raise InputError(
            f"{place}: mode {edge.mode} does not exist; A lists {counted(modes, 'mode')}, "
            "and modes count from 0"
        )
    return edge


def _listed(value: Any, modes: int) -> Rule:
    items = rational.entries(value, "switching.edges")
    if not items:
        raise InputError("switching.edges: is empty; give at least one [from, to, mode]")
    if not any(map(rational.is_sequence, items)):  # MATLAB's jsonencode flattens a single row.
        items = [items]
    _check_size(0, len(items), "the graph has")
    edges = tuple(_edge(item, f"switching.edges[{i}]", modes) for i, item in enumerate(items))
    nodes = 1 + max(max(edge.start, edge.end) for edge in edges)
    _check_size(nodes, 0, "the graph has")
    if stuck := set(range(nodes)) - {edge.start for edge in edges}:
        node = min(stuck)
        entered = any(edge.end == node for edge in edges)
        hint = "give it one, or remove the edges into it" if entered else "nodes count from 0"
        raise InputError(f"switching.edges: node {node} has no edge that leaves it; {hint}")
    unused = sorted(set(range(modes)) - {edge.mode for edge in edges})
    reading = tuple(f"No edge has mode {j}, so it never occurs." for j in unused)
    return Rule(tuple(f"node {i}" for i in range(nodes)), edges, reading)


def _dwell(dwell: int, mode_names: list[str]) -> Rule:
    """Node j·dwell + t - 1 says that mode j has run for t steps, or the last for at least t."""
    modes = len(mode_names)
    _check_size(modes * dwell, modes * (dwell - 1 + modes), f"a dwell time of {dwell} needs")
    names, edges = [], []
    for j, name in enumerate(mode_names):
        first, last = j * dwell, j * dwell + dwell - 1
        names += [f"{name} for {counted(t, 'step')}" for t in range(1, dwell + 1)]
        names[-1] += " or more"
        edges += [Edge(node, min(node + 1, last), j) for node in range(first, last + 1)]
        edges += [Edge(last, other * dwell, other) for other in range(modes) if other != j]
    sentence = f"Each mode, once entered, lasts at least {counted(dwell, 'step')}."
    return Rule(tuple(names), tuple(edges), (sentence,), "dwell", dwell)


def _burst(most: int) -> Rule:
    """Node k says that the last k steps were misses, and the one before them a hit."""
    rule = f"{counted(most, 'miss', 'misses')} in a row"
    _check_size(most + 1, 2 * most + 1, f"{rule} need")
    names = ["after a hit", *(f"after {counted(k + 1, 'miss', 'misses')}" for k in range(most))]
    edges = [Edge(k, 0, HIT) for k in range(most + 1)] + [Edge(k, k + 1, MISS) for k in range(most)]
    reading = (f"Mode 0 is a hit and mode 1 a miss, with at most {rule}.",)
    return Rule(tuple(names), tuple(sorted(edges)), reading, "burst", most)


def _misses(misses: int, window: int) -> Rule:
    """The least automaton for at most `misses` misses in any `window` steps in a row.

    A node is the list of the earliest times, from now, at which each of the next `misses` misses
    may come. Two different lists allow different futures, so no two nodes can be merged.
    """
    rule = f"{counted(misses, 'miss', 'misses')} in any {counted(window, 'step')}"
    reading = (f"Mode 0 is a hit and mode 1 a miss, with at most {rule}.",)
    if misses > window:
        raise InputError(f"switching.misses: is {misses}, more than the window of {window} steps")
    if misses == window:
        return Rule(("any history",), (Edge(0, 0, HIT), Edge(0, 0, MISS)), reading)
    # There are at least `window` nodes, and a huge binomial is slow to compute.
    nodes = window if misses and window > MAX_NODES else math.comb(window, misses)
    _check_size(nodes, 0, f"{rule} need")
    found, edges = [tuple(range(misses))], []
    number = {found[0]: 0}
    for start, times in enumerate(found):
        after = {HIT: tuple(max(t - 1, i) for i, t in enumerate(times))}
        if times and times[0] == 0:
            after[MISS] = (*(t - 1 for t in times[1:]), window - 1)
        for mode, following in after.items():
            if following not in number:
                number[following] = len(found)
                found.append(following)
            edges.append(Edge(start, number[following], mode))
    return Rule(tuple(_history(times, window) for times in found), tuple(edges), reading)


def _history(times: tuple[int, ...], window: int) -> str:
    """A node's name, from the misses that still restrict the future."""
    ages = sorted(window - t for i, t in enumerate(times) if t > i)
    if len(ages) < 2:
        return f"missed {counted(ages[0], 'step')} ago" if ages else "no recent miss"
    if len(ages) > 2 and ages[-1] - ages[0] == len(ages) - 1:
        return f"missed {ages[0]} to {ages[-1]} steps ago"
    if len(ages) > 20:  # Only a window with very few hits has so many, within the limit on nodes.
        hits = sorted(set(range(1, ages[-1])) - set(ages))
        return f"missed the last {ages[-1]} steps but for those {', '.join(map(str, hits))} ago"
    return f"missed {', '.join(map(str, ages[:-1]))} and {ages[-1]} steps ago"
