"""What the simulation of either direction needs: blocks of fading, and the combiners for them."""

from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Complexes, Floats
from cellfree._simulator.combiners import COMBINERS, Knowledge
from cellfree._simulator.fading import Fading
from cellfree._system_model.network import Network

# Complex values in the largest array of a chunk of blocks, and of a part of one large block.
CHUNK_VALUES = 2**20
PART_VALUES = 2**21


class Drawn(NamedTuple):
    channels: Complexes
    """(block, ap, antenna, user)"""
    combiners: Complexes
    """Likewise."""
    known: Knowledge


class Link:
    """The combiners are those of an uplink with these powers, weights and noise at each AP."""

    is_ergodic = False
    """Its samples have a sixth quantity, the block's log(1 + SINR)."""

    def __init__(
        self,
        network: Network,
        rng: np.random.Generator,
        power_w: Floats,
        weights: Floats,
        noise: Floats | None = None,
    ) -> None:
        self._network, self._rng, self._fading = network, rng, Fading(network, rng)
        self._power_w, self._weights, self._noise = power_w, weights, noise

        self._combine, is_local = COMBINERS[network.scheme]
        per_ap = network.antennas * max(network.users, network.pilot_length)
        self._chunk = max(1, CHUNK_VALUES // max(network.aps * per_ap, network.users**2))
        step = max(1, PART_VALUES // per_ap) if is_local else network.aps
        self._parts = [slice(first, first + step) for first in range(0, network.aps, step)]

    def sample(self, blocks: int) -> Floats:
        """(variant, quantity, block, user) What each user's receiver sees.

        The quantities are the real and imaginary parts of its own gain, and the powers of that
        gain, of the other users and of the noise. The first variant is the link itself.
        """
        raise NotImplementedError

    def chunks(self, blocks: int) -> list[int]:
        """The sizes in which to take this many blocks, so that memory stays bounded."""
        return [min(self._chunk, blocks - start) for start in range(0, blocks, self._chunk)]

    def _draw(self, blocks: int, aps: slice) -> Drawn:
        network = self._network
        channels, despread, estimates = self._fading.draw(blocks, aps)
        known = Knowledge(
            estimates,
            despread,
            self._fading.error_covariance[aps],
            network.pilots,
            self._power_w,
            self._weights[aps],
            None if network.serving is None else network.serving[aps],
            None if self._noise is None else self._noise[aps],
            network.gain[aps],
        )
        return Drawn(channels, self._combine(known), known)

    def _symbols(self, blocks: int) -> Complexes:
        return np.exp(2j * np.pi * self._rng.random((blocks, self._network.users)))


def stacked(vectors: Complexes) -> Complexes:
    """(block, antenna of any AP, user) from (block, ap, antenna, user)."""
    return vectors.reshape(len(vectors), -1, vectors.shape[-1])
