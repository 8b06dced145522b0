"""The format of results/<experiment>.nc."""

from typing import TYPE_CHECKING, NamedTuple

from cellfree._atomic import PathLike

if TYPE_CHECKING:
    import xarray as xr

FORMAT_VERSION = 1
SE_UNIT = "bit/s/Hz"


class Variable(NamedTuple):
    last_dimension: str | None
    """What follows (scenario, method, realization)."""
    units: str
    long_name: str


VARIABLES = {
    "se": Variable("user", SE_UNIT, "spectral efficiency"),
    "sinr": Variable("user", "1", "signal to interference and noise ratio"),
    "power_w": Variable("user", "W", "data power"),
    "min_se": Variable(None, SE_UNIT, "lowest spectral efficiency of any user"),
    "sinr_upper_bound": Variable(None, "1", "proven upper bound on the optimal min SINR"),
    "se_upper_bound": Variable(None, SE_UNIT, "proven upper bound on the optimal min SE"),
    "bound_is_sampled": Variable(None, "1", "whether those hold for the sampled fading only"),
    "min_se_error": Variable(None, SE_UNIT, "standard error of the min SE from that sampling"),
    "converged": Variable(None, "1", "whether the method met its stopping rule"),
    "rounds": Variable(None, "1", "rounds of a power step and a receiver step"),
    "seconds": Variable(None, "s", "time from the gain matrix to the solution"),
    "history": Variable("round", SE_UNIT, "min SE after each round"),
    "simulated_se": Variable("user", SE_UNIT, "spectral efficiency in link-level simulation"),
    "simulated_se_low": Variable("user", SE_UNIT, "lower end of its 95% confidence interval"),
    "simulated_se_high": Variable("user", SE_UNIT, "upper end of its 95% confidence interval"),
}


def open_results(path: PathLike) -> "xr.Dataset":
    """Load an experiment's results, as written by this or any earlier release."""
    import xarray as xr

    dataset = xr.load_dataset(path, engine="netcdf4", decode_timedelta=False)
    version = dataset.attrs.get("format_version")
    if version is None:
        raise ValueError(f"{path} holds no cellfree results: it has no format_version")
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{path} has format {version}, and this release reads up to {FORMAT_VERSION}; "
            "upgrade cellfree"
        )
    return dataset
