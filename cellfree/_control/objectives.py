"""What a method maximises, and what a point proves about the optimum.

A bound is valid if the receiver is the best one for the powers. Each rests on one fact: more power
for everybody never lowers a user's interference, and raises it less than in proportion.
"""

import math

import numpy as np

from cellfree._base.arrays import Floats, largest, smallest
from cellfree._control.caps import Caps
from cellfree._system_model.network import Network, data_share

# Keeps a bound a bound in floating point.
ROUNDING_MARGIN = 1 + 1e-12


def target_sinr(network: Network, target_se: Floats) -> Floats:
    return np.expm1(target_se * (math.log(2) / data_share(network)))


def slope_of(target: Floats, priority: Floats | None) -> Floats:
    """Users without a target share what is left, by priority. If there are none, all do."""
    slope = np.ones_like(target) if priority is None else priority
    return slope if target.all() else slope * (target == 0)


class Objective:
    def value(self, power_w: Floats, sinr: Floats) -> float:
        """Higher is better, and -inf is infeasible."""
        raise NotImplementedError

    def bound(self, power_w: Floats, sinr: Floats) -> float:
        """No feasible powers have a higher value."""
        return np.inf


class MaxMin(Objective):
    """The lowest SINR, each in its user's own unit if there are such."""

    def __init__(self, caps: Caps, unit: Floats | None = None) -> None:
        self._caps, self.unit = caps, unit

    def value(self, power_w: Floats, sinr: Floats) -> float:
        return smallest(sinr if self.unit is None else sinr / self.unit)

    def bound(self, power_w: Floats, sinr: Floats) -> float:
        """With a cap met, the optimum is at most the highest SINR.

        Scaling all powers up to get there raises no SINR by more than the same factor.
        """
        highest = largest(sinr if self.unit is None else sinr / self.unit)
        fullest = largest(self._caps.shares(power_w))
        return highest / fullest * ROUNDING_MARGIN if fullest else np.inf


class Guarantees(Objective):
    """The highest level x at which every SINR reaches max(target, x slope)."""

    def __init__(self, caps: Caps, target: Floats, slope: Floats) -> None:
        self._caps, self.target, self.slope = caps, target, slope
        self._rises = slope > 0

    def value(self, power_w: Floats, sinr: Floats) -> float:
        if (sinr < self.target).any():
            return -np.inf
        return smallest(sinr[self._rises] / self.slope[self._rises])

    def bound(self, power_w: Floats, sinr: Floats) -> float:
        """With a cap met, no feasible powers raise every SINR."""
        at_most = sinr / largest(self._caps.shares(power_w)) * ROUNDING_MARGIN
        is_above = at_most >= self.target
        if (is_above & ~self._rises).any() or not is_above.any():
            return np.inf
        return largest(at_most[is_above] / self.slope[is_above])


class LeastPower(Objective):
    """The reciprocal of the total power, among those that meet every target."""

    def __init__(self, target: Floats) -> None:
        self.target = target

    def value(self, power_w: Floats, sinr: Floats) -> float:
        return -np.inf if (sinr < self.target).any() else 1 / float(power_w.sum())

    def bound(self, power_w: Floats, sinr: Floats) -> float:
        """Powers that exceed no target lie below the least ones, for each user."""
        return np.inf if (sinr * ROUNDING_MARGIN > self.target).any() else 1 / float(power_w.sum())
