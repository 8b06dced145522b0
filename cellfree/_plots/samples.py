"""Figures that show the realizations themselves, rather than a sweep."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cellfree._plots.legend import add_legend
from cellfree._plots.view import View, legend_of

# More points than this add only to a file's size.
MOST_POINTS = 2000
MOST_PANELS = 4


def cdf(figure: Figure, view: View) -> None:
    axes, curves = figure.subplots(), view.curves()
    dashes = {curve.look["linestyle"] for curve in curves}
    needs_markers = len(curves) > 1 and len(dashes) == 1  # to keep them apart in print
    marks: dict[str, Any] = {} if needs_markers else {"marker": ""}
    for index, curve in enumerate(curves):
        samples = view.metric.samples(curve.data)
        samples = samples[~np.isnan(samples)]
        if len(samples) > MOST_POINTS:
            samples = np.quantile(samples, np.linspace(0, 1, MOST_POINTS))
        marked = np.linspace(index / len(curves), 3 + index / len(curves), 4) / 4 * len(samples)
        line = axes.ecdf(samples, markevery=marked.astype(int).tolist(), **curve.look | marks)
        line.set_label(curve.name)
    axes.set(xlabel=view.title(view.metric.name, view.metric.unit), ylabel="Cumulative probability")
    add_legend(figure, axes, legend_of(curves, **marks))


def convergence(figure: Figure, view: View) -> None:
    """A panel for each of the first realizations."""
    bounds, meaning, dataset = view.optimum()
    count = min(dataset.sizes["realization"], MOST_PANELS)
    panels = figure.subplots(1, count, sharex=True, sharey=True, squeeze=False)[0]
    curves = view.curves(dataset)
    entries = legend_of(curves)
    for index, axes in enumerate(panels):
        for curve in curves:
            history = curve.data.history.isel(realization=index).dropna("round")
            axes.plot(history, label=curve.name, **curve.look)
        for bound in filter(np.isfinite, bounds.isel(realization=index).to_numpy()):
            entries[meaning] = axes.axhline(
                bound, color="0.2", linestyle=":", linewidth=0.9, zorder=1.8
            )
        axes.set_title(f"Realization {dataset.realization[index].item()}", fontsize="medium")
        axes.set_xlabel("Round")
        axes.xaxis.set_major_locator(MaxNLocator(nbins=12 // max(count, 2), integer=True))
    panels[0].set_ylabel(view.title("Min SE"))
    add_legend(figure, panels[0], entries, below=True)


def validation(figure: Figure, view: View) -> None:
    axes, curves = figure.subplots(), view.curves()
    for curve in curves:
        points = curve.data[["se", "simulated_se", "simulated_se_low", "simulated_se_high"]]
        se, simulated, low, high = points.to_dataarray().to_numpy().reshape(4, -1)[:, :MOST_POINTS]
        look: dict[str, Any] = curve.look | {"linestyle": "none", "elinewidth": 0.6}
        axes.errorbar(se, simulated, [simulated - low, high - simulated], **look)
    lowest = float(view.dataset.se.min())
    axes.axline((lowest, lowest), slope=1, color="0.4", linewidth=0.6, zorder=1.8)
    axes.set(xlabel=view.title("Computed SE"), ylabel=view.title("Simulated SE"))
    add_legend(figure, axes, legend_of(curves, linestyle="none"), loc="upper left")
