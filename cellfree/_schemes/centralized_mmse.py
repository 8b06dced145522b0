"""MMSE combining over all antennas of a user's serving APs, over a sample of the fading."""

import numpy as np

from cellfree._base.arrays import Complexes, Floats
from cellfree._schemes.sampled import SampledCentral
from cellfree._system_model.network import Network


class CentralizedMmse(SampledCentral):
    bound_kind = "sampled"

    def __init__(self, network: Network) -> None:
        super().__init__(network)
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
        entries = (sizes[sizes <= network.users] ** 2).sum()
        self._shares_covariance = entries > (network.aps * network.antennas) ** 2

    def combiners(self, h: Complexes, power_w: Floats) -> Complexes:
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
