"""Tube MPC on CasADi, from one exported file, under the worst disturbance for each limit."""

import json
import tempfile
from pathlib import Path

import casadi
import numpy as np

import exactrpi

HORIZON, STEPS, PUSH = 14, 25, 0.2
BACK_OFF = 1e-6  # The solver meets its constraints only to a tolerance.

# Offline. The command is: exactrpi tube examples/tube.toml --export cart.json --weights 1 0.1
with tempfile.TemporaryDirectory() as folder:
    design = exactrpi.tube(exactrpi.load(Path(__file__).with_name("tube.toml")))
    design.export(file := Path(folder, "cart.json"), {"Q": 1, "R": 0.1})
    data = {key: np.array(value) for key, value in json.loads(file.read_text()).items()}
A, B, f, K = (data[key] for key in ("A", "B", "f", "K"))

plan = casadi.Opti("conic")
zs, vs, start = plan.variable(2, HORIZON + 1), plan.variable(1, HORIZON), plan.parameter(2)
cost = casadi.bilin(data["P"], zs[:, HORIZON] - data["z_ref"])
plan.subject_to(zs[:, 0] == start)
plan.subject_to(data["terminal_H"] @ zs[:, HORIZON] <= data["terminal_h"] - BACK_OFF)
for k in range(HORIZON):
    cost += casadi.bilin(data["Q"], zs[:, k] - data["z_ref"])
    cost += casadi.bilin(data["R"], vs[:, k] - data["v_ref"])
    plan.subject_to(zs[:, k + 1] == A @ zs[:, k] + B @ vs[:, k] + f)
    plan.subject_to(data["X_H"] @ zs[:, k] <= data["X_h"] - BACK_OFF)
    plan.subject_to(data["U_H"] @ vs[:, k] <= data["U_h"] - BACK_OFF)
plan.minimize(cost)
plan.solver("daqp", {"daqp": {"primal_tol": 1e-9}})

# Online. The nominal state z never sees the disturbance, so one plan serves many carts. Each cart
# gets the forces that drive one signal furthest, up or down, at one time.
signals = np.vstack([np.eye(2), -K])  # Position, velocity and force, as functions of x - z.
effects = [signals @ np.linalg.matrix_power(A - B @ K, age) @ B[:, 0] for age in range(STEPS)]
targets = [(row, sign, time) for row in range(3) for sign in (1, -1) for time in range(STEPS)]
z, x, peaks = np.zeros(2), np.zeros((2, len(targets))), np.zeros(3)
for step in range(STEPS):
    plan.set_value(start, z)
    v = np.atleast_1d(plan.solve().value(vs[:, 0]))
    u = v[:, None] - K @ (x - z[:, None])
    w = [sign * PUSH * np.sign(effects[max(time - step, 0)][row]) for row, sign, time in targets]
    z, x = A @ z + B @ v + f, A @ x + B @ (u + w)
    peaks = np.maximum(peaks, abs(np.vstack([x, u])).max(axis=1))
    assert (peaks <= [4.25, 1.5, 1]).all() and x[0].min() >= -1
print("Every limit holds: {:.3f} of 4.25 m, {:.3f} of 1.5 m/s, {:.3f} of 1 N.".format(*peaks))
