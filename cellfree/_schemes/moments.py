"""What a scheme says about its combiners v, on the channels h in units of the noise.

A local scheme combines at each AP. The mean mu_ki[m] of v_mk^H h_mi vanishes unless the pilots of
k and i overlap. All else in AP m's output for user k is uncorrelated between the APs, and at the
powers eta has the power d_k[m] = sum_i eta_i Var(v_mk^H h_mi) + E|v_mk|^2.

A centralized scheme has one combiner over all of a user's serving antennas.
"""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cellfree._base.arrays import Floats, Indices
from cellfree._system_model.network import Network
from cellfree._system_model.pilots import pilot_overlap

# A bound holds for the fading itself, for a sample of it, or not at all.
BoundKind = Literal["proven", "sampled", "none"]


class Partners(NamedTuple):
    """For each user, itself and then those whose pilots overlap its own. Both are (user, slot)."""

    users: Indices
    product: Floats
    """|psi_k^H psi_i|, which is 0 in the slots that a user with fewer partners does not need."""

    @classmethod
    def of(cls, network: Network) -> "Partners":
        overlap = pilot_overlap(network.pilots)
        slots = np.count_nonzero(overlap, axis=1).max()
        users = np.argsort(-overlap - np.eye(len(overlap)), axis=1, kind="stable")[:, :slots]
        return cls(users, np.sqrt(np.take_along_axis(overlap, users, axis=1)))

    def as_matrix(self, values: Floats) -> Floats:
        """(user, user) from (user, slot)."""
        matrix = np.zeros((len(values), len(values)))
        np.put_along_axis(matrix, self.users, values, axis=1)
        return matrix


def per_norm(values: NDArray[Any], norms: Floats) -> NDArray[Any]:
    """A quotient that is 0 for the links that have no combiner."""
    return values / np.where(norms > 0, norms, np.inf)


class LocalCombiner:
    """A local scheme on one network. The other methods refer to the last call of `adapt`."""

    partners: Partners
    bound_kinds: tuple[BoundKind, BoundKind]
    """Whether it is the best uplink receiver: with optimal weights, and with fixed ones."""
    is_mmse = False
    """Each AP's combiners have the least mean squared error, with all users counted."""

    def adapt(self, power_w: Floats) -> Floats:
        """Choose the combiners for these powers, and return d as (user, ap)."""
        raise NotImplementedError

    def means(self, users: slice) -> NDArray[Any]:
        """mu as (user, slot, ap)."""
        raise NotImplementedError

    def slopes(self, emphasis: Floats) -> tuple[Floats, Floats]:
        """F and c with sum_m emphasis[k, m] d_k[m] = (F eta + c)_k, for these combiners."""
        raise NotImplementedError

    def norms(self) -> Floats:
        """E|v_mk|^2 as (user, ap)."""
        raise NotImplementedError

    def spreads(self) -> Floats:
        """Var(v_mk^H h_mi) / E|v_mk|^2 as (ap, k, i), or as (ap, 1, i) if k makes no difference."""
        raise NotImplementedError

    def sampling_errors(self, sinr_of: Callable[[Self], Floats]) -> Floats | None:
        """(draw, user) The errors in log SINR that other samples would make, if it samples."""
        return None


class StoredLocal(LocalCombiner):
    """A local scheme that keeps its moments whole, as arrays."""

    _means: NDArray[Any]
    """(user, slot, ap)"""
    _variances: Floats
    """(ap, k, i)"""
    _norms: Floats
    """(user, ap)"""

    def adapt(self, power_w: Floats) -> Floats:
        return (self._variances @ power_w).T + self._norms

    def means(self, users: slice) -> NDArray[Any]:
        return self._means[users]

    def slopes(self, emphasis: Floats) -> tuple[Floats, Floats]:
        return np.einsum("km,mki->ki", emphasis, self._variances), np.vecdot(emphasis, self._norms)

    def norms(self) -> Floats:
        return self._norms

    def spreads(self) -> Floats:
        return per_norm(self._variances, self._norms.T[..., None])


class CentralMoments(NamedTuple):
    own_gain: Floats
    """(user,) E[v_k^H h_k]"""
    interference: Floats
    """(k, i) E|v_k^H h_i|^2, and for i = k the variance."""
    norms: Floats
    """(ap, user) E|v_mk|^2"""
    own_gain_by_part: Floats
    """(part, user) `own_gain` from parts of the sample."""


class ErgodicMoments(NamedTuple):
    """Means over the blocks, in each of which user k has the signal eta_k a and disturbance d.

    With the emphasis e = a / (d (d + eta_k a)), its rate changes by `slope` d eta_k for the
    signal, and by -eta_k harm[k, i] d eta_i for the disturbance.
    """

    rate: Floats
    """(user,) E log(1 + eta_k a / d)"""
    slope: Floats
    """(user,) E[e d]"""
    harm: Floats
    """(k, i) E[e x what a watt of user i adds to d]"""
    noise: Floats
    """(user,) E[e |v_k|^2]"""
    rate_by_part: Floats
    """(part, user) `rate` from parts of the sample."""
