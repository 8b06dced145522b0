"""Warnings about gains and powers that no radio network has, with the likely cause."""

from typing import NamedTuple

import numpy as np

from cellfree._arrays import Floats
from cellfree._decibels import to_db
from cellfree._read.units import OVER_NOISE_ADVICE, UNITS

# Free space alone loses 31 dB over one metre at 900 MHz.
STRONGEST_LINK_DB = -20
STRONGEST_TYPICAL_LINK_DB = -40
# Below this SNR, summed over all antennas, no user reaches 0.015 bit/s/Hz.
LEAST_SNR_DB = -20
# Thermal noise over 10 GHz with a 20 dB noise figure is -54 dBm.
MOST_NOISE_DBM = -50
LEAST_POWER_DBM = -30


class Strength(NamedTuple):
    """Linear gains that sum up a set of networks."""

    strongest: float
    typical: float
    best_total: float
    """The highest sum over the APs that any user has."""
    heard_share: float

    @classmethod
    def of(cls, gain: Floats) -> "Strength":
        heard = gain[gain > 0]
        typical, best_total = np.median(heard), gain.sum(axis=-2).max()
        return cls(float(gain.max()), float(typical), float(best_total), heard.size / gain.size)


def too_strong(strength: Strength, unit: str, noise_power_w: float) -> list[str]:
    strongest_db, typical_db = to_db(strength[:2])
    is_plausible = strongest_db < STRONGEST_LINK_DB and typical_db < STRONGEST_TYPICAL_LINK_DB
    is_over_noise = UNITS[unit].is_over_noise
    # With a noise power of 1 or so, the gains are knowingly divided by the real one.
    if is_plausible or _is_huge(noise_power_w):
        return []
    if is_over_noise:
        cause = "they may be path losses, or be divided by the noise in W rather than mW"
    elif unit == "linear":
        cause = f"square them if they are amplitudes, or pass {OVER_NOISE_ADVICE}"
    else:
        cause = "if they are relative to the noise in dBm, pass --unit db-over-noise"
    return [
        f"no radio link is this strong: the gains reach {strongest_db:.0f} dB, and their median "
        f"is {typical_db:.0f} dB. Check that they are gains; {cause}"
    ]


def too_weak(
    strength: Strength, unit: str | None, noise_power_w: float, power_w: float, antennas: int
) -> list[str]:
    """`power_w` is the highest cap, or the pilots' energy if that is lower."""
    snr_db = to_db(strength.best_total * antennas * power_w / noise_power_w)
    noise_dbm, power_dbm = to_db([noise_power_w * 1000, power_w * 1000])
    if noise_power_w == 1 and unit == "linear" and -60 < snr_db < 0:
        return [
            f"with a noise power of 1 W the best user's SNR is only {snr_db:.0f} dB; if the gains "
            "are divided by the noise in mW, pass --unit linear-over-noise and no noise power"
        ]
    if snr_db >= LEAST_SNR_DB:
        return []
    if _is_huge(noise_power_w) and not (unit and UNITS[unit].is_over_noise):
        cause = f"the noise power is {noise_dbm:.0f} dBm, where about -92 dBm is usual"
    elif power_dbm < LEAST_POWER_DBM:
        cause = f"the data or pilot power is only {power_dbm:.0f} dBm"
    elif unit and UNITS[unit].is_over_noise:
        cause = f"the gains may not be divided by the noise, as --unit {unit} says they are"
    else:
        origin = "the unit of the gains" if unit else "the area"
        cause = f"check {origin}, the powers, and the noise power of {noise_dbm:.0f} dBm"
    return [f"the SNR is too low to decode anybody, {snr_db:.0f} dB at best: {cause}"]


def _is_huge(noise_power_w: float) -> bool:
    return bool(to_db(noise_power_w * 1000) > MOST_NOISE_DBM)
