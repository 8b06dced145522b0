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

from cellfree._atomic import write_text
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
    os.utime(stamp, (LONG_AGO_S if is_current else time.time(),) * 2)


def _content(path: Path) -> str | None:
    return path.read_text() if path.exists() else None
