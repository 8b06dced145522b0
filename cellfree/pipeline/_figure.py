"""Stage 4: an experiment's figure."""

from cellfree._plots.canvas import save
from cellfree._plots.draw import draw
from cellfree._study.results import open_results
from cellfree.pipeline._task import Task, result_path


def run(task: Task, outputs: tuple[str, ...]) -> None:
    with open_results(result_path(task, task["dataset"]), lazy=True) as results:
        save(draw(results, task["options"], task["colors"]), outputs)
