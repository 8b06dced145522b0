"""The pilot rule of Ngo, Ashikhmin, Yang, Larsson and Marzetta, which helps the weakest user."""

import numpy as np

from cellfree._base.arrays import Floats, Indices
from cellfree._settings.setting import Settings

MOVES = 4


def reassigned(gain: Floats, start: Indices, settings: Settings) -> Indices:
    """Move the weakest user to the pilot whose other users have the least gain, `MOVES` times.

    `settings` holds the arguments of the `Network` that the pilots are for.
    """
    pilots, total_gain = start.copy(), gain.sum(axis=0)
    for _ in range(MOVES):
        weakest = full_power_sinr(gain, pilots, settings).argmin()
        is_other = np.arange(len(pilots)) != weakest
        contamination = np.bincount(
            pilots, total_gain * is_other, minlength=settings["pilot_length"]
        )
        if contamination.min() == contamination[pilots[weakest]]:
            break  # it is on the best pilot, and so stays the weakest
        pilots[weakest] = contamination.argmin()
    return pilots


def full_power_sinr(gain: Floats, pilots: Indices, settings: Settings) -> Floats:
    """Their closed forms: maximum ratio at all APs, equal weights, uncorrelated Rayleigh fading.

    Here beta is the gain over the noise, and nu = fit * beta the variance of an estimate.
    """
    antennas, energy = settings["antennas"], settings["pilot_power_w"] * settings["pilot_length"]
    beta, shares_pilot = gain / settings["noise_power_w"], np.equal.outer(pilots, pilots)
    fit = beta / (beta @ shares_pilot + 1 / energy)
    nu = fit * beta
    # Both are (receiver, sender): the power of a stream's mean gain, and its variance.
    if settings["direction"] == "uplink":
        power_w = settings["max_power_w"] / (antennas if settings["split_power"] else 1)
        coherent = antennas * (fit.T @ beta) ** 2 * shares_pilot * power_w
        scattered = nu.T @ beta * power_w
        noise = nu.sum(axis=0)
    else:
        total = nu.sum(axis=1)
        power_per_nu = (settings["max_ap_power_w"] / np.where(total > 0, total, np.inf))[:, None]
        coherent = antennas * (beta.T @ (np.sqrt(power_per_nu) * fit)) ** 2 * shares_pilot
        scattered = beta.T @ (power_per_nu * nu)
        noise = np.ones(len(pilots))
    signal = coherent.diagonal().copy()
    np.fill_diagonal(coherent, 0)
    disturbance = coherent.sum(axis=1) + scattered.sum(axis=1) + noise
    sinr: Floats = signal / np.where(disturbance > 0, disturbance, np.inf)
    return sinr
