"""Maximum ratio: the combiner is the estimate. Its moments have a closed form."""

import math

import numpy as np

from cellfree._base.arrays import Complexes, Floats
from cellfree._schemes.moments import LocalCombiner, Partners, StoredLocal, per_norm
from cellfree._system_model.estimation import (
    Estimator,
    estimate_power,
    estimate_quality,
    flattened,
    line_of_sight,
    pilot_energy,
    trace_products,
)
from cellfree._system_model.network import Network, is_correlated
from cellfree._system_model.pilots import pilot_overlap


def maximum_ratio(network: Network) -> LocalCombiner:
    if (sight := line_of_sight(network)) is not None:
        return RicianMaximumRatio(network, sight)
    return CorrelatedMaximumRatio(network) if is_correlated(network) else MaximumRatio(network)


class MaximumRatio(LocalCombiner):
    """The paper's: mu_ki = L |psi_k^H psi_i| q_k beta_k beta_i, and d_k = L nu_k (beta eta + 1)."""

    bound_kinds = ("proven", "proven")

    def __init__(self, network: Network, spent_antennas: int = 0) -> None:
        self.partners = Partners.of(network)
        self._beta = self._spread = network.gain / network.noise_power_w
        quality = estimate_quality(network, network.gain @ pilot_overlap(network.pilots))
        antennas = network.antennas - spent_antennas
        self._scale = np.ascontiguousarray((antennas * quality * self._beta).T)

    def adapt(self, power_w: Floats) -> Floats:
        return self.norms() * (self._spread @ power_w + 1)

    def means(self, users: slice) -> Floats:
        partners, product = self.partners
        return self._beta.T[partners[users]] * product[users, :, None] * self._scale[users, None]

    def slopes(self, emphasis: Floats) -> tuple[Floats, Floats]:
        weighted = emphasis * self.norms()
        return weighted @ self._spread, weighted.sum(axis=1)

    def norms(self) -> Floats:
        return self._scale * self._beta.T

    def spreads(self) -> Floats:
        return self._spread[:, None]


class CorrelatedMaximumRatio(LocalCombiner):
    """With the matrices of `Estimator` and P = zeta_p T_p:

    mu_ki = sqrt(P) |psi_k^H psi_i| tr(W_k^H R_i) and d_k = tr(B_k (sum_i eta_i R_i + I)).
    """

    bound_kinds = ("proven", "proven")

    def __init__(self, network: Network) -> None:
        estimator = Estimator.of(network)
        self._channel, self._estimate = estimator.channel, estimator.estimate
        self._noise = np.linalg.trace(self._estimate).real.T
        self.partners = Partners.of(network)
        self._means = _scattered_means(network, estimator, self.partners)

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


class RicianMaximumRatio(StoredLocal):
    """The estimate is e^(j phi) l, which the AP knows, plus that of the Rayleigh part.

    A user's own mean gains |l_k|^2. The variance is tr((B_k + l_k l_k^H)(R_i + l_i l_i^H)), less
    |l_k|^4 for i = k. Its four terms are summed apart, so that nothing large is subtracted.
    """

    bound_kinds = ("proven", "proven")

    def __init__(self, network: Network, sight: Complexes) -> None:
        estimator = Estimator.of(network)
        self.partners = Partners.of(network)
        self._norms = estimate_power(network).T
        sight_power = np.vecdot(sight, sight).real
        self._means = _scattered_means(network, estimator, self.partners)
        if is_correlated(network):
            copies, outer = 1, flattened(sight[..., :, None] * sight[..., None, :].conj())
            estimate, channel = flattened(estimator.estimate), flattened(estimator.channel)
        else:  # a 1 x 1 matrix stands for a multiple of the identity
            copies, outer = network.antennas, sight_power[..., None]
            estimate, channel = estimator.estimate[..., 0].real, estimator.channel[..., 0].real
            self._means = copies * self._means.real
        self._means[:, 0] += sight_power.T
        self._variances = np.abs(sight.conj() @ sight.mT) ** 2 * (1 - np.eye(network.users))
        self._variances += (copies * estimate + outer) @ channel.mT + estimate @ outer.mT


def _scattered_means(network: Network, estimator: Estimator, partners: Partners) -> Complexes:
    """sqrt(P) |psi_k^H psi_i| tr(W_k^H R_i) as (user, slot, ap)."""
    filter = estimator.filter.reshape(network.aps, network.users, -1)
    channel = estimator.channel.reshape(filter.shape)
    traces = [np.vecdot(filter, channel[:, slot]) for slot in partners.users.T]
    scale = math.sqrt(pilot_energy(network)) * partners.product
    means: Complexes = np.transpose(traces, (2, 0, 1)) * scale[..., None]
    return means
