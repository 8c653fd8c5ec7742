"""Tube MPC on CVXPY, from one exported file. The plan also chooses its own first state."""

import tempfile
from pathlib import Path

import cvxpy as cp
import numpy as np

import exactrpi

HORIZON, STEPS = 14, 25
BACK_OFF = 1e-6  # The solver meets its constraints only to a tolerance.

# Offline. The command is: exactrpi tube examples/tube.toml --export cart.npz --weights 1 0.1
with tempfile.TemporaryDirectory() as folder:
    design = exactrpi.tube(exactrpi.load(Path(__file__).with_name("tube.toml")))
    design.export(Path(folder, "cart.npz"), {"Q": 1, "R": 0.1})
    with np.load(Path(folder, "cart.npz")) as file:
        data = dict(file)
A, B, f, K = (data[key] for key in ("A", "B", "f", "K"))


def inside(name, point, room=BACK_OFF):
    return data[f"{name}_H"] @ point <= data[f"{name}_h"] - room


z, v, measured = cp.Variable((HORIZON + 1, 2)), cp.Variable((HORIZON, 1)), cp.Parameter(2)
cost = cp.quad_form(z[HORIZON] - data["z_ref"], data["P"])
constraints = [inside("Z", measured - z[0], room=0), inside("terminal", z[HORIZON])]
for k in range(HORIZON):
    cost += cp.quad_form(z[k] - data["z_ref"], data["Q"])
    cost += cp.quad_form(v[k] - data["v_ref"], data["R"])
    constraints += [z[k + 1] == A @ z[k] + B @ v[k] + f, inside("X", z[k]), inside("U", v[k])]
plan = cp.Problem(cp.Minimize(cost), constraints)

# Online. A force of 0.2 N, the most that the design allows, pushes the cart at every step.
pushes = {"towards the wall": [0.2] * STEPS, "to and fro": [0.2, 0.2, -0.2, -0.2] * (STEPS // 4)}
for name, forces in pushes.items():
    x, furthest = np.zeros(2), 0.0
    for w in forces:
        measured.value = x
        plan.solve(solver=cp.CLARABEL)
        assert plan.status == cp.OPTIMAL and z.value is not None and v.value is not None
        u = v.value[0] - K @ (x - z.value[0])
        x = A @ x + B @ (u + w)
        assert -1 <= x[0] <= 4.25 and abs(x[1]) <= 1.5 and abs(u[0]) <= 1
        furthest = max(furthest, x[0])
    print(f"Pushed {name}, the cart keeps every limit and reaches {furthest:.3f} m of 4.25 m.")
