"""Files that change when a task does, so that a job depends on its task as on any input.

Snakemake compares `params` only while it has records of a job in `.snakemake/`. Without them,
as in a study that was copied from a cluster, it would take stale results for current ones.
"""

from pathlib import Path
from typing import Any

from cellfree._atomic import write_text
from cellfree._study import fingerprint


def path(*names: str) -> str:
    return f"results/stamps/{'.'.join(names)}.txt"


def refresh(stamp: str, content: Any) -> None:
    file, digest = Path(stamp), fingerprint.of_settings(content)
    if not file.exists() or file.read_text() != digest:
        file.parent.mkdir(parents=True, exist_ok=True)
        write_text(file, digest)
