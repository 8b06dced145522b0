"""Figures that show the realizations themselves, rather than a sweep."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cellfree._plots.canvas import MIN_SE_TITLE, add_legend, look
from cellfree._plots.series import split
from cellfree._study.statistics import mean_estimate

# More points than this add only to a file's size.
MOST_POINTS = 2000
MOST_PANELS = 4


def cdf(figure: Figure, dataset: xr.Dataset, x: None) -> None:
    import seaborn  # takes seconds, so only the figure that uses it pays

    axes, entries = figure.subplots(), {}
    for index, (name, curve) in enumerate(split(dataset).items()):
        se = curve.se.to_numpy()
        se = se[~np.isnan(se)]
        if len(se) > MOST_POINTS:
            se = np.quantile(se, np.linspace(0, 1, MOST_POINTS))
        seaborn.ecdfplot(x=se, ax=axes, **look(index, marker=""))
        entries[name] = axes.lines[-1]
    axes.set(xlabel="Per-user SE (bit/s/Hz)", ylabel="Cumulative probability")
    add_legend(axes, entries)


def convergence(figure: Figure, dataset: xr.Dataset, x: None) -> None:
    """A panel for each of the first realizations."""
    is_certified = "exact" in dataset.method
    bounds = dataset.se_upper_bound.min("method")
    if is_certified and dataset.sizes["method"] > 1:
        dataset = dataset.drop_sel(method="exact")
    count = min(dataset.sizes["realization"], MOST_PANELS)
    panels = figure.subplots(1, count, sharex=True, sharey=True, squeeze=False)[0]
    entries: dict[str, Any] = {}
    for realization, axes in enumerate(panels):
        for index, (name, curve) in enumerate(split(dataset.isel(realization=realization)).items()):
            history = curve.history.dropna("round")
            (entries[name],) = axes.plot(history, markerfacecolor="none", **look(index))
        for bound in bounds.isel(realization=realization).to_numpy():
            line = axes.axhline(bound, color="0.2", linestyle=":", linewidth=0.9, zorder=1.8)
            entries["certified optimum" if is_certified else "proven upper bound"] = line
        axes.set_title(f"Realization {realization}", fontsize="medium")
        axes.set_xlabel("Round")
        axes.xaxis.set_major_locator(MaxNLocator(nbins=6, integer=True))
    panels[0].set_ylabel(MIN_SE_TITLE)
    add_legend(panels[0], entries, below=True)


def validation(figure: Figure, dataset: xr.Dataset, x: None) -> None:
    axes, entries = figure.subplots(), {}
    for index, (name, curve) in enumerate(split(dataset).items()):
        points = curve[["se", "simulated_se", "simulated_se_low", "simulated_se_high"]]
        se, simulated, low, high = points.to_dataarray().to_numpy().reshape(4, -1)[:, :MOST_POINTS]
        entries[name] = axes.errorbar(
            se,
            simulated,
            [simulated - low, high - simulated],
            elinewidth=0.6,
            **look(index, linestyle="none", markerfacecolor="none"),
        )
    lowest = float(dataset.se.min())
    axes.axline((lowest, lowest), slope=1, color="0.4", linewidth=0.6, zorder=1.8)
    axes.set(xlabel="Closed-form SE (bit/s/Hz)", ylabel="Simulated SE (bit/s/Hz)")
    add_legend(axes, entries, loc="upper left")


def comparison(figure: Figure, dataset: xr.Dataset, x: None) -> None:
    """A row for each scenario and method, with its mean and that mean's interval."""
    axes, curves = figure.subplots(), split(dataset)
    for row, curve in enumerate(curves.values()):
        mean, low, high = mean_estimate(curve.min_se.to_numpy())
        axes.errorbar(mean, row, xerr=[[mean - low], [high - mean]], capsize=2, **look(0))
        axes.annotate(f"{mean:.3f}", (mean, row), (0, 5), textcoords="offset points", ha="center")
    rows = [name.replace(", ", ",\n", 1) for name in curves]
    axes.set_yticks(range(len(curves)), rows, parse_math=False)
    axes.set(xlabel="Mean min SE (bit/s/Hz)", ylim=(len(curves) - 0.5, -0.6))
    axes.margins(x=0.1)
