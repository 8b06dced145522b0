"""MMSE solves against the published way and the last release, and passes against their limit."""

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
    megabytes,
    peak_bytes,
    print_table,
    seconds,
    solve_from_gain,
    timed,
)
from benchmarks.published import MonteCarlo, fixed_point
from benchmarks.released import seconds_in_release, seconds_now
from cellfree._schemes.clusters import clusters_of, serving_of
from cellfree._schemes.table import SCHEMES
from cellfree._uplink.methods.step import balanced_start
from cellfree._uplink.receivers.choice import make_receiver

TEXTBOOK: dict[str, Any] = {
    "propagation": "urban-micro",
    "noise_power_w": cellfree.thermal_noise_w(noise_figure_db=7),
    "pilot_length": 10,
    "pilot_assignment": "greedy",
    "max_power_w": 0.1,
    "pilot_power_w": 0.1,
    "split_power": False,
}
NETWORKS, TURNS = 3, 3
SAMPLED: dict[str, dict[str, Any]] = {
    "centralized MMSE, 100 APs x 4, 40 users": {},
    "the same with dcc and 15 degrees": {"serving_rule": "dcc", "angular_spread_deg": 15},
}
SOLVE = """
import time
import cellfree

network = cellfree.random_network(100, 40, **{arguments})
started = time.process_time()
cellfree.solve(network)
print(time.process_time() - started)
"""


def local() -> Iterator[Row]:
    ours, theirs, differences = [], [], []
    for seed in range(NETWORKS):
        network = cellfree.random_network(
            100, 40, seed, antennas=4, combining="local-mmse", **TEXTBOOK
        )
        solution = solve_from_gain(network)
        evaluate = partial(MonteCarlo(network).local_sinr, solution.power_w)
        differences.append(np.abs(network.spectral_efficiency(evaluate()) / solution.se - 1).max())
        theirs.append(seconds(evaluate))
        ours.append(seconds(partial(solve_from_gain, network), repeats=9))
    yield (
        "local MMSE, 100 APs x 4, 40 users",
        duration(median(ours)),
        f"one SINR from 1,000 blocks: {duration(median(theirs))}",
        *at_least(median(theirs) / median(ours), 100),
        f"{solution.gap:.0e} (sampled SE: {max(differences):.0e})",
    )


def centralized() -> Iterator[Row]:
    ours, theirs, differences = [], [], []
    settings = TEXTBOOK | {"antennas": 8, "serving_aps": 4, "fading_blocks": 100}
    for seed in range(NETWORKS):
        network = cellfree.random_network(16, 64, seed, combining="centralized-mmse", **settings)
        yardstick = MonteCarlo(network).centralized_sinr
        sinr, elapsed = timed(partial(fixed_point, yardstick, network.power_cap_w, 1e-7))
        theirs.append(elapsed)
        differences.append(abs(solve_from_gain(network).sinr.min() / sinr.min() - 1))
        ours.append(seconds(partial(solve_from_gain, network)))
    yield (
        "centralized MMSE, 16 APs x 8, 64 users",
        duration(median(ours)),
        f"fixed point: {duration(median(theirs))}",
        *at_least(median(theirs) / median(ours), 3),
        f"{max(differences):.0e} apart",
    )
    peak = peak_bytes(partial(solve_from_gain, network))
    yield "its peak memory", megabytes(peak), "500 MB", *at_most(peak / 5e8, 1), ""


def against_the_release() -> Iterator[Row]:
    """Both sides run by turns, each in a process of its own, and count their process time."""
    for name, settings in SAMPLED.items():
        arguments = TEXTBOOK | {"antennas": 4, "combining": "centralized-mmse"} | settings
        code = SOLVE.format(arguments=arguments)
        turns = [(seconds_in_release(code), seconds_now(code)) for _ in range(TURNS)]
        theirs, ours = (median(side) for side in zip(*turns, strict=True))
        yield (
            name,
            duration(ours),
            f"release 0.2.0: {duration(theirs)}",
            *at_least(theirs / ours, 5),
            "",
        )


def operations_per_block(network: cellfree.Network) -> float:
    """Real operations of the products and solves that a scheme's definition calls for.

    A complex multiply-add is 8, a Hermitian product takes half, and each system is solved in the
    smaller of its two dimensions. Nothing is counted for drawing the estimates.
    """
    users, antennas = network.users, network.antennas

    def system(rows: int, counted: int, served: int) -> float:
        inner = min(rows, counted)
        combiners = 4 * inner * rows * counted + 4 / 3 * inner**3 + 8 * served * inner * rows
        return combiners + 8 * served * rows * (users + antennas / 2)

    is_partial = "partial" in network.combining
    if SCHEMES[network.combining].has_weights:
        counts = serving_of(network).sum(axis=1)
        return sum(system(antennas, n if is_partial else users, n) for n in counts)
    return sum(
        system(len(aps) * antennas, len(neighbours) if is_partial else users, len(own))
        for aps, own, neighbours in clusters_of(network)
    )


def against_the_limit() -> Iterator[Row]:
    matrix = np.ones((500, 500))
    rate = 2 * len(matrix) ** 3 / seconds(lambda: matrix @ matrix, repeats=9)
    plain, clustered = SAMPLED.values()
    others = ("partial-mmse", "partial-rzf", "local-mmse", "local-partial-mmse")
    cases = [("centralized-mmse", plain), *((s, clustered) for s in ("centralized-mmse", *others))]
    for scheme, settings in cases:
        network = cellfree.random_network(
            100, 40, antennas=4, combining=scheme, fading_blocks=200, **TEXTBOOK, **settings
        )
        one_pass = partial(make_receiver(network, None).adapt, balanced_start(network))
        elapsed = seconds(one_pass, repeats=3) / network.fading_blocks
        limit = operations_per_block(network) / rate
        name = f"{scheme}, dcc and 15 degrees" if settings else scheme
        yield name, f"{elapsed * 1e6:.0f} us", f"{limit * 1e6:.0f} us", f"{elapsed / limit:.1f} x"


def main() -> None:
    print_table(TARGET_COLUMNS, [*local(), *centralized(), *against_the_release()])
    header = "a block of 100 APs x 4, 40 users", "time", "at the matrix-product rate", "ratio"
    print_table(header, against_the_limit())
