"""Accelerated projected gradient in the amplitudes of local precoders, for any smooth score."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Floats, largest
from cellfree._downlink.precoders import LocalPrecoders
from cellfree._uplink.methods.smoothing import next_momentum

# From the SINRs, the value to maximise and its slope in each of them.
Score = Callable[[Floats], tuple[float, Floats]]

STEP_GROWTH, LONGEST_STEP, MAX_HALVINGS = 1.2, 0.9, 60
MAX_PROJECTION_STEPS = 30


class _Point(NamedTuple):
    x: Floats
    sums: Floats
    """(user, slot) The means with which a user and its partners hear its precoders."""
    disturbance: Floats
    sinr: Floats
    value: float
    slope: Floats


class Climber:
    """FISTA with backtracking, gradient restart and a diagonal metric.

    Its `x` is (user, ap), in units of the caps, so that each AP's column lies in the unit ball.
    """

    def __init__(
        self, precoders: LocalPrecoders, power_w: Floats, weights: Floats, is_signed: bool
    ) -> None:
        self._precoders, self._cap_w = precoders, precoders.network.max_ap_power_w
        self._links = precoders.links.in_real_form().in_units_of(self._cap_w)
        self._lowest, self._step = -np.inf if is_signed else 0.0, LONGEST_STEP
        self.x = (np.sqrt(power_w) * weights).T / np.sqrt(self._cap_w)

    def point(self) -> tuple[Floats, Floats]:
        """The powers and the weights."""
        return self._precoders.point_of((self.x * np.sqrt(self._cap_w)).T)

    def sinr(self) -> Floats:
        return self._links.sinr(self.x)

    def climb(self, score: Score, flat: float, iterations: int) -> bool:
        """Move `x` up, and say whether its relative gradient fell to `flat`."""
        best = y = self._at(self.x, score)
        x, t, is_flat = self.x, 1.0, False
        for _ in range(iterations):
            stepped, uphill, steepness = self._projected_step(y, score)
            if stepped.value > best.value:
                best = stepped
            if is_flat := steepness <= flat:
                break
            # Raising all powers to a cap always helps, but the gradient barely sees that.
            previous_x, x = x, _filled(stepped.x)
            momentum = x - previous_x
            if np.vdot(uphill, momentum) < 0:
                t = 1.0
            previous_t, t = t, next_momentum(t)
            y = self._at(x + (previous_t - 1) / t * momentum, score)
        self.x = _filled(best.x)
        return is_flat

    def _at(self, x: Floats, score: Score) -> _Point:
        partners, means, spreads = self._links
        sums, squares = np.matvec(means, x), x * x
        if len(spreads) == 1:
            squares = squares.sum(axis=0)
        disturbance = squares.ravel() @ spreads.reshape(-1, len(x)) + 1
        disturbance += np.bincount(partners[:, 1:].ravel(), sums[:, 1:].ravel() ** 2, len(x))
        sinr = np.maximum(sums[:, 0] ** 2 / disturbance, 1e-150)
        return _Point(x, sums, disturbance, sinr, *score(sinr))

    def _projected_step(self, y: _Point, score: Score) -> tuple[_Point, Floats, float]:
        """Backtrack from y. Return the point, the projected gradient and its relative size."""
        gradient, metric = self._half_gradient_and_metric(y)
        self._step = min(self._step * STEP_GROWTH, LONGEST_STEP)
        ascent = gradient / metric
        for _ in range(MAX_HALVINGS):
            aim = np.maximum(y.x + self._step * ascent, self._lowest)
            stepped = self._at(_projected(aim, metric), score)
            move = stepped.x - y.x
            uphill = metric * move / self._step
            model = y.value + 2 * np.vdot(gradient, move) - np.vdot(uphill, move)
            if stepped.value >= model - 1e-14 * (abs(y.value) + y.slope @ y.sinr):
                break
            self._step /= 2
        return stepped, uphill, math.sqrt(np.vdot(uphill, move) / self._step / (y.slope @ y.sinr))

    def _half_gradient_and_metric(self, y: _Point) -> tuple[Floats, Floats]:
        """The curvatures span as many decades as the gains do, so each link gets its own.

        A link's is the cost of its power: the harm that it spreads, and an AP's mean price. That
        grows by what the user's own signal gains per cost, which is about 1 near a summit.
        """
        partners, means, spreads = self._links
        of_signal = y.slope / y.disturbance
        of_disturbance = of_signal * y.sinr
        by_slot = -of_disturbance[partners] * y.sums
        by_slot[:, 0] = of_signal * y.sums[:, 0]
        harm = spreads @ of_disturbance
        cost = harm + of_disturbance.sum() / harm.shape[1]
        gain = of_signal * np.vecdot(means[:, 0], means[:, 0] / cost)
        return np.vecmat(by_slot, means) - harm * y.x, cost * (1 + gain[:, None])


def _filled(x: Floats) -> Floats:
    return x / math.sqrt(largest(np.einsum("km,km->m", x, x)))


def _projected(x: Floats, metric: Floats) -> Floats:
    """The nearest point in each AP's ball, which is x metric / (metric + price), in place.

    The reciprocal of that norm is nearly linear in the price, so Newton's method runs on it.
    """
    (over,) = (np.einsum("km,km->m", x, x) > 1).nonzero()
    metric, price = metric[:, over], np.zeros(len(over))
    pull = x[:, over] * metric
    for _ in range(MAX_PROJECTION_STEPS):
        stiffness = metric + price
        inside = pull / stiffness
        squares = inside * inside
        load = squares.sum(axis=0)
        if load.max(initial=0) < 1 + 1e-9:
            break
        price += (np.sqrt(load) - 1) * load / (squares / stiffness).sum(axis=0)
    x[:, over] = inside / np.sqrt(load)
    return x
