"""Partial regularized zero-forcing: v_k = (sum_i eta_i h^_i h^_i^H + I)^-1 h^_k.

The vectors span user k's serving APs, and the sum is over the users who share one of them.
"""

import numpy as np

from cellfree._base.arrays import Complexes, Floats, Indices
from cellfree._schemes.clusters import clusters_of, regularized
from cellfree._schemes.sample import Whitened
from cellfree._schemes.sampled import SampledCentral, side_by_side
from cellfree._system_model.network import Network


class PartialRzf(SampledCentral):
    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self._clusters = clusters_of(network)

    def whitened(self, power_w: Floats, noise: Floats | None = None) -> Whitened:
        return Whitened(self.sample, np.zeros_like(power_w), noise)

    def combiners(self, estimates: Complexes, power_w: Floats) -> Complexes:
        combiners = np.zeros_like(estimates)
        links = estimates.reshape(len(estimates), -1, self._network.antennas)
        for at, (aps, users, neighbours) in enumerate(self._clusters):
            seen = links.take(neighbours[:, None] * self._network.aps + aps, axis=1)
            own = neighbours.searchsorted(users)
            combiners[:, users[:, None], aps] = self._of_cluster(at, seen, power_w[neighbours], own)
        return combiners

    def _of_cluster(self, at: int, seen: Complexes, power_w: Floats, own: Indices) -> Complexes:
        """The combiners of its own users among its neighbours, over its APs."""
        combiners = regularized(side_by_side(seen), power_w, own)
        return combiners.reshape(len(seen), len(own), *seen.shape[2:])
