"""MMSE combining over all antennas of a user's serving APs, over a sample of the fading."""

import math

import numpy as np

from cellfree._arrays import Complexes, Floats
from cellfree._receivers.coupling import Coupling
from cellfree._receivers.interface import Receiver
from cellfree._receivers.sample import Sample, Spread, Whitened
from cellfree._receivers.weights import equal_weights
from cellfree._system_model.network import Network

PARTS = 20


class CentralizedMmse(Receiver):
    """It has no weights to choose. Those that it reports are equal on a user's active links."""

    bound_kind = "sampled"

    def __init__(self, network: Network, weights: Floats | None = None) -> None:
        self._weights = equal_weights(network)
        if weights is not None and not np.allclose(weights, self._weights, rtol=1e-6, atol=0):
            raise ValueError("centralized-mmse has no weights to choose; leave them out")
        self._sample = Sample(network)
        # A serving AP that does not hear the user still helps to cancel the others.
        serving = np.ones(network.gain.shape, bool) if network.serving is None else network.serving
        masks, cluster_of = np.unique(serving.T, axis=0, return_inverse=True)
        by_antenna = np.repeat(masks, network.antennas, axis=1)
        self._clusters = [
            (np.flatnonzero(mask), np.flatnonzero(cluster_of == at))
            for at, mask in enumerate(by_antenna)
        ]
        # Where small clusters overlap much, their covariances are best cut from a common one.
        sizes = by_antenna.sum(axis=1)
        self._shares_covariance = (sizes[sizes <= network.users] ** 2).sum() > by_antenna.shape[
            1
        ] ** 2

    def adapt(self, power_w: Floats) -> Floats:
        whitened, count, blocks = Whitened(self._sample, power_w), len(power_w), self._sample.blocks
        squares, outer = np.zeros((count, count)), np.zeros(1, complex)
        self._own_by_part, block = np.zeros((min(PARTS, blocks), count)), 0
        own = Spread()
        for estimates in whitened.estimates():
            aps, chunk, antennas, _ = estimates.shape
            h = estimates.swapaxes(0, 1).reshape(chunk, -1, count)
            v = self._combiners(h, power_w)
            gains = v.conj().mT @ h
            squares += (gains.real**2 + gains.imag**2).sum(axis=0)
            own.add(gains.diagonal(axis1=1, axis2=2))
            parts = np.arange(block, block := block + chunk) % PARTS
            np.add.at(self._own_by_part, parts, gains.diagonal(axis1=1, axis2=2).real)
            outer = outer + whitened.outer_sums(v.reshape(chunk, aps, antennas, -1).swapaxes(0, 1))
        errors, noise = whitened.shares(outer / blocks)
        signal = (self._own_by_part.sum(axis=0) / blocks) ** 2
        interference = squares / blocks
        np.fill_diagonal(interference, own.variance)
        interference = (interference + errors).clip(min=0)
        self._coupling = Coupling(interference / signal[:, None], noise / signal)
        return self._coupling.sinr(power_w)

    def coupling(self) -> Coupling:
        return self._coupling

    def weights(self) -> Floats:
        return self._weights

    def sampling_errors(self, power_w: Floats) -> Floats:
        """SINR / (1 + SINR) is eta times the mean own gain, whose scatter the parts show."""
        sizes = -((np.arange(len(self._own_by_part))[:, None] - self._sample.blocks) // PARTS)
        relative = self._own_by_part / sizes / (self._own_by_part.sum(axis=0) / sizes.sum()) - 1
        return relative * (1 + self._coupling.sinr(power_w)) / math.sqrt(len(sizes) - 1)

    def _combiners(self, h: Complexes, power_w: Floats) -> Complexes:
        """(H eta H^H + I)^-1 H = H (eta H^H H + I)^-1 over each cluster, whichever is smaller."""
        count, combiners = len(power_w), np.zeros_like(h)
        common = _covariance(h, power_w).reshape(len(h), -1) if self._shares_covariance else None
        for rows, users in self._clusters:
            if len(rows) > count:
                seen, identity = h.take(rows, axis=1), np.eye(count)
                gram = (seen * power_w).conj().mT @ seen + identity
                v = seen @ np.linalg.solve(gram, identity[:, users])
            else:
                covariance = (
                    _covariance(h.take(rows, axis=1), power_w)
                    if common is None
                    else common.take(rows[:, None] * h.shape[1] + rows, axis=1)
                )
                v = np.linalg.solve(covariance, h[:, rows[:, None], users])
            combiners[:, rows[:, None], users] = v
        return combiners


def _covariance(h: Complexes, power_w: Floats) -> Complexes:
    covariance = h @ (h * power_w).conj().mT
    covariance.reshape(len(h), -1)[:, :: h.shape[1] + 1] += 1
    return covariance
