"""Inputs that are new exactly when a job's outputs were made for another task.

Snakemake compares `params` only while it has records of a job in `.snakemake/`. Without them,
as in a study that was copied from a cluster, it would take stale results for current ones. So
each job leaves a receipt with the digest of its task, and a stamp follows from that receipt anew
at every start. A dry run therefore changes nothing that a later run depends on.

Batches need neither: the name of their folder is the digest.
"""

import os
import time
from pathlib import Path

from cellfree._base.atomic import write_text
from cellfree.pipeline._places import CACHE, Places

LONG_AGO_S = 1e9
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
    time_s = LONG_AGO_S if is_current else time.time()
    os.utime(stamp, (time_s, time_s))


def plan_figure(places: Places, experiment: str, keys: str) -> None:
    """Leave a figure's keys for its dataset to record. In that job's task, an edit of a title
    would gather every batch again."""
    path = places.of_result(_figure_path(experiment))
    if _content(path) != keys:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, keys)


def planned_figure(root: Path, experiment: str) -> str:
    return _content(root / _figure_path(experiment)) or "{}"


def _figure_path(experiment: str) -> str:
    return f"{CACHE}/figures/{experiment}.json"


def is_superseded(places: Places, file: str, receipt: str) -> bool:
    """Whether the receipt's job has a new task, or has started again since the file was made."""
    path, wanted = places.of_result(receipt), _content(places.of_result(stamp_path(receipt)))
    if wanted is None or not path.exists():
        return False
    return _content(path) != wanted or path.stat().st_mtime > places.of_result(file).stat().st_mtime


def _content(path: Path) -> str | None:
    return path.read_text() if path.exists() else None
