"""The optimum over every link's power, by finding the prices of the APs' power.

At any prices, the dual uplink gives an upper bound, and its weights give feasible powers. The two
meet at the prices for which no AP's load exceeds its cap, and those with a price are at theirs.
A primal-dual interior point method finds these, with the dual uplink solved anew at each point.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Floats, largest
from cellfree._control.coupling import Coupling
from cellfree._downlink.dual import DualPoint, DualUplink
from cellfree._downlink.goals import Level, downlink_powers
from cellfree._downlink.newton import price_changes

FINEST = 1e-12
HALVINGS = 12


class Iterate(NamedTuple):
    """A solved dual uplink, and the downlink that has its SINRs but may exceed the caps."""

    dual: DualPoint
    power: Floats
    load: Floats
    """(ap,) In shares of the caps."""
    merit: float
    """What the prices maximise: minus the logarithm of the level, or the dual's total power."""
    merit_unit: float
    """The change of price x load that changes the merit by 1."""


def iterates(uplink: DualUplink, weights: Floats) -> Iterator[Iterate]:
    """Ever better prices, until rounding stops them. The first weights must meet the floor."""
    aps, has_level = weights.shape[1], isinstance(uplink.goal, Level)
    price = np.full(aps, 1 / aps) if has_level else np.ones(aps) * uplink.goal.base_noise
    fallback = uplink.start(price, weights)
    if (at := _solved(uplink, price, [fallback], gap=1)) is None:
        return
    # With a level the prices sum to 1, and the loads meet a common ceiling that ends at 1.
    ceiling = 1.1 * largest(at.load) if has_level else 1.0
    slack = np.maximum(ceiling - at.load, 0 if has_level else 0.1)
    while True:
        yield at
        price = at.dual.price
        product = price @ slack / aps
        size_of_goal = at.merit_unit if has_level else at.dual.power.sum()
        if product * aps < 1e-16 * size_of_goal:
            return

        # Newton's step for load + slack = ceiling and price x slack = aim is affine in the aim.
        sides = np.column_stack([ceiling - at.load, -1 / price, np.ones(aps)])
        changes = price_changes(uplink.links, at.dual, at.power, slack / price, sides)
        lifts = -changes[:, :2].sum(axis=0) / changes[:, 2].sum() if has_level else np.zeros(2)
        steps = changes[:, :2] + changes[:, 2:] * lifts
        # Mehrotra's rule takes the aim from how far a step with the aim 0 would get.
        d_price, d_slack = steps[:, 0], -slack * (1 + steps[:, 0] / price)
        predicted = _advanced(price, d_price) @ _advanced(slack, d_slack) / aps
        aim = product * np.clip((predicted / product) ** 3, 0.01, 1)
        if uplink.goal.floor.any():  # no scaling mends an overload then, so the aim waits for it
            aim = max(aim, 0.1 * price @ np.abs(at.load + slack - ceiling) / aps)
        d_price = steps @ [1, aim]
        d_slack = aim / price - slack * (1 + d_price / price)

        for size in _longest(price, d_price) * 0.5 ** np.arange(HALVINGS):
            trial = price + size * d_price
            there = _solved(uplink, trial, [at.dual, fallback], aim * aps / size_of_goal)
            barrier = aim * np.log(trial / price).sum()
            if there and (there.merit - at.merit) * at.merit_unit + barrier > -1e-12 * size_of_goal:
                break
        if there is None:
            return
        size = _longest(slack, d_slack)
        at, slack, ceiling = there, slack + size * d_slack, ceiling + size * (lifts @ [1, aim])


def _solved(
    uplink: DualUplink, price: Floats, starts: list[DualPoint], gap: float
) -> Iterate | None:
    """From the first start that meets the floor. While the gap is wide, a loose solve will do."""
    goal = uplink.goal
    tolerance = FINEST if goal.floor.any() else max(FINEST, min(gap, 1) * 1e-4)
    for start in starts:
        if dual := uplink.solve(price, start, tolerance):
            break
    else:
        return None
    q = dual.power
    coupling = Coupling(dual.interference, dual.weights**2 @ (price + goal.base_noise))
    power = downlink_powers(coupling, q)
    load = power @ dual.weights**2
    if not isinstance(goal, Level):
        return Iterate(dual, power, load, q.sum() - price.sum(), 1.0)
    # The merit is that of the exact solve, to first order in how far each SINR is from its aim.
    rises = dual.aim > goal.floor
    importance = power * q / dual.best_sinr
    unit = float(importance @ rises if rises.any() else importance.sum())
    log_level = np.log(goal.level(dual.aim)) + importance @ np.log(dual.best_sinr / dual.aim) / unit
    return Iterate(dual, power, load, -log_level, unit)


def _longest(values: Floats, step: Floats) -> float:
    """The share of a step that keeps the values positive."""
    return 0.99 / max(largest(-step / values), 0.99)


def _advanced(values: Floats, step: Floats) -> Floats:
    return values + _longest(values, step) * step
