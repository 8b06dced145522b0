"""Stage 4: an experiment's figure."""

from cellfree._atomic import PathLike
from cellfree._plots.canvas import canvas
from cellfree._plots.kinds import KINDS
from cellfree._study.results import open_results
from cellfree.pipeline.job import Task


def render(task: Task, dataset: PathLike, *outputs: PathLike) -> None:
    """Write the figure to each output, in the format that its extension names."""
    with canvas(outputs, title=task["title"], **task["style"]) as figure:
        KINDS[task["kind"]](figure, open_results(dataset), task["x"])
