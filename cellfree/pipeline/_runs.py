"""A mark for each Snakemake process in this folder. Only a killed one leaves its mark behind."""

import atexit
import os
import platform
from pathlib import Path
from urllib.parse import quote

from cellfree._base.atomic import has_ended
from cellfree.pipeline._places import CACHE

MARKS = Path(CACHE, "runs")
HOST = quote(platform.node(), safe="")


def mark_this_run() -> None:
    mark = (MARKS / f"{os.getpid()}@{HOST}").absolute()
    mark.parent.mkdir(parents=True, exist_ok=True)
    mark.touch()
    atexit.register(mark.unlink, missing_ok=True)


def marks() -> list[Path]:
    return sorted(MARKS.glob("*@*"))


def is_dead(mark: Path) -> bool:
    """Of a process on another machine we cannot tell."""
    process, _, host = mark.name.partition("@")
    return host == HOST and has_ended(int(process))
