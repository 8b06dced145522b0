"""The paper's Table I: median run times, as CSV, LaTeX and a page for the report."""

from typing import Any

from cellfree._study.naming import (
    axis_title,
    followers,
    is_unset,
    method_names,
    scenario_names,
    tick_text,
)
from cellfree._study.results import open_without_stored
from cellfree._study.selection import methods_of
from cellfree._write.tables import write_csv, write_html, write_latex
from cellfree.pipeline._task import Task, result_path


def run(task: Task, outputs: tuple[str, ...]) -> None:
    csv, latex, page = outputs
    results, x = open_without_stored(result_path(task, task["dataset"])), task["x"]
    names = scenario_names(results, along=x, shown_as=task["names"])
    columns: dict[str, list[Any]] = {"Scenario": names} if any(names) else {}
    for setting in (x, *followers(results, x)):
        values = results[setting].to_numpy().tolist()
        columns[axis_title(setting)] = [tick_text(setting, v) if is_unset(v) else v for v in values]
    methods = method_names(methods_of(results), task["names"])
    medians_s = results.seconds.median("realization").transpose("method", "scenario").to_numpy()
    for method, row_s in zip(methods, medians_s, strict=True):
        columns[f"{method} (s)"] = [float(f"{seconds:.3g}") for seconds in row_s]
    header, rows = list(columns), list(zip(*columns.values(), strict=True))
    write_csv(csv, header, rows)
    write_html(page, header, rows)
    caption = f"Run time in seconds: the median of {results.sizes['realization']} realizations."
    texts = [[f"{v:.6g}" if isinstance(v, float) else str(v) for v in row] for row in rows]
    write_latex(latex, caption, header, texts, has_math=task["math"])
