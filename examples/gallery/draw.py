"""Draw the gallery's pictures: python examples/gallery/draw.py FOLDER

Each plant is simulated from its differential equation, in floating point, so the runs
illustrate the proofs and are no part of them.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.linalg import expm

import exactrpi

POINTS_PER_SAMPLE = 8
SAFE = {"color": "#1f5fa8", "linewidth": 1.5}
UNSAFE = {"color": "#b42318", "linewidth": 1.3, "linestyle": "--"}
WANTED = {"color": "#888888", "linewidth": 1}


def load(name):
    return exactrpi.load(Path(__file__).with_name(f"{name}.toml"))


def simulate(A, B, law, start, sample_time, samples):
    """The times, states and inputs of dx/dt = A x + B (u, w), where (u, w) = law(t, x) is held."""
    n, step = len(start), sample_time / POINTS_PER_SAMPLE
    flow = expm(step * np.vstack([np.hstack([A, B]), np.zeros((2, n + 2))]))[:n]
    x, states, inputs = np.array(start, dtype=float), [], []
    for sample in range(samples):
        u, w = law(sample * sample_time, x)
        for _ in range(POINTS_PER_SAMPLE):
            states.append(x)
            inputs.append(u)
            x = flow @ [*x, u, w]
    return step * np.arange(len(states)), np.array(states), np.array(inputs)


def keeps_limits(result, x):
    """Whether the plant's two states are in X at every sample."""
    H, h = (np.array(M, dtype=float) for M in (result.problem.X.H, result.problem.X.h))
    on_plant = ~H[:, 2:].any(axis=1)
    return bool((x[::POINTS_PER_SAMPLE] @ H[on_plant, :2].T <= h[on_plant]).all())


def panels(result, time_label, limits, **view):
    """The safe set on the left, and on the right a panel with its limits for each signal."""
    assert result.design_confirmed
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    left, right = figure.subfigures(1, 2, squeeze=False)[0]
    plane = result.plot(left.subplots(), **view)
    legend = plane.get_legend()
    labels = [" ".join(text.get_text().split()) for text in legend.get_texts()]
    left.legend(legend.legend_handles, labels, loc="outside lower center", ncols=2, fontsize=8)
    legend.remove()  # It would hide the runs.
    axes = right.subplots(len(limits), sharex=True)
    for ax, (label, bounds) in zip(axes, limits.items(), strict=True):
        ax.set_ylabel(label)
        for bound in bounds:
            ax.axhline(bound, color="#222222", linewidth=1, linestyle=":")
    axes[-1].set_xlabel(time_label)
    return figure, plane, axes


def legend_above(ax):
    lines, labels = ax.get_legend_handles_labels()
    ax.figure.legend(lines, labels, loc="outside upper right", ncols=3, fontsize=8)


def motor_speed():
    result = exactrpi.certify(load("motor_speed")).require("safe")
    J, b, Kt, R, L = 12e-5, 1e-5, 0.05, 2, 0.005
    A, B = [[-b / J, Kt / J], [-Kt / L, -R / L]], [[0, -1 / J], [1 / L, 0]]
    chance, integral = np.random.default_rng(0), 0.0

    def reference(t):
        return np.where(t % 0.4 < 0.2, 20, -20)

    def law(t, x):
        nonlocal integral
        error = reference(t) - x[0] - chance.uniform(-1, 1)
        voltage = integral + 0.105 * error  # The discrete controller that `certify` prints.
        integral += 0.01 * error
        return voltage, 0.01 if t > 0.3 else -0.01

    t, x, _ = simulate(A, B, law, [0, 0], 0.01, 80)
    assert keeps_limits(result, x)
    limits = {"speed [rad/s]": [-60, 60], "current [A]": [-4, 4]}
    view = {"states": ["speed", "controller state"], "at": {}}
    figure, _, (speed, current) = panels(result, "time [s]", limits, **view)
    speed.plot(t, reference(t), label="reference", **WANTED)
    speed.plot(t, x[:, 0], label="a run from rest", **SAFE)
    current.plot(t, x[:, 1], **SAFE)
    legend_above(speed)
    return figure


def buck_converter():
    result = exactrpi.certify(load("buck_converter")).require("safe")
    R, L, C, Vin, rest = 6, 1e-4, 1e-4, 12, 5 / 12
    A, B = [[0, -1 / L], [1 / C, -1 / (R * C)]], [[Vin / L, 0], [0, -1 / C]]
    K = np.array([0.0606296276294, -0.001100463297])  # The gain that `certify` prints.

    def run(start):
        commands = [rest]

        def law(t, x):
            commands.append(rest - K @ (x - [1, 5]))
            return commands[-2], -0.1

        return simulate(A, B, law, start, 2e-5, 40)

    limits = {"current [A]": [0, 2], "voltage [V]": [4.5, 5.5]}
    figure, plane, axes = panels(result, "time [ms]", limits, at={"last duty": rest})
    for start, safe in (([1.5, 4.9], True), ([1.75, 5.1], False)):
        style, (t, x, _) = SAFE if safe else UNSAFE, run(start)
        assert result.set.contains([*start, rest]) == keeps_limits(result, x) == safe
        plane.plot(*x.T, marker="o", markevery=[0], **style)
        for ax, signal in zip(axes, x.T, strict=True):
            ax.plot(1000 * t, signal, label=f"from {'in' if safe else 'out'}side the set", **style)
    plane.set_ylim(4.45, 5.8)
    legend_above(axes[0])
    return figure


def governor():
    result = exactrpi.certify(load("governor")).require("safe")
    mass, start = 1.1, [-0.9, 0]
    A, B = [[0, 1], [0, 0]], [[0, 0], [1 / mass, 1 / mass]]

    def run(governed):
        reference = np.array(start[:1])

        def law(t, x):
            nonlocal reference
            reference = result.govern(x, 0.9, reference) if governed else np.array([0.9])
            return -4 * (x[0] - reference[0]) - 2 * x[1], 0.05

        return simulate(A, B, law, start, 0.1, 50)

    limits = {"position [m]": [-1, 1], "velocity [m/s]": [-1, 1], "force [N]": [-2, 2]}
    figure, plane, axes = panels(result, "time [s]", limits)
    for governed, style in ((False, UNSAFE), (True, SAFE)):
        t, x, u = run(governed)
        assert keeps_limits(result, x) == governed
        plane.plot(*x.T, marker="o", markevery=[0], **style)
        for ax, signal in zip(axes, [*x.T, u], strict=True):
            ax.plot(t, signal, label=f"with{'' if governed else 'out'} the governor", **style)
    plane.set(xlim=(-1.1, 1.4), ylim=(-1.1, 2.2))
    legend_above(axes[0])
    return figure


def cruise_control():
    result = exactrpi.control_invariant(load("cruise_control")).require("safe")
    A, B = [[0, -1], [0, 0]], [[0, 1], [0.8, 0]]

    def run(filtered):
        def law(t, x):
            wanted = np.clip(0.5 * (33 - x[1]), -3, 2)
            return result.filter(x, wanted)[0] if filtered else wanted, 25 if t < 3 else 15

        return simulate(A, B, law, [65, 25], 0.5, 32)

    limits = {"gap [m]": [], "speed [m/s]": [], "command [m/s²]": [-3, 2]}
    figure, plane, axes = panels(result, "time [s]", limits)
    for filtered, style in ((False, UNSAFE), (True, SAFE)):
        t, x, u = run(filtered)
        assert keeps_limits(result, x) == filtered
        before_impact = x[:, 0] >= 0
        t, x, u = t[before_impact], x[before_impact], u[before_impact]
        plane.plot(*x.T, marker="o", markevery=[0], **style)
        for ax, signal in zip(axes, [*x.T, u], strict=True):
            ax.plot(t, signal, label=f"with{'' if filtered else 'out'} the filter", **style)
    axes[0].plot(t, 5 + 0.9 * x[:, 1], color="#222222", linewidth=1, linestyle=":")
    axes[1].plot(t, np.where(t < 3, 25, 15), label="the car ahead", **WANTED)
    legend_above(axes[1])
    return figure


if __name__ == "__main__":
    for draw in (motor_speed, buck_converter, governor, cruise_control):
        path = Path(sys.argv[1]) / f"{draw.__name__}.png"
        draw().savefig(path, dpi=90)
        print(f"Wrote {path}")
