"""Inputs that are new exactly when a job's outputs were made for another task.

Snakemake compares `params` only while it has records of a job in `.snakemake/`. Without them,
as in a study that was copied from a cluster, it would take stale results for current ones. So
each job leaves a receipt with the digest of its task, and a stamp follows from that receipt anew
at every start. A dry run therefore changes nothing that a later run depends on.

Batches need neither: the name of their folder is the digest.
"""

import os
import time
from collections.abc import Collection, Iterator
from pathlib import Path

from cellfree._atomic import write_text
from cellfree.pipeline._places import CACHE, Places

LONG_AGO_S = 1e9
# Listed here because the claims themselves need xarray, which would slow every start.
CLAIM_EXPERIMENTS = ("runtime", "cdf", "antennas", "power-cap")
FILES_OF_STAGE = {
    "aggregate": ("results/{}.nc", "results/{}.csv"),
    "figure": ("figures/{}.pdf", "figures/{}.png"),
    "table": ("results/{}.table.csv", "results/{}.table.tex"),
    "claims": ("results/claims.md",),
}
OF_BATCHES = f"{CACHE}/stamps/batches.txt"


def receipt_path(*names: str) -> str:
    return f"results/stamps/{'.'.join(names)}.txt"


def stamp_path(receipt: str) -> str:
    return f"{CACHE}/stamps/{Path(receipt).name}"


def refresh(places: Places, receipt: str | None, digest: str = "") -> None:
    stamp = places.of_result(stamp_path(receipt) if receipt else OF_BATCHES)
    if _content(stamp) != digest:
        stamp.parent.mkdir(parents=True, exist_ok=True)
        write_text(stamp, digest)
    is_current = not receipt or _content(places.of_result(receipt)) == digest
    os.utime(stamp, (LONG_AGO_S if is_current else time.time(),) * 2)


def outdated_warnings(places: Places) -> list[str]:
    """A line that names the files which the config of the latest start would make anew."""
    outdated = []
    for stage, experiment, file in _made_files(places):
        sources = CLAIM_EXPERIMENTS if stage == "claims" else [experiment]
        datasets = [receipt_path("aggregate", name) for name in sources]
        own = receipt_path(stage, experiment) if experiment else receipt_path(stage)
        if any(_is_superseded(places, file, receipt) for receipt in (own, *datasets)):
            outdated.append(places.prefix + file)
    return _warning("they were made with an earlier config or code", outdated)


def leftover_warnings(places: Places, wanted: Collection[str]) -> list[str]:
    """A line that names the files which an experiment has left behind, as when it is renamed."""
    leftovers = [
        places.prefix + file
        for _, experiment, file in _made_files(places)
        if experiment and file not in wanted
    ]
    return _warning("no experiment of this config makes them", leftovers)


def _warning(cause: str, files: list[str]) -> list[str]:
    return [f"WARNING: These files are outdated, as {cause}: {', '.join(files)}"] if files else []


def _made_files(places: Places) -> Iterator[tuple[str, str, str]]:
    """The stage, experiment and path of each file that a job has made, and that is still there."""
    for receipt in sorted(places.of_result("results/stamps").glob("*.txt")):
        stage, _, experiment = receipt.stem.partition(".")
        for pattern in FILES_OF_STAGE.get(stage, ()):
            if places.of_result(file := pattern.format(experiment)).exists():
                yield stage, experiment, file


def _is_superseded(places: Places, file: str, receipt: str) -> bool:
    """Whether the receipt's job has a new task, or has started again since the file was made."""
    path, wanted = places.of_result(receipt), _content(places.of_result(stamp_path(receipt)))
    if wanted is None or not path.exists():
        return False
    return _content(path) != wanted or path.stat().st_mtime > places.of_result(file).stat().st_mtime


def _content(path: Path) -> str | None:
    return path.read_text() if path.exists() else None
