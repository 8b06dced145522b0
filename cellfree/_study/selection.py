"""An experiment's dataset as users hand it back: whole, or after a selection."""

import json
from typing import TYPE_CHECKING, Any

from cellfree._settings.declared import DEFAULT, pick, section

if TYPE_CHECKING:
    import xarray as xr


def with_every_dimension(results: "xr.Dataset") -> "xr.Dataset":
    """Check the argument, and undo the loss of a dimension by selecting one of its values."""
    import xarray as xr

    is_dataset = isinstance(results, xr.Dataset) and "settings" in results.attrs
    if not is_dataset or not {"scenario", "method"} <= set(results.coords):
        raise ValueError("results must be an experiment's dataset, from cellfree.open_results")
    if "method" not in results.dims:
        results = results.drop_vars("algorithm", errors="ignore")
    for dimension in ("realization", "method", "scenario"):
        if dimension not in results.dims:
            results = results.expand_dims(dimension)
    settings = [name for name, values in results.coords.items() if not values.dims]
    results = results.assign_coords(
        {name: ("scenario", [results[name].item()]) for name in settings}
    )
    return results.transpose("scenario", "method", "realization", ...)


def scenarios_of(results: "xr.Dataset", whole_experiment: bool = False) -> list[dict[str, Any]]:
    """Each scenario's settings. Those that are younger than the dataset have their defaults."""
    stored = json.loads(results.attrs["settings"])
    defaults = pick(DEFAULT, *section("system", "solver", "scenario"))
    indices = range(len(stored)) if whole_experiment else results.scenario.to_numpy()
    return [defaults | stored[index] for index in indices]


def methods_of(results: "xr.Dataset") -> list[str]:
    return list(results.method.to_numpy().tolist())


def method_settings_of(results: "xr.Dataset") -> dict[str, dict[str, Any]]:
    """For each method of the experiment, its algorithm under "method" and its own settings."""
    stored = json.loads(results.attrs.get("method_settings", "{}"))
    return stored or {name: {"method": name} for name in methods_of(results)}
