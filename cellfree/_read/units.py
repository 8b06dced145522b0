"""The units in which people store gains, and which one a file seems to be in."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellfree._arrays import Booleans, Floats
from cellfree._decibels import from_db


class Unit(NamedTuple):
    to_linear: Callable[[Floats], Floats]
    blocked: float
    is_over_noise: bool = False
    """The values are divided by the noise in mW."""
    ceiling: float = np.inf


# No radio link has a gain of 0 dB: that is a blocked link typed as 0, or a wrong sign.
UNITS = {
    "linear": Unit(lambda values: values, 0),
    "db": Unit(from_db, -np.inf, ceiling=1),
    "loss-db": Unit(lambda values: from_db(-values), np.inf, ceiling=1),
    "db-over-noise": Unit(from_db, -np.inf, is_over_noise=True),
    "linear-over-noise": Unit(lambda values: values, 0, is_over_noise=True),
}
# A median path loss is tens of dB or more, so typical values near 0 dB are relative to noise.
LEAST_TYPICAL_LOSS_DB = 50
MOST_DB = 400
OVER_NOISE_ADVICE = (
    "--unit linear-over-noise if they are divided by the noise in mW, "
    "or --unit linear --noise-power-w 1 if by the noise in W"
)


def linear_gain(
    stored: NDArray[Any], name: str | None, noise_power_w: float, place: Callable[[Booleans], str]
) -> Floats:
    """Convert to linear power gains, refusing values that the unit cannot have."""
    if stored.dtype.kind == "c":
        raise ValueError("the values are complex; power gains are wanted, such as abs(h)^2")
    values = stored.astype(np.float64, copy=False)
    if name is None and not (values.min() >= 0 and values.max() <= 1):
        raise ValueError(f"these are not linear gains within [0, 1]: {_advice(values)}")

    unit = UNITS[name or "linear"]
    with np.errstate(over="ignore"):
        gain = unit.to_linear(values) * (noise_power_w * 1000 if unit.is_over_noise else 1)
    if (impossible := ~((gain >= 0) & (gain < unit.ceiling))).any():
        value = values[impossible][0]
        advice = f"a blocked link is {unit.blocked}" if value == 0 else _advice(values)
        raise ValueError(
            f"{place(impossible)} holds {value:g}, which is no gain in the unit {name}; {advice}"
        )
    return gain


def _advice(values: Floats) -> str:
    links = values[np.isfinite(values) & (values != 0)]
    low, typical, high = np.quantile(links, [0, 0.5, 1]) if links.size else (0, 0, 0)
    if low >= 0 and (typical < 1 or high > MOST_DB):
        likely = OVER_NOISE_ADVICE
    elif typical < -LEAST_TYPICAL_LOSS_DB and high <= 0:
        likely = "--unit db"
    elif typical > LEAST_TYPICAL_LOSS_DB and low >= 0:
        likely = "--unit loss-db"
    elif low >= 0:
        likely = "--unit db-over-noise, or linear-over-noise if they are not in dB"
    else:
        likely = "--unit db-over-noise"
    return f"the values run from {values.min():.4g} to {values.max():.4g}, which suggests {likely}"
