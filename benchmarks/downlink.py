"""The downlink's `exact`: against the field's bisection, the uplink and a loop, and over size."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import nullcontext
from functools import partial
from statistics import median

import cellfree
from benchmarks.measure import (
    TARGET_COLUMNS,
    Row,
    at_least,
    at_most,
    duration,
    megabytes,
    on_numpy,
    peak_bytes,
    print_table,
    seconds,
    solve_from_gain,
    timed,
)
from benchmarks.solvers import many

NETWORKS = 5
OVER_BISECTION = {"exact": 4000, "exact in NumPy": 250}
# Ten times the APs may take this much more time, and this much more memory.
LINEAR_TIME, LINEAR_MEMORY = 16, 12


def downlink(aps: int, users: int, seed: int) -> cellfree.Network:
    return cellfree.random_network(aps, users, seed, direction="downlink")


def against_bisection(aps: int, users: int) -> Iterator[Row]:
    """`solve` certifies the other methods with `exact`, so their times leave that out."""
    solve_from_gain(downlink(5, 2, 0), "bisection")  # loads CVXPY
    times, gaps = defaultdict(list), defaultdict(list)
    for seed in range(NETWORKS):
        solve = partial(solve_from_gain, downlink(aps, users, seed))
        for name, backend in (("exact", nullcontext()), ("exact in NumPy", on_numpy())):
            with backend:
                gaps[name].append(solve().gap)
                times[name].append(seconds(solve, repeats=21))
        for method in ("apg", "bisection"):
            solution, elapsed = timed(partial(solve, method))
            gaps[method].append(solution.gap)
            times[method].append(elapsed - times["exact"][-1])
    bisection = median(times.pop("bisection"))
    for name, samples in times.items():
        ratio, verdict = at_least(bisection / median(samples), OVER_BISECTION.get(name, 1))
        yield (
            f"downlink {name}, {aps:,} x {users}",
            duration(median(samples)),
            f"`bisection`: {duration(bisection)}",
            ratio,
            verdict if name in OVER_BISECTION else "",
            f"{max(gaps[name]):.0e} (`bisection`: {max(gaps['bisection']):.0e})",
        )


def against_uplink(aps: int, users: int) -> Iterator[Row]:
    ups, downs, gaps = [], [], []
    for seed in range(NETWORKS):
        up = partial(solve_from_gain, cellfree.random_network(aps, users, seed))
        down = partial(solve_from_gain, downlink(aps, users, seed))
        gaps.append(down().gap)
        ups.append(seconds(up, repeats=21))
        downs.append(seconds(down, repeats=9))
    yield (
        f"downlink exact, {aps:,} x {users}",
        duration(median(downs)),
        f"the uplink's: {duration(median(ups))}",
        *at_most(median(downs) / median(ups), 60),
        f"{max(gaps):.0e}",
    )


def ten_times_the_aps(name: str, aps: int, users: int) -> Iterator[Row]:
    times, gaps = defaultdict(list), []
    for seed in range(NETWORKS):
        for size in (aps, 10 * aps):
            solve = partial(solve_from_gain, downlink(size, users, seed))
            gaps.append(solve().gap)
            times[size].append(seconds(solve, repeats=3))
    small, large = median(times[aps]), median(times[10 * aps])
    yield (
        f"downlink {name}, {10 * aps:,} x {users}",
        duration(large),
        f"{aps:,} APs: {duration(small)}",
        *at_most(large / small, LINEAR_TIME),
        f"{max(gaps):.0e}",
    )
    small, large = (
        peak_bytes(partial(solve_from_gain, downlink(size, users, 0))) for size in (aps, 10 * aps)
    )
    yield (
        "its peak memory",
        megabytes(large),
        f"{aps:,} APs: {megabytes(small)}",
        *at_most(large / small, LINEAR_MEMORY),
        "",
    )


def rows() -> Iterator[Row]:
    yield from against_bisection(100, 40)
    yield from against_uplink(1000, 50)
    yield from ten_times_the_aps("exact", 1000, 50)
    with on_numpy():
        yield from ten_times_the_aps("exact in NumPy", 1000, 50)
    yield from many(10_000, 30, 5, 30, "downlink")


def main() -> None:
    print_table(TARGET_COLUMNS, rows())
