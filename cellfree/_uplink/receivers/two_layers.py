"""Any combiner at each AP, and then a weighted sum at the central unit.

With the means mu and the powers d of `_schemes.moments`, the weights u give

    SINR_k = eta_k |u^H mu_kk|^2 / (sum_{i != k} eta_i |u^H mu_ki|^2 + sum_m |u_m|^2 d_k[m]).

Woodbury's identity gives the best u from a system with a row for each overlapping user.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellfree._base.arrays import Floats
from cellfree._control.coupling import Coupling
from cellfree._control.weights import unit_columns
from cellfree._schemes.moments import LocalCombiner
from cellfree._system_model.network import Network
from cellfree._uplink.receivers.interface import Receiver

MEANS_AT_ONCE = 2**20


class TwoLayerReceiver(Receiver):
    def __init__(self, network: Network, local: LocalCombiner, weights: Floats | None) -> None:
        self._network, self._local, self._fixed = network, local, weights
        self._active = np.ascontiguousarray(network.active.T)
        self.bound_kind = local.bound_kinds[0 if weights is None else 1]

    def adapt(self, power_w: Floats) -> Floats:
        spread = self._local.adapt(power_w)
        partners = self._local.partners.users
        step = max(1, MEANS_AT_ONCE // (partners.shape[1] * self._network.aps))
        weights, gains = [], []
        for users in (slice(first, first + step) for first in range(0, len(partners), step)):
            means = self._local.means(users)
            if self._fixed is None:
                precision = np.divide(
                    1, spread[users], where=self._active[users], out=np.zeros_like(spread[users])
                )
                weights.append(_best_weights(means, precision, power_w[partners[users]]))
            else:
                weights.append(self._fixed.T[users])
            gains.append(np.abs(np.matvec(means, weights[-1].conj())) ** 2)
        self._u, coherent = np.concatenate(weights), np.concatenate(gains)
        self._signal = coherent[:, 0].copy()
        if not self._signal.all():
            user = self._signal.argmin()
            raise ValueError(f"weights: those of user {user} pick up none of its signal")
        coherent[:, 0] = 0
        self._coherent, self._emphasis = coherent, np.abs(self._u) ** 2
        disturbance = np.vecdot(coherent, power_w[partners]) + np.vecdot(self._emphasis, spread)
        self._power_w, self._disturbance = power_w, disturbance
        return power_w * self._signal / disturbance

    def coupling(self) -> Coupling:
        interference, noise = self._local.slopes(self._emphasis)
        interference += self._local.partners.as_matrix(self._coherent)
        return Coupling(interference.clip(min=0) / self._signal[:, None], noise / self._signal)

    def tangent(self) -> Coupling | None:
        """Fixed weights on MMSE combiners, whose own gains mu_kk set all their other moments.

        The output power of such a combiner equals mu_kk, which falls by E|v^H h_i|^2 per unit
        of eta_i. The other means are taken to fall in proportion, as they do without correlation.
        """
        if self._fixed is None or not self._local.is_mmse:
            return None
        means, u = self._local.means(slice(None)), self._u.conj()
        power_w, squares = self._power_w[self._local.partners.users], np.abs(means) ** 2
        pull = power_w * np.matvec(means, u).conj()
        pull[:, 0] = -self._disturbance / np.matvec(means[:, :1], u)[:, 0]
        loss = (
            self._emphasis * np.vecmat(power_w, squares) - (np.vecmat(pull.conj(), means) * u).real
        )
        own = means[:, 0].real
        emphasis = np.divide(2 * loss, own, out=np.zeros_like(loss), where=own > 0) - self._emphasis
        interference, noise = self._local.slopes(emphasis)
        coherent = self._coherent + np.matvec(squares, emphasis - self._emphasis)
        interference += self._local.partners.as_matrix(coherent)
        return Coupling(interference / self._signal[:, None], noise / self._signal)

    def weights(self) -> Floats:
        weights = self._u.T / np.abs(self._u).max(axis=1)
        # Toeplitz correlation gives real weights, up to rounding.
        return unit_columns(weights if np.abs(weights.imag).max() > 1e-9 else weights.real.copy())

    def sampling_errors(self, power_w: Floats) -> Floats | None:
        # Weights that were fitted to a small sample would scatter more than these do.
        return self._local.sampling_errors(
            lambda other: TwoLayerReceiver(self._network, other, self.weights()).adapt(power_w)
        )


def _best_weights(means: NDArray[Any], precision: Floats, power_w: Floats) -> NDArray[Any]:
    """u = (diag(d) + sum_i eta_i mu_i mu_i^H)^-1 mu_k for each user k, from its first slot."""
    scaled = means * precision[:, None]
    identity = np.eye(means.shape[1])
    system = identity + power_w[..., None] * (means.conj() @ scaled.mT)
    return (np.linalg.solve(system, identity[:, :1]).mT @ scaled)[:, 0]
