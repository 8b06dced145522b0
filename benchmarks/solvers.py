"""From a gain matrix to a solution: against `gp`, against one matrix product, and over size."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from statistics import median

import numpy as np

import cellfree
from benchmarks.measure import (
    TARGET_COLUMNS,
    at_least,
    at_most,
    duration,
    megabytes,
    peak_bytes,
    print_table,
    seconds,
)

SPEED_UP_TARGETS = {(1000, 50): {"exact": 200, "apg": 50}, (240, 20): {"exact": 80, "apg": 15}}
NETWORKS = 15
LARGE_NETWORKS = 5
Row = tuple[str, ...]


def solve_from_gain(drawn: cellfree.Network, method: str = "exact") -> cellfree.Solution:
    return cellfree.solve(dataclasses.replace(drawn, ap_xy_m=None, user_xy_m=None), method)


def against_gp(aps: int, users: int, targets: dict[str, int]) -> Iterator[Row]:
    times, shortfalls = defaultdict(list), defaultdict(list)
    # The methods take turns on each network, so a slow spell of the machine hits them all.
    for seed in range(NETWORKS):
        network = cellfree.random_network(aps, users, seed)
        bound = cellfree.solve(network, gap_tolerance=1e-11).sinr_upper_bound
        for method in ("gp", *targets):
            solve = partial(solve_from_gain, network, method)
            shortfalls[method].append(1 - solve().sinr.min() / bound)  # also the warm-up
            times[method].append(seconds(solve, repeats=1 if method == "gp" else 21))
    gp_seconds = median(times["gp"])
    for method, target in targets.items():
        yield (
            f"`{method}`, {aps} APs, {users} users",
            duration(median(times[method])),
            f"`gp`: {duration(gp_seconds)}",
            *at_least(gp_seconds / median(times[method]), target),
            f"{max(shortfalls[method]):.0e} (`gp`: {max(shortfalls['gp']):.0e})",
        )


def against_one_product(aps: int, users: int) -> Iterator[Row]:
    solves, products, gaps = [], [], []
    for seed in range(LARGE_NETWORKS):
        network = cellfree.random_network(aps, users, seed)
        product = partial(np.matmul, network.gain.T, network.gain.copy())
        product()
        gaps.append(solve_from_gain(network).gap)
        solves.append(seconds(partial(solve_from_gain, network)))
        products.append(seconds(product, repeats=3))
    yield (
        f"`exact`, {aps:,} APs, {users} users",
        duration(median(solves)),
        f"`gain.T @ other`: {duration(median(products))}",
        *at_most(median(solves) / median(products), 12),
        f"{max(gaps):.0e}",
    )
    peak, size = peak_bytes(partial(solve_from_gain, network)), network.gain.nbytes
    yield (
        "its peak memory",
        megabytes(peak),
        f"`gain`: {megabytes(size)}",
        *at_most(peak / size, 10),
        "",
    )


def ten_times_the_aps(aps: int, users: int) -> Iterator[Row]:
    times, peaks, gaps = defaultdict(list), defaultdict(list), []
    for seed in range(LARGE_NETWORKS):
        for size in (aps, 10 * aps):
            solve = partial(solve_from_gain, cellfree.random_network(size, users, seed))
            gaps.append(solve().gap)
            times[size].append(seconds(solve, repeats=5))
            peaks[size].append(peak_bytes(solve))
    for work, samples, show, accuracy in (
        (f"`exact`, {10 * aps:,} APs, {users} users", times, duration, f"{max(gaps):.0e}"),
        ("its peak memory", peaks, megabytes, ""),
    ):
        small, large = median(samples[aps]), median(samples[10 * aps])
        yield (
            work,
            show(large),
            f"{aps:,} APs: {show(small)}",
            *at_most(large / small, 12),
            accuracy,
        )


def rows() -> Iterator[Row]:
    for size, targets in SPEED_UP_TARGETS.items():
        yield from against_gp(*size, targets)
    yield from against_one_product(10_000, 500)
    yield from ten_times_the_aps(1000, 50)


def main() -> None:
    print_table(TARGET_COLUMNS, rows())
