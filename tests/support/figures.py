"""Made-up results to draw, and what a figure says."""

import itertools
import json

import numpy as np
import xarray as xr

import cellfree
from cellfree._plots.fitting import shown_ticks
from cellfree._settings.declared import DEFAULT
from support.networks import DATA

FIXTURE = cellfree.open_results(DATA / "format-2" / "fixture.nc")


def study(methods=("exact",), **settings):
    """Made-up results for these settings, each given by scenario."""
    count = len(next(iter(settings.values())))
    settings = {"label": [""] * count, "aps": [9] * count, "users": [5] * count} | settings
    dataset = FIXTURE.isel(scenario=[1] * count, method=[0] * len(methods)).drop_vars("algorithm")
    dataset = dataset.assign_coords(scenario=range(count), method=list(methods))
    noise = xr.DataArray(
        np.random.default_rng(0).uniform(1, 2, (count, len(methods))), dims=("scenario", "method")
    )
    for name in (
        "se",
        "min_se",
        "seconds",
        "history",
        "simulated_se",
        "simulated_se_low",
        "simulated_se_high",
    ):
        dataset[name] = (dataset[name] * noise).assign_attrs(dataset[name].attrs)
    dataset.attrs["settings"] = json.dumps(
        [DEFAULT | {k: v[at] for k, v in settings.items()} for at in range(count)]
    )
    columns = {
        k: ("scenario", [np.nan if one is None else one for one in v]) for k, v in settings.items()
    }
    return dataset.assign_coords(columns)


def plot(dataset, kind, **options):
    """With what the kind needs."""
    if kind == "paired":
        options["baseline"] = "exact"
    if kind == "coverage":
        fixed_m = dataset.ap_xy_m.isel(realization=0, drop=True).broadcast_like(dataset.ap_xy_m)
        dataset = dataset.assign(ap_xy_m=fixed_m)
    return cellfree.plot(dataset, kind, **options)


def texts(figure):
    figure.canvas.draw()
    found = list(figure.texts)
    for legend in (*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))):
        found += legend.get_texts()
    for axes in figure.axes:
        found += [axes.title, *axes.texts]
        for axis in (axes.xaxis, axes.yaxis):
            found += [axis.label, axis.offsetText, *(text for _, text in shown_ticks(axis))]
    return [text for text in found if text.get_visible() and text.get_text().strip()]


def words(figure):
    return [" ".join(text.get_text().split()) for text in texts(figure)]


def assert_readable(figure):
    boxes = [(text.get_text(), text.get_window_extent().padded(-0.5)) for text in texts(figure)]
    for text, box in boxes:
        assert all(figure.bbox.contains(*corner) for corner in box.corners()), text
    for (text, box), (other, its_box) in itertools.combinations(boxes, 2):
        assert not box.overlaps(its_box), (text, other)
    assert figure.axes[0].bbox.width * figure.axes[0].bbox.height > 0.3 * figure.dpi**2
