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
from cellfree._schemes.sampled import SampledCentral, gains_of, side_by_side
from cellfree._system_model.network import Network

# With fewer users, a call to LAPACK for each user and block costs more than it saves.
LEAST_USERS_TO_SHARE = 24
# A silent user's reciprocal power. It dwarfs any Gram matrix, and its square is finite.
SILENT = 1e100
# Within this factor of the noise, gains from the systems' solutions keep about 11 digits.
MODERATE_SNR = 1e5


class CentralizedMmse(SampledCentral):
    bound_kind = "sampled"

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        aps, users, antennas = *network.gain.shape, network.antennas
        clusters, serving = clusters_of(network), serving_of(network)
        self._small = [c for c in clusters if len(c.aps) * antennas <= users]
        self._large = [c for c in clusters if len(c.aps) * antennas > users]
        self._links_off = np.flatnonzero(~serving.T)
        is_small = serving.sum(axis=0) * antennas <= users
        self._of_small, self._of_large = np.flatnonzero(is_small), np.flatnonzero(~is_small)
        # Where small clusters overlap much, their covariances are best cut from a common one.
        self._shares_covariance = sum(len(c.aps) ** 2 for c in self._small) > aps**2
        # Where large ones do, their Gram matrices are best summed from those of the APs.
        self._aps_of_large = serving.T[self._of_large].astype(float)
        apart = 2 * antennas * sum(len(c.aps) for c in self._large)
        together = aps * (2 * antennas + len(self._of_large))
        self._shares_grams = users >= LEAST_USERS_TO_SHARE and together < apart

    def combined(self, estimates: Complexes, power_w: Floats) -> tuple[Complexes, Complexes]:
        h = side_by_side(estimates)
        if self._large:
            mixed = self._mixed_together if self._shares_grams else self._mixed_apart
            mix = mixed(estimates, power_w)
            v = mix @ h
            v.reshape(len(h), -1, self._network.antennas)[:, self._links_off] = 0
        else:
            v = np.zeros_like(h)
        self._fill_small(v, h, power_w)

        if not (self._large and is_moderate(power_w * np.vecdot(h[0], h[0]).real)):
            return v.reshape(estimates.shape), gains_of(v, h)
        # From (eta G + I) x = e_k, the gains G x follow without another product.
        gains, users = mix / -power_w, np.arange(len(power_w))
        gains[:, users, users] = np.vecdot(h, v)
        if len(self._of_small):
            gains[:, self._of_small] = gains_of(v[:, self._of_small], h)
        return v.reshape(estimates.shape), gains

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
        mix = np.zeros((len(estimates), count, count), complex)
        mix[:, self._of_large, self._of_large] = reciprocal[self._of_large]
        for rows, h in zip(mix, estimates, strict=True):
            by_ap = folded_grams(h.swapaxes(0, 1)).reshape(self._network.aps, -1)
            by_user = self._aps_of_large @ by_ap
            by_user[:, :: count + 1] += reciprocal / 2
            # LAPACK reads by columns, so it is handed the transposes.
            systems = unfolded(by_user.reshape(-1, count, count).mT).mT
            for user, system in zip(self._of_large.tolist(), systems, strict=True):
                _, rows[user], failed = zposv(system, rows[user], lower=True, overwrite_a=True)
                if failed:  # the noise is below rounding error
                    return self._mixed_apart(estimates, power_w)
        return mix

    def _rows_of(self, cluster: Cluster) -> Indices:
        antennas = self._network.antennas
        return (cluster.aps[:, None] * antennas + np.arange(antennas)).ravel()


def is_moderate(snr: Floats) -> bool:
    return bool(snr.min() > 1 / MODERATE_SNR and snr.max() < MODERATE_SNR)
