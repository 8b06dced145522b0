"""Maximum ratio: the combiner is the estimate. Its moments have a closed form."""

import math

import numpy as np

from cellfree._base.arrays import Complexes, Floats
from cellfree._schemes.moments import LocalCombiner, Partners, per_norm
from cellfree._system_model.estimation import (
    Estimator,
    estimate_quality,
    flattened,
    pilot_energy,
    trace_products,
)
from cellfree._system_model.network import Network, is_correlated
from cellfree._system_model.pilots import pilot_overlap


def maximum_ratio(network: Network) -> LocalCombiner:
    return CorrelatedMaximumRatio(network) if is_correlated(network) else MaximumRatio(network)


class MaximumRatio(LocalCombiner):
    """The paper's: mu_ki = L |psi_k^H psi_i| q_k beta_k beta_i, and d_k = L nu_k (beta eta + 1)."""

    bound_kinds = ("proven", "proven")

    def __init__(self, network: Network) -> None:
        self.partners = Partners.of(network)
        self._beta = network.gain / network.noise_power_w
        quality = estimate_quality(network, network.gain @ pilot_overlap(network.pilots))
        self._scale = np.ascontiguousarray((network.antennas * quality * self._beta).T)

    def adapt(self, power_w: Floats) -> Floats:
        return self.norms() * (self._beta @ power_w + 1)

    def means(self, users: slice) -> Floats:
        partners, product = self.partners
        return self._beta.T[partners[users]] * product[users, :, None] * self._scale[users, None]

    def slopes(self, emphasis: Floats) -> tuple[Floats, Floats]:
        weighted = emphasis * self.norms()
        return weighted @ self._beta, weighted.sum(axis=1)

    def norms(self) -> Floats:
        return self._scale * self._beta.T

    def spreads(self) -> Floats:
        return self._beta[:, None]


class CorrelatedMaximumRatio(LocalCombiner):
    """With the matrices of `Estimator` and P = zeta_p T_p:

    mu_ki = sqrt(P) |psi_k^H psi_i| tr(W_k^H R_i) and d_k = tr(B_k (sum_i eta_i R_i + I)).
    """

    bound_kinds = ("proven", "proven")

    def __init__(self, network: Network) -> None:
        channel, _, filter, estimate = Estimator.of(network)
        self._channel, self._estimate = channel, estimate
        self._noise = np.linalg.trace(self._estimate).real.T
        self.partners = partners = Partners.of(network)
        flat_filter, flat_channel = (a.reshape(*a.shape[:2], -1) for a in (filter, channel))
        traces = [np.vecdot(flat_filter, flat_channel[:, slot]) for slot in partners.users.T]
        scale = math.sqrt(pilot_energy(network)) * partners.product
        self._means: Complexes = np.transpose(traces, (2, 0, 1)) * scale[..., None]

    def adapt(self, power_w: Floats) -> Floats:
        received = np.einsum("i,miab->mab", power_w, self._channel)
        return np.einsum("mkab,mba->km", self._estimate, received).real + self._noise

    def means(self, users: slice) -> Complexes:
        return self._means[users]

    def slopes(self, emphasis: Floats) -> tuple[Floats, Floats]:
        weighted = self._estimate * emphasis.T[..., None, None]
        return trace_products(weighted, self._channel), np.vecdot(emphasis, self._noise)

    def norms(self) -> Floats:
        return self._noise

    def spreads(self) -> Floats:
        variances = flattened(self._estimate) @ flattened(self._channel).mT
        return per_norm(variances, self._noise.T[..., None])
