"""The paper's Table I: median run times, as CSV and LaTeX."""

from cellfree._files.tables_out import write_csv, write_latex
from cellfree._study.naming import axis_title, scenario_names, value_text
from cellfree._study.results import open_results
from cellfree.pipeline._task import Task


def run(task: Task, inputs: list[str], outputs: list[str]) -> None:
    csv, latex = outputs
    results, x = open_results(inputs[0]), task["x"]
    methods = results.method.to_numpy().tolist()
    seconds = results.seconds.median("realization").to_numpy()
    header = [axis_title(x), *(f"{method} (s)" for method in methods)]
    rows = [
        [value_text(value), *(f"{median:#.3g}" for median in medians)]
        for value, medians in zip(results[x].to_numpy().tolist(), seconds, strict=True)
    ]
    if any(names := scenario_names(results, along=x)):
        header = ["Scenario", *header]
        rows = [[name, *row] for name, row in zip(names, rows, strict=True)]
    write_csv(csv, header, rows)
    caption = f"Run time in seconds: the median of {results.sizes['realization']} realizations."
    write_latex(latex, caption, header, rows)
