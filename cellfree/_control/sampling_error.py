"""How far a min SE can be off because the fading was sampled."""

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._control.caps import Caps
from cellfree._control.coupling import Coupling
from cellfree._system_model.network import Network

BALANCED_WITHIN = 1.01


def min_se_error(
    network: Network, errors: Floats, coupling: Coupling, caps: Caps, power_w: Floats
) -> float:
    """One standard deviation over samples, from their (draw, user) errors in log SINR."""
    sinr = coupling.sinr(power_w)
    influence = np.eye(len(sinr))[sinr.argmin()]
    if 0 < sinr.max() < BALANCED_WITHIN * sinr.min():
        # Power control would share out another sample's luck. To first order, the common SINR
        # moves by a mean of the users' errors that leaves the fullest cap as full as it is.
        shares = coupling.relative_to(power_w).interference * sinr[:, None]
        of_fullest = caps.shares(np.diag(power_w))[caps.shares(power_w).argmax()]
        influence = np.linalg.solve(np.eye(len(sinr)) * (1 + 1e-12) - shares.T, of_fullest)
    scatter = errors @ influence / influence.sum()
    return float(network.spectral_efficiency(sinr.min() * np.exp(scatter)).std())
