"""The C header: its membership test against exact arithmetic, its names, and reading it back."""

import hashlib
import platform
import random
import shutil
import subprocess
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest
from gmpy2 import mpq

from exactrpi import (
    InputError,
    Problem,
    certify,
    closed_loop,
    crosscheck,
    load_set,
    rounded_set,
    save_set,
)
from exactrpi.formats.set_encoding import encode_nodes, encode_set

needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
RELEASED = Path(__file__).parents[1] / "data" / "samples" / "set_release1.h"
TYPES = {"single": np.float32, "double": np.float64}
H, h = ((F(1), F(0)), (F(-1), F("0.1"))), (F("1e-30"), F(10**25))
NOTE = "*/ #error ??/\nconst double x_H[1] = {1}; µ\r\x1b \\"
STRICT = ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]


def header(prefix=None, numbers="double", offsets=h, note=""):
    return encode_set(H, offsets, ".h", numbers=numbers, note=note, prefix=prefix)


def build(folder, headers, main, *flags):
    """Compile a program that includes the headers in order."""
    for k, data in enumerate(headers):
        (folder / f"{k}.h").write_bytes(data)
    includes = "".join(f'#include "{k}.h"\n' for k in range(len(headers)))
    (folder / "main.c").write_text(f"#include <stdio.h>\n{includes}{main}\n")
    command = ["cc", *flags, "main.c", "-lm"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def output(folder, headers, main, *flags, given=b""):
    built = build(folder, headers, main, *flags)
    assert built.returncode == 0, built.stderr
    return subprocess.run([folder / "a.out"], input=given, capture_output=True, check=True).stdout


@pytest.fixture(scope="module")
def shear():
    X, W = ({"lower": [-r] * 2, "upper": [r] * 2} for r in (1, 0.0625))
    labels = {"name": "shear */", "states": ["gap", "speed"], "units": ["µm", "m/s"]}
    return rounded_set(certify(Problem([[0.5, 0.75], [0, 0.5]], X, W, **labels)), "single")


@needs_cc
def test_a_state_that_fools_the_plain_loop_is_outside(tmp_path, shear):
    x = [F(float.fromhex(v)) for v in ("0x1.93dd52p-1", "0x1.72c1cap-1")]
    assert x[0] / 2 + 3 * x[1] / 4 + F(1, 16) > 1  # It leaves X in one step.
    save_set(shear, tmp_path / "s.h")
    main = """int main(void) {
        const float x[] = {0x1.93dd52p-1f, 0x1.72c1cap-1f}, near[] = {0.78878f, 0.72413f};
        int i, plain = 1;
        for (i = 0; i < EXACTRPI_ROWS; i++) {
            volatile float first = exactrpi_H[i][0] * x[0], sum = first + exactrpi_H[i][1] * x[1];
            plain &= sum <= exactrpi_h[i];
        }
        return printf("%d%d%d", plain, exactrpi_contains(x), exactrpi_contains(near)) < 0;
    }"""
    assert output(tmp_path, [(tmp_path / "s.h").read_bytes()], main) == b"101"


class Trial:
    """One row a node, and states about each row's boundary at every scale of the type."""

    def __init__(self, numbers, n):
        self.kind, self.n, self.name = TYPES[numbers], n, f"{numbers}{n}"
        self.info, self.rng = np.finfo(self.kind), random.Random(self.name)
        low, high = self.info.minexp, self.info.maxexp - 12
        # Exponents of the coefficients and of the states: plain, underflowing and very large.
        scales = [(0, 0), (0, 0), (0, low), (0, low - 9), (-60, low + 55), (-9, high - 6), (2, 0)]
        self.rows = [self.row(*scale) for scale in scales]
        pairs = [((row[:-1],), row[-1:]) for row in self.rows]
        options = {"dimension": n, "numbers": numbers, "note": "", "prefix": self.name}
        self.header = encode_nodes([*pairs, None], ".h", **options)
        self.cases = [
            (node, self.state(self.rows[node], scale[1]))
            for node, scale in enumerate(scales)
            for _ in range(400 // (n + 2))
        ]
        self.expected = [self.verdict(self.rows[node], x) for node, x in self.cases]
        # No node, an empty node, and entries that are not finite or could overflow.
        outside = [(node, np.zeros(n, self.kind)) for node in (-1, len(pairs), len(pairs) + 1)]
        for v in (np.nan, -np.nan, np.inf, -np.inf, self.info.max, -self.info.max):
            outside += [(0, np.roll(np.array([v] + [0] * (n - 1), self.kind), k)) for k in (0, -1)]
        self.cases += outside
        self.expected += [b"0"] * len(outside)

    def number(self, exponent):
        return self.kind(self.rng.choice([-1, 1]) * self.rng.uniform(0.1, 1) * 2.0**exponent)

    def row(self, coefficients, states):
        product = coefficients + states
        offset = self.number(product) if product > self.info.minexp + 9 else 0
        return tuple(F(str(v)) for v in [*map(self.number, [coefficients] * self.n), offset])

    def state(self, row, exponent):
        x = [self.number(exponent) for _ in range(self.n - 1)]
        last = (row[-1] - sum(a * F(float(v)) for a, v in zip(row, x, strict=False))) / row[-2]
        step = self.rng.choice([0, 1, 2, 8, 50 * self.n**2, 900 * self.n]) * self.rng.uniform(-1, 1)
        unit = max(abs(last), F(2) ** exponent) * F(float(self.info.eps))
        return np.array([*x, float(last + F(step) * unit)], self.kind)

    def verdict(self, row, x):
        """The answers that are allowed, by exact arithmetic on the decimals and on the floats."""
        point = [*(mpq(float(v)) for v in x), -1]
        readings = [list(map(mpq, row)), [mpq(float(self.kind(float(v)))) for v in row]]
        terms = [[a * v for a, v in zip(line, point, strict=True)] for line in readings]
        if max(map(sum, terms)) > 0:
            return b"0"
        floor = 5 * self.n * 6 * mpq(float(self.info.tiny))
        margin = (self.n + 5) * mpq(float(self.info.eps)) * sum(map(abs, terms[0])) + floor
        return b"1" if sum(terms[0]) <= -2 * margin else b"01"


@pytest.fixture(scope="module")
def trials():
    return [Trial(numbers, n) for numbers in TYPES for n in (1, 2, 5, 30)]


DRIVER = """
#include <fenv.h>
#ifdef __SSE2__
#include <xmmintrin.h>
#define FLUSH(on) _mm_setcsr((_mm_getcsr() & ~0x8040u) | ((on) ? 0x8040u : 0))
#else
#define FLUSH(on)
#endif
static const int modes[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
#define RUN(name, T, n, count) for (k = 0; k < count; k++) { \\
    int (*volatile test)(int, const T *) = name##_contains; \\
    int node, m; T x[n]; \\
    if (!fread(&node, sizeof node, 1, stdin) || !fread(x, sizeof x, 1, stdin)) return 1; \\
    for (m = 0; m < 8; m++) { \\
        fesetround(modes[m % 4]); FLUSH(m / 4); putchar('0' + test(node, x)); \\
    } \\
    putchar(' '); \\
}
"""


@needs_cc
@pytest.mark.parametrize(
    "flags",
    [
        "-O0",
        "-O2 -march=native -ffp-contract=fast",
        "-O3 -march=native -ffast-math",
        "-O2 -mfpmath=387",
    ],
)
def test_compiled_code_against_exact_membership(tmp_path, trials, flags):
    """Each state is tried in the four rounding modes, with and without flushing to zero."""
    if platform.machine() != "x86_64":
        flags = flags.replace("-march=native", "")
    if build(tmp_path, [], "int main(void) { return 0; }", *flags.split()).returncode:
        pytest.skip(f"the compiler does not take {flags}")
    runs = [
        f"RUN({t.name}, {'float' if t.kind is np.float32 else 'double'}, {t.n}, {len(t.cases)})"
        for t in trials
    ]
    main = DRIVER + f"int main(void) {{ int k; {' '.join(runs)} return 0; }}"
    cases = [case for trial in trials for case in trial.cases]
    given = b"".join(np.intc(node).tobytes() + x.tobytes() for node, x in cases)
    answers = output(tmp_path, [t.header for t in trials], main, *flags.split(), given=given)
    expected = [allowed for trial in trials for allowed in trial.expected]
    assert min(map(expected.count, (b"0", b"1", b"01"))) > 200
    for case, found, allowed in zip(cases, answers.split(), expected, strict=True):
        assert set(found) <= set(allowed), case


@needs_cc
@pytest.mark.parametrize("numbers", TYPES)
def test_the_released_names_hold_the_nearest_floats(tmp_path, numbers):
    main = """int main(void) { int i;
        for (i = 0; i < EXACTRPI_ROWS; i++)
            printf("%a %a ", exactrpi_H[i][EXACTRPI_STATES - 1], exactrpi_h[i]);
        return 0; }"""
    words = output(tmp_path, [header(None, numbers, note=NOTE)], main, "-std=c99", *STRICT).split()
    stored = [float.fromhex(word.decode()) for word in words]
    assert stored == [float(TYPES[numbers](float(v))) for v in (H[0][1], h[0], H[1][1], h[1])]
    found = load_set(tmp_path / "0.h", binary=True)
    assert stored == [v for a, b in zip(found["H"], found["h"], strict=True) for v in (a[1], b)]


@needs_cc
@pytest.mark.parametrize("language", ["-std=c89", "-xc++"])
def test_other_dialects_give_no_warning(tmp_path, language):
    if language == "-xc++" and not shutil.which("c++"):
        pytest.skip("needs a C++ compiler")
    nodes = encode_nodes([(H, h)], ".h", dimension=2, numbers="single", note="", prefix="b")
    built = build(tmp_path, [header(), nodes], "", "-fsyntax-only", language, *STRICT)
    assert built.returncode == 0, built.stderr


@needs_cc
def test_two_different_headers_never_shadow_each_other(tmp_path):
    def compiles(*headers):
        return build(tmp_path, headers, "", "-fsyntax-only").returncode == 0

    other, released = header(offsets=h[::-1]), RELEASED.read_bytes()
    assert compiles(header(), header(), header("lane"), header("lane"))
    assert compiles(released, header("lane"))
    assert "--prefix" in build(tmp_path, [header(), other], "", "-fsyntax-only").stderr
    assert not compiles(released, header()) and not compiles(header(), released)
    assert not compiles(header("lane"), header("Lane"))


@needs_cc
def test_doubles_are_not_compiled_as_singles(tmp_path):
    flags = ["-fsyntax-only", "-fsingle-precision-constant", "-Werror"]
    if build(tmp_path, [header(numbers="single")], "", *flags).returncode:
        pytest.skip("the compiler has no such option")
    assert "constants_are_whole" in build(tmp_path, [header()], "", *flags).stderr


@pytest.mark.parametrize("prefix", ["", "1a", "_a", "a__b", "a_", "a b", "a\n", "µ", "a" * 41])
def test_a_prefix_is_a_c_name(prefix):
    with pytest.raises(InputError, match="prefix: expected a C name"):
        header(prefix)


def test_no_header_is_written_whose_round_off_has_no_bound():
    for offset in ("1e-40", "3e38"):
        with pytest.raises(InputError, match="too near the ends of the range of float"):
            header(numbers="single", offsets=(F(offset), F(1)))


def test_the_header_says_what_is_proven_and_is_judged_again(tmp_path, shear):
    save_set(shear, path := tmp_path / "s.h", prefix="lane")
    comment = path.read_text("ascii").partition("*/")[0]
    words = " ".join(comment.replace("\n *", " ").split())
    for line in shear.checked.verdict.lines:
        assert line.replace("*/", "* /") in words
    assert shear.problem.sha256 in words and "Set SHA-256" in words
    assert hashlib.sha256(shear.checked.data).hexdigest() in words
    assert 'x[0]: "gap" in "\\xb5m" x[1]: "speed" in "m/s"' in words
    assert "Proven" not in header().decode()
    assert load_set(path) == load_set(RELEASED) == {"H": shear.H, "h": shear.h}
    verdict = crosscheck(shear.problem, load_set(path, binary=True))
    assert verdict.admissible and verdict.invariant


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ROWS 6", "ROWS 5", "declared size"),
        ("{0.0f, 1.0f}", "{0.0f}", "declared size"),
        ("    1.25f,\n};", "};", "declared size"),
        ("1.25f", "5/4", "not a decimal"),
        ("1.25f", "010", "not a decimal"),
        ("const float", "const double", "not a decimal double"),
        ("    {0.0f, 1.0f},", "#if 0\n{0.0f, 1.0f},\n#endif", "not an array of numbers"),
        ("exactrpi_h[", "other_h[", "of one header"),
        ("#endif", RELEASED.read_text(), "twice"),
    ],
    ids=lambda value: value[:15],
)
def test_an_edited_header_is_not_read_otherwise_than_c_reads_it(tmp_path, old, new, message):
    (tmp_path / "s.h").write_text(RELEASED.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        load_set(tmp_path / "s.h")


@pytest.mark.parametrize("time", [{}, {"time": "continuous", "sample_time": 1}])
def test_the_header_says_what_sampling_assumes(tmp_path, time):
    problem = closed_loop([[-0.5]], X={"lower": [-1], "upper": [1]}, **time)
    save_set(rounded_set(certify(problem)), tmp_path / "set.h")
    assert ("between the samples" in (tmp_path / "set.h").read_text()) == bool(time)


@pytest.mark.parametrize("choice", [[], ["--node", "1"], ["--common"]])
def test_the_verdict_on_all_nodes_does_not_pass_for_one_on_a_part(command, choice):
    X, rule = {"lower": [-1], "upper": [1]}, {"misses": 1, "window": 2}
    certify(Problem([[[0]], [[2]]], X, switching=rule)).save("c.json")
    assert command("export", "c.json", "-o", "set.h", "--rounded", *choice)[0] == 0
    before_verdict = Path("set.h").read_text().partition("Proven:")[0]
    assert ("NOT the one in this file" in before_verdict) == bool(choice)
