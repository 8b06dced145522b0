"""A warning before a study fills the disk."""

import shutil
from pathlib import Path

from cellfree.pipeline._experiment import PlannedExperiment
from cellfree.pipeline._places import Places

# The estimates leave out logs and the files' own bookkeeping.
USABLE_SHARE = 0.9
SOLVE_BYTES, USER_BYTES, AP_BYTES = 100, 24, 16
# Of the variables of `store` that each method has in its batches, for one link.
LINK_BYTES = {"serving": 1, "weights": 8, "link_power": 8}


class DiskWatch:
    """Adds up what the experiments that are about to run will write."""

    def __init__(self, places: Places) -> None:
        self._places = places
        self._needed: dict[str, float] = {}

    def add(self, experiment: str, planned: PlannedExperiment) -> list[str]:
        """A warning if this is the first experiment that does not fit."""
        if experiment in self._needed:
            return []
        results, before = self._places.of_result("results"), sum(self._needed.values())
        self._needed[experiment] = max(0, expected_bytes(planned) - _written(results, experiment))
        nearest = next(folder for folder in (results, *results.parents) if folder.exists())
        free, total = shutil.disk_usage(nearest).free, sum(self._needed.values())
        if not before <= USABLE_SHARE * free < total:
            return []
        largest = max(self._needed, key=lambda name: self._needed[name])
        return [
            f"this run will write about {total / 1e9:,.1f} GB or more, and the disk has "
            f"{free / 1e9:,.1f} GB free; experiment {largest} needs the most, so lower its "
            "realizations or what it stores"
        ]


def expected_bytes(planned: PlannedExperiment) -> float:
    """Of its batches and its dataset, in which every scenario takes the room of the largest."""
    batches: dict[str, float] = {}
    for scenario, row in zip(planned.scenarios, planned.grid, strict=True):
        aps, users = scenario["aps"], scenario["users"]
        for cell in row:
            batches[cell.channels.folder] = 8 * aps * users
            batches[cell.solutions.folder] = _solve_bytes(planned, aps, users)
    aps, users = (max(each[count] for each in planned.scenarios) for count in ("aps", "users"))
    per_scenario = len(planned.entry["methods"]) * _solve_bytes(planned, aps, users)
    if "gain" in planned.store:
        per_scenario += 8 * aps * users
    return planned.realizations * (sum(batches.values()) + len(planned.scenarios) * per_scenario)


def _solve_bytes(planned: PlannedExperiment, aps: int, users: int) -> float:
    size = SOLVE_BYTES + USER_BYTES * users
    size += aps * users * sum(LINK_BYTES.get(name, 0) for name in planned.store)
    if "positions" in planned.store:
        size += 16 * (aps + users)
    if any(scenario["direction"] == "downlink" for scenario in planned.scenarios):
        size += AP_BYTES * aps
    return size


def _written(results: Path, experiment: str) -> int:
    files = [results / f"{experiment}.nc", *(results / "batches" / experiment).glob("*/*/*.np?")]
    return sum(file.stat().st_size for file in files if file.exists())
