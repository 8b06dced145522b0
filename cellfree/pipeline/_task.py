"""What the plan hands to a stage. Every stage is a module with `run(task, outputs)`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

Task = dict[str, Any]


@contextmanager
def working_on(task: Task, realization: int) -> Iterator[str]:
    """Yield the words for one realization, and attach them to any error."""
    place = f"{task['description']}, realization {realization}"
    try:
        yield place
    except Exception as error:
        error.add_note(place)
        raise
