"""The governor and the filter, compiled and in Python, in closed loop against exact arithmetic."""

import ctypes
import json
import math
import random
import shutil
import subprocess
from fractions import Fraction as F
from functools import cache

import numpy as np
import pytest
from gmpy2 import mpq

import exactrpi
from exactrpi import InputError, NotProven, Problem, certify, closed_loop, control_invariant
from exactrpi.certificate.runtime import reference_size
from exactrpi.cli import main
from exactrpi.core.arrays import exact, floats
from exactrpi.core.errors import InputWarning
from exactrpi.geometry.support import Support
from exactrpi.lp import floating
from exactrpi.lp.effort import Effort
from exactrpi.solvers.runtime.acceptance import RoundOff, error_share
from exactrpi.solvers.runtime.room import choices_of

needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
STRICT = ["-std=c89", "-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]
HOSTILE = [math.nan, math.inf, -math.inf, 3e38, -3e38, 1e-44, 0.0, 50.0, -50.0, 0.3, -0.3]


def box(*radii):
    return {"lower": [-r for r in radii], "upper": list(radii)}


NEVER, MINUS = {"changes": "never"}, "u = -K x"
DESIGNS = {
    "pi": {
        "A": [[0.9]],
        "B": [[0.1]],
        "controller": {"num": [2.7, -2.1], "den": [1, -1], "input": "error"},
        "reference": box(0.9) | NEVER,
        **{"W": box(0.005), "U": box(1.5), "X": box(1)},
    },
    "two references": {
        "A": [[0.5, 0.1], [0, 0.6]],
        "B": [[1, 0], [0, 1]],
        "K": [[0.1, 0], [0, 0.2]],
        "feedback": MINUS,
        "reference": {"H": [[1, 0.3], [-1, 0.7], [0.1, -1]], "h": [0.7, 0.7, 0.7]} | NEVER,
        **{"W": box(0.01, 0.01), "U": box(0.5, 0.5), "X": box(1, 1)},
    },
    "sampled with delay": {
        **{"time": "continuous", "sample_time": 0.5, "delay": 1, "parameters": {"a": [1, 1.1]}},
        **{"A": [["-a"]], "B": [[1]], "K": [[0.2]], "feedback": MINUS},
        **{"reference": box(0.9) | NEVER, "W": box(0.01), "U": box(1), "X": box(1)},
    },
    "cart": {
        **{"A": [[1, 0.25], [0, 1]], "B": [[0], ["0.25*gain"]], "parameters": {"gain": [0.8, 1]}},
        **{"W": box(0.005, 0.02), "U": box(2), "X": box(0.5, 1)},
    },
    "measured": {  # No single holds the disturbance's bound, and the distance has no upper one.
        **{"A": [[1, 0], [-0.5, 1]], "B": [[1], [0]], "f": [0, 0.5], "E": [[1], [0]]},
        **{"W": box(0.1), "U": box(0.6), "measured": [0]},
        "X": {"lower": [0, 1], "upper": [2, "inf"]},
    },
    "unstable": {
        **{"A": [[1.25, 0], [0, 1.125]], "B": [[1, 0], [0.25, 1]]},
        **{"W": box(0.01, 0.01), "U": box(0.2, 0.2), "X": box(0.7, 0.7)},
    },
}


def solved(name, horizon=None):
    return _solved(name, horizon)


@cache
def _solved(name, horizon):
    problem = closed_loop(**DESIGNS[name])
    return control_invariant(problem, horizon=horizon) if problem.m else certify(problem)


def export(result, folder, name, *options):
    result.save(folder / "cert.json")
    return main(["export", str(folder / "cert.json"), "-o", str(folder / name), *options])


class Compiled:
    """The function of an exported header. `choice` is what it wrote last."""

    def __init__(self, header, operation, *flags):
        self.kind = np.float32 if "const float exactrpi_H" in header.read_text() else np.float64
        T, folder = "float" if self.kind is np.float32 else "double", header.parent
        (folder / "call.c").write_text(
            f'#include "{header.name}"\nconst int size = EXACTRPI_CHOICE_SIZE;\n'
            f"int call(const {T} *x, const {T} *v, {T} *out) "
            f"{{ return exactrpi_{operation}(x, v, out); }}\n"
        )
        # Linking with -ffast-math would flush the subnormal numbers of this whole process.
        subprocess.run(["cc", *STRICT, *flags, "-fPIC", "-c", "call.c"], cwd=folder, check=True)
        subprocess.run(["cc", "-shared", "call.o", "-o", f"{header}.so"], cwd=folder, check=True)
        self.library = ctypes.CDLL(f"{header}.so")
        self.choice = np.zeros(ctypes.c_int.in_dll(self.library, "size").value, self.kind)

    def __call__(self, x, wanted):
        arrays = np.array(x, self.kind), np.array(wanted, self.kind), self.choice
        return self.library.call(*(ctypes.c_void_p(a.ctypes.data) for a in arrays))


def inside(S, z):
    return all(np.dot(row.a, z) <= row.low for row in S.integer_rows)


def run(result, choose, size, start=None, steps=240, in_floats=False, seed=0):
    """The states of a run in which the plant pushes towards one limit for a while."""
    problem, rng, k = result.problem, random.Random(seed), reference_size(result)
    modes = [(A, Support(mode.W, Effort())) for mode in problem.graph.modes for A in mode.matrices]
    x, states = exact(start or [0] * problem.n), []
    for step in range(steps):
        if step % 30 == 0:
            wanted = [rng.choice(HOSTILE) for _ in range(size)]
            push = rng.choice(problem.X.integer_rows).a
        choice = exact([*map(float, choose(floats(x[: problem.n - k]), wanted))])
        A, support = modes[j := rng.randrange(len(modes))]
        if k:
            x[-k:] = choice
            assert inside(result.set, x), step
        elif not in_floats:
            assert inside(problem.XU, [*x, *choice[: problem.m]]), step
        assert inside(problem.X, x) or (in_floats and problem.design.get("measured")), step
        w = exact(support.maximiser([v or rng.choice([-1, 1]) for v in push]))
        states.append(floats(x))
        x = exact(A) @ x + w + (0 if k else exact(problem.B[j]) @ choice[: problem.m])
        x = exact(floats(x)) if in_floats else x
    return np.array(states)


def run_compiled(result, function, **options):
    def choose(x, wanted):
        assert function(x, wanted) == 1
        return function.choice

    return run(result, choose, len(function.choice), **options)


@needs_cc
@pytest.mark.parametrize(
    ("name", "operation", "option", "flag"),
    [
        ("pi", "govern", [], "-O0"),
        ("pi", "govern", ["--single"], "-Ofast"),
        ("two references", "govern", ["--single"], "-O2"),
        ("sampled with delay", "govern", ["--rounded"], "-Ofast"),
        ("cart", "filter", ["--single"], "-Ofast"),
        ("measured", "filter", [], "-O2"),
        ("measured", "filter", ["--single"], "-O0"),
    ],
)
def test_the_compiled_function_never_stops(tmp_path, name, operation, option, flag):
    result, start = solved(name), [1, 3, 0] if name == "measured" else None
    assert export(result, tmp_path, "s.h", *option) == 0
    function = Compiled(tmp_path / "s.h", operation, flag)
    assert (function.kind is np.float32) == (option == ["--single"])
    states = run_compiled(result, function, start=start)
    assert np.ptp(states[:, 0]) > 0.5  # It does follow the commands.

    x, before = states[-1, : result.problem.n - reference_size(result)], function.choice.copy()
    for value in (math.nan, math.inf, -3e38, 1e3):
        assert function([value, *x[1:]], 0 * before) == 0
        assert (function.choice == before).all()


@needs_cc
def test_the_compiled_choice_is_the_nearest(tmp_path):
    export(solved("cart"), tmp_path, "f.h")
    filtered = Compiled(tmp_path / "f.h", "filter")
    for x, wanted, u in [([0, 0], 0.1, 0.1), ([0, 0], 9, 2), ([0, 0], math.nan, 0)]:
        assert filtered(x, [wanted]) == 1
        assert filtered.choice == [u]
    assert filtered([0, 0.875], [9]) == 1
    assert filtered.choice == pytest.approx([solved("cart").safe_inputs([0, 0.875]).support([1])])

    export(solved("pi"), tmp_path, "g.h")
    governed = Compiled(tmp_path / "g.h", "govern")
    assert governed([0, 0], [0.1]) == governed([0, 0], [math.nan]) == 1
    assert governed.choice == [0.1]
    governed.choice[0] = math.nan
    assert governed([0, 0], [0.2]) == governed([0, 0], [1e300]) == 1
    assert [0, 0, F(governed.choice[0]) + F(1, 10**7)] not in solved("pi").set


@needs_cc
@pytest.mark.parametrize(("horizon", "option"), [(0, "--rounded"), (3, "--single")])
def test_the_rest_of_the_last_plan_stands_in_for_a_bad_proposal(tmp_path, horizon, option):
    result = solved("unstable", horizon)
    assert export(result, tmp_path, "s.h", option) == 0
    function, rng, taken = Compiled(tmp_path / "s.h", "confirm", "-O2"), random.Random(0), []

    def choose(x, wanted):
        plans = result.plans_at(x).vertices() if horizon and rng.random() < 0.1 else [wanted]
        proposed = np.array(max(plans), function.kind) * function.kind(0.999)
        assert function(x, proposed) == 1
        taken.append((function.choice == proposed).all())
        return function.choice

    run(result, choose, len(function.choice), steps=90)
    assert not all(taken)
    assert any(taken) or not horizon


@needs_cc
def test_several_inputs_without_a_gain_have_no_fallback_and_say_so(tmp_path):
    export(solved("unstable"), tmp_path, "s.h")
    function = Compiled(tmp_path / "s.h", "confirm")
    assert "NO fallback" in (tmp_path / "s.h").read_text()
    assert [function([0, 0], u) for u in ([0.1, 0], [0.3, 0], [math.nan, 0])] == [1, 0, 0]
    assert list(function.choice) == [0.1, 0]


def test_python_writes_the_same_header_as_the_command(tmp_path):
    export(solved("measured"), tmp_path, "command.h", "--single")
    exactrpi.save_set(solved("measured"), tmp_path / "python.h", precision="single")
    text = (tmp_path / "python.h").read_text()
    assert text == (tmp_path / "command.h").read_text()
    assert "int exactrpi_filter(" in text and "NOT proven" in text
    assert not (tmp_path / "command.h.cert.json").exists()


def test_without_room_the_function_is_left_out(tmp_path, capsys):
    tight = control_invariant(Problem([[0.5]], box(1), box(1), B=[[1]]))
    assert export(tight, tmp_path, "s.h", "--json") == 0
    assert json.loads(capsys.readouterr().out)["function"] is None
    text = (tmp_path / "s.h").read_text()
    assert "exactrpi_filter is LEFT OUT, because the set has no room" in text
    assert "exactrpi_filter(" not in text
    with pytest.warns(InputWarning, match="round-off may leave a state without one"):
        assert tight.filter([0.5], [1]) == [-0.25]


def test_the_maximal_set_itself_has_no_room():
    """So the exact test of the room is one that can fail."""
    for result in (solved("pi"), solved("cart")):
        choices = choices_of(result, Effort())
        task, S = choices.task("double", error_share(choices.width, "double")), choices.own
        needed = RoundOff(task, choices.safe(S), choices.extent(S)).sure_to_pass(None)
        assert not choices.always_meets(S, choices.rows(needed))


@pytest.mark.parametrize(
    ("name", "horizon"), [("cart", None), ("measured", None), ("unstable", None), ("unstable", 3)]
)
def test_the_python_filter_does_not_get_stuck_in_floats(name, horizon):
    result, start = solved(name, horizon), [1, 3, 0] if name == "measured" else None

    def choose(x, wanted):
        u = result.filter(x, wanted)
        pairs = result.problem.XU if horizon else result.safe_pairs
        assert inside(pairs, exact([*x, *u]))
        return u

    states = run(result, choose, result.problem.m, start, steps=400, in_floats=True)
    assert np.ptp(states[:, 0]) > 0.5


@pytest.mark.parametrize("name", ["pi", "two references"])
def test_the_python_governor_does_not_get_stuck_in_floats(name):
    result = solved(name)
    reference = np.zeros(reference_size(result))

    def choose(x, wanted):
        reference[:] = result.govern(x, wanted, reference)
        return reference

    assert np.ptp(run(result, choose, len(reference), in_floats=True)[:, -1]) > 0.5


def test_python_returns_the_nearest_choice():
    assert solved("pi").govern([0, 0], 0.1, 0) == [0.1]
    assert exactrpi.approximate(solved("pi").problem).govern([0, 0], 0.1, 0) == [0.1]
    assert solved("cart").filter([0, 0], "1/4") == [0.25]
    for result in (solved("unstable"), solved("unstable", 3)):
        assert list(result.filter([0, 0], [0.1, -0.05])) == [0.1, -0.05]
        assert result.filter([0, 0], [7, 0.1]) == pytest.approx([0.2, 0.1], abs=1e-5)
    corner = max(solved("cart").set.vertices())  # Outside the subset that has room.
    u = solved("cart").filter(corner, 2)
    assert solved("cart").safe_inputs(corner).contains([F(u[0])])


def test_a_wrong_proposal_is_not_returned(monkeypatch):
    result = solved("unstable")
    result.filter([0, 0], [0, 0])
    monkeypatch.setattr(floating, "nearest", lambda G, *_: floating.Proposal(0 * G[0], [], []))
    u = result.filter([0.5, 0.5], [9, 9])
    assert inside(result.safe_pairs, [mpq(1, 2), mpq(1, 2), *exact(u)])


def test_python_refuses_what_it_cannot_serve():
    for call, error, message in [
        (lambda: solved("cart").filter([0.5, 1], 0), NotProven, "no safe input"),
        (lambda: solved("unstable").filter([1, 1], [0, 0]), NotProven, "no safe input"),
        (lambda: solved("pi").govern([2, 0], 0, 0), NotProven, "no safe reference"),
        (lambda: solved("cart").filter([math.nan, 0], 0), InputError, r"x\[0\]"),
        (lambda: solved("pi").govern([0, 0, 0], 0, 0), InputError, "x: has 3 entries"),
        (lambda: solved("pi").filter([0, 0, 0], 0), InputError, "needs a problem with free"),
        (lambda: solved("cart").govern([0], 0, 0), InputError, "never"),
    ]:
        with pytest.raises(error, match=message):
            call()


@pytest.mark.parametrize(
    ("suffix", "options"), [(".csv", []), (".npz", ["--rounded"]), (".h", ["--single"])]
)
def test_the_safe_pairs_are_exported(tmp_path, suffix, options):
    result = solved("cart")
    assert export(result, tmp_path, f"pairs{suffix}", "--set", "pairs", *options) == 0
    read = exactrpi.load_set(tmp_path / f"pairs{suffix}", binary=bool(options))
    pairs = exactrpi.Polyhedron(read["H"], read["h"])
    assert result.safe_pairs.contains(pairs)
    assert pairs.contains([0.45, 0, 0])


def test_rounding_keeps_the_proof_about_the_design(tmp_path):
    timed = {"time": "continuous", "sample_time": 0.25, "between_samples": True}
    problem = closed_loop(
        A=[[-1]], B=[[1]], K=[[0.5]], feedback=MINUS, X=box(1), U=box(1), W=box(0.1), **timed
    )
    polytope, ellipsoid = certify(problem), exactrpi.approximate(problem, shape="ellipsoid")
    for result in (polytope, ellipsoid, solved("unstable", 3), solved("cart")):
        rounded = exactrpi.rounded_set(exactrpi.check(result.certificate), "single")
        assert exactrpi.check(rounded.certificate).design_confirmed
    tube = exactrpi.tube(
        closed_loop(A=[[0.7]], B=[[1]], K=[[0.4]], feedback=MINUS, X=box(1), W=box(0.1))
    ).tube
    assert export(tube, tmp_path, "t.json", "--single") == 0
    assert exactrpi.check(tmp_path / "t.json.cert.json").design_confirmed
    export(polytope, tmp_path, "s.h", "--rounded")
    assert "limits hold between the samples" in (tmp_path / "s.h").read_text()
