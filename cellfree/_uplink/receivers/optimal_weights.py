"""The paper's Section III-A: the weights that maximise every user's SINR.

For user k, let Z have a row z_i = |psi_k^H psi_i| sqrt(L q_k) beta_i for each user i whose
pilot overlaps k's, over the APs that decode k, and let R = diag(1 / (beta eta + 1)).
In the variable y = u_k z_k (entry by entry) the paper's formula reads

    SINR_k = eta_k (y . z_k)^2 / (sum_{i != k} eta_i (y . z_i)^2 + y^T R^-1 y).

The best y is row k of Z (R^-1 + Z^T diag(eta) Z)^-1. With the Gram matrix G = Z R Z^T and
C = (I + G diag(eta))^-1, Woodbury's identity makes that C Z R, which needs no (ap, ap) matrix.
Either way SINR_k = eta_k (y . z_k) / C_kk, where C_kk = 1 - eta_k (y . z_k).

Users who share an orthogonal pilot and their decoding APs also share Z, G and C. Any other
user needs its own: a shared one would let an AP that does not hear it cancel its interferers.
"""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from cellfree._base.arrays import Floats, Indices
from cellfree._control.coupling import Coupling
from cellfree._control.weights import unit_columns
from cellfree._system_model.estimation import estimate_quality
from cellfree._system_model.network import Network
from cellfree._system_model.pilots import pilot_groups, pilot_overlap
from cellfree._uplink.receivers.interface import Receiver


class _Groups(NamedTuple):
    """Groups of one size, which NumPy treats at once."""

    members: Indices
    """(group, member)"""
    z: Floats
    """(group, member, ap)"""
    aps: Indices | slice
    served: slice
    """The members that these are the matrices of."""


class OptimalReceiver(Receiver):
    def __init__(self, network: Network) -> None:
        self._network, self._active = network, network.active.T
        self._gain_by_user = np.ascontiguousarray(network.gain.T)
        self._y = np.zeros((network.users, network.aps))
        groups, is_masked = pilot_groups(network.pilots) or [], not self._active.all()
        shared = [
            g for g in groups if not is_masked or (self._active[g] == self._active[g[0]]).all()
        ]
        self._loners = sorted({*range(network.users)}.difference(*shared))
        self._shared = []
        for _, alike in itertools.groupby(sorted(shared, key=len), key=len):
            members = np.array(list(alike))
            z = self._gain_by_user[members]
            z *= (self._scale(z.sum(axis=1)) * self._active[members[:, 0]])[:, None]
            self._shared.append(_Groups(members, z, slice(None), slice(None)))
        self._overlap = pilot_overlap(network.pilots) if self._loners else np.zeros((0, 0))

    def adapt(self, power_w: Floats) -> Floats:
        r = 1 / (self._network.gain @ (power_w / self._network.noise_power_w) + 1)
        sinr, self._coherent = np.empty_like(power_w), []
        for members, z, aps, served in self._all_groups():
            y, gains, error = _best_filters(z, r[aps], power_w[members], served)
            users = members[:, served]
            self._y[users if isinstance(aps, slice) else users[..., None], aps] = y
            sinr[users] = power_w[users] * gains[..., served].diagonal(axis1=1, axis2=2) / error
            self._coherent.append((users, members, gains))
        return sinr

    def coupling(self) -> Coupling:
        y_squared, signal = self._y**2, np.empty(len(self._y))
        interference = y_squared @ self._network.gain
        interference /= self._network.noise_power_w
        for users, members, gains in self._coherent:
            is_own, squares = users[..., None] == members[:, None], gains**2
            signal[users.ravel()] = squares[is_own]
            interference[users[..., None], members[:, None]] += squares * ~is_own
        interference /= signal[:, None]
        return Coupling(interference, y_squared.sum(axis=1) / signal)

    def weights(self) -> Floats:
        weights = np.zeros_like(self._y)
        for members, z, aps, served in self._all_groups():
            users, own = members[:, served], z[:, served]
            place = users if isinstance(aps, slice) else users[..., None], aps
            weights[place] = self._y[place] / np.where(own > 0, own, 1)
        return unit_columns(weights.T)

    def _scale(self, contaminated_gain: Floats) -> Floats:
        """The factor sqrt(L q) / noise that turns gains into rows of Z."""
        quality = estimate_quality(self._network, contaminated_gain)
        return np.sqrt(quality * self._network.antennas) / self._network.noise_power_w

    def _all_groups(self) -> Iterator[_Groups]:
        yield from self._shared
        # A loner's Z is built again for every use: keeping them all would multiply the memory.
        for user in self._loners:
            (members,), (aps,) = self._overlap[user].nonzero(), self._active[user].nonzero()
            overlap, gain = self._overlap[user, members], self._gain_by_user[members[:, None], aps]
            z = gain * self._scale(overlap @ gain) * np.sqrt(overlap)[:, None]
            own = int(members.searchsorted(user))
            yield _Groups(members[None], z[None], aps, slice(own, own + 1))


def _best_filters(z: Floats, r: Floats, power_w: Floats, served: slice) -> tuple[Any, Any, Any]:
    """y, every y . z_i, and C_kk for the served members, from the smaller of the two systems."""
    members, aps = z.shape[1:]
    if members > aps:
        y = np.linalg.solve((z.mT * power_w[:, None]) @ z + np.diag(1 / r), z[:, served].mT).mT
        return y, y @ z.mT, 1 - power_w[:, served] * np.vecdot(y, z[:, served])
    zr, identity = z * r, np.eye(members)
    gram = zr @ z.mT
    c = np.linalg.solve(identity + power_w[..., None] * gram, identity[:, served]).mT
    return c @ zr, c @ gram, c[..., served].diagonal(axis1=1, axis2=2)
