"""Centralized MMSE where every AP serves every user, and the fading is simple.

At AP m the estimates on a pilot are then parallel: h^_mk = s_mk w_mt, with a real scale s and the
draw w of user k's pilot t. So the costly products need only a row for each pilot.
"""

import numpy as np

from cellfree._base.arrays import Complexes, Floats
from cellfree._schemes.centralized_mmse import CentralizedMmse, is_moderate
from cellfree._schemes.clusters import folded_grams, serving_of, unfolded
from cellfree._schemes.moments import CentralMoments
from cellfree._schemes.sampled import CentralSums
from cellfree._system_model.network import Network, has_simple_fading
from cellfree._system_model.pilots import pilot_numbers

# With fewer, or with fewer than two users on a pilot, the plain products are as quick.
LEAST_USERS = 24


def centralized_mmse(network: Network) -> CentralizedMmse:
    sizes, users = np.bincount(pilot_numbers(network.pilots)), network.users
    is_large = LEAST_USERS <= users < network.aps * network.antennas
    is_evenly_shared = 2 * len(sizes) <= users and len(sizes) * sizes.max() <= 2 * users
    if is_large and is_evenly_shared and has_simple_fading(network) and serving_of(network).all():
        return ParallelMmse(network)
    return CentralizedMmse(network)


class ParallelMmse(CentralizedMmse):
    def __init__(self, network: Network) -> None:
        super().__init__(network)
        # Each pilot has a seat for each of its users; some seats may stay empty.
        self._pilot = pilot = self.sample.pilot
        self._seat = np.tril(np.equal.outer(pilot, pilot), -1).sum(axis=1)
        self._seats = int(pilot.max()) + 1, int(self._seat.max()) + 1
        of_pair = pilot[:, None], pilot, self._seat[:, None], self._seat
        self._places = np.ravel_multi_index(of_pair, np.repeat(self._seats, 2).tolist())

    def moments(self, power_w: Floats, noise: Floats | None = None) -> CentralMoments:
        whitened = self.whitened(power_w, noise)
        root_w = np.sqrt(power_w)
        by_link = (whitened.whitener * self.sample.colour)[..., 0, 0].real * root_w
        if not is_moderate(self._network.antennas * (by_link**2).sum(axis=0)):
            return super().moments(power_w, noise)
        # From here on the estimates carry their powers, and v_k = H (H^H H + I)^-1 e_k.
        scales = np.zeros((*self._seats, self._network.aps))
        scales[self._pilot, self._seat] = by_link.T
        pairs = np.einsum("tam,ubm->tumab", scales, scales, order="C")
        pairs = pairs.reshape(len(scales) ** 2, self._network.aps, -1)
        users, sums = np.arange(len(power_w)), CentralSums(self.sample, whitened)
        for white, _ in self.sample.draws():
            gram = self._grams(white, pairs)
            mix = np.ascontiguousarray(np.linalg.inv(gram + np.eye(len(users))).mT)
            gains = -mix
            gains[:, users, users] = (gram * mix).sum(axis=2)
            norms = self._norms(white, scales, mix)
            # An uplink SINR depends only on a user's total, so that is in double precision.
            totals = np.vecdot(mix, gains).real.sum(axis=0)
            norms *= (totals / norms.sum(axis=1))[:, None]
            sums.add(gains / root_w, norms.reshape(-1, 1))
        return sums.moments()

    def _grams(self, white: Complexes, pairs: Floats) -> Complexes:
        """G_ki = sum_m s_mk s_mi w_mt^H w_mu, from (pair of pilots, ap, pair of seats) s s."""
        blocks, pilots, aps, _ = white.shape
        of_pilots = np.empty((blocks, pilots**2, aps))
        for block, w in enumerate(white):
            of_pilots[block] = folded_grams(w.swapaxes(0, 1)).reshape(aps, -1).T
        by_seats = (of_pilots.swapaxes(0, 1) @ pairs).swapaxes(0, 1).reshape(blocks, -1)
        return unfolded(by_seats.take(self._places, axis=1))

    def _norms(self, white: Complexes, scales: Floats, mix: Complexes) -> Floats:
        """(user, ap) Sums of |v_mk|^2, where v_mk = sum_t w_mt sum_{i on t} s_mi mix_ki.

        It goes block by block and in real numbers, which is where BLAS is quickest. In the uplink
        the APs' shares of the total only steer the powers, and single precision does for that.
        """
        real = np.float32 if self._network.direction == "uplink" else np.float64
        blocks, pilots, aps, antennas = white.shape
        users = mix.shape[1]
        seated = np.zeros((blocks, pilots, 2, self._seats[1], users), real)
        seated[:, self._pilot, 0, self._seat] = mix.real.mT
        seated[:, self._pilot, 1, self._seat] = mix.imag.mT
        directions = np.empty((pilots, 2, aps, 2 * antennas), real)
        by_ap = np.ascontiguousarray(scales.mT, real)[:, None]
        amounts, norms = np.empty((pilots, 2, aps, users), real), np.zeros((aps, users))
        for w, block_mix in zip(white, seated, strict=True):
            np.matmul(by_ap, block_mix, out=amounts)
            directions[:, 0], directions[:, 1] = w.view(np.float64), (1j * w).view(np.float64)
            columns = directions.reshape(2 * pilots, aps, -1).transpose(1, 2, 0)
            v = columns @ amounts.reshape(2 * pilots, aps, users).swapaxes(0, 1)
            norms += np.einsum("mak,mak->mk", v, v)
        return norms.T
