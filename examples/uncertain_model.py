"""A mass on a spring whose stiffness and damping are known only within ranges."""

import sympy

import exactrpi

k, c, T = sympy.symbols("k c T")
problem = exactrpi.closed_loop(
    A=sympy.Matrix([[1, T], [-T * k, 1 - T * c]]),
    B=sympy.Matrix([0, T]),
    K=[[1, 2]],
    feedback="u = -Kx",
    parameters={k: [0.8, 1.2], c: [0.1, 0.3], T: 0.1},
    X={"lower": [-1, -1], "upper": [1, 1]},
    U={"lower": [-1.5], "upper": [1.5]},
    E=[[0], [0.1]],
    W={"lower": [-0.1], "upper": [0.1]},
    name="spring",
    states=["position", "velocity"],
    units=["m", "m/s"],
    input_units=["N"],
)
print("vertex matrices:", len(problem.A))
print("constraints:", "; ".join(problem.constraints))

result = exactrpi.certify(problem)
print(f"{result.status} at index {result.index}, with {len(result.set.h)} facets")
print("safe to start at rest from 0.5 m:", result.set.contains([0.5, 0]))
