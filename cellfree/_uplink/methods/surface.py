"""A sum of utilities of the users' rates under a fixed receiver, and Newton steps on it."""

from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Floats, largest
from cellfree._control.coupling import Coupling
from cellfree._control.utilities import Utility

MAX_NEWTON_STEPS = 100
LONGEST_STEP = 3
DAMPINGS = 1e-9, 1e9


class _Point(NamedTuple):
    u: Floats
    share: Floats
    interference: Floats
    rate: Floats
    value: float


class _Slope(NamedTuple):
    gradient: Floats
    curvature: Floats
    """Minus the Hessian."""
    is_free: Floats
    steepness: float
    """The largest free gradient, relative to a user's mean part in the utility."""


class Surface:
    """The utility over u = log(share of the cap + offset).

    The logarithm suits powers that span decades. An offset of about the power that gives an SINR
    of 1 makes u linear below that, so that silence is an ordinary bound.
    """

    def __init__(self, coupling: Coupling, utility: Utility, share: Floats) -> None:
        self._coupling, self._utility = coupling, utility
        interference = coupling.interference @ share + coupling.noise_w
        self._offset = np.minimum(interference, 1) * utility.may_silence
        self._low = np.log(self._offset) if utility.may_silence else np.full_like(share, -np.inf)
        self._high = np.log1p(self._offset)
        self.start = self.u_of(share)

    def u_of(self, share: Floats) -> Floats:
        return np.where(share == 1, self._high, np.log(share + self._offset))

    def share_of(self, u: Floats) -> Floats:
        inside = (np.exp(np.minimum(u, self._high)) - self._offset).clip(0, 1)
        return np.where(u >= self._high, 1, inside * (u > self._low))

    def at(self, u: Floats) -> _Point:
        share = self.share_of(u)
        interference = self._coupling.interference @ share + self._coupling.noise_w
        if interference.min() <= 0:  # beyond the reach of a tangent
            return _Point(u, share, interference, share, -np.inf)
        rate = np.log1p(share / interference)
        return _Point(u, share, interference, rate, self._utility.total(rate))

    def slope(self, point: _Point) -> _Slope:
        """A rate is log(I + share) - log(I), and both arguments are affine in the shares."""
        first, second = self._utility.derivatives(point.rate)
        stretch, total = point.share + self._offset, point.interference + point.share
        of_interference = self._coupling.interference * (stretch / point.interference[:, None])
        jacobian = of_interference * (-point.share / total)[:, None]
        jacobian.flat[:: len(total) + 1] += stretch / total
        gradient = first @ jacobian
        mixed = (of_interference.T * first) @ jacobian
        curvature = (jacobian.T * (first - second)) @ jacobian + mixed + mixed.T
        curvature.flat[:: len(total) + 1] -= gradient
        is_free = np.where(gradient > 0, point.u < self._high, point.u > self._low)
        steepness = largest(np.abs(gradient) * is_free) * len(total) / float(first @ point.rate)
        return _Slope(gradient, curvature, is_free, steepness)

    def summit(self, tolerance: float) -> Floats | None:
        """The u of a higher point that is nearly stationary, or None if the start is one."""
        point = self.at(self.start)
        slope = self.slope(point)
        if slope.steepness <= tolerance:
            return None
        # There is no use in solving far more finely than the next receiver will change things.
        goal, damping = min(slope.steepness, 1) ** 2 / 100, min(slope.steepness, 1e-3)
        for _ in range(MAX_NEWTON_STEPS):
            higher, damping = self._climb(point, slope, damping)
            if higher is None:
                break
            point, slope = higher, self.slope(higher)
            if slope.steepness <= max(goal, tolerance / 100):
                break
        return None if point.u is self.start else point.u

    def _climb(self, point: _Point, slope: _Slope, damping: float) -> tuple[_Point | None, float]:
        """Levenberg and Marquardt's step: damp it until the model is concave and the step gains."""
        (free,) = slope.is_free.nonzero()
        gradient, curvature = slope.gradient[free], slope.curvature[free[:, None], free]
        scale = np.diag(np.abs(curvature.diagonal()) + np.abs(gradient) + 1e-300)
        while damping < DAMPINGS[1]:
            matrix = curvature + damping * scale
            try:
                np.linalg.cholesky(matrix)
                step = np.linalg.solve(matrix, gradient)
            except np.linalg.LinAlgError:
                damping *= 4
                continue
            u = point.u.copy()
            u[free] += step * min(1, LONGEST_STEP / largest(np.abs(step) + 1e-300))
            higher = self.at(u.clip(self._low, self._high))
            if higher.value > point.value:
                return higher, max(damping / 8, DAMPINGS[0])
            damping *= 4
        return None, damping
