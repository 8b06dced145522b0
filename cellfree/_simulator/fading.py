"""Channels, pilots and estimates, signal by signal. Noise has unit power."""

import math

import numpy as np

from cellfree._base.arrays import Complexes
from cellfree._system_model.estimation import pilot_energy
from cellfree._system_model.network import Network, has_line_of_sight, is_correlated


class Fading:
    """Its matrices are (ap, user, n, n), where n = 1 stands for a multiple of the identity."""

    def __init__(self, network: Network, rng: np.random.Generator) -> None:
        self._network, self._rng, self._psi = network, rng, network.pilots
        if self._psi.ndim == 1:
            self._psi = np.equal.outer(np.arange(network.pilot_length), self._psi).astype(complex)
        self._pilot_amplitude = math.sqrt(pilot_energy(network))
        covariance: Complexes = (network.gain / network.noise_power_w)[..., None, None]
        self._sight: Complexes | None = None
        if has_line_of_sight(network):
            factor = np.asarray(network.rician_factor)
            amplitude = np.sqrt(covariance[..., 0, 0] * factor / (1 + factor))
            steering = np.ones((1, 1, 1)) if network.steering is None else network.steering
            self._sight = amplitude[:, None] * steering.mT
            covariance = covariance / (1 + factor)[..., None, None]
        if is_correlated(network):
            covariance = covariance * np.asarray(network.correlation)
        variances, directions = np.linalg.eigh(covariance)
        self._root = directions * np.sqrt(variances.clip(min=0))[..., None, :]
        # The MMSE coefficient: the covariance of h and y, over that of y.
        leakage = np.abs(self._psi.conj().T @ self._psi) ** 2
        of_y = self._pilot_amplitude**2 * np.einsum(
            "miab,ik->mkab", covariance, leakage, optimize=True
        )
        of_h_and_y = self._pilot_amplitude * covariance
        self._c = of_h_and_y @ np.linalg.inv(of_y + np.eye(covariance.shape[-1]))
        self.error_covariance: Complexes = covariance - self._c @ of_h_and_y

    def draw(self, blocks: int, aps: slice) -> tuple[Complexes, Complexes, Complexes]:
        """The channels, the signals on each user's pilot, and the estimates.

        All are (block, ap, antenna, user).
        """
        network = self._network
        shape = blocks, len(self._c[aps]), network.antennas
        h = _per_link(self._root[aps], self.gaussian(*shape, network.users))
        pilot_noise = self.gaussian(*shape, len(self._psi))
        if self._sight is None:
            despread = self._despread(h, pilot_noise)
            return h, despread, _per_link(self._c[aps], despread)
        phases = self._rng.uniform(0, 2 * np.pi, (*shape[:2], 1, network.users))
        sight = np.exp(1j * phases) * self._sight[aps]
        despread = self._despread(h + sight, pilot_noise)
        # An AP knows the lines of sight, takes them out of its signal, and estimates the rest.
        unexplained = despread - self._despread(sight, 0)
        return h + sight, despread, sight + _per_link(self._c[aps], unexplained)

    def _despread(self, h: Complexes, noise: Complexes | float) -> Complexes:
        received = self._pilot_amplitude * _mixed(h, self._psi.conj().T) + noise
        return _mixed(received, self._psi)

    def gaussian(self, *shape: int) -> Complexes:
        parts = self._rng.normal(scale=math.sqrt(0.5), size=(*shape, 2))
        return parts.view(np.complex128)[..., 0]


def _per_link(matrices: Complexes, vectors: Complexes) -> Complexes:
    """Multiply each link's vector in (block, ap, antenna, user) by its own matrix."""
    if matrices.shape[-1] == 1:
        return matrices[:, None, :, 0, 0] * vectors
    return (matrices @ vectors.transpose(1, 3, 2, 0)).transpose(3, 0, 2, 1)


def _mixed(signals: Complexes, matrix: Complexes) -> Complexes:
    """`signals @ matrix` as one product, rather than one per block and AP."""
    return (signals.reshape(-1, len(matrix)) @ matrix).reshape(*signals.shape[:-1], -1)
