"""What a solver returns."""

from dataclasses import dataclass, field

from cellfree._arrays import Floats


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
        The paper's u, in unit-norm columns.
    sinr_upper_bound : float
        No feasible powers have a higher min SINR. After ``weights="equal"`` this holds
        for equal weights, otherwise for all weights.
    converged : bool
        The method met its own stopping rule. Only `gap` tells how good the point is.
    history : (round + 1,) array
        Min SE in bit/s/Hz at the start, and then after each round. Every method but
        ``exact`` starts at full power.
    method : str
    """

    power_w: Floats
    sinr: Floats
    se: Floats
    weights: Floats = field(repr=False)
    sinr_upper_bound: float
    converged: bool
    history: Floats = field(repr=False)
    method: str

    @property
    def min_se(self) -> float:
        """The objective, in bit/s/Hz."""
        return float(self.se.min())

    @property
    def gap(self) -> float:
        """The optimal min SINR is at most 1 + `gap` times this solution's."""
        return float(self.sinr_upper_bound / self.sinr.min() - 1)
