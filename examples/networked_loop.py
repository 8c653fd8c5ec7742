"""How many lost packets does a pendulum's controller tolerate, and what should a loss do?"""

import tomllib
from pathlib import Path

import exactrpi

model = tomllib.loads(Path(__file__).with_name("networked.toml").read_text())
for on_miss in ("zero", "hold"):
    model["switching"]["on_miss"] = on_miss
    found = exactrpi.switching_limit(exactrpi.closed_loop(**model))
    print(f'With on_miss = "{on_miss}":\n{found}')
    if found.safe:
        start = found.safe.result.node_set("no recent miss")
        angle = float(start.support([1] + [0] * (start.dimension - 1)))
        print(f"Without a recent miss, the safe set reaches an angle of {angle:.3f} rad.\n")
