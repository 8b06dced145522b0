"""The pilot rule of Ngo, Ashikhmin, Yang, Larsson and Marzetta, which helps the weakest user."""

from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Floats, Indices
from cellfree._settings.declared import DEFAULT
from cellfree._system_model.noise import NOISE_POWER_W

MOVES = 4


class FullPower(NamedTuple):
    """What the SINRs at full power depend on, besides the gains and pilots."""

    direction: str = DEFAULT["direction"]
    antennas: int = DEFAULT["antennas"]
    user_power_w: Floats | float = DEFAULT["max_power_w"]
    ap_power_w: Floats | float = DEFAULT["max_ap_power_w"]
    pilot_power_w: float = DEFAULT["pilot_power_w"]
    noise_power_w: float = NOISE_POWER_W


def reassigned(gain: Floats, start: Indices, pilot_length: int, full: FullPower) -> Indices:
    """Move the weakest user to the pilot whose other users have the least gain, `MOVES` times."""
    pilots, total_gain = start.copy(), gain.sum(axis=0)
    for _ in range(MOVES):
        weakest = full_power_sinr(gain, pilots, pilot_length, full).argmin()
        is_other = np.arange(len(pilots)) != weakest
        contamination = np.bincount(pilots, total_gain * is_other, minlength=pilot_length)
        if contamination.min() == contamination[pilots[weakest]]:
            break  # it is on the best pilot, and so stays the weakest
        pilots[weakest] = contamination.argmin()
    return pilots


def full_power_sinr(gain: Floats, pilots: Indices, pilot_length: int, full: FullPower) -> Floats:
    """Their closed forms: maximum ratio at all APs, equal weights, uncorrelated Rayleigh fading.

    Here beta is the gain over the noise, and nu = fit * beta the variance of an estimate.
    """
    beta, shares_pilot = gain / full.noise_power_w, np.equal.outer(pilots, pilots)
    fit = beta / (beta @ shares_pilot + 1 / (full.pilot_power_w * pilot_length))
    nu = fit * beta
    # Both are (receiver, sender): the power of a stream's mean gain, and its variance.
    if full.direction == "uplink":
        coherent = full.antennas * (fit.T @ beta) ** 2 * shares_pilot * full.user_power_w
        scattered = nu.T @ beta * full.user_power_w
        noise = nu.sum(axis=0)
    else:
        total = nu.sum(axis=1)
        power_per_nu = (full.ap_power_w / np.where(total > 0, total, np.inf))[:, None]
        coherent = full.antennas * (beta.T @ (np.sqrt(power_per_nu) * fit)) ** 2 * shares_pilot
        scattered = beta.T @ (power_per_nu * nu)
        noise = np.ones(len(pilots))
    signal = coherent.diagonal().copy()
    np.fill_diagonal(coherent, 0)
    disturbance = coherent.sum(axis=1) + scattered.sum(axis=1) + noise
    sinr: Floats = signal / np.where(disturbance > 0, disturbance, np.inf)
    return sinr
