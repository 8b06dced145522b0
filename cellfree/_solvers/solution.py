"""What a solver returns."""

from dataclasses import dataclass, field

from cellfree._arrays import Floats
from cellfree._receivers.interface import BoundKind


class ConvergenceWarning(UserWarning):
    """A method gave up, and returned the best feasible point that it had seen."""


@dataclass(frozen=True, eq=False)
class Solution:
    """Powers and weights, with what they achieve and how far the optimum can be.

    Attributes
    ----------
    power_w : (user,) array
        Data powers, each within its cap.
    sinr : (user,) array
        The linear SINRs that `power_w` and `weights` give.
    se : (user,) array
        Spectral efficiencies in bit/s/Hz.
    weights : (ap, user) array
        The paper's u, in unit-norm columns. Correlated antennas can make them complex. For
        centralized MMSE, which has none, they are equal on each user's active links.
    sinr_upper_bound : float
        No feasible powers have a higher min SINR. After ``weights="equal"`` this holds
        for equal weights, otherwise for all weights. It is infinite if none is proven.
    converged : bool
        The method met its own stopping rule. Only `gap` tells how good the point is.
    history : (round + 1,) array
        Min SE in bit/s/Hz at the start, and then after each round. Every method but
        ``exact`` starts at full power.
    method : str
    bound_kind : {"proven", "sampled", "none"}
        Whether the bound holds for the fading itself, for the sampled blocks only, or not at all.
    min_se_error : float
        The standard error of `min_se` from sampling the fading, or 0 if nothing was sampled.
    """

    power_w: Floats
    sinr: Floats
    se: Floats
    weights: Floats = field(repr=False)
    sinr_upper_bound: float
    converged: bool
    history: Floats = field(repr=False)
    method: str
    bound_kind: BoundKind = "proven"
    min_se_error: float = 0.0

    @property
    def min_se(self) -> float:
        """The objective, in bit/s/Hz."""
        return float(self.se.min())

    @property
    def gap(self) -> float:
        """The optimal min SINR is at most 1 + `gap` times this solution's."""
        return float(self.sinr_upper_bound / self.sinr.min() - 1)
