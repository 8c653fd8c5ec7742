"""Run tube MPC on the cart of tube.toml, with the worst disturbance for each constraint in turn."""

from pathlib import Path

import daqp
import numpy as np

import exactrpi

HORIZON, STEPS, START = 14, 30, np.array([0.0, 0.0])
BACK_OFF = 1e-5  # The QP solver meets its constraints only to a tolerance.

# Offline: the tube, the tightened constraints and the terminal set, all as proven doubles.
problem = exactrpi.load(Path(__file__).with_name("tube.toml"))
design = exactrpi.tube(problem)
assert design.exit_status == 0, design
Hx, hx = design.tube.constraints("X").to_arrays()
Hu, hu = design.tube.constraints("U").to_arrays()
Hf, hf = exactrpi.rounded_set(design.terminal).to_arrays()

model = problem.design
assert model is not None  # The file gives a plant and a gain, not just a closed loop.
keys = ("A", "B", "E", "K", "setpoint")
A, B, E, K, setpoint = (np.array(model[key], np.float64) for key in keys)
push = float(model["W"]["upper"][0])


def plan(z):
    """The first nominal input of the best plan from z that ends in the terminal set."""
    free, forced = z, np.zeros((2, HORIZON))  # The planned state is free + forced @ inputs.
    cost, slope = 0.1 * np.eye(HORIZON), np.zeros(HORIZON)
    rows, bounds = [np.kron(np.eye(HORIZON), Hu)], [np.tile(hu, HORIZON)]
    for k in range(HORIZON):
        free, forced = A @ free, A @ forced
        forced[:, k] = B[:, 0]
        cost, slope = cost + forced.T @ forced, slope + forced.T @ (free - setpoint)
        H, h = (Hx, hx) if k < HORIZON - 1 else (Hf, hf)
        rows.append(H @ forced)
        bounds.append(h - H @ free)
    inputs, _, flag, _ = daqp.solve(cost, slope, np.vstack(rows), np.concatenate(bounds) - BACK_OFF)
    assert flag == 1, "no plan meets the tightened constraints"
    return inputs[:1]


def run(disturbances):
    """The true states and inputs. The nominal state z never sees the disturbance."""
    x, z, states, inputs = START, START, [], []
    for w in disturbances:
        v = plan(z)
        u = v - K @ (x - z)
        states.append(x)
        inputs.append(u)
        x, z = A @ x + B @ u + E[:, 0] * w, A @ z + B @ v
    return {"X": np.array(states), "U": np.array(inputs)}


def worst_disturbances(direction, time):
    """The sequence that drives the error furthest along a direction at this time."""
    sequence = np.zeros(STEPS)
    for t in reversed(range(time)):
        sequence[t] = push if direction @ E[:, 0] > 0 else -push
        direction = direction @ (A - B @ K)
    return sequence


def slack(signals, row):
    """At each time, how far the true signal is inside the original constraint."""
    return float(row.original) - signals[row.signal] @ np.array(row.normal, float)


print(*design.tube.summary(), sep="\n")
for row in design.tightened:
    normal = np.array(row.normal, float)
    direction = normal if row.signal == "X" else -normal @ K
    runs = [run(worst_disturbances(direction, time)) for time in range(STEPS)]
    assert all(slack(signals, other).min() >= 0 for signals in runs for other in design.tightened)
    least = min(slack(signals, row).min() for signals in runs)
    print(f"{row.name}: holds at every step, with {least:.4f} to spare at the worst")
