"""What `crosscheck` returns for a problem with inputs."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from ..certificate import encode
from ..certificate.bracket import node_polyhedra, percent
from ..certificate.checked import respelt
from ..certificate.claims import Claim
from ..certificate.document import Certified
from ..certificate.held_set import HeldSet
from ..certificate.trajectory import replay
from ..core.rational import number
from ..geometry.polyhedron import Polyhedron
from ..lp.effort import Effort
from ..plots.scene import Escape, Scene
from ..solvers.control.control_system import ControlSystem
from ..solvers.control.safe_inputs import Steerable
from .counterexample import exit_from_X, worst_broken
from .result import CrossCheck
from .stuck_state import is_stuck, stuck_state

TITLES = {
    "admissible": "A state of the set outside X",
    "invariant": "A state of the set from which no input helps",
    "maximal": "A safe state that the set leaves out",
}


class ControlCheck(CrossCheck, Steerable):
    """Verdicts on a given set, where "invariant" means control-invariant and M stands for C.

    `counterexamples["invariant"]` is a state from which no input helps. Its `state` and its
    contradictory `demands` on the input are exact.
    """

    @cached_property
    def _found(self) -> tuple[Claim, Polyhedron] | None:
        """The claim about C that the checker confirmed along with the verdicts, and its set."""
        if self._bracket is None:
            return None
        return self._bracket["claim"], node_polyhedra(self.problem, self._bracket["claim"]["set"])[
            0
        ]

    @cached_property
    def maximal_set(self) -> Polyhedron | None:
        """C, if the certificate determines it."""
        known = self._found and self._found[0]["status"] in ("determined", "empty")
        return self._found[1] if self._found and known else None

    def claimed_sets(self) -> tuple[HeldSet, ...]:
        (given,) = super().claimed_sets()
        if self._found is None or self._found[0]["status"] == "undetermined":
            return (given,)
        claim, S = self._found
        if claim["status"] == "empty":
            held = HeldSet(
                "C", "C", S, "unsafe", "C is EMPTY: the one row says 0 <= -1.", empty=True
            )
        elif claim["status"] == "determined":
            held = HeldSet("C", "C", S, "maximal")
        else:
            gap = claim["gap"] and percent(number(respelt(claim["gap"]), "gap"))
            label = f"A safe set within {gap} of C" if gap else "A safe set"
            held = HeldSet("inner", label, S, "safe")
        return held._replace(primary=False), given

    @cached_property
    def counterexamples(self) -> dict[str, Any]:
        """By failure: "admissible", "invariant" (no input helps), "maximal" (a state left out)."""
        plant, proof = ControlSystem(self.problem, Effort()), self.checked.proof
        rows = plant.dynamics.rows(self._proof_rows.H, self._proof_rows.h)
        found: dict[str, Any] = {}
        claim = self.checked.claim
        if claim["admissible"] is False:
            point, names = self._member(proof["admissible"]), self.problem.constraints
            found["admissible"] = exit_from_X(plant.dynamics, point, plant.X, names)
        if claim["invariant"] is False:
            state = self._member(proof["invariant"]).coordinates()
            stuck = stuck_state(plant, rows, state, proof["stuck"])
            if stuck and self.exactness != "exact":
                stuck = replace(stuck, of_design=is_stuck(self.designed, self._proof_rows, state))
            found["invariant"] = stuck
        if claim["maximal"] is False and False not in (claim["admissible"], claim["invariant"]):
            point = encode.read_point(proof["maximal"])
            if row := worst_broken(point, rows):
                name = f"row {rows.index(row) + 1} of the set"
                found["maximal"] = replay(plant.dynamics, point, row, name)
        return {key: example for key, example in found.items() if example}

    def scene(self) -> Scene:
        scene, found = Certified.scene(self), self.counterexamples
        if example := found.get("admissible"):
            return scene._replace(escape=Escape(example.states, example.normal, "X"))
        if (example := found.get("invariant")) and example.of_design:
            return scene._replace(stuck=example.state)
        return scene._replace(left_out=found["maximal"].states[0]) if "maximal" in found else scene

    def __str__(self) -> str:
        examples = [f"{TITLES[key]}: {example}." for key, example in self.counterexamples.items()]
        return "\n".join([Certified.__str__(self), *examples, *self._region_advice])
