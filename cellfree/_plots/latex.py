"""An experiment's summary as a LaTeX table, in the names and the units of its figure."""

import math

import numpy as np

from cellfree._base.atomic import PathLike
from cellfree._plots.view import View
from cellfree._study.compare import paired_statistics
from cellfree._study.metrics import METRICS, Metric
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
    # All at once would be wider than a page.
    is_crowded = baseline or (view.options["has_named_metric"] and view.metric_key not in USUAL)
    metrics = {key: METRICS[key] for key in (["min_se"] if is_crowded else USUAL)}
    if view.options["has_named_metric"]:
        metrics[view.metric_key] = view.metric
    compared = view.metric if view.options["has_named_metric"] else METRICS["min_se"]
    ratio_title = "Ratio" if compared.pooled_level else "Mean of ratios"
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
            found = paired_statistics(compared, cell, theirs)
            cells = {
                title: _with_interval(found[name], found[f"{name}_low"], found[f"{name}_high"])
                for name, title in (("difference", "Difference"), ("ratio", ratio_title))
            }
            cells["Wins"] = share_text(found["win_share"]) if found["pairs"] else "--"
            row |= dict.fromkeys(cells, "--") if methods[method] == baseline else cells
        rows.append(row)

    caption = f"{dataset.sizes['realization']:,} realizations, with 95% confidence intervals."
    caption += " Throughput is in Mbit/s" if view.options["throughput"] else f" SE is in {SE_UNIT}"
    caption += f", under the {view.bound} bound." if view.bound else "."
    if baseline and compared.pooled_level:
        caption += (
            f" Difference and ratio compare the {compared.name_of_estimate} of all users together "
            f"with that of {shown[methods.index(baseline)]}; wins go by each network's own."
        )
    elif baseline:
        caption += (
            f" The last three columns compare the {mid_sentence(compared.name)} with that of "
            f"{shown[methods.index(baseline)]}, network by network."
        )
    header, text_columns = list(rows[0]), 2 if any(scenarios) else 1
    cells_by_row = [list(row.values()) for row in rows]
    write_latex(
        path, caption, header, cells_by_row, text_columns, view.options["math"], spans_page=True
    )


def _title(view: View, metric: Metric) -> str:
    """The caption has the unit of the SE."""
    words = metric.name_of_estimate
    if metric.unit == SE_UNIT:
        return words.replace("SE", "throughput") if view.options["throughput"] else words
    return f"{words} ({metric.unit})" if metric.unit else words


def _with_interval(value: float, low: float, high: float) -> str:
    if math.isnan(value):
        return "--"
    if math.isnan(low):
        return rounded_text(value, 4)
    if math.isclose(value - low, high - value, rel_tol=1e-6, abs_tol=1e-12 * abs(value)):
        return f"{rounded_text(value, 4)} \N{PLUS-MINUS SIGN} {rounded_text(high - value, 2)}"
    return f"{rounded_text(value, 4)} ({rounded_text(low, 3)} to {rounded_text(high, 3)})"
