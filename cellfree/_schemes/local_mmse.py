"""MMSE combining at each AP: v_mk = (sum_i eta_i (h^_mi h^_mi^H + C_mi) + I)^-1 h^_mk.

Here h^ is an estimate and C the covariance of its error. The usual factor eta_k is the same at
every AP, so it changes nothing; without it a silent user has a combiner too.
"""

import numpy as np

from cellfree._base.arrays import Complexes, Floats
from cellfree._schemes import mmse_integral
from cellfree._schemes.moments import LocalCombiner, Partners
from cellfree._schemes.sample import Draws
from cellfree._schemes.sampled import SampledLocal
from cellfree._system_model.estimation import error_power, estimate_quality
from cellfree._system_model.network import Network, has_simple_fading
from cellfree._system_model.pilots import pilot_numbers, pilot_overlap


def local_mmse(network: Network) -> LocalCombiner:
    return IntegratedLocalMmse(network) if has_simple_fading(network) else SampledLocalMmse(network)


class SampledLocalMmse(SampledLocal):
    is_mmse = True

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        # With a shared pilot, an AP could do better than its MMSE combiner times a weight.
        self.bound_kinds = ("sampled" if self.partners.users.shape[1] == 1 else "none", "none")

    def combiners(self, estimates: Complexes, power_w: Floats, draws: Draws) -> Complexes:
        return local_combiners(estimates, power_w)


def local_combiners(estimates: Complexes, power_w: Floats) -> Complexes:
    """(H eta H^H + I)^-1 H = H (eta H^H H + I)^-1, whichever system is smaller."""
    antennas, users = estimates.shape[2:]
    weighted = estimates * power_w
    if antennas <= users:
        return np.linalg.inv(weighted @ estimates.conj().mT + np.eye(antennas)) @ estimates
    return estimates @ np.linalg.inv(weighted.conj().mT @ estimates + np.eye(users))


class IntegratedLocalMmse(LocalCombiner):
    """Under uncorrelated fading the estimates on one pilot are parallel, and so one stream."""

    bound_kinds = ("proven", "none")
    is_mmse = True

    def __init__(self, network: Network) -> None:
        self._antennas, self._pilot = network.antennas, pilot_numbers(network.pilots)
        self._is_on = np.equal.outer(self._pilot, np.arange(self._pilot.max() + 1)).astype(float)
        self.partners = Partners.of(network)
        beta = network.gain / network.noise_power_w
        quality = estimate_quality(network, network.gain @ pilot_overlap(network.pilots))
        self._nu, self._error = quality * beta**2, error_power(network)
        self._root_nu = np.ascontiguousarray((np.sqrt(quality) * beta).T)

    def adapt(self, power_w: Floats) -> Floats:
        self._noise = self._error @ power_w + 1
        snr = (self._nu * power_w) @ self._is_on / self._noise[:, None]
        self._moments = found = mmse_integral.moments(snr, self._antennas)
        self._own_gain = self._root_nu * (found.gain.T / self._noise)[self._pilot]
        spread = (np.matvec(found.by_stream, snr) + found.by_noise).T / self._noise
        return self._nu.T * spread[self._pilot]

    def means(self, users: slice) -> Floats:
        others = self._root_nu[self.partners.users[users]] * self.partners.product[users, :, None]
        return self._own_gain[users, None] * others

    def slopes(self, emphasis: Floats) -> tuple[Floats, Floats]:
        emphasis = emphasis * self._nu.T / self._noise**2
        by_noise = emphasis * self._moments.by_noise.T[self._pilot]
        interference = by_noise @ self._error
        for pilot, is_on in enumerate(self._is_on.T > 0):
            by_user = self._moments.by_stream[:, pilot, self._pilot] * self._nu
            interference[is_on] += emphasis[is_on] @ by_user
        return interference, by_noise.sum(axis=1)

    def norms(self) -> Floats:
        return self._nu.T * self._moments.by_noise.T[self._pilot] / self._noise**2

    def spreads(self) -> Floats:
        by_stream = self._moments.by_stream / self._moments.by_noise[..., None]
        by_user = by_stream[:, self._pilot[:, None], self._pilot]
        return by_user * self._nu[:, None] + self._error[:, None]
