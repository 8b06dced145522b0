"""Figures that show the realizations themselves, rather than a sweep."""

from typing import Any

import numpy as np
import seaborn as sns  # type: ignore[import-untyped]
import xarray as xr
from matplotlib.ticker import MaxNLocator

from cellfree._base.arrays import Floats
from cellfree._plots.mapping import BASELINE, LISTED_UP_TO, Curve, legend_of
from cellfree._plots.sheet import Sheet
from cellfree._plots.view import View
from cellfree._study.compare import paired_statistics
from cellfree._study.measure import optimum
from cellfree._study.naming import display_name, rounded_text, share_text
from cellfree._study.selection import methods_of

# More points than this add only to a file's size.
MOST_POINTS = 2000
MOST_PANELS = 4


def finite_samples(view: View, curve: Curve) -> Floats:
    samples = view.metric.samples(curve.data)
    return samples[~np.isnan(samples)]


def cdf(sheet: Sheet, view: View) -> None:
    curves = view.curves()
    dashes = {curve.look["linestyle"] for curve in curves}
    looks = {(curve.look["linestyle"], curve.look["marker"]) for curve in curves}
    # Markers are there only to keep curves apart in print.
    marks: dict[str, Any] = {} if len(looks) > len(dashes) else {"marker": ""}
    for axes, members in sheet.panels(curves):
        for index, curve in enumerate(members):
            samples = np.sort(finite_samples(view, curve))
            if not (count := len(samples)):
                continue
            if count > MOST_POINTS:
                samples, count = np.quantile(samples, np.linspace(0, 1, MOST_POINTS)), MOST_POINTS
            marked = (np.arange(4) + index / len(members)) / 4 * count
            line = axes.ecdf(samples, markevery=marked.astype(int).tolist(), **curve.look | marks)
            line.set_label(curve.name)
            shares = np.arange(1, count + 1) / count
            sheet.record(
                curve.number, curve.data, **view.quantity, value=samples, probability=shares
            )
        title = view.title(view.metric.name, view.metric.unit)
        axes.set(xlabel=title, ylabel="Cumulative probability")
    sheet.add_legend(legend_of(curves, **marks))


def convergence(sheet: Sheet, view: View) -> None:
    """A panel for each of the first realizations."""
    bounds, meaning, dataset = view.optimum()
    count = min(dataset.sizes["realization"], MOST_PANELS)
    panels = sheet.grid(count, count, sharex=True, sharey=True)
    curves = view.curves(dataset)
    entries = legend_of(curves)
    for index, axes in enumerate(panels):
        realization = dataset.realization[index].item()
        for curve in curves:
            history = curve.data.history.isel(realization=index).dropna("round").to_numpy()
            axes.plot(history, label=curve.name, **curve.look)
            bound = bounds.isel(realization=index).sel(scenario=curve.data.scenario).item()
            place = {"realization": realization, "round": np.arange(len(history))}
            sheet.record(
                curve.number, curve.data, **place, **view.quantity, value=history, optimum=bound
            )
        for bound in filter(np.isfinite, bounds.isel(realization=index).to_numpy()):
            entries[meaning] = axes.axhline(
                bound, color="0.2", linestyle=":", linewidth=0.9, zorder=1.8
            )
        axes.set_title(f"Realization {realization}", fontsize="medium")
        axes.set(xlabel="Round", ylabel=view.title("Min SE"))
        axes.xaxis.set_major_locator(MaxNLocator(nbins=12 // max(count, 2), integer=True))
    sheet.add_legend(entries, below=True)


def validation(sheet: Sheet, view: View) -> None:
    curves, lowest = view.curves(), float(view.dataset.se.min())
    for axes, members in sheet.panels(curves):
        for curve in members:
            points = curve.data[["se", "simulated_se", "simulated_se_low", "simulated_se_high"]]
            columns = points.to_dataarray().to_numpy().reshape(4, -1)
            se, value, low, high = columns[:, ~np.isnan(columns[0])][:, :MOST_POINTS]
            look: dict[str, Any] = curve.look | {"linestyle": "none", "elinewidth": 0.6}
            axes.errorbar(se, value, [value - low, high - value], **look)
            numbers = {"computed": se, "value": value, "low": low, "high": high}
            sheet.record(curve.number, curve.data, **view.quantity, **numbers)
        axes.axline((lowest, lowest), slope=1, color="0.4", linewidth=0.6, zorder=1.8)
        axes.set(xlabel=view.title("Computed SE"), ylabel=view.title("Simulated SE"))
    sheet.add_legend(legend_of(curves, linestyle="none"), loc="upper left")


def paired(sheet: Sheet, view: View) -> None:
    """A point for each network: its value with the baseline, and with the method."""
    baseline, metric = view.options["baseline"], view.metric
    curves = view.curves(_beside_baseline(view))
    panels = sheet.panels(curves)
    for axes, members in panels:
        for curve in members:
            ours, theirs = metric.per_network(curve.data), curve.data[BASELINE].to_numpy()
            if len(panels) == 1 and len(curves) <= LISTED_UP_TO:
                curves[curve.number] = curve._replace(name=f"{curve.name} ({_score(view, curve)})")
            ours, theirs = ours[:MOST_POINTS], theirs[:MOST_POINTS]
            look = {"marker": curve.look["marker"], "edgecolor": curve.look["color"]}
            sns.scatterplot(
                x=theirs, y=ours, ax=axes, facecolor="none", linewidth=0.6, s=10, **look
            )
            networks = curve.data.realization.to_numpy()[:MOST_POINTS]
            numbers = {"value": ours, "baseline_value": theirs}
            sheet.record(curve.number, curve.data, realization=networks, **view.quantity, **numbers)
    # Both axes get the same range, so that the line of equal values is the diagonal.
    values = [row[key] for row in sheet.numbers for key in ("value", "baseline_value")]
    if np.isnan(values).all():
        raise ValueError(f"{metric.name} has no finite value to show")
    ends = np.nanmin(values), np.nanmax(values)
    name = display_name(baseline, view.options["names"])
    others = [method for method in methods_of(view.dataset) if method != baseline]
    whose = display_name(others[0], view.options["names"]) if len(others) == 1 else "each method"
    for axes, _ in panels:
        axes.plot(ends, ends, color="0.4", linewidth=0.6, zorder=0.9)
        axes.set_xlabel(view.title(metric.name, metric.unit, name))
        axes.set_ylabel(view.title(metric.name, metric.unit, whose))
    sheet.add_legend(legend_of(curves, linestyle="none"))


def _score(view: View, curve: Curve) -> str:
    baseline = view.options["baseline"]
    theirs = view.dataset.sel({"method": baseline, "scenario": curve.data.scenario})
    found = paired_statistics(view.metric, curve.data, theirs)
    _, _, exact = optimum(view.dataset)
    if baseline == exact and view.metric_key == "min_se" and np.isfinite(found["ratio"]):
        # Nothing wins against the optimum, so what tells is how near a method comes.
        return f"{found['ratio']:.1%} of {display_name(baseline, view.options['names'])}"
    score = f"wins {share_text(found['win_share'])}"
    if view.metric.pooled_level:  # which can favour the method that wins fewer networks
        score += f"; pooled difference {rounded_text(found['difference'], 2)}"
    return score


def _beside_baseline(view: View) -> xr.Dataset:
    """The other methods, with the baseline's value on each network."""
    methods, baseline = methods_of(view.dataset), view.options["baseline"]
    if baseline not in methods or len(methods) < 2:
        raise ValueError(f"the selection must hold the baseline, {baseline}, and another method")
    theirs = view.dataset.isel(method=methods.index(baseline))
    values = [
        view.metric.per_network(theirs.isel(scenario=at)) for at in range(len(theirs.scenario))
    ]
    others = view.dataset.isel(method=[at for at, name in enumerate(methods) if name != baseline])
    if others.sizes["scenario"] == 1 and others.sizes["method"] > 1:  # or each entry repeats it
        others = others.assign_coords(label=("scenario", [""]))
    return others.assign({BASELINE: (("scenario", "realization"), values)})
