"""How the users hear local precoders, each of unit mean power at its AP.

Link (m, k) has the amplitude x_mk. User i hears its precoder with the mean a_mki and the variance
s_mki, in units of the noise, so that

    SINR_i = |sum_m x_mi a_mii|^2
             / (sum_{k != i} |sum_m x_mk a_mki|^2 + sum_k sum_m |x_mk|^2 s_mki + 1).
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellfree._base.arrays import Booleans, Floats, Indices
from cellfree._control.coupling import Coupling
from cellfree._schemes.moments import LocalCombiner, per_norm


class Links(NamedTuple):
    """Here matrices have a row for each user, and weights may have any scale."""

    partners: Indices
    """(user, slot) The user itself, and then those who hear its precoders with a mean."""
    means: NDArray[Any]
    """(user, slot, ap) a. It is 0 for links that are off, and in slots that are not needed."""
    spreads: Floats
    """(user, ap, i) s, or (1, ap, i) if it is the same for all precoders."""

    @classmethod
    def of(cls, combiner: LocalCombiner, active: Booleans) -> "Links":
        root_norms = np.sqrt(combiner.norms() * active.T)
        means = per_norm(combiner.means(slice(None)), root_norms[:, None])
        if np.iscomplexobj(means) and (np.abs(means.imag) <= 1e-13 * np.abs(means)).all():
            means = means.real.copy()  # as for Toeplitz correlation
        spreads = np.ascontiguousarray(combiner.spreads().swapaxes(0, 1))
        return cls(combiner.partners.users, means, spreads)

    def couplings(self, weights: NDArray[Any]) -> tuple[Floats, Floats]:
        """(user,) The power of each user's own mean, and (k, i) all else that i hears of k."""
        coherent = np.abs(np.matvec(self.means, weights.conj())) ** 2
        signal = coherent[:, 0].copy()
        coherent[:, 0] = 0
        return signal, self.as_matrix(coherent) + self.through_spreads(np.abs(weights) ** 2)

    def coupling(self, weights: NDArray[Any]) -> Coupling:
        """For the powers p of x_mk = sqrt(p_k) weights[k, m]."""
        signal, heard = self.couplings(weights)
        return Coupling(heard.T / signal[:, None], 1 / signal)

    def sinr(self, amplitudes: NDArray[Any]) -> Floats:
        signal, heard = self.couplings(amplitudes)
        return signal / (heard.sum(axis=0) + 1)

    def through_spreads(self, by_link: Floats) -> Floats:
        """sum_m by_link[k, m] s_mki as (k, i)."""
        if len(self.spreads) == 1:
            return by_link @ self.spreads[0]
        return np.vecmat(by_link, self.spreads)

    def as_matrix(self, by_slot: Floats) -> Floats:
        """(k, i) from (k, slot). Slots of one partner add up."""
        users = len(by_slot)
        places = self.partners + users * np.arange(users)[:, None]
        sums = np.bincount(places.ravel(), by_slot.ravel(), users**2)
        return np.asarray(sums, float).reshape(users, users)

    def in_real_form(self) -> "Links":
        """The same for real amplitudes, with a further slot for each partner's imaginary part."""
        if np.isrealobj(self.means):
            return self
        means = np.concatenate([self.means.real, self.means[:, 1:].imag], axis=1)
        return Links(np.hstack([self.partners, self.partners[:, 1:]]), means, self.spreads)

    def in_units_of(self, cap_w: Floats) -> "Links":
        """The same for amplitudes whose squares are shares of their AP's cap."""
        return Links(self.partners, self.means * np.sqrt(cap_w), self.spreads * cap_w[:, None])

    def among(self, is_kept: Booleans) -> "Links":
        """With the other users silent, and left out."""
        partners = self.partners[is_kept]
        means = self.means[is_kept] * is_kept[partners][..., None]
        spreads = self.spreads if len(self.spreads) == 1 else self.spreads[is_kept]
        new_index = (is_kept.cumsum() - 1).clip(min=0)
        return Links(new_index[partners], means, np.ascontiguousarray(spreads[..., is_kept]))
