"""Input beyond the limits is refused quickly, in 1 GB of memory and a few seconds."""

import py_compile
import subprocess
import sys

import pytest
from checker_examples import (
    LINE,
    about_set,
    analysis,
    ball,
    box,
    certificate,
    cover,
    derived,
    edit,
    encoded,
    frozen,
    interval,
    mrpi,
    on_line,
    outer_bound,
    rates,
    supported,
    table,
    text,
)
from checker_tables import (
    ACCEPTED_2,
    ACCEPTED_3,
    brackets,
    designs,
    ellipsoids,
    inputs,
    sampled_designs,
    switching,
    tubes,
)
from checker_tables.common import child, version_2
from checker_tables.sampled_designs import resampled

from exactrpi import checker

CPU_SECONDS, MEMORY = 10, 2**30
CAPPED = f"""
import resource, runpy, sys
resource.setrlimit(resource.RLIMIT_AS, ({MEMORY}, {MEMORY}))
resource.setrlimit(resource.RLIMIT_CPU, ({CPU_SECONDS}, {CPU_SECONDS}))
runpy.run_path(sys.argv.pop(1), run_name="__main__")
"""
WORK, FULL, LONG = "too much arithmetic", "would not fit in memory", "numbers grow too long"


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """Compiling the checker takes longer than most refusals, so it is done once."""
    return py_compile.compile(checker.__file__, tmp_path_factory.mktemp("checker") / "checker.pyc")


def run_capped(compiled, path):
    """The exit status and the output."""
    words = [sys.executable, "-I", "-S", "-c", CAPPED, compiled, path]
    done = subprocess.run(words, capture_output=True, text=True, timeout=120)
    return done.returncode, done.stdout + done.stderr


def long(bits):
    return "0x" + "b" * (bits // 4)


def diagonal(n, value=1):
    return [[value if i == k else 0 for k in range(n)] for i in range(n)]


def dense(n, value):
    return [[value if i == k else (i * k + i + k) % 7 for k in range(n)] for i in range(n)]


def chain(A, depth, W=None, support=None, roots=1):
    """Each expansion is of the last child of the one before."""
    X = table(H=[[1] * len(A[0])] * roots, h=[1] * roots)
    expanded = [roots - 1 + k * len(A) for k in range(depth)]
    return outer_bound(A, X, W, 0, expanded, derived(), support)


def long_rows(count, **changes):
    """Rows 0 to count - 1 are x <= 1e9999, and so have 33,000 bits."""
    X = table(H=[[1]] * count, h=["1e9999"] * count)
    return edit(outer_bound([[[0]]], X, None, 0, [], derived()), **changes)


def about(S, proof, n=1, **verdicts):
    return certificate([diagonal(n, 0)], table(H=[], h=[]), None, about_set(S, **verdicts), proof)


def hull(H, h, vertex, count):
    bases = [{"vertex": 0, "rows": [*range(len(H))]}] * count
    return about(table(vertices=[vertex]), {"halfspaces": table(H=H, h=h), "hull": bases}, len(H))


def maximised(A, depth, W, point, used, weights, count=1):
    entry = {"point": point, "from": used, "weights": weights}
    return chain(A, depth, W, {"maximisers": [entry] * count})


def boxes(n, count, rows):
    """Each box cuts every row anew."""
    H = [[sign * v for v in line] for line in diagonal(n) for sign in (1, -1)] + [[0] * n] * rows
    sides = [dict.fromkeys(range(2 * n, len(H)), 0) | {0: 2}, *({i: 2} for i in range(1, 2 * n))]
    closure = derived(boxes=[box([0] * n, *sides)] * count)
    return outer_bound([diagonal(n, 0)], table(H=H, h=[0] * len(H)), None, 0, [], closure)


def ellipsoid(n, X, W=None, P=None, support=None):
    proof = {"ellipsoid": {"rate": "1/2", "P": text(P or diagonal(n))}}
    return certificate([diagonal(n, 0)], X, W, analysis(), proof, support)


def with_bound(number):
    return edit(LINE, problem__X__upper=[number])


def nested(key, depth):
    return encoded(edit(LINE, **{key: "here"})).replace(b'"here"', b"[" * depth + b"]" * depth)


ONE, SEVENS, FREE = [[[1]]], "7" * 20_000, table(H=[], h=[])
SLOW_BALL = ball([0], [[1, 2]], "1.0001")
REFUSED = {
    "1e999999999": (lambda: with_bound("1e999999999"), "exponent"),
    "1e-999999999": (lambda: with_bound("1e-999999999"), "exponent"),
    "an exponent of 9,000 digits": (lambda: with_bound("1e" + "9" * 9000), "exponent"),
    "a million digits": (lambda: with_bound("9" * 10**6), "too many digits"),
    "a JSON integer of a million digits": (
        lambda: encoded(LINE).replace(b"[1, 5]", b"9" * 10**6),
        "decimal integer",
    ),
    "a long hexadecimal integer": (lambda: edit(LINE, proof__nonempty=[long(10**7), 0]), LONG),
    "nested notes": (lambda: nested("notes", 10**6), "nested"),
    "a nested name": (lambda: nested("problem__name", 10**5), "nested"),
    "many large exponents": (
        lambda: edit(LINE, problem__W=table(vertices=[["1e9999"]] * 20_000)),
        WORK,
    ),
    "many denominators": (
        lambda: edit(LINE, problem__W=table(vertices=[[f"1/{10**12 + k}"] for k in range(10**5)])),
        "denominators",
    ),
    "a few long denominators": (
        lambda: edit(LINE, problem__W=table(vertices=[[f"1/{10**40 + k}"] for k in range(2000)])),
        WORK,
    ),
    "201 states": (lambda: chain([diagonal(201)], 0), "size of A"),
    "no states": (lambda: edit(LINE, problem__A=[[]]), "size of A"),
    "4,097 matrices": (lambda: chain(ONE * 4097, 0), "size of A"),
    "a wide tree": (lambda: chain(ONE * 4096, 245), "too many rows"),
    "a deep tree": (lambda: chain(ONE, 20_001), "too deep"),
    "a tree of many short numbers": (
        lambda: edit(chain([diagonal(20)] * 100, 0), proof__expanded=[0] * 9000),
        FULL,
    ),
    "a tree of long numbers": (lambda: chain([[["1e-300"]]], 2000), FULL),
    "a tree of long products": (lambda: chain([dense(20, "1e3000")], 80), WORK),
    "a tree of very long numbers": (lambda: chain([[["1e9999"]]], 70), LONG),
    "many vertices of W": (
        lambda: chain([[["1e-9"]]], 3000, table(vertices=[[k] for k in range(9000)])),
        WORK,
    ),
    "a long p": (
        lambda: supported(ball([0, 0], diagonal(2), "1." + "1" * 999), 9, {"bits": 64}),
        WORK,
    ),
    "many p-norms": (lambda: chain(ONE, 500, SLOW_BALL, {"bits": 1024}), WORK),
    "many square roots": (
        lambda: chain([[["1e99"]]], 1500, ball([0], [[1, 2]], 2), {"bits": 1}),
        WORK,
    ),
    "many roots with a long grain": (
        lambda: chain(
            [diagonal(20)],
            0,
            ball(["1e-9999"] * 20, [["1/" + SEVENS]] + [[0]] * 19, 2),
            {"bits": 9},
            3000,
        ),
        FULL,
    ),
    "a long maximiser": (
        lambda: maximised([[[0]]] * 4096, 1, table(H=[[1]], h=[0]), [long(10**6), 0], [0], [1]),
        WORK,
    ),
    "a maximiser with many children": (
        lambda: edit(
            maximised([[[1]]] * 4096, 0, table(H=[[1]], h=["1e-900"]), [hex(10**900), 1], [0], [1]),
            proof__expanded=[0] * 200,
        ),
        FULL,
    ),
    "long weights of a maximiser": (
        lambda: maximised(
            ONE, 0, table(H=[[1]], h=[0]), [1, 0], [0] * 20, [long(10**6)] + [1] * 19, 5
        ),
        WORK,
    ),
    "a long point": (
        lambda: long_rows(
            600,
            claim=mrpi("determined", 0),
            proof__expanded=[*range(600)],
            proof__closure=derived(*(cover(600 + i, {}) for i in range(600))),
            proof__nonempty=[long(2 * 10**6), 0],
        ),
        WORK,
    ),
    "a long point that breaks no row": (
        lambda: long_rows(
            1500,
            claim=about_set(FREE, admissible=False),
            proof={"admissible": [long(2 * 10**6), 0]},
        ),
        WORK,
    ),
    "an exact cover with long weights": (
        lambda: edit(
            long_rows(2),
            proof__closure=derived(
                cover(1, {0: 1}, long(2 * 10**6)) | {"from": [0] * 2000, "weights": [1] * 2000}
            ),
        ),
        WORK,
    ),
    "a box with long weights": (
        lambda: edit(
            boxes(50, 1, 1),
            proof__closure__boxes__0__covers__0={
                "from": [0] * 5000,
                "weights": [1] * 5000,
                "scale": long(2 * 10**6),
            },
        ),
        WORK,
    ),
    "many long bases": (lambda: hull(dense(6, "1e3000"), [0] * 6, [0] * 6, 3000), WORK),
    "many bases at a long vertex": (lambda: hull([[1]], [SEVENS], [SEVENS], 30_000), WORK),
    "a long product": (lambda: rates([dense(30, 9)], {"growth": [0] * 5000}, rate_lower="1"), WORK),
    "a long polynomial": (lambda: rates([dense(30, 9)], {"growth": [0]}, rate_lower="1e300"), WORK),
    "a large polynomial": (lambda: rates([dense(200, 1)], {"growth": [0]}, rate_lower="1"), WORK),
    "a long P": (
        lambda: rates([dense(30, 1)], {"quadratic": text(dense(30, "1e999"))}, rate_upper="999"),
        WORK,
    ),
    "a long rate": (
        lambda: rates([dense(30, 1)], {"quadratic": text(diagonal(30))}, rate_upper="1e9999"),
        WORK,
    ),
    "a long rate for a polytope": (
        lambda: rates([dense(60, 1)], {"polytope": {"radii": ["1"] * 60}}, rate_upper=SEVENS * 4),
        WORK,
    ),
    "an ellipsoid and long rows": (
        lambda: ellipsoid(20, table(H=[[1] * 20] * 50, h=["1e2000"] * 50), P=dense(20, 999)),
        WORK,
    ),
    "an ellipsoid and p-norms": (
        lambda: ellipsoid(40, FREE, ball([0] * 40, dense(40, 9), "1.0001"), support={"bits": 512}),
        WORK,
    ),
    "a long tolerance": (
        lambda: on_line(
            table(H=[[-1]] + [[1]] * 9000, h=[-5] + [4] * 9000),
            {"excess": {"empty": cover(None, {0: 1, 1: 1})}},
            close="1/" + SEVENS * 4,
        ),
        WORK,
    ),
    "a rounded set with many children": (
        lambda: certificate(
            [[["1e-9999"]]] * 40,
            FREE,
            None,
            {"kind": "rounded", "set": table(H=[[1]] * 9000, h=[1] * 9000), "binary": [53]},
            {"readings": [{"nonempty": [1, 0], "invariant": derived()}] * 2},
        ),
        FULL,
    ),
}


def ring(count, W, X=FREE, hints=None, expanded=0):
    """A cycle of nodes, with a mode and a W for each edge."""
    edges = [[k, (k + 1) % count, k] for k in range(count)]
    proof = {"expanded": [*range(expanded)], "closure": derived()}
    claim = switching.at_nodes("undetermined", 0, [None] * count)
    W, hints = [*map(W, range(count))], [hints or {}] * count
    return switching.switched([1] * count, edges, X, W, claim, proof, support=hints)


def steering(count, bound):
    """A set of `count` rows of each sign, whose children make count^2 pairs."""
    S = table(H=[[1], [-1]] * count, h=[bound] * 2 * count)
    return edit(inputs.PLANT, claim=about_set(S, invariant=True))


def many_rows(document, count, **changes):
    """A safe set with this many rows x <= 0, under x+ = 0 and without constraints."""
    return edit(
        document,
        problem={"A": [[["0"]]], "X": FREE},
        claim__set=table(H=[[1]] * count, h=[0] * count),
        proof__admissible=derived(),
        proof__invariant=derived(*(cover(count + i, {}) for i in range(count))),
        **changes,
    )


REFUSED |= {
    "a trimmed tree of long products": (
        lambda: version_2(chain([dense(20, "1e3000")], 80), proof__trim={"whole": []}),
        WORK,
    ),
    "a trimmed tree that is all whole": (
        lambda: version_2(chain([[["1e-300"]]], 2000), proof__trim={"whole": [*range(2001)]}),
        FULL,
    ),
    "a long point among a set's facets": (
        lambda: edit(brackets.BRACKETED, proof__facets__1=[1, long(10**7)]),
        LONG,
    ),
    "a long stated row": (
        lambda: brackets.bounded(8, [cover([long(10**7), long(10**7 - 4)], {})], {0: 1}),
        LONG,
    ),
    "a long gap": (
        lambda: many_rows(brackets.BRACKETED, 3000, claim__gap="1/" + SEVENS * 4),
        WORK,
    ),
    "a long drift": (
        lambda: many_rows(tubes.TUBE, 3000, claim__drift=["1/" + SEVENS * 4]),
        WORK,
    ),
    "too many moves": (
        lambda: edit(
            switching.MISSES,
            problem__A=[[["0"]]] * 4096,
            problem__switching={"edges": [[0, 0, 0]] * 10**4, "modes": [4096]},
        ),
        "too many moves",
    ),
    "modes whose denominators add up": (
        lambda: ring(
            900,
            lambda k: table(vertices=[[f"1/{10**99 + k}"]]),
            table(H=[[1]] * 4, h=[1] * 4),
            expanded=3600,
        ),
        FULL,
    ),
    "too many pairs": (lambda: steering(1001, 1), "too many rows"),
    "many pairs of long rows": (lambda: steering(450, "1e999"), FULL),
    "pairs of very long rows": (lambda: steering(110, "1e9999"), WORK),
}


def unlike(count, digits):
    """Fractions whose sum is as long as all of them together."""
    return [f"1/{10**digits + k}" for k in range(count)]


def wide(q=1, r=0, modes=1, laws=1, W=None):
    """x+ = 0, with this many disturbances and outside signals."""
    box = table(lower=[0] * q, upper=[0] * q)
    return designs.with_design(
        designs.unclaimed([[[0]]], FREE, interval(-1, 1)),
        [1, 0, 0, r, 0, q],
        [designs.mode([[[0] * (q + 2)]], [[]] * laws, W or box)] * modes,
        [designs.evidence([None], *[0] * laws)] * modes,
        design__outside=table(lower=[0] * r, upper=[0] * r),
    )


def many_corners(ranges, **changes):
    document = resampled(sampled_designs.DECAY, pieces=[1] * ranges)
    return edit(designs.first_mode(document, plant=text([[[-1, 0]]] * 2**ranges)), **changes)


def many_steps(q, steps):
    proof = sampled_designs.sampling(0, 1, [1] + [0] * (q + 1), [], 0, steps=steps)
    document = designs.first_mode(wide(q), proof__sampling=proof)
    return edit(document, design__sample_time="1", design__between_samples=True)


def settled(modes):
    """Any mode may follow each of these memories."""
    memories = [[0, [k, age]] for k in range(modes) for age in range(1, 11)]
    return edit(wide(modes=modes), design__rule={"dwell": 1}, reduction__memories=memories)


REFUSED |= {
    "a fine grid": (lambda: resampled(many_corners(2), pieces=[64, 63]), "too many points"),
    "a long unit": (lambda: resampled(sampled_designs.LAG, unit=long(10**7)), LONG),
    "a long sample time for many corners": (
        lambda: many_corners(12, design__sample_time=SEVENS * 4),
        FULL,
    ),
    "a flow that grows with each squaring": (
        lambda: edit(
            resampled(sampled_designs.DECAY, halvings=128), design__sample_time=str(2**127)
        ),
        LONG,
    ),
    "a w for each of many steps": (lambda: many_steps(100, 1024), FULL),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are those of Linux")
@pytest.mark.parametrize("name", REFUSED)
def test_refuses_quickly(name, compiled, tmp_path):
    make, words = REFUSED[name]
    data = make()
    (path := tmp_path / "proof").write_bytes(data if isinstance(data, bytes) else encoded(data))
    status, output = run_capped(compiled, path)
    assert (status, output[:18]) == (4, "REJECTED. limits: ")
    assert words in output


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are those of Linux")
def test_a_rejection_with_long_numbers_is_quick(compiled, tmp_path):
    (path := tmp_path / "proof").write_bytes(
        encoded(edit(LINE, proof__nonempty=[1, long(2 * 10**6)]))
    )
    status, output = run_capped(compiled, path)
    assert status == 4 and "about 2^2000000" in output


def test_a_file_is_not_cut_short_at_the_limit(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(checker, "MAX_BYTES", len(encoded(LINE)))
    (path := tmp_path / "proof").write_bytes(encoded(LINE) + b" ")
    assert checker.main([str(path)]) == 4
    assert "limits: the file is larger" in capsys.readouterr().out


def test_the_limits_are_the_published_ones():
    assert {name: v for name, v in vars(checker).items() if name.startswith("MAX_")} == {
        "MAX_BYTES": 134_217_728,
        "MAX_DIGITS": 100_000,
        "MAX_EXPONENT": 10_000,
        "MAX_STATES": 200,
        "MAX_MATRICES": 4096,
        "MAX_ROWS": 1_000_000,
        "MAX_DEPTH": 20_000,
        "MAX_NUMBER_BITS": 2_097_152,
        "MAX_HELD_BITS": 4_294_967_296,
        "MAX_WORK": 20_000_000_000,
        "MAX_NODES": 4096,
        "MAX_MOVES": 65_536,
        "MAX_SIGNALS": 400,
        "MAX_STEPS": 1024,
        "MAX_HALVINGS": 128,
        "MAX_ORDER": 256,
    }


@pytest.mark.parametrize(
    ("name", "needed", "document"),
    [
        ("MAX_BYTES", len(encoded(LINE)), LINE),
        ("MAX_DIGITS", 7, with_bound("8.00000")),
        ("MAX_EXPONENT", 3, with_bound("8000e-3")),
        ("MAX_STATES", 2, supported(None, 1)),
        ("MAX_MATRICES", 3, chain(ONE * 3, 0)),
        ("MAX_ROWS", 7, edit(chain(ONE * 3, 2), proof__expanded=[0, 0], claim__steps=1)),
        ("MAX_DEPTH", 2, LINE),
        ("MAX_DEPTH", 3, edit(chain(ONE, 3), claim__steps=3)),
        ("MAX_ROWS", 3, brackets.OUTER_BOUND),
        ("MAX_ROWS", 4, inputs.PLANT),
        ("MAX_ROWS", 7, switching.MISSES),
        ("MAX_MOVES", 3, switching.MISSES),
        ("MAX_MATRICES", 3, sampled_designs.RANGED),
        ("MAX_NUMBER_BITS", 400, edit(LINE, proof__nonempty=[long(400), 0])),
    ],
)
def test_a_limit_may_be_reached_but_not_passed(name, needed, document, monkeypatch):
    monkeypatch.setattr(checker, name, needed)
    assert checker.check(encoded(document)).claim == document["claim"]
    monkeypatch.setattr(checker, name, needed - 1)
    with pytest.raises(checker.Rejected, match=r"^limits: "):
        checker.check(encoded(document))


def test_a_row_at_the_greatest_depth_must_be_closed_too():
    document = edit(chain(ONE, 20_000), claim=mrpi("determined", 20_000), proof__nonempty=[1, 0])
    with pytest.raises(checker.Rejected, match=r"^closure: row 20000 is kept"):
        checker.check(encoded(document))


def test_the_budgets_may_be_used_up_but_not_overdrawn():
    budget = checker.Budget()
    budget.spend(checker.MAX_WORK // 40, 127, 319)  # Each product costs (1 + 4)(4 + 4).
    budget.hold(checker.MAX_HELD_BITS // 512, 192)
    assert (budget.work, budget.held) == (checker.MAX_WORK, checker.MAX_HELD_BITS)
    with pytest.raises(checker.Rejected, match=WORK):
        budget.spend(1, 0, 0)
    with pytest.raises(checker.Rejected, match=FULL):
        budget.hold(1, 0)


def test_the_longest_numbers_and_denominators_may_be_reached():
    budget = checker.Budget()
    budget.spend(0, checker.MAX_NUMBER_BITS, checker.MAX_NUMBER_BITS)
    budget.denominator(checker.MAX_HELD_BITS // 8, 255, 1)
    with pytest.raises(checker.Rejected, match="denominators"):
        budget.denominator(checker.MAX_HELD_BITS // 8 + 1, 255, 1)


def test_cuts_are_charged_to_memory(monkeypatch):
    monkeypatch.setattr(checker, "MAX_HELD_BITS", 10**6)
    assert checker.check(encoded(boxes(1, 1, 100))).exit_status == 3
    with pytest.raises(checker.Rejected, match=FULL):
        checker.check(encoded(boxes(1, 10, 100)))


def charges(documents):
    """The work and the memory that checking all of these is charged."""
    budgets, start = set(), checker.Budget.__init__
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(checker.Budget, "__init__", lambda b: budgets.add(b) or start(b))
        for document in documents:
            checker.check(encoded(document))
    return sum(b.work for b in budgets), sum(b.held for b in budgets)


@pytest.mark.parametrize(
    ("name", "limit", "make"),
    [
        (  # Each child of an outer derivation is held.
            "MAX_HELD_BITS",
            10**5,
            lambda count: brackets.bounded(8, [child(1)] * count, {0: 1}),
        ),
        (  # Each vertex is screened against each row.
            "MAX_WORK",
            10**5,
            lambda count: about(
                table(vertices=[[0]] * count), {"halfspaces": table(H=[[1]] * count, h=[1] * count)}
            ),
        ),
        (  # One box for all nodes.
            "MAX_HELD_BITS",
            10**6,
            lambda count: ring(count, lambda _: interval(0, 0), interval("-inf", "inf")),
        ),
        (  # X is copied at every step.
            "MAX_HELD_BITS",
            10**6,
            lambda count: edit(
                inputs.UNREACHABLE,
                problem__X=table(H=[[1]] * 4 + [[0]], h=[1] * 4 + [-1]),
                claim__target=FREE,
                claim__steps=count,
                proof__sets=[FREE] * (count - 1),
                proof__steps=[{"maximal": {"empty": cover(None, {4: 1})}}] * count,
            ),
        ),
        (  # The grain is a multiple of each mode's.
            "MAX_NUMBER_BITS",
            5000,
            lambda count: ring(
                count, lambda k: ball([0], [[f"1/{10**30 + k}"]], 2), FREE, {"bits": 1}
            ),
        ),
    ],
)
def test_what_is_repeated_is_charged_each_time(name, limit, make, monkeypatch):
    monkeypatch.setattr(checker, name, limit)
    assert checker.check(encoded(make(10))).exit_status in (1, 3)
    with pytest.raises(checker.Rejected, match=r"^limits: "):
        checker.check(encoded(make(200)))


def weighted(count):
    """The factors of a 1-ball, whose sizes are added up."""
    W, factors = ball([0, 0], [[0] * count] * 2, 1), dict(enumerate(unlike(count, 30)))
    return designs.inside(designs.ORIGIN, W, designs.combined(factors))


def long_limit(count):
    document = wide(count, W=table(vertices=[[1] * count]))
    return designs.first_mode(document, limits={"H": [["0", *unlike(count, 30)]], "h": ["1"]})


def long_sum(count):
    more = {"from": [0] * 20 * count, "weights": ["0"] * 20 * count}
    return edit(designs.LOOP, reduction__derived__0=[designs.summed({1: "3/2"}), more])


def halved(count):
    return resampled(sampled_designs.INTEGRATOR, halvings=count, unit=2**129)


REPEATED = {
    "laws": ("MAX_WORK", 10**6, lambda count: wide(r=20, laws=count)),
    "coefficients": ("MAX_WORK", 10**7, weighted),
    "unlike fractions in a limit": ("MAX_WORK", 10**6, long_limit),
    "premises": ("MAX_WORK", 5 * 10**5, long_sum),
    "halvings": ("MAX_WORK", 10**6, halved),
    "sides of a box": ("MAX_HELD_BITS", 10**6, wide),
    "memories and modes": ("MAX_HELD_BITS", 10**7, settled),
}


@pytest.mark.parametrize("case", REPEATED)
def test_what_a_design_repeats_is_charged_each_time(case, monkeypatch):
    name, limit, make = REPEATED[case]
    monkeypatch.setattr(checker, name, limit)
    assert checker.check(encoded(make(1))).design_sha256
    with pytest.raises(checker.Rejected, match=r"^limits: "):
        checker.check(encoded(make(128)))


@pytest.mark.parametrize(
    "charge",
    [
        lambda budget: budget.sparse_product([[1]] * 100, [[1] * 100]),
        lambda budget: budget.flow(10**4, 0, 1, 1),
        lambda budget: budget.fractions(10**4, 1),
    ],
    ids=["product", "flow", "fractions"],
)
def test_what_is_dropped_again_must_fit_but_is_not_held(charge, monkeypatch):
    charge(budget := checker.Budget())
    assert budget.work and not budget.held
    monkeypatch.setattr(checker, "MAX_HELD_BITS", 10**6)
    with pytest.raises(checker.Rejected, match=FULL):
        charge(budget)


def test_the_matrix_of_many_generators_must_fit(monkeypatch):
    monkeypatch.setattr(checker, "MAX_HELD_BITS", 10**6)
    W = ball([0, 0], [[0] * 100] * 2, 2)
    with pytest.raises(checker.Rejected, match=FULL):
        checker.check(encoded(edit(ellipsoids.DISC, problem__W=W)))


def test_trimming_lets_a_deep_tree_fit(monkeypatch):
    monkeypatch.setattr(checker, "MAX_HELD_BITS", 10**6)
    deep = version_2(chain([[["1e-30"]]], 100), claim__steps=100)
    assert checker.check(encoded(edit(deep, proof__trim={"whole": []}))).exit_status == 3
    with pytest.raises(checker.Rejected, match=FULL):
        checker.check(encoded(deep))


def test_the_charges_of_format_2_do_not_drift():
    tables = [document for document, _ in ACCEPTED_2.values()]
    assert charges([*frozen(2).values(), *tables]) == (792408, 9468641)


def test_the_charges_of_format_3_do_not_drift():
    tables = [document for document, _ in ACCEPTED_3.values()]
    assert charges([*frozen(3).values(), *tables]) == (11303529, 12668693)


def test_the_charges_do_not_drift():
    """A higher charge can refuse a released certificate, and a lower one can let a check hang."""
    far = table(H=[[1, 0]], h=["1e200"])
    unusual = [
        supported(ball([0, 0], diagonal(2), "100/99"), 9, {"bits": 64}),
        ellipsoid(2, far, table(vertices=[["1e-9", 0]])),
        rates([dense(3, 9)], {"growth": [0] * 9}, rate_lower="1.0000001"),
    ]
    assert charges([*frozen().values(), *unusual]) == (3057413, 2926355)
