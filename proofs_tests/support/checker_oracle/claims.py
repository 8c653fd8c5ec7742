"""For each kind of claim, whether it is true of a system."""

import struct
from fractions import Fraction
from itertools import chain

import brute_force as bf

from .one_mode import MOST_STEPS, plain
from .stability import contracts, grows
from .systems import is_empty, is_subset, same_set


def agrees(claimed, decide):
    return claimed is None or claimed is decide()


def has_facets(count, S):
    return count is None or count == sum(map(len, S)) == sum(len(bf.irredundant(v)) for v in S)


def mrpi_holds(system, claim, proof):
    k, status, offered = claim["steps"], claim["status"], system.offered(claim, proof)
    S = system.iterate(k)
    if claim["index"] is not None:
        early = k > 0 and is_subset(system.iterate(k - 1), S)
        if claim["index"] != k or early or status == "undetermined":
            return False
    if not has_facets(claim["facets"], [rows for rows in offered if not bf.is_empty(rows)]):
        return False
    if system.switching and not nodes_hold(system, claim, offered):
        return False
    if status == "empty":
        return is_empty(S)
    return same_set(offered, S) and (status == "undetermined" or system.safe(S))


def nodes_hold(system, claim, offered):
    """A "yes" needs M itself. For a "no", the iterate that holds M is enough."""
    S = system.iterate(claim["steps"])
    *answers, common = [
        False if bf.is_empty(rows) else system.invariant(S) or None for rows in [*S, [*chain(*S)]]
    ]
    counts = [None if bf.is_empty(rows) else len(rows) for rows in offered]
    pairs = [*zip(claim["nonempty"], answers, strict=True), (claim["common"], common)]
    return claim["node_facets"] in (None, counts) and all(v in (None, w) for v, w in pairs)


def set_holds(system, claim, proof):
    S = system.set_of(claim["set"])
    return (
        agrees(claim["nonempty"], lambda: not is_empty(S))
        and agrees(claim["admissible"], lambda: is_subset(S, system.X))
        and agrees(claim["invariant"], lambda: system.invariant(S))
        and agrees(claim["maximal"], lambda: system.is_M(S))
        and (claim["close"] is None or is_close(system, S, claim, proof))
        and run_holds(system, proof)
    )


def run_holds(system, proof):
    run = proof.get("run")
    return run is None or DECIDERS[run["claim"]["kind"]](system, run["claim"], run["proof"])


def is_close(system, S, claim, proof):
    M, tolerance = system.offered(*map(proof["run"].get, ("claim", "proof"))), plain(claim["close"])
    described = system.set_of(proof["halfspaces"]) if "vertices" in claim["set"] else S

    def within(inner, outer, M):
        widths = (bf.maximize(M, a) + bf.maximize(M, [-v for v in a]) for a, _ in outer)
        slacks = (tolerance * max(width, 0) if tolerance else 0 for width in widths)
        return all(bf.maximize(inner, a) <= b + e for (a, b), e in zip(outer, slacks, strict=True))

    near = all(map(within, S, M, M)) and all(map(within, M, described, M))
    return system.is_M(M) and same_set(described, S) and near


def rounded_holds(system, claim, _):
    def nearest(value, bits):
        code = {24: "f", 53: "d"}[bits]
        return Fraction(struct.unpack(code, struct.pack(code, float(value)))[0])

    def read(rows, bits):
        return [(tuple(nearest(v, bits) for v in a), nearest(b, bits)) for a, b in rows]

    S = system.set_of(claim["set"])
    readings = ([read(rows, bits) for rows in S] for bits in claim["binary"])
    return all(map(system.safe, [S, *readings]))


def analysis_holds(system, claim, proof):
    lower, upper = (plain(claim[key]) for key in ("rate_lower", "rate_upper"))
    inner = system.set_of(proof["inner"]["set"]) if "inner" in proof else None

    def has(test):
        """Whether M passes the test, or None if the iterates do not tell."""
        if inner is not None and system.safe(inner) and test(inner):
            return True
        return test(system.iterate(MOST_STEPS)) and (system.ended or None)

    def holds_origin(S):
        return bf.satisfies(chain(*S), (0,) * system.n)

    return (
        (lower is None or grows(system, lower, proof["growth"]))
        and (upper is None or contracts(system, upper, proof))
        and agrees(
            claim["stable"],
            lambda: True if upper and upper < 1 else False if lower and lower >= 1 else None,
        )
        and agrees(claim["nonempty"], lambda: has(lambda S: not is_empty(S)))
        and agrees(claim["origin"], lambda: has(holds_origin))
        and agrees(claim["finitely_determined"], lambda: system.maximal() is not None)
        and run_holds(system, proof)
    )


def stretched(system, claim):
    """c + (1 + g)(S - c), or None if a center is outside S."""
    gap, result = plain(claim["gap"]), []
    centers = system.each(plain(claim["center"]))
    for rows, c in zip(system.set_of(claim["set"]), centers, strict=True):
        if c is not None and not bf.satisfies(rows, c):
            return None
        factor = 1 + (gap or 0)
        moved = [(a, bf.dot(a, c) + factor * (b - bf.dot(a, c))) for a, b in rows] if c else rows
        result.append(moved)
    return result


def bracket_holds(system, claim, proof):
    S = system.offered(claim, proof)
    if claim["status"] in ("empty", "undetermined"):
        return system.bounds_M(system.nothing if claim["status"] == "empty" else S)
    outer = stretched(system, claim)
    return (
        system.safe(S)
        and has_facets(claim["facets"], S)
        and outer is not None
        and (claim["gap"] is None or system.bounds_M(outer))
        and (claim["status"] == "bracketed" or system.bounds_M(S))
    )


def controllable_holds(system, claim, _):
    S, K = system.set_of(claim["set"]), system.set_of(claim["target"])
    for _ in range(claim["steps"]):
        K = system.within_X(system.before(K))
    if not claim["nonempty"]:
        return is_empty(S) and is_empty(K)
    outer = stretched(system, claim)
    return (
        not is_empty(S)
        and is_subset(S, K)
        and has_facets(claim["facets"], S)
        and outer is not None
        and (claim["gap"] is None or is_subset(K, outer))
    )


def plans_hold(system, claim, proof):
    S, padding = system.offered(claim, proof), (0,) * claim["later"]
    steering = system.modes[0].children(S[0]) + bf.rows_of(system.form["XU"])
    plans = bf.rows_of(plain(claim["set"]))
    return system.safe(S) and bf.is_subset(plans, [((*a, *padding), b) for a, b in steering])


def tube_holds(system, claim, proof):
    (Z,), (X,), drift = system.set_of(claim["set"]), system.X, plain(claim["drift"])
    limits = zip(X, plain(claim["tightened"]), strict=True)
    return (
        not bf.is_empty(Z)
        and all(
            bf.maximize(Z, bf.times(a, A)) + system.modes[0].support(a) - bf.dot(a, drift) <= b
            for a, b in Z
            for _, _, A in system.moves
        )
        and all(t + bf.maximize(Z, a) <= b for (a, b), t in limits)
        and (claim["rate_upper"] is None or contracts(system, plain(claim["rate_upper"]), proof))
    )


DECIDERS = {
    "mrpi": mrpi_holds,
    "set": set_holds,
    "rounded": rounded_holds,
    "analysis": analysis_holds,
    "bracket": bracket_holds,
    "controllable": controllable_holds,
    "plans": plans_hold,
    "tube": tube_holds,
}
