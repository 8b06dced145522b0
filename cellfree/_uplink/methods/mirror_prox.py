"""Max-min as a saddle point, by Nemirovski's mirror prox."""

import numpy as np

from cellfree._base.arrays import Floats, largest, smallest
from cellfree._control.coupling import Coupling
from cellfree._settings.setting import Settings
from cellfree._system_model.network import Network
from cellfree._uplink.methods.step import Iterative, Step

STEP_GROWTH = 1.1
LONGEST_STEP = 1.0
# In nepers below the largest multiplier. One that fell further would take too long to return.
LOWEST_MULTIPLIER = -60
# A round ends once it has cut the spread of the SINRs by this factor, or to the last value.
SPREAD_CUT, FINAL_SPREAD = 30, 1e-4


class MirrorProx(Iterative):
    """Min over theta <= 0, max over lambda in the simplex, of sum_k lambda_k / SINR_k.

    Notes
    -----
    With theta = log(power / cap) this is convex in theta and linear in lambda. Each iteration
    takes a mirror step to a trial point, and then the step from the same origin with the trial
    point's gradients. The mirror maps are the entropy for lambda, and for theta a diagonal norm
    that is scaled to the origin's gradient terms. The step size halves until Nemirovski's
    condition holds, so there is nothing to tune.
    """

    def __init__(self, network: Network, options: Settings) -> None:
        super().__init__(network, options)
        self._log_multiplier = np.full(network.users, -np.log(network.users))
        self._step = LONGEST_STEP / 2

    def improve(self, coupling: Coupling, power_w: Floats) -> Step:
        coupling = coupling.relative_to(self.cap_w)
        point = _Point(coupling, np.log(power_w / self.cap_w), self._log_multiplier)
        goal, best = max(point.spread / SPREAD_CUT, FINAL_SPREAD), point
        for _ in range(self.iterations):
            if point.spread <= goal:
                break
            point = self._extragradient(coupling, point)
            best = min(best, point, key=lambda visited: largest(visited.inverse_sinr))
        self._log_multiplier = point.log_multiplier
        theta = (point if point.spread <= goal else best).theta
        # Where some users harm nobody, the SINRs need not become equal at the optimum.
        return Step(
            self.caps.filled(self.cap_w * np.exp(theta)),
            goal == FINAL_SPREAD or point.spread > goal,
        )

    def _extragradient(self, coupling: Coupling, origin: "_Point") -> "_Point":
        scale = largest(origin.inverse_sinr)
        metric = (origin.harm + origin.benefit) / scale

        def mirror_step(slopes: _Point) -> _Point:
            step = self._step / scale
            theta = origin.theta - step * (slopes.harm - slopes.benefit) / metric
            log_multiplier = origin.log_multiplier + step * slopes.inverse_sinr
            return _Point(coupling, theta.clip(origin.theta - 20, 0), log_multiplier)

        def distance(point: _Point, other: _Point) -> float:
            apart = point.log_multiplier - other.log_multiplier
            entropy = other.multiplier @ (np.exp(apart) * apart - np.expm1(apart))
            return float(metric @ (point.theta - other.theta) ** 2 / 2 + entropy)

        self._step = min(self._step * STEP_GROWTH, LONGEST_STEP)
        while True:
            trial = mirror_step(origin)
            final = mirror_step(trial)
            change = (trial.harm - trial.benefit - origin.harm + origin.benefit) @ (
                trial.theta - final.theta
            )
            change -= (trial.inverse_sinr - origin.inverse_sinr) @ (
                trial.multiplier - final.multiplier
            )
            if (
                self._step * change / scale
                <= distance(trial, origin) + distance(final, trial) + 1e-15
            ):
                return final
            self._step /= 2


class _Point:
    """The gradient in theta is `harm` - `benefit`, and that in lambda is `inverse_sinr`."""

    def __init__(self, coupling: Coupling, theta: Floats, log_multiplier: Floats) -> None:
        log_multiplier = (log_multiplier - largest(log_multiplier)).clip(min=LOWEST_MULTIPLIER)
        self.theta, share = theta, np.exp(theta)
        self.log_multiplier = log_multiplier - np.log(np.exp(log_multiplier).sum())
        self.multiplier = np.exp(self.log_multiplier)
        self.inverse_sinr = coupling.inverse_sinr(share)
        self.harm = share * ((self.multiplier / share) @ coupling.interference)
        self.benefit = self.multiplier * self.inverse_sinr

    @property
    def spread(self) -> float:
        return largest(self.inverse_sinr) / smallest(self.inverse_sinr) - 1
