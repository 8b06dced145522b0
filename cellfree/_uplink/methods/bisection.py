"""Bisection on the SINR target, with a linear program for each target."""

import math

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._control.coupling import Coupling
from cellfree._uplink.methods.step import PowerControl, Step, StepFailedError

RELATIVE_WIDTH = 1e-6


class Bisection(PowerControl):
    """The approach of the earlier work that the paper cites, on SciPy's HiGHS."""

    def improve(self, coupling: Coupling, power_w: Floats) -> Step:
        sinr = coupling.sinr(power_w)
        low, high = sinr.min(), sinr.max()
        while high > low * (1 + RELATIVE_WIDTH):
            target = math.sqrt(low * high)
            candidate_w = self._widest_margin(coupling, power_w, target)
            reached = coupling.sinr(candidate_w).min()
            if reached > coupling.sinr(power_w).min():
                power_w = candidate_w
            low, high = (target, high) if reached >= target else (low, target)
        return Step(power_w)

    def _widest_margin(self, coupling: Coupling, unit_w: Floats, target: float) -> Floats:
        """Maximise s subject to eta - target (F eta + c) >= s and 0 <= eta <= cap.

        The target is feasible if s >= 0. This program always has a solution, which HiGHS
        finds more reliably than it proves infeasibility. Its tolerances are absolute, so
        powers are measured in units of the best ones so far.
        """
        from scipy.optimize import linprog  # slow to import, and only this method needs it

        users = len(unit_w)
        interference, noise = coupling.relative_to(unit_w)
        result = linprog(
            c=np.append(np.zeros(users), -1),
            A_ub=np.column_stack([target * interference - np.eye(users), np.ones(users)]),
            b_ub=-target * noise,
            bounds=[*((0, cap) for cap in self.cap_w / unit_w), (None, None)],
            method="highs",
        )
        if not result.success:
            raise StepFailedError(f"HiGHS reports: {result.message}")
        power_w: Floats = result.x[:users].clip(min=0) * unit_w
        return self.caps.filled(power_w) if power_w.all() else unit_w
