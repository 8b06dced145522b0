"""Section II of the paper, signal by signal. It shares no algebra with the receivers."""

import numpy as np

from cellfree._base.arrays import Complexes, Floats
from cellfree._simulator.combiners import COMBINERS, Knowledge
from cellfree._simulator.fading import Fading
from cellfree._system_model.network import Network

# Complex values in the largest array of a chunk of blocks, and of a part of one large block.
CHUNK_VALUES = 2**20
PART_VALUES = 2**21


class Link:
    """The transmitters, the channel, the APs and the central unit. Noise has unit power."""

    def __init__(
        self, network: Network, power_w: Floats, weights: Floats, rng: np.random.Generator
    ) -> None:
        self._network, self._power_w, self._weights, self._rng = network, power_w, weights, rng
        self._fading = Fading(network, rng)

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
            noise += np.matvec(combiner, self._fading.gaussian(blocks, h.shape[1]))
        gains *= np.sqrt(self._power_w)  # from user i's symbol to r_k
        own = gains.diagonal(axis1=1, axis2=2)
        interference = np.matvec(gains * (1 - np.eye(users)), symbols)
        return np.array([own.real, own.imag, *(np.abs([own, interference, noise]) ** 2)])

    def _channels_and_combiners(self, blocks: int, aps: slice) -> tuple[Complexes, Complexes]:
        """(block, antenna, user) and (block, user, antenna), over all antennas of these APs."""
        network = self._network
        h, despread, h_hat = self._fading.draw(blocks, aps)
        serving = None if network.serving is None else network.serving[aps]
        errors, weights = self._fading.error_covariance[aps], self._weights[aps]
        knowledge = Knowledge(
            h_hat, despread, errors, network.pilots, self._power_w, weights, serving
        )
        flat = blocks, -1, network.users
        return h.reshape(flat), self._combine(knowledge).reshape(flat).conj().mT
