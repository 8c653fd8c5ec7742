"""Problems with free inputs, and their iteration by cddlib's vertices as an independent oracle."""

import random
from fractions import Fraction

import brute_force as bf
from problems import ROOT, cube

from exactrpi import Polyhedron, Problem, load
from exactrpi.lp import cddlib
from exactrpi.lp.effort import Effort

CART = ROOT / "examples" / "safety_filter.toml"
UNSTABLE = ROOT / "examples" / "unstable-plant.json"
WHOLE_PLANE = {"lower": ["-inf"] * 2, "upper": ["inf"] * 2}


def published(name):
    return load(ROOT / "benchmarks" / "problems" / "inputs" / f"{name}.json")


def limited(n, m=1, limit=1):
    """XU for |u_k| <= limit."""
    H = [[0] * n + [sign * (i == k) for i in range(m)] for k in range(m) for sign in (1, -1)]
    return {"H": H, "h": [limit] * len(H)}


def scalar(a, radius=5, W=None):
    """x⁺ = a x + u + w with |u| <= 1. For a > 1 and no W, C is |x| <= 1 / (a - 1)."""
    return Problem([[a]], cube(1, radius), W, B=[[1]], XU=limited(1))


def doubling():
    """The length of its exact numbers grows by half or more at each step."""
    A = [[[1, 0.75], [1, -1]], [[1.1, 0.85], [1.1, -1.1]], [[1.1, 0.75], [1, -0.9]]]
    B = [[[0.5, 0], [-0.5, -1]], [[0.5, 0], [-0.45, -1.05]], [[0.5, 0], [-0.5, -0.95]]]
    XU = {"H": [*limited(2, 2)["H"], [-0.5, 1, 0, -1]], "h": [2, 2, 1, 2, 0]}
    return Problem(A, {"lower": [-3, -4], "upper": [1, 1]}, B=B, XU=XU)


def random_plant(seed):
    """Two or three states, with uncertain B and a mixed constraint now and then."""
    chance = random.Random(seed)
    n, m, s = chance.choice([2, 2, 3]), chance.choice([1, 1, 2]), chance.choice([1, 2])

    def matrix(rows, columns, size):
        return [
            [Fraction(chance.randint(-size, size), 4) for _ in range(columns)] for _ in range(rows)
        ]

    def near(M):
        return [[v + Fraction(chance.randint(-1, 1), 10) for v in line] for line in M]

    A, B, XU = matrix(n, n, 4), matrix(n, m, 4), limited(n, m)
    if chance.random() < 0.4:
        XU = {"H": XU["H"] + matrix(1, n + m, 4), "h": XU["h"] + [2]}
    X = {"lower": [-chance.randint(1, 4) for _ in A], "upper": [chance.randint(1, 4) for _ in A]}
    W = chance.choice([None, cube(n, "1/10"), {"vertices": matrix(2, n, 1)}])
    return Problem([A, near(A)][:s], X, W, B=[B, near(B)][:s], XU=XU)


def shadow(P, kept):
    """The projection, as the hull of the projected vertices and rays."""
    vertices, rays = P.generators()
    if not vertices:
        return Polyhedron([[0] * len(kept)], [-1])
    points, directions = ({tuple(v[k] for k in kept) for v in part} for part in (vertices, rays))
    H, h = cddlib.hull(sorted(points), sorted(filter(any, directions)), Effort())
    return Polyhedron(H, h, dimension=len(kept))


def steering_rows(problem, T):
    form = problem.to_dict()
    return bf.rows_of(problem.XU) + [
        (bf.times(a, A) + bf.times(a, B), b - bf.support(form, a, "outer"))
        for a, b in bf.rows_of(T)
        for A, B in zip(problem.A, problem.B, strict=True)
    ]


def predecessor(problem, T):
    """The states of X that one input takes into T."""
    rows = steering_rows(problem, T) + [(a + (0,) * problem.m, b) for a, b in bf.rows_of(problem.X)]
    return shadow(Polyhedron(*zip(*rows, strict=True)), range(problem.n))


def has_input(problem, x, T):
    n = problem.n
    return not bf.is_empty([(a[n:], b - bf.dot(a[:n], x)) for a, b in steering_rows(problem, T)])


def is_control_invariant(problem, S):
    return all(x in problem.X and has_input(problem, x, S) for x in S.vertices())
