"""From a gain matrix to a solution: against `gp`, the fixed point, a product, and over size."""

import dataclasses
import os
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from statistics import median
from unittest import mock

import numpy as np

import cellfree
from benchmarks.measure import (
    TARGET_COLUMNS,
    Row,
    at_least,
    at_most,
    duration,
    in_new_process,
    megabytes,
    on_numpy,
    peak_bytes,
    print_table,
    seconds,
    solve_from_gain,
)
from benchmarks.published import fixed_point
from cellfree._native.choice import backend_in_words
from cellfree._uplink.receivers.optimal_weights import OptimalReceiver

# Targets that rest on the NumPy path are raised by the factor by which its plain form is slower
# than that of release 0.1.0.
OVER_FIXED_POINT = {(1000, 50): 12 * 1.9, (240, 20): 4 * 2.4}
OVER_LOOP = 25 * 1.75
OVER_GP = {(1000, 50): {"exact": 600, "apg": 200}, (240, 20): {"exact": 400, "apg": 100}}
NETWORKS = 15
LARGE_NETWORKS = 3
LINKS = ("dense", "20 serving APs", "85% blocked")


def with_links(network: cellfree.Network, links: str) -> cellfree.Network:
    if links == "20 serving APs":
        return dataclasses.replace(network, serving=cellfree.strongest_aps(network.gain, 20))
    if links == "85% blocked":
        is_heard = np.random.default_rng(0).random(network.gain.shape) >= 0.85
        return dataclasses.replace(network, gain=network.gain * is_heard)
    return network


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
            f"`{method}`, {aps:,} x {users}",
            duration(median(times[method])),
            f"`gp`: {duration(gp_seconds)}",
            *at_least(gp_seconds / median(times[method]), target),
            f"{max(shortfalls[method]):.0e} (`gp`: {max(shortfalls['gp']):.0e})",
        )


def _fixed_point_from_gain(drawn: cellfree.Network) -> float:
    network = dataclasses.replace(drawn, ap_xy_m=None, user_xy_m=None)
    receiver = OptimalReceiver(network)
    sinr = fixed_point(receiver.adapt, network.power_cap_w, 1e-7)
    receiver.weights()
    return float(sinr.min())


def against_fixed_point(aps: int, users: int, target: float) -> Iterator[Row]:
    ours, theirs, differences = [], [], []
    for seed in range(NETWORKS):
        network = cellfree.random_network(aps, users, seed)
        differences.append(
            abs(_fixed_point_from_gain(network) / solve_from_gain(network).sinr.min() - 1)
        )
        theirs.append(seconds(partial(_fixed_point_from_gain, network), repeats=9))
        ours.append(seconds(partial(solve_from_gain, network), repeats=21))
    yield (
        f"`exact`, {aps:,} x {users}",
        duration(median(ours)),
        f"fixed point in NumPy: {duration(median(theirs))}",
        *at_least(median(theirs) / median(ours), target),
        f"{max(differences):.0e} apart",
    )


def many(count: int, aps: int, users: int, target: float, direction: str) -> Iterator[Row]:
    gain = np.array([cellfree.random_network(aps, users, realization=n).gain for n in range(count)])
    solve = partial(cellfree.solve_many, gain, direction=direction)
    gap = f"{solve().gap.max():.0e}"
    one, two = (seconds(partial(solve, threads=n), repeats=7) for n in (1, 2))
    with on_numpy():  # a loop's time is in proportion to its length, so a part of it will do
        networks = (cellfree.Network(each, direction=direction) for each in gain[: count // 10])
        loop = 10 * seconds(lambda: [cellfree.solve(network).min_se for network in networks])
    yield (
        f"{direction} `solve_many`, {count:,} of {aps} x {users}",
        duration(one),
        f"a loop in NumPy: {duration(loop)}",
        *at_least(loop / one, target),
        gap,
    )
    yield (
        "the same on 2 threads",
        duration(two),
        f"1 thread: {duration(one)}",
        *at_least(one / two, 1.7),
        "",
    )


def with_avx2() -> Iterator[Row]:
    """A process chooses its instructions once, so this takes a new one."""
    if "avx512" not in backend_in_words():
        return
    with mock.patch.dict(os.environ, CELLFREE_INSTRUCTIONS="avx2"):
        for work, *cells in in_new_process(_exact_against_gp):
            yield f"{work}, with AVX2", *cells


def _exact_against_gp() -> list[Row]:
    targets = {size: {"exact": of_size["exact"]} for size, of_size in OVER_GP.items()}
    return [row for size in targets for row in against_gp(*size, targets[size])]


def against_dense(aps: int, users: int) -> Iterator[Row]:
    times, gaps = defaultdict(list), defaultdict(list)
    for seed in range(NETWORKS):
        for links in LINKS:
            solve = partial(
                solve_from_gain, with_links(cellfree.random_network(aps, users, seed), links)
            )
            gaps[links].append(solve().gap)
            times[links].append(seconds(solve, repeats=21))
    dense = median(times["dense"])
    for links in LINKS[1:]:
        yield (
            f"`exact`, {aps:,} x {users}, {links}",
            duration(median(times[links])),
            f"dense: {duration(dense)}",
            *at_most(median(times[links]) / dense, 1.2),
            f"{max(gaps[links]):.0e}",
        )


def against_one_product(aps: int, users: int, links: str) -> Iterator[Row]:
    solves, products, gaps = [], [], []
    for seed in range(LARGE_NETWORKS):
        network = with_links(cellfree.random_network(aps, users, seed), links)
        product = partial(np.matmul, network.gain.T, network.gain.copy())
        product()
        gaps.append(solve_from_gain(network).gap)
        solves.append(seconds(partial(solve_from_gain, network), repeats=3))
        products.append(seconds(product, repeats=3))
    yield (
        f"`exact`, {aps:,} x {users}, {links}",
        duration(median(solves)),
        f"`gain.T @ other`: {duration(median(products))}",
        *at_most(median(solves) / median(products), 4),
        f"{max(gaps):.0e}",
    )
    peak, size = peak_bytes(partial(solve_from_gain, network)), network.gain.nbytes
    yield (
        "its peak memory",
        megabytes(peak),
        f"`gain`: {megabytes(size)}",
        *at_most(peak / size, 5),
        "",
    )


def ten_times_the_aps(aps: int, users: int) -> Iterator[Row]:
    times, gaps = defaultdict(list), []
    for seed in range(LARGE_NETWORKS):
        for size in (aps, 10 * aps):
            solve = partial(solve_from_gain, cellfree.random_network(size, users, seed))
            gaps.append(solve().gap)
            times[size].append(seconds(solve, repeats=9))
    small, large = median(times[aps]), median(times[10 * aps])
    yield (
        f"`exact`, {10 * aps:,} x {users}",
        duration(large),
        f"{aps:,} APs: {duration(small)}",
        *at_most(large / small, 12),
        f"{max(gaps):.0e}",
    )


def rows() -> Iterator[Row]:
    for size, targets in OVER_GP.items():
        yield from against_gp(*size, targets)
    yield from with_avx2()
    for size, target in OVER_FIXED_POINT.items():
        yield from against_fixed_point(*size, target)
    yield from many(100_000, 30, 5, OVER_LOOP, "uplink")
    yield from against_dense(1000, 50)
    for links in LINKS:
        yield from against_one_product(10_000, 500, links)
    yield from ten_times_the_aps(1000, 50)


def main() -> None:
    print_table(TARGET_COLUMNS, rows())
