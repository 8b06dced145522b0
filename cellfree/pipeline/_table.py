"""The paper's Table I: median run times, as CSV, LaTeX and a page for the report."""

from typing import Any

from cellfree._study.naming import axis_title, followers, scenario_names, value_text
from cellfree._study.results import open_without_stored
from cellfree._write.tables import write_csv, write_html, write_latex
from cellfree.pipeline._task import Task, result_path


def run(task: Task, outputs: tuple[str, ...]) -> None:
    csv, latex, page = outputs
    results, x = open_without_stored(result_path(task, task["dataset"])), task["x"]
    names = scenario_names(results, along=x, shown_as=task["names"])
    columns: dict[str, list[Any]] = {"Scenario": names} if any(names) else {}
    for setting in (x, *followers(results, x)):
        columns[axis_title(setting)] = results[setting].to_numpy().tolist()
    for seconds in results.seconds.median("realization").transpose("method", "scenario"):
        name = task["names"].get(method := seconds.method.item(), method)
        columns[f"{name} (s)"] = [float(f"{s:.3g}") for s in seconds.to_numpy()]
    rows = list(zip(*columns.values(), strict=True))
    write_csv(csv, list(columns), rows)
    write_html(page, list(columns), rows)
    caption = f"Run time in seconds: the median of {results.sizes['realization']} realizations."
    write_latex(latex, caption, list(columns), [[*map(value_text, row)] for row in rows])
