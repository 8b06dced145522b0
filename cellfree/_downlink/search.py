"""The certified search: try ever better weights, and keep the best point and bound."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Booleans, Floats
from cellfree._control.caps import SharedCaps
from cellfree._control.coupling import Coupling
from cellfree._control.found import out_of_rounds
from cellfree._control.weights import unit_columns
from cellfree._downlink import prices
from cellfree._downlink.dual import DualUplink
from cellfree._downlink.goals import Goal
from cellfree._downlink.joint_mmse import JOINT_GAP, JOINT_MARGIN, joint_weights
from cellfree._downlink.precoders import CentralPrecoders, LocalPrecoders, Precoders
from cellfree._settings.setting import Settings


class Searched(NamedTuple):
    power_w: Floats
    weights: Floats
    value: float
    bound: float
    history: list[float]
    failure: str

    @property
    def gap(self) -> float:
        return self.bound / self.value - 1 if self.value > 0 else np.inf


def search(
    precoders: Precoders,
    goal: Goal,
    is_on: Booleans,
    settings: Settings,
    weights: Floats | None = None,
    enough: float = np.inf,
) -> Searched:
    """The goal is on the users who are on. Given weights must be able to meet its floor."""
    tolerance, is_joint = settings["gap_tolerance"], settings["joint_precoding"]
    if isinstance(precoders, LocalPrecoders):
        tries = _local_weights(precoders, goal, is_on, weights, is_joint)
    else:
        assert isinstance(precoders, CentralPrecoders)
        weights = precoders.usual_weights if weights is None else weights
        if is_joint:
            tolerance, goal.margin = max(tolerance, JOINT_GAP), JOINT_MARGIN
            tries = joint_weights(precoders, goal, is_on, weights)
        else:
            tries = _fixed_weights(precoders, goal, is_on, weights)

    is_scalable = isinstance(precoders, LocalPrecoders) and not goal.floor.any()
    best: Searched | None = None
    history: list[float] = []
    for weights, near_w, bound in itertools.islice(tries, settings["max_rounds"] + 1):
        coupling, caps = _among(precoders, weights, is_on)
        power_w, value = np.zeros(len(is_on)), -np.inf
        # The dual uplink's powers are balanced, so without a floor they only need scaling.
        of_those_on = caps.filled(near_w) if is_scalable else goal.powers(coupling, near_w, caps)
        if of_those_on is not None:
            power_w[is_on] = of_those_on
            value = goal.value(coupling.sinr(of_those_on), of_those_on.sum())
        if best is None or value > best.value:
            lowest = float(coupling.sinr(power_w[is_on]).min()) if is_on.all() else 0.0
            best = Searched(power_w, weights, value, best.bound if best else np.inf, history, "")
        best = best._replace(bound=min(best.bound, bound))
        if best.gap <= tolerance or best.value > enough:
            return best
        history.append(lowest)
    assert best is not None
    is_exhausted = len(history) > settings["max_rounds"]
    history.pop()
    return best._replace(failure=out_of_rounds(settings) if is_exhausted else "rounding stopped it")


def _local_weights(
    precoders: LocalPrecoders, goal: Goal, is_on: Booleans, weights: Floats | None, is_signed: bool
) -> Iterator[tuple[Floats, Floats, float]]:
    """Weights, with powers that are near their best, and a bound."""
    root_cap = np.sqrt(precoders.network.max_ap_power_w)
    links = precoders.links.in_real_form().in_units_of(root_cap**2)
    if weights is None:
        weights = unit_columns((links.means[:, 0] / (links.spreads.sum(axis=2) + 1) * root_cap).T)
    else:
        yield weights, np.ones(is_on.sum()), np.inf
    uplink = DualUplink(links if is_on.all() else links.among(is_on), goal, is_signed)
    for at in prices.iterates(uplink, weights.T[is_on] / root_cap):
        amplitudes = at.dual.weights * root_cap
        norms = np.linalg.norm(amplitudes, axis=1)
        weights = weights.copy()
        weights[:, is_on] = amplitudes.T / norms
        bound = goal.dual_bound(at.dual.price, at.dual.power, at.dual.best_sinr)
        yield weights, at.power * norms**2, bound


def _fixed_weights(
    precoders: Precoders, goal: Goal, is_on: Booleans, weights: Floats
) -> Iterator[tuple[Floats, Floats, float]]:
    coupling, caps = _among(precoders, weights, is_on)
    near_w = caps.filled(np.ones(is_on.sum()))
    for _ in range(2):  # the second time from the answer, which restores its last digits
        solved_w = goal.powers(coupling, near_w, caps)
        near_w = near_w if solved_w is None else solved_w
        yield weights, near_w, goal.fixed_bound(coupling, near_w, caps)


def _among(precoders: Precoders, weights: Floats, is_on: Booleans) -> tuple[Coupling, SharedCaps]:
    caps = SharedCaps(precoders.caps(weights).share_per_w[:, is_on])
    return precoders.coupling(weights).among(is_on), caps
