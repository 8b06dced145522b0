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
from cellfree._control.levels import MARGIN, least_powers
from cellfree._downlink.dual import DualPoint, DualUplink
from cellfree._downlink.goals import Level, downlink_powers
from cellfree._downlink.newton import price_system

LOOSEST, FINEST = 0.1, 1e-12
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
    at = _solved(uplink, price, [fallback], gap=1)
    if at and has_level:
        at = _solved(uplink, _first_prices(at), [at.dual, fallback], gap=1)
    if at is None:
        return
    # With a level the prices sum to 1, and the loads meet a common ceiling that ends at 1.
    ceiling = 1.1 * largest(at.load) if has_level else 1.0
    slack = np.maximum(ceiling - at.load, 0 if has_level else 0.1)
    while True:
        yield at
        price = at.dual.price
        size_of_goal = at.merit_unit if has_level else at.dual.power.sum()
        if (gap := float(price @ slack) / size_of_goal) < 1e-16:
            return
        aim, d_price, d_slack, d_ceiling = _direction(uplink, at, slack, ceiling)
        for size in _longest(price, d_price) * 0.5 ** np.arange(HALVINGS):
            trial = price + size * d_price
            there = _solved(uplink, trial, [at.dual, fallback], gap)
            barrier = aim * np.log(trial / price).sum()
            if there and (there.merit - at.merit) * at.merit_unit + barrier > -1e-12 * size_of_goal:
                break
        if there is None:
            return
        size = _longest(slack, d_slack)
        at, slack, ceiling = there, slack + size * d_slack, ceiling + size * d_ceiling


def _first_prices(at: Iterate) -> Floats:
    """From equal prices. Where those are a small part of the disturbance, loads hardly answer
    them, and the prices will gather at the few fullest APs.
    """
    noise_share = (at.dual.price * at.dual.precision.max(axis=0)).mean()
    price = (at.load / largest(at.load)) ** min(3, 0.5 / noise_share) + 1e-3
    return price / price.sum()


def _direction(
    uplink: DualUplink, at: Iterate, slack: Floats, ceiling: float
) -> tuple[float, Floats, Floats, float]:
    """Mehrotra's aim, and his step towards load + slack = ceiling and price x slack = aim."""
    price, aps = at.dual.price, len(slack)
    solve = price_system(uplink.links, at.dual, at.power, slack / price)
    per_lift = solve(np.ones(aps)) if isinstance(uplink.goal, Level) else None

    def towards(aims: Floats | float) -> tuple[Floats, Floats, float]:
        d_price, lift = solve(ceiling - at.load - aims / price), 0.0
        if per_lift is not None:
            lift = -d_price.sum() / per_lift.sum()
            d_price += lift * per_lift
        return d_price, (aims - slack * (price + d_price)) / price, lift

    # How far a step with the aim 0 would get says how bold the real aim can be.
    d_price, d_slack, _ = towards(0.0)
    product = float(price @ slack) / aps
    predicted = float(_advanced(price, d_price) @ _advanced(slack, d_slack)) / aps
    aim = product * min(max((predicted / product) ** 3, 0.01), 1)
    if largest(at.load) > 1.01 * ceiling:  # tiny prices swing if the aim runs ahead of the loads
        aim = max(aim, product)
    if uplink.goal.floor.any():  # no scaling mends an overload then, so the aim waits for it
        aim = max(aim, 0.1 * float(price @ np.abs(at.load + slack - ceiling)) / aps)
        return aim, *towards(aim)
    return aim, *towards(aim - d_price * d_slack)


def _solved(
    uplink: DualUplink, price: Floats, starts: list[DualPoint], gap: float
) -> Iterate | None:
    """From the first start that meets the floor. While the gap is wide, a loose solve will do."""
    goal = uplink.goal
    tolerance = 0 if goal.floor.any() else min(gap, LOOSEST)
    for start in starts:
        if dual := uplink.solve(price, start, max(tolerance, FINEST)):
            break
    else:
        return None
    q = dual.power
    coupling = Coupling(dual.interference, dual.weights**2 @ (price + goal.base_noise))
    power = downlink_powers(coupling, q)
    if not isinstance(goal, Level):
        # Near the limit, even the margin above the floor shows in the loads that must fit.
        downlink = Coupling(dual.interference.T, np.ones(len(q)))
        above = least_powers(downlink, goal.floor * (1 + 2 * MARGIN), power, None)
        power = power if above is None else above
        return Iterate(dual, power, power @ dual.weights**2, q.sum() - price.sum(), 1.0)
    # The merit is that of an exact solve, to first order in how far each SINR is from the level.
    rises, importance = (goal.slope > 0) & (dual.aim > goal.floor), power * q / dual.best_sinr
    unit = float(importance @ rises if rises.any() else importance.sum())
    levels = dual.best_sinr / np.where(rises, goal.slope, goal.floor)
    return Iterate(
        dual, power, power @ dual.weights**2, -float(importance @ np.log(levels)) / unit, unit
    )


def _longest(values: Floats, step: Floats) -> float:
    """The share of a step that keeps the values positive."""
    return 0.99 / max(largest(-step / values), 0.99)


def _advanced(values: Floats, step: Floats) -> Floats:
    return values + _longest(values, step) * step
