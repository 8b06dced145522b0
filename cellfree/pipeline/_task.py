"""What the plan hands to a stage. Every stage is a module with `run(task, outputs)`."""

import logging
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, TypeVar

from cellfree._base.errors import InputWarning, blaming
from cellfree._base.progress import with_progress

Task = dict[str, Any]
Item = TypeVar("Item")


def result_path(task: Task, path: str) -> Path:
    """A job runs in the study's folder, which need not hold its results."""
    return Path(task["root"], path)


def place_of(task: Task, realization: int) -> str:
    return f"{task['description']}, realization {realization}"


def working_on(task: Task, realization: int) -> AbstractContextManager[None]:
    return blaming(place_of(task, realization))


@contextmanager
def telling_warnings(experiment: str) -> Iterator[None]:
    """Warnings about the user's input go to the terminal too, and not just to the job's log."""
    with warnings.catch_warnings(record=True) as caught:
        yield
    for warning in caught:
        logging.getLogger("cellfree").warning(warning.message)
        if warning.category is InputWarning:
            print(f"WARNING: experiment {experiment}: {warning.message}", file=sys.stderr)


def progressing(task: Task, items: Iterable[Item], per_call: int = 1) -> Iterator[Item]:
    def tell(line: str) -> None:
        logging.getLogger("cellfree").info(line)
        print(f"PROGRESS: {task['description']}: in this job, {line}", file=sys.stderr, flush=True)

    total = task["stop"] - task["start"]
    return with_progress(items, total, tell, per_call=per_call, may_draw=False)
