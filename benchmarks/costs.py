"""Heavy cases within the limits, and the estimates that announce or refuse them."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import cellfree
from benchmarks.measure import Row, duration, megabytes, print_table, seconds_and_peak_bytes
from cellfree._costs.model import of_simulation, of_solve
from cellfree._costs.sizes import size_of

SIMULATION = "100 simulated blocks"
CASES: list[tuple[str, int, int, dict[str, Any]]] = [
    ("exact", 100, 5000, {}),
    ("exact", 100, 5000, {"pilot_length": 1}),
    ("exact", 100, 1000, {"pilot_assignment": "non-orthogonal"}),
    ("exact", 1000, 50, {"antennas": 8, "angular_spread_deg": 15}),
    ("exact", 1000, 200, {"antennas": 4, "combining": "local-mmse"}),
    ("exact", 100, 40, {"antennas": 4, "combining": "centralized-mmse"}),
    ("apg", 1000, 1000, {}),
    ("sum-se", 1000, 500, {}),
    ("gp", 1000, 150, {}),
    (SIMULATION, 1000, 100, {"antennas": 16}),
]


def rows() -> Iterator[Row]:
    for work, aps, users, settings in CASES:
        network = cellfree.random_network(aps, users, **settings)
        if work == SIMULATION:
            estimate = of_simulation(size_of(network), 100)
            measured = seconds_and_peak_bytes(
                partial(cellfree.simulate, network, network.power_cap_w, blocks=100)
            )
        else:
            estimate = of_solve(size_of(network), work)
            measured = seconds_and_peak_bytes(partial(cellfree.solve, network, work))
        words = [
            work,
            f"{aps:,} x {users:,}",
            *(f"{name} {value}" for name, value in settings.items()),
        ]
        yield (
            ", ".join(words),
            duration(measured[0]),
            duration(estimate.seconds),
            megabytes(measured[1]),
            megabytes(estimate.bytes),
        )


def main() -> None:
    print_table(("work", "time", "estimate", "memory", "estimate"), rows())
