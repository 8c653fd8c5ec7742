"""Decides by brute force whether what a certificate claims is true, without the checker.

It reads from a proof only the sets that a user can export, and witnesses that cannot be searched
for. It handles vertex sets in up to three states, and spectral radii in up to two. With a round W,
a statement must be true both when the supports are rounded up and when they are rounded down.
"""

import json

from .claims import DECIDERS
from .design import design_fault, true_radii
from .ellipsoid import ellipsoid_gate_is_true, ellipsoid_holds
from .gate import gate_is_true
from .one_mode import decimal_norm, plain, truths
from .region import region_holds
from .systems import systems

__all__ = ["decimal_norm", "design_fault", "gate_holds", "holds", "plain", "true_radii", "truths"]


def holds(document):
    """Whether the claim is true."""
    claim, proof = document["claim"], document["proof"]
    if document["format"]["version"] > 2 and "design" in document and design_fault(document):
        return False
    readings = systems(json.dumps(document["problem"]))
    if claim["kind"] == "ellipsoid":
        return all(ellipsoid_holds(system, claim, proof) for system in readings)
    decide = DECIDERS[claim["kind"]]
    return all(
        decide(system, claim, proof) and region_holds(system, claim, proof) for system in readings
    )


def gate_holds(document, verdict):
    """Whether all that the verdict proves or refutes for `--require` is true."""
    claim, readings = document["claim"], systems(json.dumps(document["problem"]))
    if claim["kind"] == "ellipsoid":
        return ellipsoid_gate_is_true(readings[0], claim, verdict)
    return all(gate_is_true(system, claim, document["proof"], verdict) for system in readings)
