"""What `solve` and `solve_many` return, raise and warn of."""

import math
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from cellfree._base.arrays import Booleans, Floats, Indices
from cellfree._schemes.moments import BoundKind


class ConvergenceWarning(UserWarning):
    """A method gave up, and returned the best feasible point that it had seen."""


class InfeasibleError(ValueError):
    """The target SEs cannot all be met.

    Attributes
    ----------
    factor : float
        Below 1. All target SINRs times this can just be met.
    solution : Solution
        The powers that do so, with the users who have no target silent.
    """

    def __init__(self, factor: float, solution: "Solution") -> None:
        finding = "were not reached" if solution.bound_kind == "none" else "cannot be met"
        super().__init__(
            f"the targets {finding}: the target SINRs would have to shrink by a factor of "
            f"{1 / factor:.4g} ({-10 * math.log10(factor):.3g} dB), to {factor:.4g} of their values"
        )
        self.factor, self.solution = factor, solution

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.factor, self.solution)


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """Powers and weights, with what they achieve and how far the optimum can be.

    Attributes
    ----------
    power_w : (user,) array
        Data powers, within the caps. In the downlink, all that the APs spend on each user.
    link_power_w : (ap, user) array, or None
        In the downlink, what each AP spends on each user.
    sinr : (user,) array
        The linear SINRs that `power_w` and `weights` give.
    se : (user,) array
        Spectral efficiencies in bit/s/Hz.
    weights : (ap, user) array
        The paper's u, in unit-norm columns. Correlated antennas can make them complex. For
        centralized combiners, which have none, they are equal on each user's active links.
        For local precoders, ``link_power_w = power_w * abs(weights) ** 2``. Centralized precoders
        are the combiners of an uplink in which these are each user's power over each AP's noise.
    sinr_upper_bound : float
        No feasible powers have a higher min SINR. After ``weights="equal"`` this holds
        for equal weights, otherwise for all weights. It is infinite if none is proven.
        With priorities, it bounds the lowest ratio of a SINR to its user's; with ``exact`` and
        targets, the lowest SINR among the users who share what is left.
    converged : bool
        The method met its own stopping rule. Only `gap` tells how good the point is.
    history : (round + 1,) array
        Min SE in bit/s/Hz at the start, and then after each round. The paper's methods start
        at full power.
    method : str
    bound_kind : {"proven", "sampled", "none"}
        Whether the bound holds for the fading itself, for the sampled blocks only, or not at all.
    min_se_error : float
        The standard error of `min_se` from sampling the fading, or 0 if nothing was sampled.
    feasible : bool
        Every target SE is met.
    """

    power_w: Floats
    sinr: Floats
    se: Floats
    weights: Floats
    sinr_upper_bound: float
    converged: bool
    history: Floats
    method: str
    bound_kind: BoundKind = "proven"
    min_se_error: float = 0.0
    feasible: bool = True
    _gap: float | None = None
    link_power_w: Floats | None = None

    @property
    def ap_power_w(self) -> Floats | None:
        """(ap,) What each AP spends in the downlink. None in the uplink."""
        return None if self.link_power_w is None else self.link_power_w.sum(axis=-1)

    @property
    def min_se(self) -> float:
        """The lowest SE of any user, in bit/s/Hz."""
        return float(self.se.min())

    @property
    def gap(self) -> float:
        """The optimal min SINR is at most 1 + `gap` times this solution's.

        With priorities or targets, that is said of what `sinr_upper_bound` bounds. For
        ``min-power``, the total power is at most 1 + `gap` times the least.
        """
        if self._gap is not None:
            return self._gap
        lowest = float(self.sinr.min())
        return self.sinr_upper_bound / lowest - 1 if lowest else math.inf

    def __repr__(self) -> str:
        quality = f"gap {self.gap:.2g} ({self.bound_kind})"
        facts = [
            f"{self.method} on {len(self.se)} users",
            f"min SE {self.min_se:.5g} and sum SE {self.se.sum():.5g} bit/s/Hz",
            f"{self.power_w.sum():.4g} W in all",
            "no proven optimum" if self.bound_kind == "none" else quality,
        ]
        if not self.converged:
            facts.append("NOT CONVERGED")
        if not self.feasible:
            facts.append("TARGETS MISSED")
        return f"<Solution: {', '.join(facts)}>"


@dataclass(frozen=True, eq=False)
class Solutions:
    """The fields of `Solution`, each with a first axis of realizations.

    Attributes
    ----------
    power_w, sinr, se : (realization, user) arrays
    min_se, sinr_upper_bound, gap, min_se_error, converged, feasible : (realization,) arrays
    pilots : (realization, user) or (realization, pilot_length, user) array
        Those that were given or assigned.
    weights : (realization, ap, user) array, or None
        Only with ``keep_weights=True``.
    link_power_w : (realization, ap, user) array, or None
        Only in the downlink.
    powers_over_cap : (realization,) array, or None
        From `score`: how many caps the given powers exceeded before they were scaled or clipped.
    """

    power_w: Floats
    sinr: Floats
    se: Floats
    min_se: Floats
    sinr_upper_bound: Floats
    gap: Floats
    min_se_error: Floats
    converged: Booleans
    feasible: Booleans
    pilots: NDArray[Any] = field(repr=False)
    weights: Floats | None = field(default=None, repr=False)
    link_power_w: Floats | None = field(default=None, repr=False)
    powers_over_cap: Indices | None = field(default=None, repr=False)

    @property
    def ap_power_w(self) -> Floats | None:
        """(realization, ap) What each AP spends in the downlink. None in the uplink."""
        return None if self.link_power_w is None else self.link_power_w.sum(axis=-1)

    def __len__(self) -> int:
        return len(self.min_se)
