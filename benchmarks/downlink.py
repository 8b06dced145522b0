"""The downlink's `exact` in NumPy: against the field's bisection, and over size."""

from collections import defaultdict
from collections.abc import Iterator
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

NETWORKS = 3
OVER_BISECTION = 250
# Ten times the APs may cost this much more and still count as linear, as in the uplink.
LINEAR = 12


def downlink(aps: int, users: int, seed: int) -> cellfree.Network:
    return cellfree.random_network(aps, users, seed, direction="downlink")


def against_bisection(aps: int, users: int) -> Iterator[Row]:
    """`solve` certifies the other methods with `exact`, so their times leave that out."""
    solve_from_gain(downlink(5, 2, 0), "bisection")  # loads CVXPY
    times, gaps = defaultdict(list), defaultdict(list)
    for seed in range(NETWORKS):
        solve = partial(solve_from_gain, downlink(aps, users, seed))
        gaps["exact"].append(solve().gap)
        times["exact"].append(certificate := seconds(solve, repeats=9))
        for method in ("apg", "bisection"):
            solution, elapsed = timed(partial(solve, method))
            gaps[method].append(solution.gap)
            times[method].append(elapsed - certificate)
    bisection = median(times["bisection"])
    for method in ("exact", "apg"):
        ratio, verdict = at_least(bisection / median(times[method]), OVER_BISECTION)
        yield (
            f"downlink `{method}` in NumPy, {aps:,} x {users}",
            duration(median(times[method])),
            f"`bisection`: {duration(bisection)}",
            ratio,
            verdict if method == "exact" else "",
            f"{max(gaps[method]):.0e} (`bisection`: {max(gaps['bisection']):.0e})",
        )


def ten_times_the_aps(aps: int, users: int) -> Iterator[Row]:
    times, gaps = defaultdict(list), []
    for seed in range(NETWORKS):
        for size in (aps, 10 * aps):
            solve = partial(solve_from_gain, downlink(size, users, seed))
            gaps.append(solve().gap)
            times[size].append(seconds(solve, repeats=3))
    small, large = median(times[aps]), median(times[10 * aps])
    yield (
        f"downlink `exact` in NumPy, {10 * aps:,} x {users}",
        duration(large),
        f"{aps:,} APs: {duration(small)}",
        *at_most(large / small, LINEAR),
        f"{max(gaps):.0e}",
    )
    small, large = (
        peak_bytes(partial(solve_from_gain, downlink(size, users, 0))) for size in (aps, 10 * aps)
    )
    yield (
        "its peak memory",
        megabytes(large),
        f"{aps:,} APs: {megabytes(small)}",
        *at_most(large / small, LINEAR),
        "",
    )


def rows() -> Iterator[Row]:
    with on_numpy():
        yield from against_bisection(100, 40)
        yield from ten_times_the_aps(1000, 50)


def main() -> None:
    print_table(TARGET_COLUMNS, rows())
