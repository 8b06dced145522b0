"""Channel estimation from the pilots."""

import numpy as np

from cellfree._arrays import Floats
from cellfree._settings.setting import Settings
from cellfree._system_model.network import Network


def pilot_energy(network: Network) -> float:
    """The paper's zeta_p T_p."""
    return network.pilot_power_w * network.pilot_length


def estimate_quality(network: Network, contaminated_gain: Floats) -> Floats:
    """q = nu / beta^2, from sum_i gain_mi |psi_k^H psi_i|^2. Unlike nu / beta it is never 0 / 0."""
    return network.noise_power_w / (
        contaminated_gain + network.noise_power_w / pilot_energy(network)
    )


def limiting_power_w(settings: Settings) -> float:
    """The highest data power, or the pilots' energy if poor estimates are the tighter limit."""
    energy = settings["pilot_power_w"] * settings["pilot_length"]
    return float(min(np.max(settings["max_power_w"]), energy))
