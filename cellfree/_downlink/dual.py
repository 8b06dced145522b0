"""The dual uplink of local precoders, solved at given prices.

User k's weights u meet the disturbance d_m = lambda_m + sum_i q_i s_mki at AP m, and its partners'
means a_j. The best weights are u = t / d, where t = a_0 + sum_j c_j a_j, cut off at zero unless
amplitudes may be negative, and the mix c minimises

    T(c) = sum_m t_m^2 / d_m + sum_j c_j^2 / q_j.

That minimum is SINR_k / q_k. So any mix at all gives a proven upper bound on the SINR.
"""

from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Floats, largest
from cellfree._control.coupling import Coupling
from cellfree._downlink.goals import Goal
from cellfree._downlink.links import Links

MAX_ROUNDS = 40
MAX_MIX_STEPS = 50


class DualPoint(NamedTuple):
    price: Floats
    power: Floats
    """q"""
    weights: Floats
    """(user, ap) u, scaled so that each user's own mean is 1."""
    mix: Floats
    """(user, slot) c, with 1 in the first slot."""
    precision: Floats
    """(user, ap) 1 / d on the links that are on, and 0 on the others."""
    interference: Floats
    """F. The downlink's is its transpose."""
    aim: Floats
    """The SINRs that these powers gave with the previous weights."""
    best_sinr: Floats
    """No weights give more at these powers."""


class DualUplink:
    def __init__(self, links: Links, goal: Goal, is_signed: bool) -> None:
        self.links, self.goal, self._is_signed = links, goal, is_signed
        self._is_active = links.means[:, 0] > 0

    def start(self, price: Floats, weights: Floats) -> DualPoint:
        """A point from which `solve` can begin with these weights."""
        users, slots = self.links.partners.shape
        weights = weights / np.vecdot(weights, self.links.means[:, 0])[:, None]
        interference, power = self.links.couplings(weights)[1], np.full(users, 1 / users)
        mix = np.tile(np.eye(slots)[0], (users, 1))
        return DualPoint(price, power, weights, mix, 0 * weights, interference, power, power)

    def solve(self, price: Floats, point: DualPoint, tolerance: float) -> DualPoint | None:
        """Alternate between the powers and the weights, from those of `point`.

        This is Newton's method, as in the uplink. It returns None if the first weights cannot meet
        the goal's floor.
        """
        noise, last_gain = price + self.goal.base_noise, np.inf
        of_powers = tolerance / 10 if self.goal.floor.any() else tolerance / 2
        for _ in range(MAX_ROUNDS):
            coupling = Coupling(point.interference, point.weights**2 @ noise)
            power = self.goal.dual_powers(coupling, point.power, of_powers)
            if power is None or not power.all():
                return point if point.price is price else None
            point = self._best_weights(price, power, point.mix, coupling.sinr(power), tolerance)
            gain = largest(point.best_sinr / point.aim) - 1
            if gain < tolerance or last_gain <= gain < 1e-9:  # or rounding errors have taken over
                break
            last_gain = gain
        return point

    def _best_weights(
        self, price: Floats, power: Floats, mix: Floats, aim: Floats, tolerance: float
    ) -> DualPoint:
        """Solve for the mix over the links that are on, until that leaves the same links on."""
        partners, means, spreads = self.links
        inverse_d = self._is_active / (spreads @ power + price + self.goal.base_noise)
        penalty, slots = 1 / power[partners[:, 1:]], np.arange(1, partners.shape[1])

        def evaluate(mix: Floats) -> tuple[Floats, Floats, Floats]:
            t = np.vecmat(mix, means)
            precision = inverse_d if self._is_signed else inverse_d * (t > 0)
            return t, precision, np.vecdot(t * precision, t) + np.vecdot(mix[:, 1:] ** 2, penalty)

        t, precision, total = evaluate(mix)
        for _ in range(MAX_MIX_STEPS if len(slots) else 0):
            gram = (means * precision[:, None]) @ means.mT
            gram[:, slots, slots] += penalty
            previous_mix, previous_precision, previous_total = mix, precision, total
            mix = mix.copy()
            mix[:, 1:] = -np.linalg.solve(gram[:, 1:, 1:], gram[:, 1:, :1])[..., 0]
            t, precision, total = evaluate(mix)
            is_settled = (np.abs(total - previous_total) <= tolerance * total).all()
            if is_settled or np.array_equal(precision, previous_precision):
                break
            # Full steps could go round in a circle, so those that raise T are shortened.
            for _ in range(MAX_MIX_STEPS):
                if not (is_worse := total > previous_total * (1 + 1e-12)).any():
                    break
                mix[is_worse] = (mix[is_worse] + previous_mix[is_worse]) / 2
                t, precision, total = evaluate(mix)

        weights = t * precision
        weights /= np.vecdot(weights, means[:, 0])[:, None]
        interference = self.links.couplings(weights)[1]
        return DualPoint(price, power, weights, mix, precision, interference, aim, power * total)
