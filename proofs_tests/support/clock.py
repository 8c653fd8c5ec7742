"""A clock that counts work, so that no test depends on the machine's speed or load.

The solvers give each side task a share of the time, and forecast how long a proof will take. On
this clock they stop at the same place on every machine.
"""

from itertools import count

from exactrpi import cli
from exactrpi.core import deadline
from exactrpi.solvers.approximate import rounds
from exactrpi.solvers.control import search
from exactrpi.solvers.maximal import checker_cost

READERS = (cli, deadline, rounds, search, checker_cost)


class CountingClock:
    """Stands in for the module `time`. It advances by one tick whenever it is read."""

    def __init__(self, tick=2**-13):
        self.tick, self._readings = tick, count()

    def monotonic(self):
        return self.tick * next(self._readings)

    perf_counter = process_time = monotonic


def use(clock, monkeypatch):
    for module in READERS:
        monkeypatch.setattr(module, "time", clock)
