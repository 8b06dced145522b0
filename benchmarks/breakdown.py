"""Where a solve's time goes, by cProfile."""

import cProfile
from collections.abc import Iterator

import cellfree
from benchmarks.measure import print_table
from benchmarks.solvers import Row, solve_from_gain

PARTS = {
    "checks and set-up": ("Network.__init__", "OptimalReceiver.__init__", "Exact.start"),
    "receiver": ("OptimalReceiver.adapt", "OptimalReceiver.weights"),
    "the product for F": ("OptimalReceiver.coupling",),
    "power step": ("Exact.improve", "Apg.improve", "GeometricProgram.improve"),
}
CASES = (
    ("exact", 1000, 50, 200),
    ("apg", 1000, 50, 100),
    ("gp", 1000, 50, 3),
    ("exact", 10_000, 500, 3),
)


def rows() -> Iterator[Row]:
    for method, aps, users, count in CASES:
        networks = [cellfree.random_network(aps, users, seed) for seed in range(count)]
        solve_from_gain(networks[0], method)
        with cProfile.Profile() as profile:
            for network in networks:
                solve_from_gain(network, method)
        spent = {
            getattr(entry.code, "co_qualname", ""): entry.totaltime for entry in profile.getstats()
        }
        shares = [
            sum(spent.get(name, 0) for name in names) / spent["solve_from_gain"]
            for names in PARTS.values()
        ]
        yield f"`{method}`, {aps:,} APs, {users} users", *(f"{share:.0%}" for share in shares)


def main() -> None:
    print_table(("work", *PARTS), rows())
