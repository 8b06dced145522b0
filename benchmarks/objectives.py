"""The other objectives against `exact`, all in NumPy."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from statistics import median
from typing import Any

import numpy as np

import cellfree
from benchmarks.measure import (
    TARGET_COLUMNS,
    Row,
    at_most,
    duration,
    on_numpy,
    print_table,
    seconds,
    solve_from_gain,
)

APS, USERS, NETWORKS = 1000, 50, 15


def cases(fair_se: float) -> dict[str, tuple[dict[str, Any], float]]:
    """Arguments of `solve`, and the most time in units of `exact`'s."""
    is_chosen = np.arange(USERS) < USERS // 5
    return {
        "exact": ({}, 1),
        "priority": ({"priority": np.where(is_chosen, 2, 1)}, 4),
        "target_se": ({"target_se": is_chosen * 1.1 * fair_se}, 4),
        "min-power": ({"method": "min-power", "target_se": 0.9 * fair_se}, 4),
        "sum-se": ({"method": "sum-se"}, 20),
        "proportional": ({"method": "proportional"}, 20),
    }


def rows() -> Iterator[Row]:
    times, gaps = defaultdict(list), defaultdict(list)
    for seed in range(NETWORKS):
        network = cellfree.random_network(APS, USERS, seed)
        for name, (arguments, _) in cases(cellfree.solve(network).min_se).items():
            solve = partial(solve_from_gain, network, **arguments)
            gaps[name].append(solve().gap)
            times[name].append(seconds(solve, repeats=5))
    exact = median(times.pop("exact"))
    for name, samples in times.items():
        target = cases(1)[name][1]
        yield (
            f"`{name}`, {APS:,} x {USERS}",
            duration(median(samples)),
            f"`exact` in NumPy: {duration(exact)}",
            *at_most(median(samples) / exact, target),
            f"{max(gaps[name]):.0e}" if target == 4 else "",
        )


def main() -> None:
    with on_numpy():
        print_table(TARGET_COLUMNS, rows())
