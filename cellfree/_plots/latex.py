"""An experiment's summary as a LaTeX table, in the names and the units of its figure."""

import math

import numpy as np

from cellfree._base.atomic import PathLike
from cellfree._plots.view import View
from cellfree._study.compare import paired_statistics
from cellfree._study.metrics import Metric
from cellfree._study.naming import (
    method_names,
    mid_sentence,
    rounded_text,
    scenario_names,
    share_text,
)
from cellfree._study.results import SE_UNIT
from cellfree._study.selection import methods_of
from cellfree._study.unused import without_repeats
from cellfree._write.tables import write_latex

USUAL = ("min_se", "se_5th", "sum_se")


def write_summary(path: PathLike, view: View) -> None:
    dataset = without_repeats(view.dataset, axes=())
    names, baseline = view.options["names"], view.options["baseline"]
    compared_key = view.metric_key if view.options["has_named_metric"] else "min_se"
    # All at once would be wider than a page.
    keys = ("min_se", compared_key) if baseline or compared_key not in USUAL else USUAL
    metrics = {key: view.metric_of(key) for key in keys}
    compared = metrics[compared_key]
    scenarios, methods = scenario_names(dataset, shown_as=names), methods_of(dataset)
    shown, rows = method_names(methods, names), []
    for scenario, method in np.ndindex(len(scenarios), len(methods)):
        cell = dataset.isel(scenario=scenario, method=method)
        row = {"Scenario": scenarios[scenario]} if any(scenarios) else {}
        row["Method"] = shown[method]
        for metric in metrics.values():
            row[_title(view, metric)] = _with_interval(*metric.estimate(cell))
        if baseline:
            theirs = dataset.isel(scenario=scenario, method=methods.index(baseline))
            cells = _comparison(compared, paired_statistics(compared, cell, theirs))
            row |= dict.fromkeys(cells, "--") if methods[method] == baseline else cells
        rows.append(row)

    caption = _caption(view, compared, shown[methods.index(baseline)] if baseline else None)
    header, text_columns = list(rows[0]), 2 if any(scenarios) else 1
    cells_by_row = [list(row.values()) for row in rows]
    write_latex(
        path, caption, header, cells_by_row, text_columns, view.options["math"], spans_page=True
    )


def _comparison(metric: Metric, found: dict[str, float]) -> dict[str, str]:
    ratio_title = "Ratio" if metric.pooled_level else "Mean of ratios"
    cells = {
        title: _with_interval(found[name], found[f"{name}_low"], found[f"{name}_high"])
        for name, title in (("difference", "Difference"), ("ratio", ratio_title))
    }
    return cells | {"Wins": share_text(found["win_share"]) if found["pairs"] else "--"}


def _caption(view: View, compared: Metric, baseline: str | None) -> str:
    caption = f"{view.dataset.sizes['realization']:,} realizations, with 95% confidence intervals."
    caption += " Throughput is in Mbit/s" if view.options["throughput"] else f" SE is in {SE_UNIT}"
    caption += f", under the {view.bound} bound." if view.bound else "."
    if baseline is None:
        return caption
    if compared.pooled_level:
        words = mid_sentence(view.reworded(compared.name_of_estimate, compared.unit))
        return (
            f"{caption} Difference and ratio compare the {words} of all users together with that "
            f"of {baseline}; wins go by each network's own."
        )
    words = mid_sentence(view.reworded(compared.name, compared.unit))
    return (
        f"{caption} The last three columns compare the {words} with that of {baseline}, network "
        "by network."
    )


def _title(view: View, metric: Metric) -> str:
    """The caption has the unit of the SE."""
    words = view.reworded(metric.name_of_estimate, metric.unit)
    return words if metric.unit in ("", SE_UNIT) else f"{words} ({metric.unit})"


def _with_interval(value: float, low: float, high: float) -> str:
    if math.isnan(value):
        return "--"
    if math.isnan(low):
        return rounded_text(value, 4)
    if math.isclose(value - low, high - value, rel_tol=1e-6, abs_tol=1e-12 * abs(value)):
        return f"{rounded_text(value, 4)} \N{PLUS-MINUS SIGN} {rounded_text(high - value, 2)}"
    return f"{rounded_text(value, 4)} ({rounded_text(low, 3)} to {rounded_text(high, 3)})"
