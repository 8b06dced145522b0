"""Section II of the paper, signal by signal. It shares no algebra with the receivers."""

import math

import numpy as np

from cellfree._base.arrays import Complexes, Floats
from cellfree._simulator.combiners import COMBINERS, Knowledge
from cellfree._system_model.estimation import pilot_energy
from cellfree._system_model.network import Network, is_correlated

# Complex values in the largest array of a chunk of blocks, and of a part of one large block.
CHUNK_VALUES = 2**20
PART_VALUES = 2**21


class Link:
    """The transmitters, the channel, the APs and the central unit. Noise has unit power."""

    def __init__(
        self, network: Network, power_w: Floats, weights: Floats, rng: np.random.Generator
    ) -> None:
        self._network, self._power_w, self._weights, self._rng = network, power_w, weights, rng
        self._psi = network.pilots
        if self._psi.ndim == 1:
            self._psi = np.equal.outer(np.arange(network.pilot_length), self._psi).astype(complex)
        self._pilot_amplitude = math.sqrt(pilot_energy(network))
        self._prepare_estimation()

        self._combine, is_local = COMBINERS[network.combining]
        per_ap = network.antennas * max(network.users, network.pilot_length)
        self.blocks_per_chunk = max(1, CHUNK_VALUES // max(network.aps * per_ap, network.users**2))
        step = max(1, PART_VALUES // per_ap) if is_local else network.aps
        self._parts = [slice(first, first + step) for first in range(0, network.aps, step)]

    def sample(self, blocks: int) -> Floats:
        """(5, block, user): a user's own gain (real, imaginary) and three powers."""
        users = self._network.users
        gains, noise = np.zeros((blocks, users, users), complex), np.zeros((blocks, users), complex)
        for aps in self._parts:
            h, combiner = self._channels_and_combiners(blocks, aps)
            if aps.start == 0:
                symbols = np.exp(2j * np.pi * self._rng.random((blocks, users)))
            gains += combiner @ h
            noise += np.matvec(combiner, self._gaussian(blocks, h.shape[1]))
        gains *= np.sqrt(self._power_w)  # from user i's symbol to r_k
        own = gains.diagonal(axis1=1, axis2=2)
        interference = np.matvec(gains * (1 - np.eye(users)), symbols)
        return np.array([own.real, own.imag, *(np.abs([own, interference, noise]) ** 2)])

    def _prepare_estimation(self) -> None:
        """All are (ap, user, n, n), where n = 1 stands for a multiple of the identity."""
        network = self._network
        covariance: Complexes = (network.gain / network.noise_power_w)[..., None, None]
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
        errors = covariance - self._c @ of_h_and_y
        unknown = np.einsum("miab,i->mab", errors, self._power_w)
        self._unknown = unknown + np.eye(covariance.shape[-1])

    def _channels_and_combiners(self, blocks: int, aps: slice) -> tuple[Complexes, Complexes]:
        """(block, antenna, user) and (block, user, antenna), over all antennas of these APs."""
        network = self._network
        shape = blocks, len(self._c[aps]), network.antennas
        h = _per_link(self._root[aps], self._gaussian(*shape, network.users))
        pilot_noise = self._gaussian(*shape, len(self._psi))
        received_pilots = self._pilot_amplitude * _mixed(h, self._psi.conj().T) + pilot_noise
        h_hat = _per_link(self._c[aps], _mixed(received_pilots, self._psi))

        serving = None if network.serving is None else network.serving[aps]
        knowledge = Knowledge(h_hat, self._unknown[aps], self._power_w, self._weights[aps], serving)
        flat = blocks, -1, network.users
        return h.reshape(flat), self._combine(knowledge).reshape(flat).conj().mT

    def _gaussian(self, *shape: int) -> Complexes:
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
