"""Stage 4: an experiment's figure."""

from cellfree._lazy import load
from cellfree._plots.canvas import canvas
from cellfree._plots.kinds import KINDS
from cellfree._results import open_results
from cellfree.pipeline._task import Task


def run(task: Task, outputs: tuple[str, ...]) -> None:
    with canvas(outputs, title=task["title"], **task["style"]) as figure:
        load(KINDS[task["kind"]].draw)(figure, open_results(task["dataset"]), task["x"])
