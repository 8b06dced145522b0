"""MMSE combining over all antennas of a user's serving APs, over a sample of the fading.

Each cluster's combiners are those of `clusters.regularized`. Here the clusters share their work.
"""

import numpy as np

from cellfree._base.arrays import Complexes, Floats, Indices
from cellfree._schemes.clusters import (
    Cluster,
    clusters_of,
    covariances,
    folded_grams,
    grams,
    mixtures,
    serving_of,
    unfolded,
)
from cellfree._schemes.sampled import SampledCentral, side_by_side
from cellfree._system_model.network import Network

# With fewer users, a call to LAPACK for each user and block costs more than it saves.
LEAST_USERS_TO_SHARE = 24
# A silent user's reciprocal power. It dwarfs any Gram matrix, and its square is finite.
SILENT = 1e100


class CentralizedMmse(SampledCentral):
    bound_kind = "sampled"

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        aps, users, antennas = *network.gain.shape, network.antennas
        clusters, serving = clusters_of(network), serving_of(network)
        self._small = [c for c in clusters if len(c.aps) * antennas <= users]
        self._large = [c for c in clusters if len(c.aps) * antennas > users]
        self._is_off = np.ascontiguousarray(~serving.T)
        # Where small clusters overlap much, their covariances are best cut from a common one.
        self._shares_covariance = sum(len(c.aps) ** 2 for c in self._small) > aps**2
        # Where large ones do, their Gram matrices are best summed from those of the APs.
        self._sharers = np.flatnonzero(serving.sum(axis=0) * antennas > users)
        self._sharers_aps = serving.T[self._sharers].astype(float)
        apart = 2 * antennas * sum(len(c.aps) for c in self._large)
        together = aps * (2 * antennas + len(self._sharers))
        self._shares_grams = users >= LEAST_USERS_TO_SHARE and together < apart

    def combiners(self, estimates: Complexes, power_w: Floats) -> Complexes:
        if self._large:
            mix = self._mixed_together if self._shares_grams else self._mixed_apart
            combiners = (mix(estimates, power_w) @ side_by_side(estimates)).reshape(estimates.shape)
            combiners[:, self._is_off] = 0
        else:
            combiners = np.zeros_like(estimates)
        self._fill_small(side_by_side(combiners), side_by_side(estimates), power_w)
        return combiners

    def _fill_small(self, combiners: Complexes, h: Complexes, power_w: Floats) -> None:
        common = covariances(h, power_w).reshape(len(h), -1) if self._shares_covariance else None
        for cluster in self._small:
            rows = self._rows_of(cluster)
            if common is None:
                covariance = covariances(h.take(rows, axis=2), power_w)
            else:
                covariance = common.take(rows[:, None] * h.shape[2] + rows, axis=1)
            own = slice(None), cluster.users, rows[:, None]
            combiners[own] = np.linalg.solve(covariance, h[own])

    def _mixed_apart(self, estimates: Complexes, power_w: Floats) -> Complexes:
        """(block, k, i) How much of user i's estimate is in user k's combiner."""
        mix = np.zeros((len(estimates), len(power_w), len(power_w)), complex)
        for aps, users, _ in self._large:
            seen = estimates if len(aps) == self._network.aps else estimates.take(aps, axis=2)
            mix[:, users] = mixtures(grams(side_by_side(seen)), power_w, users)
        return mix

    def _mixed_together(self, estimates: Complexes, power_w: Floats) -> Complexes:
        """The same as (G + 1 / eta)^-1 e_k / eta_k, which Cholesky's method solves.

        It goes block by block, so that the matrices stay in the processor's cache.
        """
        from scipy.linalg.lapack import zposv  # slow to import

        count = len(power_w)
        reciprocal = 1 / np.maximum(power_w, 1 / SILENT)
        sources = np.diag(reciprocal.astype(complex))
        mix = np.zeros((len(estimates), count, count), complex)
        for block, h in enumerate(estimates):
            by_ap = folded_grams(h.swapaxes(0, 1)).reshape(self._network.aps, -1)
            by_user = self._sharers_aps @ by_ap
            by_user[:, :: count + 1] += reciprocal / 2
            # LAPACK reads by columns, so it is handed the transposes.
            systems = unfolded(by_user.reshape(-1, count, count).mT).mT
            for user, system in zip(self._sharers, systems, strict=True):
                _, mix[block, user], failed = zposv(system, sources[user], 1, 1)
                if failed:  # the noise is below rounding error
                    return self._mixed_apart(estimates, power_w)
        return mix

    def _rows_of(self, cluster: Cluster) -> Indices:
        antennas = self._network.antennas
        return (cluster.aps[:, None] * antennas + np.arange(antennas)).ravel()
