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
        self._planned: dict[str, PlannedExperiment] = {}
        self._has_warned = False

    def add(self, experiment: str, planned: PlannedExperiment) -> list[str]:
        """A warning if this is the first experiment that does not fit."""
        if experiment in self._planned or self._has_warned:
            return []
        self._planned[experiment] = planned
        results = self._places.of_result("results")
        nearest = next(folder for folder in (results, *results.parents) if folder.exists())
        free = shutil.disk_usage(nearest).free
        needed = {name: expected_bytes(each) for name, each in self._planned.items()}
        if sum(needed.values()) > USABLE_SHARE * free:  # only then is it worth listing the files
            for name, each in self._planned.items():
                needed[name] = max(0, needed[name] - _written(results, name, each))
        if sum(needed.values()) <= USABLE_SHARE * free:
            return []
        self._has_warned = True
        return [
            f"this run will write about {sum(needed.values()) / 1e9:,.1f} GB or more, and the disk "
            f"has {free / 1e9:,.1f} GB free; experiment {max(needed, key=lambda n: needed[n])} "
            "needs the most, so lower its realizations or what it stores"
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


def _written(results: Path, experiment: str, planned: PlannedExperiment) -> int:
    """Batches that can be used again, and the dataset, which a new one replaces."""
    files = [results / f"{experiment}.nc"]
    for folder in planned.by_folder:
        files += (results / "batches" / experiment / folder).glob("*.np?")
    return sum(file.stat().st_size for file in files if file.exists())
