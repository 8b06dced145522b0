"""Whole MMSE solves against the published way."""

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

TEXTBOOK: dict[str, Any] = {
    "propagation": "urban-micro",
    "noise_power_w": cellfree.thermal_noise_w(noise_figure_db=7),
    "pilot_length": 10,
    "pilot_assignment": "greedy",
    "max_power_w": 0.1,
    "pilot_power_w": 0.1,
    "split_power": False,
}
NETWORKS = 3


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


def main() -> None:
    print_table(TARGET_COLUMNS, [*local(), *centralized()])
