"""The values of an experiment's `figure` key."""

from collections.abc import Callable
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from cellfree._plots import samples, sweeps

# Each takes the figure, the results and the setting on the x axis, if it has one.
KINDS: dict[str, Callable[[Figure, xr.Dataset, Any], None]] = {
    "antennas": sweeps.min_se,
    "cdf": samples.cdf,
    "comparison": samples.comparison,
    "convergence": samples.convergence,
    "gap": sweeps.gap,
    "runtime": sweeps.runtime,
    "scaling": sweeps.scaling,
    "sweep": sweeps.min_se,
    "validation": samples.validation,
}
