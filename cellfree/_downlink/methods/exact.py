"""The certified methods: max-min with priorities and targets, and the least power."""

import numpy as np

from cellfree._base.arrays import Booleans, Floats
from cellfree._control.found import Found
from cellfree._control.levels import MARGIN
from cellfree._control.objectives import slope_of, target_sinr
from cellfree._downlink.goals import Goal, LeastPower, Level
from cellfree._downlink.precoders import Precoders
from cellfree._downlink.search import Searched, search
from cellfree._settings.declared import DEFAULT
from cellfree._settings.setting import Settings

# Weights that exceed the targets by this factor are a safe start for the real search.
SAFE_START = 1.01


def exact(precoders: Precoders, settings: Settings) -> Found:
    target = _target(precoders, settings)
    goal = Level(target, slope_of(target, settings["priority"]))
    everybody = np.ones(len(target), bool)
    if target.any():
        return _with_targets(precoders, goal, everybody, settings)
    best = search(precoders, goal, everybody, settings)
    gap = None if settings["priority"] is None else best.gap
    return _found(precoders, best)._replace(bound=best.bound, is_bound_final=True, gap=gap)


def min_power(precoders: Precoders, settings: Settings) -> Found:
    target = _target(precoders, settings)
    goal = LeastPower(target[target > 0], precoders.network.max_ap_power_w)
    return _with_targets(precoders, goal, target > 0, settings)


def _with_targets(precoders: Precoders, goal: Goal, is_on: Booleans, settings: Settings) -> Found:
    """The targets can be met if max-min with them as priorities reaches 1."""
    target = _target(precoders, settings)
    of_targets = Level(0 * target[target > 0], target[target > 0])
    # A loose tolerance would end this search with 1 still between the value and the bound.
    tolerance = min(settings["gap_tolerance"], DEFAULT["gap_tolerance"])
    strict = {**settings, "gap_tolerance": tolerance}
    best = search(precoders, of_targets, target > 0, strict, enough=SAFE_START)
    if best.value > 1 + 2 * MARGIN:
        best = search(precoders, goal, is_on, settings, best.weights)
        found = _found(precoders, best)._replace(gap=best.gap)
        if isinstance(goal, Level):
            return found._replace(bound=best.bound, is_bound_final=True)
        return found
    if best.bound > 1 + tolerance:
        best = best._replace(failure="the targets were neither met nor shown to be out of reach")
    factor = 1.0 if best.failure and best.bound >= 1 else min(best.value, 1 - MARGIN)
    return _found(precoders, best)._replace(feasible=False, gap=np.inf, target_factor=factor)


def _target(precoders: Precoders, settings: Settings) -> Floats:
    if settings["target_se"] is None:
        return np.zeros(precoders.network.users)
    return target_sinr(precoders.network, settings["target_se"])


def _found(precoders: Precoders, best: Searched) -> Found:
    return precoders.found(
        best.power_w, best.weights, best.history, converged=not best.failure, failure=best.failure
    )
