"""Handing a task to its job by a line that any shell runs: bash, dash or cmd.exe."""

import json
import os
import re
import shlex
from typing import Any

from cellfree._atomic import write_text
from cellfree._study import fingerprint
from cellfree.pipeline._places import TICKETS


def issue(task: dict[str, Any]) -> str:
    """A word that stands for the task. The batches of one folder share one file."""
    common = {name: value for name, value in task.items() if name not in ("start", "stop")}
    digest = fingerprint.of_settings(common)
    if not (path := TICKETS / f"{digest}.json").exists():
        TICKETS.mkdir(parents=True, exist_ok=True)
        write_text(path, json.dumps(common))
    return "-".join([digest, *(str(task[end]) for end in ("start", "stop") if end in task)])


def quoted(word: str) -> str:
    """Double quotes mean the same to all those shells, unless the word holds a special sign."""
    return shlex.quote(word) if os.name != "nt" and re.search(r'["$`\\!]', word) else f'"{word}"'
