"""The metrics that are computed from a whole dataset: `gap`, `optimum_share` and the user's own."""

import json
import re
import warnings
from typing import Any

import numpy as np
import xarray as xr

from cellfree._base.errors import InputWarning
from cellfree._own.function import Own, OwnFunction
from cellfree._study.metrics import MEASURED, METRICS, Metric, measured_samples
from cellfree._study.naming import mid_sentence
from cellfree._study.selection import method_settings_of, methods_of, scenarios_of

PER_NETWORK = ("scenario", "method", "realization")
# A method that has one of these of its own solves another problem than the scenario's.
CHANGE_THE_PROBLEM = {"weights", "priority", "target_se", "joint_precoding"}
# The word in `store` that keeps each variable.
STORED_BY = {
    "gain": "gain",
    "pilots": "pilots",
    "pilot_sequences": "pilots",
    "serving": "serving",
    "ap_xy_m": "positions",
    "user_xy_m": "positions",
    "weights": "weights",
    "link_power_w": "link_power",
}


def measure(results: xr.Dataset, metric: Own) -> tuple[xr.Dataset, Metric]:
    """The metric, and the results with all that it reads."""
    if metric == "gap":
        values, described = results["gap"], METRICS["gap"]
    elif metric == "optimum_share":
        bound, meaning, _ = optimum(results)
        values = results.min_se / bound.where(np.isfinite(bound))
        words = f"share of the {meaning.removeprefix('certified ')}"
        described = Metric(measured_samples, f"Min SE as a {words}", f"Mean {words}", "")
    elif isinstance(metric, str) and metric in METRICS:
        return results, METRICS[metric]
    else:
        values, described = _own(results, OwnFunction(metric))
    values = _finite(values, results, described.name)
    variable = (values.dims, values.to_numpy(), {"units": described.unit})
    return results.assign({MEASURED: variable}), described


def optimum(results: xr.Dataset) -> tuple[xr.DataArray, str, str | None]:
    """The best bound on the min SE, what it is, and the name of `exact` if that gave it."""
    settings = {name: {"method": name} for name in methods_of(results)}
    settings |= method_settings_of(results)
    plain = [name for name in methods_of(results) if not CHANGE_THE_PROBLEM & settings[name].keys()]
    name = next((name for name in plain if settings[name]["method"] == "exact"), None)
    if name is None:
        bounds = results.se_upper_bound
        best = bounds.sel({"method": plain}).min("method") if plain else bounds.max("method")
        is_sampled = results.bound_is_sampled.any()
        return best, "upper bound for the sample" if is_sampled else "proven upper bound", None
    exact = results.isel(method=methods_of(results).index(name), drop=True)
    if np.isinf(exact.se_upper_bound).any():
        return exact.min_se, "result of exact", name
    words = "optimum for the sample" if exact.bound_is_sampled.any() else "certified optimum"
    return exact.se_upper_bound, words, name


def _own(results: xr.Dataset, function: OwnFunction) -> tuple[xr.DataArray, Metric]:
    try:
        with xr.set_options(keep_attrs=False):  # type: ignore[no-untyped-call]
            values = _labelled(function(_with_settings(results)), results, function.name)
    except (AttributeError, KeyError) as error:
        for name, word in STORED_BY.items():
            if name not in results and re.search(f"(attribute|named|^) ?'{name}'", str(error)):
                error.add_note(f"The dataset has {name} only if its experiment has store: [{word}]")
        raise
    words = function.name.rpartition(":")[2].replace("_", " ").strip(" <>") or "metric"
    words = str(values.attrs.get("long_name", words))
    unit = str(values.attrs.get("units", "1"))
    lower_is_better = bool(values.attrs.get("lower_is_better"))
    unit = "" if unit == "1" else unit
    return values, Metric(
        measured_samples, words, f"Mean {mid_sentence(words)}", unit, None, lower_is_better
    )


def _with_settings(results: xr.Dataset) -> xr.Dataset:
    """Every setting becomes a coordinate on `scenario`, whether it varies or not."""
    scenarios, coordinates = scenarios_of(results), {}
    for name in scenarios[0].keys() - results.variables.keys():
        values = [scenario[name] for scenario in scenarios]
        if all(isinstance(value, int | float | None) for value in values):
            column = [np.nan if value is None else value for value in values]
        else:
            column = [value if isinstance(value, str) else json.dumps(value) for value in values]
        coordinates[name] = ("scenario", column)
    return results.copy().assign_coords(coordinates)


def _labelled(returned: Any, results: xr.Dataset, name: str) -> xr.DataArray:
    if not isinstance(returned, xr.DataArray):
        for like in (results.min_se, results.se):
            if isinstance(returned, np.ndarray) and returned.shape == like.shape:
                returned = xr.DataArray(returned, like.coords, like.dims)
    dimensions = set(returned.dims) if isinstance(returned, xr.DataArray) else set()
    if dimensions - {"user"} != set(PER_NETWORK) or returned.dtype.kind not in "biuf":
        found = getattr(returned, "dims", None) or getattr(returned, "shape", None)
        raise ValueError(
            f"{name} must return real numbers with the dimensions {', '.join(PER_NETWORK)} and "
            f"perhaps user; it returned a {type(returned).__name__} of {found or 'no dimensions'}"
        )
    return returned.reindex({axis: results[axis].to_numpy() for axis in dimensions})


def _finite(values: xr.DataArray, results: xr.Dataset, name: str) -> xr.DataArray:
    """With NaN for what is not finite, and for the users beyond a scenario's own."""
    values = values.transpose(*PER_NETWORK, ...).astype(float)
    like = results.se if "user" in values.dims else results.min_se
    exists = like.notnull().transpose(*values.dims).to_numpy()
    is_finite = np.isfinite(values.to_numpy()) & exists
    if lacking := np.count_nonzero(exists & ~is_finite):
        message = (
            f"{name}: {lacking:,} of {np.count_nonzero(exists):,} values are not finite, and are "
            "left out"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return values.where(is_finite)
