"""Whether a verdict on the starting region is true."""

import brute_force as bf

from .one_mode import MOST_STEPS
from .systems import is_subset


def region_is(verdict, system, claim, proof):
    """A yes needs the offered set to be safe and to hold the region at every node."""
    rows = bf.rows_of(system.form["initial"])
    region = [rows for _ in system.nodes]
    if verdict:
        S = system.offered(claim, proof)
        return not bf.is_empty(rows) and system.keeps_in_X(S) and is_subset(region, S)
    if system.runs_away():
        return not bf.is_empty(rows)
    return any(not is_subset(region, system.iterate(k)) for k in range(MOST_STEPS))


def region_holds(system, claim, proof):
    return claim.get("initial") is None or region_is(claim["initial"], system, claim, proof)
