"""How far a min SE can be off because the fading was sampled."""

import numpy as np

from cellfree._arrays import Floats
from cellfree._receivers.interface import Receiver
from cellfree._system_model.network import Network

BALANCED_WITHIN = 1.01


def min_se_error(network: Network, receiver: Receiver, power_w: Floats, sinr: Floats) -> float:
    """One standard deviation over samples, for a receiver that is adapted to these powers."""
    errors = receiver.sampling_errors(power_w)
    if errors is None:
        return 0.0
    influence = np.eye(len(sinr))[sinr.argmin()]
    if 0 < sinr.max() < BALANCED_WITHIN * sinr.min():
        # Power control would share out another sample's luck. To first order, the common SINR
        # moves by a mean of the users' errors that leaves the capped user's power as it is.
        shares = receiver.coupling().relative_to(power_w).interference * sinr[:, None]
        capped = np.eye(len(sinr))[(power_w / network.power_cap_w).argmax()]
        influence = np.linalg.solve(np.eye(len(sinr)) * (1 + 1e-12) - shares.T, capped)
    scatter = errors @ influence / influence.sum()
    return float(network.spectral_efficiency(sinr.min() * np.exp(scatter)).std())
