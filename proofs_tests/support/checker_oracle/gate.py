"""Whether the status of `--require` is true: 0 and 1 are statements, and 3 says nothing."""

import brute_force as bf

from .region import region_is


def gate_is_true(system, claim, proof, verdict):
    statuses = {word: verdict.gate(word) for word in ("safe", "maximal")}
    if claim["kind"] == "analysis":  # It holds no set, so it can only refute that there is one.
        no_set = 1 in statuses.values() and system.bounds_M(system.nothing)
        return verdict.maximal is None and set(statuses.values()) <= ({1, 3} if no_set else {3})
    S = system.offered(claim, proof)

    def safe():
        return not any(map(bf.is_empty, S)) and system.keeps_in_X(S)

    def maximal():
        return system.is_M(S)

    def starts_safely():
        if "initial" not in system.form:
            return True
        return region_is(True, system, claim, proof)

    stated = {0: True, 1: False, 3: None}
    answers = [
        (verdict.safe, safe),
        (verdict.maximal, maximal),
        (stated[statuses["safe"]], lambda: safe() and starts_safely()),
        (stated[statuses["maximal"]], lambda: safe() and maximal() and starts_safely()),
    ]
    return all(answer is None or answer is decide() for answer, decide in answers)
