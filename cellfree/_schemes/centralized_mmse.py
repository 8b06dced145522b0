"""MMSE combining over all antennas of a user's serving APs, over a sample of the fading."""

import numpy as np

from cellfree._base.arrays import Complexes, Floats
from cellfree._native.choice import kernel
from cellfree._schemes.clusters import clusters_of, regularized
from cellfree._schemes.sample import Draws, Whitened
from cellfree._schemes.sampled import SampledCentral, gains_of, side_by_side
from cellfree._system_model.network import Network

# The core holds several blocks of all estimates, and of every cluster's (user, user) system.
MOST_VALUES_IN_CORE = 2**19
# Its systems lose a digit for each 10 dB. Up to the first SNR the gains that follow from them keep
# about 11 digits, and up to the second the combiners do.
MOST_SNR_FOR_GAINS, MOST_SNR_FOR_COMBINERS = 1e5, 1e7
# A silent user's power. Its reciprocal dwarfs any Gram matrix, and has a finite square.
SILENT_W = 1e-100


class CentralizedMmse(SampledCentral):
    bound_kind = "sampled"

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self._clusters, self._core = clusters_of(network), None
        self._stream_of = self.sample.pilot if self.sample.is_parallel else np.arange(network.users)
        values = network.gain.size * network.antennas + len(self._clusters) * network.users**2 / 2
        if kernel() and values <= MOST_VALUES_IN_CORE:
            serves = np.zeros((network.aps, len(self._clusters)), bool)
            cluster_of = np.empty(network.users, int)
            for at, cluster in enumerate(self._clusters):
                serves[cluster.aps, at], cluster_of[cluster.users] = True, at
            self._core = kernel().CentralizedMmse(
                serves, network.antennas, cluster_of.tolist(), self._stream_of.tolist()
            )
        self._combiners = np.zeros(0, complex)

    def combiners(self, estimates: Complexes, power_w: Floats) -> Complexes:
        combiners = np.zeros_like(estimates)
        for aps, users, _ in self._clusters:
            seen = estimates if len(aps) == self._network.aps else estimates.take(aps, axis=2)
            v = regularized(side_by_side(seen), power_w, users)
            combiners[:, users[:, None], aps] = v.reshape(len(v), len(users), len(aps), -1)
        return combiners

    def combined(
        self, whitened: Whitened, draws: Draws, power_w: Floats
    ) -> tuple[Complexes, Complexes]:
        """The core's combiners last until the next call: fresh memory would slow it."""
        if self._core is None:
            return super().combined(whitened, draws, power_w)
        vectors, factors = whitened.streams(draws)
        strengths = np.vecdot(vectors[0], vectors[0]).real[self._stream_of]
        snr = (power_w * np.vecdot(factors**2, strengths)).max()
        if snr > MOST_SNR_FOR_COMBINERS:
            return super().combined(whitened, draws, power_w)
        blocks, users = len(vectors), len(power_w)
        if len(self._combiners) != blocks:
            self._combiners = np.empty((blocks, users, *vectors.shape[2:]), complex)
        gains = np.empty((blocks, users, users), complex)
        per_power = 1 / np.maximum(power_w, SILENT_W)
        self._core.combine(vectors, factors, per_power, self._combiners, gains)
        if snr > MOST_SNR_FOR_GAINS:
            estimates = whitened.estimates(draws) if self.sample.is_parallel else vectors
            gains = gains_of(side_by_side(self._combiners), side_by_side(estimates))
        return self._combiners, gains
