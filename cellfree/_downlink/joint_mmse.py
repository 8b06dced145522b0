"""Centralized precoders that are chosen with the powers: the MMSE combiners of the dual uplink.

This is the duality of Miretti, Cavalcante, Bjornson and Stanczak. Each step is a pass over the
sample, and moves every price by the square root of its AP's load. That alone would oscillate, so
Anderson's method mixes the last steps.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np

from cellfree._base.arrays import Booleans, Floats
from cellfree._control.coupling import Coupling
from cellfree._downlink.goals import Goal, Level, downlink_powers
from cellfree._downlink.precoders import CentralPrecoders

JOINT_GAP, JOINT_MARGIN = 1e-3, 1e-5
REMEMBERED_STEPS = 5
# All prices at this floor together loosen the bound by a small part of JOINT_GAP.
LOWEST_PRICES = 1e-4
LONGEST_LEAP = 2.0


def joint_weights(
    precoders: CentralPrecoders, goal: Goal, is_on: Booleans, weights: Floats
) -> Iterator[tuple[Floats, Floats, float]]:
    """Weights, with powers that are near their best, and a bound."""
    cap_w, has_level = precoders.network.max_ap_power_w, isinstance(goal, Level)
    price = np.full(len(cap_w), 1 / len(cap_w)) if has_level else cap_w
    q, steps = np.full(is_on.sum(), 1 / is_on.sum()), deque[Floats](maxlen=REMEMBERED_STEPS)
    fallback = fixed = _Fixed(precoders, weights, is_on)
    yield weights, q, np.inf
    while True:
        noise = price + goal.base_noise
        for precoded in (fixed, fallback):
            if (balanced := goal.dual_powers(precoded.dual(noise), q)) is not None:
                break
        else:
            return
        q, weights = balanced, np.zeros_like(weights)
        weights[:, is_on] = np.outer(cap_w / noise, q)
        fixed = _Fixed(precoders, weights, is_on)
        dual = fixed.dual(noise)
        balanced = goal.dual_powers(dual, q)
        power = downlink_powers(dual, q if balanced is None else balanced)
        yield weights, power * fixed.watts, goal.dual_bound(price, q, dual.sinr(q))

        lowest = LOWEST_PRICES * q.sum() / len(price)
        moved = np.maximum(price * np.sqrt(fixed.spent @ power), lowest)
        steps.append(np.log([price, moved / moved.sum() if has_level else moved]))
        price = np.maximum(np.exp(_mixed(np.array(steps))), lowest)
        price = price / price.sum() if has_level else price


class _Fixed:
    """Precoders that are held fixed, each in the scale that makes its own mean 1."""

    def __init__(self, precoders: CentralPrecoders, weights: Floats, is_on: Booleans) -> None:
        own_gain, interference, norms, _ = precoders.moments(weights)
        self._interference = (interference / own_gain[:, None] ** 2)[is_on][:, is_on]
        by_ap = (norms / own_gain**2)[:, is_on]
        self.watts = by_ap.sum(axis=0)
        self.spent = by_ap / precoders.network.max_ap_power_w[:, None]

    def dual(self, noise: Floats) -> Coupling:
        return Coupling(self._interference, noise @ self.spent)


def _mixed(steps: Floats) -> Floats:
    """From (step, start or end, ap) log prices, the mix of the ends whose mix of moves is least."""
    starts, ends = steps.swapaxes(0, 1)
    moves = (ends - starts) * np.exp(ends[-1] / 2)  # an AP counts by its price
    mix = np.linalg.lstsq(np.diff(moves, axis=0).T, moves[-1], rcond=1e-8)[0]
    return ends[-1] - (mix @ np.diff(ends, axis=0)).clip(-LONGEST_LEAP, LONGEST_LEAP)
