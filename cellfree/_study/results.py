"""The format of results/<experiment>.nc, and opening any version of it."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from cellfree._base.atomic import PathLike

if TYPE_CHECKING:
    import xarray as xr

FORMAT_VERSION = 3
SE_UNIT = "bit/s/Hz"
DIMENSIONS = ("scenario", "method", "algorithm", "realization", "user", "ap", "round", "xy")


class Variable(NamedTuple):
    dimensions: tuple[str, ...]
    """What follows the realization."""
    units: str
    long_name: str
    is_per_method: bool = True


_USER, _LINK = ("user",), ("ap", "user")
VARIABLES = {
    "se": Variable(_USER, SE_UNIT, "spectral efficiency"),
    "sinr": Variable(_USER, "1", "signal to interference and noise ratio"),
    "power_w": Variable(_USER, "W", "data power; in the downlink, all that is spent on the user"),
    "ap_power_w": Variable(("ap",), "W", "mean power that the AP spends in the downlink"),
    "ap_power_cap_w": Variable(("ap",), "W", "most mean power of the AP in the downlink", False),
    "min_se": Variable((), SE_UNIT, "lowest spectral efficiency of any user"),
    "sinr_upper_bound": Variable(
        (),
        "1",
        "proven upper bound on the optimal min of the SINRs over their priorities, if any",
    ),
    "se_upper_bound": Variable((), SE_UNIT, "proven upper bound on the optimal min SE"),
    "gap": Variable((), "1", "proven relative gap to the optimum"),
    "bound_is_sampled": Variable((), "1", "whether the bound holds for the sampled fading only"),
    "min_se_error": Variable((), SE_UNIT, "standard error of the min SE from that sampling"),
    "feasible": Variable((), "1", "whether every target SE is met"),
    "target_factor": Variable((), "1", "factor on the target SINRs that made them feasible"),
    "powers_over_cap": Variable((), "1", "caps that stored powers exceeded before being lowered"),
    "converged": Variable((), "1", "whether the method met its stopping rule"),
    "rounds": Variable((), "1", "rounds of a power step and a receiver step"),
    "seconds": Variable((), "s", "time from the gain matrix to the solution"),
    "history": Variable(("round",), SE_UNIT, "min SE after each round"),
    "simulated_se": Variable(_USER, SE_UNIT, "spectral efficiency in link-level simulation"),
    "simulated_se_low": Variable(_USER, SE_UNIT, "lower end of its 95% confidence interval"),
    "simulated_se_high": Variable(_USER, SE_UNIT, "upper end of its 95% confidence interval"),
}
# Those of `store`, which can be far larger than memory.
STORED = {
    "gain": Variable(_LINK, "1", "linear power gain", False),
    "pilots": Variable(_USER, "1", "pilot index from 0, or -1", False),
    "pilot_sequences": Variable(("pilot_symbol", "user"), "1", "pilot sequence", False),
    "serving": Variable(_LINK, "1", "whether the AP serves the user", False),
    "ap_xy_m": Variable(("ap", "xy"), "m", "position of the AP", False),
    "user_xy_m": Variable(("user", "xy"), "m", "position of the user", False),
    "weights": Variable(_LINK, "1", "weights at the central unit, or of the precoders"),
    "link_power_w": Variable(_LINK, "W", "power that the AP spends on the user in the downlink"),
}
# NetCDF has no complex type that every reader knows.
STORED |= {f"{name}_imaginary": STORED[name] for name in ("pilot_sequences", "weights")}
# For one whose name a setting has taken, as `weights` can.
STORED_PREFIX = "stored_"


def open_results(path: PathLike, *, lazy: bool = False) -> "xr.Dataset":
    """Load an experiment's results, as written by this or any earlier release.

    Select a method with ``results.sel(algorithm="apg")``. That is another name for the
    dimension `method`, which `sel` would take for its own argument.

    Parameters
    ----------
    path : path
    lazy : bool
        Keep the file open and read values as they are used: for stored gains or weights that
        do not fit in memory. Close the dataset afterwards.
    """
    import xarray as xr

    from cellfree._base.netcdf import open_netcdf

    store = xr.backends.NetCDF4DataStore(open_netcdf(Path(path).expanduser()))  # type: ignore[no-untyped-call]
    try:
        dataset = xr.open_dataset(store, decode_timedelta=False)
        _check_version(path, dataset.attrs.get("format_version"))
        dataset = _migrated(dataset)
        dataset.encoding["source"] = str(Path(path).expanduser().absolute())  # `plot` reads it
        if lazy:
            dataset.set_close(store.close)
            return dataset
        dataset.load()
    except BaseException:
        store.close()  # type: ignore[no-untyped-call]
        raise
    store.close()  # type: ignore[no-untyped-call]
    dataset.set_close(None)
    return dataset


def open_without_stored(path: PathLike) -> "xr.Dataset":
    with open_results(path, lazy=True) as dataset:
        return without_stored(dataset).load()


def without_stored(dataset: "xr.Dataset") -> "xr.Dataset":
    return dataset.drop_vars(
        [n for n in dataset.data_vars if str(n).removeprefix(STORED_PREFIX) in STORED]
    )


def _check_version(path: PathLike, version: int | None) -> None:
    if version is None:
        raise ValueError(f"{path} holds no cellfree results: it has no format_version")
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{path} has format {version}, and this release reads up to {FORMAT_VERSION}; "
            "upgrade cellfree"
        )


def _migrated(dataset: "xr.Dataset") -> "xr.Dataset":
    import xarray as xr

    if dataset.attrs["format_version"] == 1:
        _add_what_format_1_implied(dataset)
    if dataset.attrs["format_version"] <= 2:
        _mark_as_uplink(dataset)
        if "min_se" in dataset:  # those formats scored no stored powers
            _add(dataset, "powers_over_cap", xr.zeros_like(dataset.min_se, dtype=int))
    if dataset.attrs["format_version"] == 2 and "sinr_upper_bound" in dataset:
        # That format had priorities, but its description of the bound overlooked them.
        dataset["sinr_upper_bound"].attrs["long_name"] = VARIABLES["sinr_upper_bound"].long_name
    if "method" not in dataset.dims:
        return dataset
    alias = dataset.assign_coords(algorithm=("method", dataset.method.to_numpy()))
    return alias.set_xindex("algorithm")


def _add_what_format_1_implied(dataset: "xr.Dataset") -> None:
    """It had neither sampling nor targets, so what it lacks is known."""
    zero = dataset.min_se * 0
    implied = {
        "gap": dataset.sinr_upper_bound / dataset.sinr.min("user") - 1,
        "bound_is_sampled": zero > 0,
        "min_se_error": zero,
        "feasible": zero == 0,
        "target_factor": zero + 1,
    }
    for name in [name for name in implied if name not in dataset]:
        _add(dataset, name, implied[name])


def _add(dataset: "xr.Dataset", name: str, values: "xr.DataArray") -> None:
    _, units, long_name, _ = VARIABLES[name]
    dataset[name] = values.drop_attrs(deep=False).assign_attrs(units=units, long_name=long_name)


def _mark_as_uplink(dataset: "xr.Dataset") -> None:
    """A study has a direction for each scenario, and a file of `cellfree solve` has one."""
    uplink = {"direction": "uplink"}
    if "settings" in dataset.attrs:
        scenarios = json.loads(dataset.attrs["settings"])
        dataset.attrs["settings"] = json.dumps([uplink | scenario for scenario in scenarios])
    else:
        dataset.attrs |= uplink
