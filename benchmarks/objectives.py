"""The other objectives: against `exact`, and against release 0.2.0."""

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
    at_least,
    at_most,
    duration,
    on_numpy,
    print_table,
    seconds,
    solve_from_gain,
)
from benchmarks.released import seconds_in_release, seconds_now

APS, USERS, NETWORKS = 1000, 50, 15


SUM_SE_LABELS = """
import time, numpy, cellfree
gain = numpy.array([cellfree.random_network(30, 5, seed).gain for seed in range(2000)])
cellfree.solve_many(gain[:10], "sum-se")
started = time.perf_counter()
cellfree.solve_many(gain, "sum-se")
print(time.perf_counter() - started)
"""
# The most time, in units of `exact`'s on the same backend.
IN_CORE = {"priority": 3, "target_se": 3, "min-power": 3}
IN_NUMPY = {"priority": 4, "target_se": 4, "min-power": 4, "sum-se": 20, "proportional": 20}


def arguments_of(case: str, fair_se: float) -> dict[str, Any]:
    is_chosen = np.arange(USERS) < USERS // 5
    goals: dict[str, dict[str, Any]] = {
        "priority": {"priority": np.where(is_chosen, 2, 1)},
        "target_se": {"target_se": is_chosen * 1.1 * fair_se},
        "min-power": {"method": "min-power", "target_se": 0.9 * fair_se},
    }
    return goals.get(case, {"method": case})


def against_exact(targets: dict[str, int], backend: str) -> Iterator[Row]:
    times, gaps = defaultdict(list), defaultdict(list)
    for seed in range(NETWORKS):
        network = cellfree.random_network(APS, USERS, seed)
        fair_se = cellfree.solve(network).min_se
        for case in ("exact", *targets):
            solve = partial(solve_from_gain, network, **arguments_of(case, fair_se))
            gaps[case].append(solve().gap)
            times[case].append(seconds(solve, repeats=9))
    exact = median(times["exact"])
    for case, target in targets.items():
        yield (
            f"`{case}` in {backend}, {APS:,} x {USERS}",
            duration(median(times[case])),
            f"`exact`: {duration(exact)}",
            *at_most(median(times[case]) / exact, target),
            f"{max(gaps[case]):.0e}" if case in IN_CORE else "",
        )


def rows() -> Iterator[Row]:
    yield from against_exact(IN_CORE, "the core")
    with on_numpy():
        yield from against_exact(IN_NUMPY, "NumPy")
    then, now = seconds_in_release(SUM_SE_LABELS), seconds_now(SUM_SE_LABELS)
    work = "`solve_many`, `sum-se`, 2,000 of 30 x 5"
    yield work, duration(now), f"release 0.2.0: {duration(then)}", *at_least(then / now, 15), ""


def main() -> None:
    print_table(TARGET_COLUMNS, rows())
