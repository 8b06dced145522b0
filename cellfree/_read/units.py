"""Converting stored gains, and saying which unit they seem to be in when that fails."""

from collections.abc import Callable

import numpy as np

from cellfree._arrays import Floats
from cellfree._decibels import from_db
from cellfree._read.stored import Stored

# Each turns stored values and the noise power in W into linear power gains.
UNITS: dict[str, Callable[[Floats, float], Floats]] = {
    "linear": lambda values, noise_w: values,
    "db": lambda values, noise_w: from_db(values),
    "loss-db": lambda values, noise_w: from_db(-values),
    "db-over-noise": lambda values, noise_w: from_db(values) * (noise_w * 1000),  # noise in dBm
}
OVER_NOISE = ("db-over-noise",)

# A median path loss is tens of dB or more, so typical values near 0 dB are relative to noise.
LEAST_TYPICAL_LOSS_DB = 50


def linear_gain(stored: Stored, unit: str | None, noise_power_w: float) -> Floats:
    """Convert to linear power gains, refusing values that the unit cannot have."""
    if stored.values.dtype.kind == "c":
        raise ValueError("the values are complex; power gains are wanted, such as abs(h)^2")
    values = stored.values.astype(np.float64, copy=False)
    if unit is None and not (values.min() >= 0 and values.max() <= 1):
        raise ValueError(f"these are not linear gains within [0, 1]: {_advice(values)}")

    with np.errstate(over="ignore"):
        gain = UNITS[unit or "linear"](values, noise_power_w)
    # No radio link has a gain of 0 dB: that is a blocked link typed as 0, or a wrong sign.
    ceiling = 1 if unit in ("db", "loss-db") else np.inf
    if (impossible := ~((gain >= 0) & (gain < ceiling))).any():
        value = values[impossible][0]
        blocked = "inf" if unit == "loss-db" else "-inf"
        advice = f"a blocked link is {blocked}" if value == 0 else _advice(values)
        raise ValueError(
            f"{stored.first_place(impossible)} holds {value:g}, "
            f"which is no gain in the unit {unit}; {advice}"
        )
    return gain


def _advice(values: Floats) -> str:
    finite = values[np.isfinite(values)]
    typical = np.median(finite) if finite.size else 0
    if values.min() >= 0 and typical < 1:
        likely = "--unit linear (with --noise-power-w 1 if they are divided by noise)"
    elif typical < -LEAST_TYPICAL_LOSS_DB and values.max() <= 0:
        likely = "--unit db"
    elif typical > LEAST_TYPICAL_LOSS_DB and values.min() >= 0:
        likely = "--unit loss-db"
    else:
        likely = "--unit db-over-noise"
    return f"the values run from {values.min():.4g} to {values.max():.4g}, which suggests {likely}"
