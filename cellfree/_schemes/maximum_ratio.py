"""Maximum ratio: the combiner is the estimate. Its moments have a closed form."""

import math

import numpy as np

from cellfree._base.arrays import Complexes, Floats
from cellfree._schemes.moments import LocalCombiner, Partners
from cellfree._system_model.estimation import Estimator, pilot_energy, trace_products
from cellfree._system_model.network import Network


class MaximumRatio(LocalCombiner):
    """With the matrices of `Estimator` and P = zeta_p T_p:

    mu_ki = sqrt(P) |psi_k^H psi_i| tr(W_k^H R_i) and d_k = tr(B_k (sum_i eta_i R_i + I)).
    """

    bound_kinds = ("proven", "proven")

    def __init__(self, network: Network) -> None:
        channel, _, filter, estimate = Estimator.of(network)
        copies = network.antennas // channel.shape[-1]
        self._channel, self._estimate = channel, copies * estimate
        self._noise = np.linalg.trace(self._estimate).real.T
        self.partners = partners = Partners.of(network)
        flat_filter, flat_channel = (a.reshape(*a.shape[:2], -1) for a in (filter, channel))
        traces = [np.vecdot(flat_filter, flat_channel[:, slot]) for slot in partners.users.T]
        scale = copies * math.sqrt(pilot_energy(network)) * partners.product
        self._means: Complexes = np.transpose(traces, (2, 0, 1)) * scale[..., None]

    def adapt(self, power_w: Floats) -> Floats:
        received = np.einsum("i,miab->mab", power_w, self._channel)
        return np.einsum("mkab,mba->km", self._estimate, received).real + self._noise

    def means(self, users: slice) -> Complexes:
        return self._means[users]

    def slopes(self, emphasis: Floats) -> tuple[Floats, Floats]:
        weighted = self._estimate * emphasis.T[..., None, None]
        return trace_products(weighted, self._channel), np.vecdot(emphasis, self._noise)
