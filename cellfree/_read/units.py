"""The units in which people store gains, and doubts about the unit of a file."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Booleans, Floats, Values, from_db, to_db
from cellfree._read.frame import Frame
from cellfree._system_model.plausibility import FOR_ARRAYS, Advice, Budget, Strength, doubts


class Unit(NamedTuple):
    to_linear: Callable[[Floats], Floats]
    from_linear: Callable[[Floats], Floats]
    blocked: float
    is_over_noise: bool = False
    """The values are divided by the noise in mW."""
    ceiling: float = np.inf


# No radio link has a gain of 0 dB: that is a blocked link typed as 0, or a wrong sign.
UNITS = {
    "linear": Unit(np.asarray, np.asarray, 0),
    "db": Unit(from_db, to_db, -np.inf, ceiling=1),
    "loss-db": Unit(lambda loss: from_db(-loss), lambda gain: -to_db(gain), np.inf, ceiling=1),
    "db-over-noise": Unit(from_db, to_db, -np.inf, is_over_noise=True),
    "linear-over-noise": Unit(np.asarray, np.asarray, 0, is_over_noise=True),
    "amplitude": Unit(np.square, np.sqrt, 0),
}
# A median path loss is tens of dB or more, so typical values near 0 dB are relative to noise.
LEAST_TYPICAL_LOSS_DB = 50
MOST_DB = 400
# A mark is typed, and quoted in messages, with six digits, and may be stored in single precision.
MARK_TOLERANCE = 1e-5
OVER_NOISE_ADVICE = (
    "--unit linear-over-noise if they are divided by the noise in mW, "
    "or --unit linear --noise-power-w 1 if by the noise in W"
)


def linear_gain(
    stored: Values,
    name: str | None,
    noise_power_w: float,
    no_path: float | None,
    place: Callable[[Booleans], str],
) -> Floats:
    """Convert to linear power gains, refusing values that the unit cannot have.

    `no_path` is the value that marks a blocked link, besides the unit's own.
    """
    unit = UNITS[name or "linear"]
    values: Values = stored.astype(complex if stored.dtype.kind == "c" else float, copy=False)
    if no_path is not None:
        is_marked = np.isclose(values, no_path, rtol=MARK_TOLERANCE, atol=0, equal_nan=True)
        values = np.where(is_marked, unit.blocked, values)
    if values.dtype.kind == "c":
        values = np.abs(values)
    if name is None and (outside := (values < 0) | (values > 1)).any():
        raise ValueError(f"these are not linear gains within [0, 1]: {_advice(values, outside)}")

    with np.errstate(over="ignore"):
        gain = unit.to_linear(values) * _scale(unit, noise_power_w)
    if (impossible := ~((gain >= 0) & (gain < unit.ceiling))).any():
        value, advice = values[impossible][0], _advice(values, impossible)
        if value == 0:
            advice = f"a blocked link is {unit.blocked}; if 0 marks one, pass --blocked 0"
        raise ValueError(
            f"{place(impossible)} holds {value:g}, which is no gain in the unit {name}; {advice}"
        )
    return gain


def as_stored(gain: float, name: str, noise_power_w: float) -> float:
    """The value that stands for this gain in a file."""
    unit = UNITS[name]
    return float(unit.from_linear(np.asarray(gain / _scale(unit, noise_power_w))))


def _scale(unit: Unit, noise_power_w: float) -> float:
    return noise_power_w * 1000 if unit.is_over_noise else 1


def _advice(values: Floats, is_refused: Booleans) -> str:
    """The likely unit; but if one value alone is at fault, that is more likely a mark."""
    refused = values[is_refused]
    if (refused == refused[0]).all() and values[~is_refused].any():
        return f"if {refused[0]:g} marks no path, pass --blocked {refused[0]:g}"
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
    elif max(-low, high) < 1:
        likely = "--unit amplitude"
    else:
        likely = "--unit db-over-noise"
    return f"the values run from {values.min():.4g} to {values.max():.4g}, which suggests {likely}"


def doubts_of_file(strength: Strength, budget: Budget, unit: str, frame: Frame) -> dict[str, str]:
    if UNITS[unit].is_over_noise:
        strong = "they may be path losses, or be divided by the noise in W rather than mW"
        weak = f"the gains may not be divided by the noise, as --unit {unit} says they are"
    else:
        strong = {
            "linear": f"pass --unit amplitude if they are not squared, or {OVER_NOISE_ADVICE}",
            "amplitude": "if their squares are divided by the noise in W, pass --noise-power-w 1",
        }.get(unit, "if they are relative to the noise in dBm, pass --unit db-over-noise")
        weak = "check the unit of the gains"
    unheard = FOR_ARRAYS.unheard
    if strength.floor and (frame.realizations == 1 or frame.is_picked):
        mark = f"{as_stored(strength.floor, unit, budget.noise_power_w):g}"
        unheard = f"if {mark} marks no path, pass --blocked {mark}"
        if not frame.is_picked:
            unheard += " --drop-unheard"
    who = frame.user_in_words(strength.faintest_user, strength.faintest_realization)
    found = doubts(strength, budget, Advice(strong, weak, unheard, who))

    snr_db = to_db(budget.snr(strength.best_total))
    if budget.noise_power_w == 1 and unit == "linear" and -60 < snr_db < 0:
        found["weak"] = (
            f"with a noise power of 1 W the best user's SNR is only {snr_db:z.0f} dB; if the gains "
            "are divided by the noise in mW, pass --unit linear-over-noise and no noise power"
        )
    return found
