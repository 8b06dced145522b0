"""Where the time of a realization goes, from outside the core."""

import dataclasses
from collections.abc import Iterator
from functools import partial

import cellfree
from benchmarks.measure import Row, duration, on_numpy, print_table, seconds, solve_from_gain
from cellfree._control.found import Task
from cellfree._settings.declared import DEFAULT
from cellfree._solving import core

COLUMNS = (
    "network",
    "drawing it",
    "checking it",
    "the core",
    "the whole solve",
    "the same in NumPy",
)
REPEATS = {(30, 5): 301, (240, 20): 301, (1000, 50): 101, (10_000, 500): 3}


def rows() -> Iterator[Row]:
    for (aps, users), repeats in REPEATS.items():
        network, time = cellfree.random_network(aps, users), partial(seconds, repeats=repeats)
        in_core = partial(
            core.find, network, Task("exact", DEFAULT), core.SOLVERS["uplink", "exact"]
        )
        times = [
            time(partial(cellfree.random_network, aps, users)),
            time(partial(dataclasses.replace, network, ap_xy_m=None, user_xy_m=None)),
            time(in_core),
            time(partial(solve_from_gain, network)),
        ]
        with on_numpy():
            times.append(time(partial(solve_from_gain, network)))
        yield f"{aps:,} x {users}", *map(duration, times)


def main() -> None:
    print_table(COLUMNS, rows())
