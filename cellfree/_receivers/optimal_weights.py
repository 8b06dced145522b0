"""The weights that maximise every user's SINR, with no (ap, ap) matrix.

For user k, let Z have a row z_i = |psi_k^H psi_i| sqrt(L q_k) beta_i for each user i whose
pilot overlaps k's, over the APs that decode k, and let R = diag(1 / (beta eta + 1)).
In the variable y = u_k z_k (entry by entry) the paper's formula reads

    SINR_k = eta_k (y . z_k)^2 / (sum_{i != k} eta_i (y . z_i)^2 + y^T R^-1 y).

With the Gram matrix G = Z R Z^T and C = (I + G diag(eta))^-1, Woodbury's identity makes the
best y row k of C Z R. Then y . z_i = (C G)_ki, and SINR_k = eta_k (C G)_kk / C_kk.

Users who share an orthogonal pilot and their decoding APs also share Z, G and C. Any other
user needs its own: a shared one would let an AP that does not hear it cancel its interferers.
"""

import functools
import itertools
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cellfree._arrays import Floats
from cellfree._receivers.coupling import Coupling
from cellfree._receivers.interface import Receiver
from cellfree._receivers.weights import unit_columns
from cellfree._system_model.estimation import estimate_quality
from cellfree._system_model.network import Network
from cellfree._system_model.pilots import pilot_groups, pilot_overlap

# Up to this size, plain dot products beat a matrix product, which first repacks its operands.
SMALL_GROUP = 8


class _Stack(NamedTuple):
    """Pilot groups of one size, as (group, member, ap) views that NumPy treats at once."""

    z: Floats
    zr: Floats
    y: Floats
    block: tuple[slice, slice, slice]
    """Their place among the matrices of their band."""


class _Band:
    """Groups whose small matrices are padded to one size and inverted in one call.

    Only those are padded: the work along the APs stays with the unpadded stacks.
    """

    def __init__(self, groups: list[list[int]], users: int) -> None:
        size = len(groups[-1])
        self.stacks: list[_Stack] = []
        # The padding names user -1. Its rows and columns of G stay zero, so it has no effect.
        self.members = np.array([group + [-1] * (size - len(group)) for group in groups])
        self.gram = np.zeros((len(groups), size, size))
        is_real = self.members >= 0
        self.is_pair = is_real[:, :, None] & is_real[:, None, :]
        self.pairs = (self.members[:, :, None] * users + self.members[:, None, :])[self.is_pair]


_identity = functools.lru_cache(maxsize=32)(np.eye)


class OptimalReceiver(Receiver):
    """Optimal weights for one network, adapted again and again to new powers."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._active = network.active
        self._is_masked = not self._active.all()
        groups, self._loners = self._partition()
        # The rows of z and y are users in this order, which keeps each stack contiguous.
        order = np.array([*itertools.chain(*groups), *self._loners])
        self._row_of_user = order.argsort()
        # As one block, the allocator reuses this memory; three would page-fault on every solve.
        self._z, self._y, self._scratch = np.empty((3, network.users, network.aps))
        self._z[self._row_of_user] = network.gain.T
        self._ones = np.ones(network.aps)
        self._bands = list(self._build_bands(groups))
        self._coherent = np.zeros((network.users, network.users))  # y_k . z_i
        self._error = np.ones(network.users + 1)  # C_kk, and a place for the padding's
        if self._loners:
            self._prepare_loners()

    def adapt(self, power_w: Floats) -> Floats:
        """Make the weights optimal for these powers, and return the SINRs."""
        r = 1 / (self._network.gain.dot(power_w / self._network.noise_power_w) + 1)
        for band in self._bands:
            self._adapt_band(band, power_w, r)
        for user in self._loners:
            self._adapt_loner(user, power_w, r)
        return power_w * self._coherent.diagonal() / self._error[:-1]

    def coupling(self) -> Coupling:
        """The paper's a, b and c for the current weights."""
        y_squared = np.square(self._y, out=self._scratch)
        interference = y_squared.dot(self._network.gain).take(self._row_of_user, axis=0)
        interference /= self._network.noise_power_w
        coherent = self._coherent**2
        signal = coherent.diagonal().copy()
        coherent.flat[:: len(signal) + 1] = 0
        interference += coherent
        interference /= signal[:, None]
        noise_w = y_squared.dot(self._ones)
        return Coupling(interference, noise_w[self._row_of_user] / signal)

    def weights(self) -> Floats:
        """The current (ap, user) weights u, in unit-norm columns."""
        if self._is_masked:
            self._scratch.fill(0)
            np.divide(self._y, self._z, out=self._scratch, where=self._z > 0)
        else:
            np.divide(self._y, self._z, out=self._scratch)
        return unit_columns(self._scratch.take(self._row_of_user, axis=0).T)

    def _partition(self) -> tuple[list[list[int]], list[int]]:
        """Split the users into groups that share one Z, smallest first, and the rest."""
        groups = pilot_groups(self._network.pilots)
        if groups is None:
            return [], list(range(self._network.users))
        shared, loners = [], []
        for group in groups:
            if self._is_masked and (self._active[:, group[0]] != self._active[:, group].T).any():
                loners += group
            else:
                shared.append(group)
        return sorted(shared, key=len), loners

    def _scale(self, contaminated_gain: Floats) -> Floats:
        """The factor sqrt(L q) / noise that turns gains into rows of Z."""
        scale = estimate_quality(self._network, contaminated_gain)
        scale *= self._network.antennas / self._network.noise_power_w**2
        return np.sqrt(scale, out=scale)

    def _build_bands(self, groups: list[list[int]]) -> Iterator[_Band]:
        rows = slice(0, 0)
        for _, alike in itertools.groupby(groups, key=_band_size):
            members = list(alike)
            band, place = _Band(members, self._network.users), slice(0, 0)
            for size, count in Counter(map(len, members)).items():
                place = slice(place.stop, place.stop + count)
                rows = slice(rows.stop, rows.stop + count * size)
                shape = (count, size, self._network.aps)
                z, y = self._z[rows].reshape(shape), self._y[rows].reshape(shape)
                z *= self._scale(np.ones((1, size)) @ z if size > 1 else z)
                if self._is_masked:
                    z *= self._active.T[band.members[place, :1]]
                zr = self._scratch[rows].reshape(shape) if size > 1 else y  # then y is Z R
                band.stacks.append(_Stack(z, zr, y, (place, slice(size), slice(size))))
            yield band

    def _adapt_band(self, band: _Band, power_w: Floats, r: Floats) -> None:
        size = band.members.shape[1]
        for z, zr, _, block in band.stacks:
            np.multiply(z, r, out=zr)
            if size <= SMALL_GROUP:
                np.vecdot(zr[:, :, None], z[:, None], out=band.gram[block])
            else:
                np.matmul(zr, z.mT, out=band.gram[block])
        if size == 1:
            # A pilot of one's own leaves nothing to cancel, and y's scale is free: take C = 1.
            self._coherent.put(band.pairs, band.gram)
            return
        c = np.linalg.inv(_identity(size) + band.gram * power_w[band.members[:, None]])
        for _, zr, y, block in band.stacks:
            np.matmul(c[block], zr, out=y)
        self._coherent.put(band.pairs, (c @ band.gram)[band.is_pair])
        self._error[band.members] = c.diagonal(axis1=1, axis2=2)

    def _prepare_loners(self) -> None:
        self._gain_by_user = np.ascontiguousarray(self._network.gain.T)
        overlap = pilot_overlap(self._network.pilots)
        self._pilot_product = np.sqrt(overlap)
        self._loner_scale = self._scale(overlap @ self._gain_by_user) * self._active.T
        rows = self._row_of_user[self._loners]
        self._z[rows] *= self._loner_scale[self._loners]
        self._y[rows] = 0

    def _adapt_loner(self, user: int, power_w: Floats, r: Floats) -> None:
        # Z is rebuilt on every call: keeping one per user would multiply the memory.
        (overlapping,) = self._pilot_product[user].nonzero()
        (aps,) = self._loner_scale[user].nonzero()
        z = self._gain_by_user[overlapping[:, None], aps] * self._loner_scale[user, aps]
        z *= self._pilot_product[user, overlapping, None]
        zr = z * r[aps]
        gram = zr @ z.T
        own = overlapping.searchsorted(user)
        identity = _identity(len(overlapping))
        c = np.linalg.solve(identity + power_w[overlapping, None] * gram, identity[own])
        self._y[self._row_of_user[user], aps] = c @ zr
        self._coherent[user, overlapping] = c @ gram
        self._error[user] = c[own]


def _band_size(group: list[int]) -> int:
    return 1 if len(group) == 1 else max(len(group), SMALL_GROUP)
