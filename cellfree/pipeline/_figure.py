"""Stage 4: an experiment's figure, the numbers in it, and its summary for LaTeX."""

from pathlib import Path

import numpy as np

from cellfree._plots.canvas import save
from cellfree._plots.draw import draw
from cellfree._plots.latex import write_summary
from cellfree._plots.sheet import Sheet
from cellfree._plots.view import View
from cellfree._study.own_figure import note_figure
from cellfree._study.results import open_results
from cellfree._study.unused import unused_in
from cellfree._write.tables import write_csv
from cellfree.pipeline._task import Task, result_path, telling_warnings


def run(task: Task, outputs: tuple[str, ...]) -> None:
    """It writes the files of its task, of which the rules of earlier releases know only two."""
    dataset = result_path(task, task["dataset"])
    *pictures, numbers, latex = (result_path(task, file) for file in task["files"])
    with open_results(dataset, lazy=True) as results, telling_warnings(dataset.stem):
        view = View.of(results, task["options"], task["colors"])
        sheet = draw(view)
        save(sheet.figure, pictures)
        _blank_unused(sheet, view)
        _write_numbers(numbers, sheet)
        write_summary(latex, view)
    note_figure(dataset, task["options"], task["colors"])


def _blank_unused(sheet: Sheet, view: View) -> None:
    """A setting on an axis keeps its value, which says where the point is."""
    scenarios, axes = view.dataset.scenario.to_numpy(), {view.options["x"], view.options["y"]}
    unused = dict(zip(scenarios.tolist(), unused_in(view.dataset), strict=True))
    for row in sheet.numbers:
        row.update({name: "" for name in unused[row["scenario"]] - axes if name in row})


def _write_numbers(path: Path, sheet: Sheet) -> None:
    header = list(dict.fromkeys(column for row in sheet.numbers for column in row))
    if not any(row["label"] for row in sheet.numbers):
        header = [column for column in header if column != "label"]
    write_csv(path, header, ([row.get(name, np.nan) for name in header] for row in sheet.numbers))
