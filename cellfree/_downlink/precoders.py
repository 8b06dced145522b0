"""A network's precoders, and the SINRs and loads that powers give with them.

A precoder is the combiner of the same name, with every user at its uplink cap, scaled to unit mean
power: at each AP if it is local, and as a whole if it is centralized. Users know only statistics.
"""

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cellfree._base.arrays import Floats, largest
from cellfree._base.checks import one_per_user, real_array
from cellfree._control.caps import SharedCaps
from cellfree._control.coupling import Coupling
from cellfree._control.found import Found
from cellfree._control.sampling_error import min_se_error
from cellfree._control.weights import checked_weights, equal_weights, unit_columns
from cellfree._downlink.links import Links
from cellfree._schemes.moments import CentralMoments, LocalCombiner
from cellfree._schemes.sampled import SampledCentral
from cellfree._schemes.table import SCHEMES, combiner_of
from cellfree._system_model.network import Network, has_simple_fading

# Powers stay this far below a cap, so that no sum of them exceeds it by rounding.
BELOW_CAP = 1 - 1e-14


class Precoders:
    """A point is a power for each user, and (ap, user) weights that say how it is sent."""

    network: Network
    combiner: Any

    def checked(self, power_w: ArrayLike, weights: ArrayLike | None) -> tuple[Floats, Floats]:
        """The point that the user means by these arguments of `cellfree.sinr`."""
        raise NotImplementedError

    def coupling(self, weights: Floats) -> Coupling:
        raise NotImplementedError

    def shares(self, weights: Floats) -> Floats:
        """(ap, user) The share of a user's power that each AP spends."""
        raise NotImplementedError

    def sinr_with(self, other: Any, power_w: Floats, weights: Floats) -> Floats:
        """The SINRs if the moments were those of the same combiner on another sample."""
        raise NotImplementedError

    def sinr(self, power_w: Floats, weights: Floats) -> Floats:
        return self.coupling(weights).sinr(power_w)

    def caps(self, weights: Floats) -> SharedCaps:
        return SharedCaps(self.shares(weights) / self.network.max_ap_power_w[:, None])

    def found(self, power_w: Floats, weights: Floats, history: list[float], **facts: Any) -> Found:
        """A method's result. `history` has the min SINR of the points before this one."""
        network, caps = self.network, self.caps(weights)
        power_w = power_w * (BELOW_CAP / max(largest(caps.shares(power_w)), BELOW_CAP))
        sinr = self.sinr(power_w, weights)
        is_sampled = SCHEMES[network.scheme].is_sampled(has_simple_fading(network))
        return Found(
            power_w,
            sinr,
            weights,
            [*history, float(sinr.min())],
            link_power_w=self.shares(weights) * power_w,
            bound_kind="sampled" if is_sampled else "proven",
            min_se_error=functools.partial(self._min_se_error, power_w, weights),
            **facts,
        )

    def _min_se_error(self, power_w: Floats, weights: Floats) -> float:
        errors = self.combiner.sampling_errors(
            lambda other: self.sinr_with(other, power_w, weights)
        )
        if errors is None:
            return 0.0
        return min_se_error(
            self.network, errors, self.coupling(weights), self.caps(weights), power_w
        )


class LocalPrecoders(Precoders):
    """Weights have unit columns, and link (m, k) has the amplitude sqrt(p_k) weights[m, k]."""

    def __init__(self, network: Network, combiner: LocalCombiner) -> None:
        self.network, self.combiner = network, combiner
        self.links = self._links_of(combiner)

    def point_of(self, amplitudes: Floats) -> tuple[Floats, Floats]:
        """The powers and weights of (ap, user) amplitudes. Links that are off count as zero."""
        amplitudes = amplitudes * self.network.active
        peak = np.abs(amplitudes).max(axis=0)
        weights = np.where(peak > 0, amplitudes / np.where(peak > 0, peak, 1), self.network.active)
        return (amplitudes**2).sum(axis=0), unit_columns(weights)

    def checked(self, power_w: ArrayLike, weights: ArrayLike | None) -> tuple[Floats, Floats]:
        network, given = self.network, real_array("power_w", power_w)
        if given.ndim == 2 and weights is None:
            return self.point_of(np.sqrt(checked_link_powers(network, given)))
        if given.ndim == 2 or weights is None or (isinstance(weights, str) and weights != "equal"):
            raise ValueError(
                f"local precoders take link powers of the shape {network.gain.shape} alone, or a "
                'power for each user together with weights: a matrix, or "equal"'
            )
        power_w = one_per_user("power_w", given, network.users, or_zero=True)
        if isinstance(weights, str):
            return power_w, equal_weights(network)
        return power_w, checked_weights(network, weights)

    def coupling(self, weights: Floats) -> Coupling:
        return self.links.coupling(weights.T)

    def sinr(self, power_w: Floats, weights: Floats) -> Floats:
        return self.links.sinr((np.sqrt(power_w) * weights).T)

    def shares(self, weights: Floats) -> Floats:
        return np.abs(weights) ** 2

    def sinr_with(self, other: LocalCombiner, power_w: Floats, weights: Floats) -> Floats:
        return self._links_of(other).sinr((np.sqrt(power_w) * weights).T)

    def _links_of(self, combiner: LocalCombiner) -> Links:
        combiner.adapt(self.network.power_cap_w)
        return Links.of(combiner, self.network.active)


class CentralPrecoders(Precoders):
    """Weights choose the precoders: they are the combiners of an uplink in which user k's power
    over AP m's noise is weights[m, k]. The usual ones have every user's uplink cap there.
    """

    def __init__(self, network: Network, combiner: SampledCentral) -> None:
        self.network, self.combiner = network, combiner
        self.usual_weights: Floats = np.tile(network.power_cap_w, (network.aps, 1))
        self._known: list[tuple[Floats, CentralMoments]] = []

    def checked(self, power_w: ArrayLike, weights: ArrayLike | None) -> tuple[Floats, Floats]:
        if np.ndim(power_w) == 2:
            raise ValueError(
                f"{self.network.scheme} precoders take one power for each user, not link powers"
            )
        power_w = one_per_user("power_w", power_w, self.network.users, or_zero=True)
        if weights is None:
            return power_w, self.usual_weights
        matrix = real_array("weights", weights)
        if not (
            matrix.shape == self.network.gain.shape
            and matrix.min() >= 0
            and matrix.any(axis=1).all()
            and np.allclose(np.divide.outer(*uplink_of(matrix)).T, matrix, rtol=1e-6, atol=0)
        ):
            raise ValueError(
                f"{self.network.scheme} precoders take only the weights of a solution, or none"
            )
        return power_w, matrix

    def moments(self, weights: Floats) -> CentralMoments:
        """A pass over the sample is slow, so those of the last two weights are kept."""
        for known, moments in self._known:
            if np.array_equal(known, weights):
                return moments
        moments = self.combiner.moments(*uplink_of(weights))
        self._known = [*self._known[-1:], (weights, moments)]
        return moments

    def coupling(self, weights: Floats) -> Coupling:
        return _coupling_of(self.moments(weights))

    def shares(self, weights: Floats) -> Floats:
        norms = self.moments(weights).norms
        return norms / norms.sum(axis=0)

    def sinr_with(self, other: SampledCentral, power_w: Floats, weights: Floats) -> Floats:
        return _coupling_of(other.moments(*uplink_of(weights))).sinr(power_w)


def precoders_of(network: Network) -> LocalPrecoders | CentralPrecoders:
    combiner = combiner_of(network)
    if isinstance(combiner, SampledCentral):
        return CentralPrecoders(network, combiner)
    return LocalPrecoders(network, combiner)


def sinr(network: Network, power_w: ArrayLike, weights: ArrayLike | None) -> Floats:
    precoders = precoders_of(network)
    return precoders.sinr(*precoders.checked(power_w, weights))


def checked_link_powers(network: Network, link_power_w: Floats) -> Floats:
    if link_power_w.shape != network.gain.shape:
        raise ValueError(
            f"link powers must have the shape of gain, {network.gain.shape}, "
            f"not {link_power_w.shape}"
        )
    if len(stray := np.argwhere(~(np.isfinite(link_power_w) & (link_power_w >= 0)))):
        ap, user = stray[0]
        raise ValueError(f"the power of AP {ap} for user {user} is {link_power_w[ap, user]}")
    return link_power_w


def uplink_of(weights: Floats) -> tuple[Floats, Floats]:
    """The users' powers and the APs' noise that the weights of centralized precoders stand for."""
    totals = weights.sum(axis=1)
    return weights[0], totals[0] / totals


def _coupling_of(moments: CentralMoments) -> Coupling:
    norms = moments.norms.sum(axis=0)
    heard = moments.interference / norms[:, None]
    return Coupling(heard.T, np.ones(len(norms))).times(norms / moments.own_gain**2)
