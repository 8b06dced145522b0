"""The paper's smoothed power problem, shared by both gradient methods."""

import math

import numpy as np

from cellfree._base.arrays import Floats, largest
from cellfree._control.coupling import Coupling


class Smoothed:
    """f(theta; tau) = log(mean_k exp(tau f_k)) / tau at one point, with f_k = 1 / SINR_k.

    `coupling` must be `relative_to` the caps. Then theta = log(power / cap), and the
    projection onto the feasible set is min(theta, 0).
    """

    __slots__ = ("_coupling", "_emphasis", "_eta", "_inverse_sinr", "_total", "value", "worst")

    def __init__(self, coupling: Coupling, theta: Floats, tau: float) -> None:
        self._coupling = coupling
        self._eta = np.exp(theta)
        self._inverse_sinr = coupling.inverse_sinr(self._eta)
        self.worst = largest(self._inverse_sinr)
        self._emphasis = np.exp(tau * (self._inverse_sinr - self.worst))
        self._total = float(np.add.reduce(self._emphasis))
        self.value = self.worst + math.log(self._total / len(theta)) / tau

    def gradient_terms(self) -> tuple[Floats, Floats]:
        """The gradient is `harm` - `benefit`: what a user's power does to all, and for itself."""
        share = self._emphasis / self._total
        harm = self._eta * ((share / self._eta).dot(self._coupling.interference))
        return harm, share * self._inverse_sinr

    def gradient(self) -> Floats:
        harm, benefit = self.gradient_terms()
        return harm - benefit


def next_momentum(t: float) -> float:
    """Line 6 of Algorithm 1."""
    return (1 + math.sqrt(4 * t * t + 1)) / 2
