"""Splitting a dataset into the curves of a figure."""

import xarray as xr

from cellfree._study.naming import scenario_names


def split(dataset: xr.Dataset, along: str | None = None) -> dict[str, xr.Dataset]:
    """A curve per method and name. It keeps a scenario dimension only `along` a setting."""
    names = scenario_names(dataset, along)
    methods = dataset.method.to_numpy().tolist()
    curves = {}
    for method in methods:
        of_method = {}
        for name in dict.fromkeys(names):
            members = [index for index, other in enumerate(names) if other == name]
            of_method[name] = dataset.sel({"method": method}).isel(
                scenario=members if along else members[0]
            )
        if len(methods) > 1 and _are_alike(list(of_method.values())):
            of_method = {"": of_method[names[0]]}  # the method ignores what sets them apart
        for name, curve in of_method.items():
            parts = [method, name] if len(methods) > 1 or not name else [name]
            curves[", ".join(filter(None, parts))] = curve
    return curves


def _are_alike(curves: list[xr.Dataset]) -> bool:
    """Equal to the last digit of their timings, as only results of the same jobs are."""
    return len(curves) > 1 and all(
        c.seconds.variable.equals(curves[0].seconds.variable) for c in curves
    )
