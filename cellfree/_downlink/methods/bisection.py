"""The field's method: bisection on the common SINR, with a cone program for each target.

Each program maximises the users' least margin over the target, so it always has a solution. The
target counts as met only if that solution's own SINRs meet it.
"""

import math
from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._control.convex import solve_quietly
from cellfree._control.found import Found, out_of_rounds
from cellfree._downlink.methods.rules import full_power
from cellfree._downlink.precoders import CentralPrecoders, LocalPrecoders
from cellfree._settings.setting import Settings

RELATIVE_WIDTH = 1e-4
SOLVER_SETTINGS = {
    "direct_solve_method": "qdldl",  # four times faster than faer at 100 APs x 40 users
    "accept_unknown": True,  # a doubtful answer is checked like any other
    "tol_feas": 1e-6,  # more digits would only cost time
    "tol_gap_abs": 1e-6,
    "tol_gap_rel": 1e-6,
}


class Point(NamedTuple):
    power_w: Floats
    weights: Floats


def bisection(precoders: LocalPrecoders | CentralPrecoders, settings: Settings) -> Found:
    program: ConeProgram | LinearProgram
    if isinstance(precoders, LocalPrecoders):
        program = ConeProgram(precoders, settings["joint_precoding"])
    else:
        program = LinearProgram(precoders)
    start = full_power(precoders, settings)
    best = Point(start.power_w, start.weights)
    low, high = start.sinr.min(), program.ceiling(best)
    history: list[float] = []
    while high > low * (1 + RELATIVE_WIDTH):
        if len(history) == settings["max_rounds"]:
            failure = out_of_rounds(settings)
            return precoders.found(*best, history, converged=False, failure=failure)
        target = math.sqrt(low * high)
        if (point := program.widest_margin(target, best)) is None:
            return precoders.found(*best, history, converged=False, failure="Clarabel failed")
        history.append(low)
        reached = precoders.sinr(*point).min()
        if reached > low:
            best, low = point, reached
        if reached < target:
            high = target
    return precoders.found(*best, history)


class ConeProgram:
    """For local precoders, with the symbols of `Links`. It is compiled once, for all targets.

    The variables are the amplitudes x of the links that are on, in units of their APs' caps.
    """

    def __init__(self, precoders: LocalPrecoders, is_signed: bool) -> None:
        import cvxpy as cp  # it takes most of a second to import
        from scipy.sparse import csr_array

        self._precoders, self._cap_w = precoders, precoders.network.max_ap_power_w
        self._links = precoders.links.in_real_form().in_units_of(self._cap_w)
        partners, means, spreads = self._links
        self._user, self._ap = user, ap = means[:, 0].nonzero()
        users, slots, aps = means.shape
        self._x = x = cp.Variable(len(user), nonneg=not is_signed)
        self._inverse_root_target, self._unit = cp.Parameter(), cp.Parameter(users)
        root_load, margin = cp.Variable(aps), cp.Variable()

        # Column m holds AP m's amplitudes, padded with zeros to those of the busiest AP.
        every, place = np.arange(len(user)), (means[:, 0] > 0).cumsum(axis=0)[user, ap] - 1
        depth = place.max() + 1
        placed = csr_array(
            (np.ones(len(user)), (place * aps + ap, every)), (depth * aps, len(user))
        )
        constraints = [cp.SOC(root_load, cp.reshape(placed @ x, (depth, aps), "C")), root_load <= 1]

        # Row (k, slot) is the mean with which that partner hears all of user k's precoders.
        rows = user[:, None] * slots + np.arange(slots)
        sums = csr_array((means[user, :, ap].ravel(), (rows.ravel(), every.repeat(slots))))
        sums.eliminate_zeros()
        is_coherent = means.any(axis=2) & (np.arange(slots) > 0)
        signal = self._inverse_root_target * (sums[::slots] @ x) - margin * self._unit
        for i in range(users):
            heard = [np.ones(1)]
            if len(of_partners := np.flatnonzero(is_coherent & (partners == i))):
                heard.append(sums[of_partners] @ x)
            if len(spreads) == 1:  # an AP's load is then all that counts, which shortens the cone
                heard.append(cp.multiply(np.sqrt(spreads[0, :, i]), root_load))
            else:
                heard.append(cp.multiply(np.sqrt(spreads[user, ap, i]), x))
            constraints.append(cp.SOC(signal[i], cp.hstack(heard)))
        self._problem = cp.Problem(cp.Maximize(margin), constraints)

    def ceiling(self, _: Point) -> float:
        """What the weakest user could get alone, if the APs that serve it pooled their caps."""
        _partners, means, spreads = self._links
        users, _slots, aps = means.shape
        own_spread = np.broadcast_to(spreads, (users, aps, users)).diagonal(axis1=0, axis2=2).T
        pooled = np.count_nonzero(means[:, 0], axis=1, keepdims=True)
        return float((means[:, 0] ** 2 / (own_spread + 1 / pooled)).sum(axis=1).min())

    def widest_margin(self, target: float, best: Point) -> Point | None:
        """A user's margin is measured against what disturbs it at the best point so far."""
        amplitudes = (np.sqrt(best.power_w) * best.weights).T / np.sqrt(self._cap_w)
        self._unit.value = np.sqrt(self._links.couplings(amplitudes)[1].sum(axis=0) + 1)
        self._inverse_root_target.value = target**-0.5
        if not solve_quietly(self._problem, "CLARABEL", SOLVER_SETTINGS):
            return None
        amplitudes[self._user, self._ap] = self._x.value
        amplitudes /= np.linalg.norm(amplitudes, axis=0).max()
        return Point(*self._precoders.point_of((amplitudes * np.sqrt(self._cap_w)).T))


class LinearProgram:
    """For centralized precoders. Powers are in units of the best so far, as they span decades."""

    def __init__(self, precoders: CentralPrecoders) -> None:
        self._coupling = precoders.coupling(precoders.usual_weights)
        self._caps = precoders.caps(precoders.usual_weights)

    def ceiling(self, filled: Point) -> float:
        """With a cap met, no powers raise every SINR."""
        return float(self._coupling.sinr(filled.power_w).max())

    def widest_margin(self, target: float, best: Point) -> Point | None:
        import cvxpy as cp

        unit_w = best.power_w
        interference, noise = self._coupling.relative_to(unit_w)
        power, margin = cp.Variable(len(unit_w), nonneg=True), cp.Variable()
        room = (np.eye(len(unit_w)) / target - interference) @ power - noise
        constraints = [
            cp.multiply(self._coupling.sinr(unit_w), room) >= margin,
            (self._caps.share_per_w * unit_w) @ power <= 1,
        ]
        problem = cp.Problem(cp.Maximize(margin), constraints)
        if not solve_quietly(problem, "CLARABEL", SOLVER_SETTINGS):
            return None
        return Point(self._caps.filled(power.value.clip(min=1e-30) * unit_w), best.weights)
