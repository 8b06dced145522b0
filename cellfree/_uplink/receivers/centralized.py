"""One combiner for each user, over all antennas of its serving APs."""

import copy
import math

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._control.coupling import Coupling
from cellfree._control.weights import equal_weights
from cellfree._schemes.moments import CentralMoments
from cellfree._schemes.sampled import SampledCentral
from cellfree._system_model.network import Network
from cellfree._uplink.receivers.interface import Receiver

# A smaller preview misleads the first step so much that it costs a round.
PREVIEW_PARTS, LEAST_PREVIEW_BLOCKS = 4, 100


class CentralReceiver(Receiver):
    """It has no weights to choose. Those that it reports are equal on a user's active links."""

    def __init__(self, network: Network, combiner: SampledCentral, weights: Floats | None) -> None:
        self._combiner, self.bound_kind = combiner, combiner.bound_kind
        self._weights = equal_weights(network)
        if weights is not None and not np.allclose(weights, self._weights, rtol=1e-6, atol=0):
            raise ValueError(f"{network.combining} has no weights to choose; leave them out")

    def adapt(self, power_w: Floats) -> Floats:
        self._moments = self._combiner.moments(power_w)
        return self.coupling().sinr(power_w)

    def coupling(self) -> Coupling:
        return _coupling_of(self._moments)

    def weights(self) -> Floats:
        return self._weights

    def preview(self) -> Receiver | None:
        sample = self._combiner.sample
        if (blocks := sample.blocks // PREVIEW_PARTS) < LEAST_PREVIEW_BLOCKS:
            return None
        twin = copy.copy(self)
        twin._combiner = self._combiner.on(sample.part(blocks))
        return twin

    def sampling_errors(self, power_w: Floats) -> Floats | None:
        if self.bound_kind == "none":
            return self._combiner.sampling_errors(
                lambda other: _coupling_of(other.moments(power_w)).sinr(power_w)
            )
        # With MMSE, SINR / (1 + SINR) is eta times the mean own gain, whose scatter the parts show.
        relative = self._moments.own_gain_by_part / self._moments.own_gain - 1
        return relative * (1 + self.coupling().sinr(power_w)) / math.sqrt(len(relative) - 1)


def _coupling_of(moments: CentralMoments) -> Coupling:
    own_gain, interference, norms, _ = moments
    return Coupling(interference, norms.sum(axis=0)).times(own_gain**-2)
