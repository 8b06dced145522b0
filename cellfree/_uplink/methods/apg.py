"""The paper's smoothing and accelerated projected gradient, made self-tuning."""

from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Floats, largest
from cellfree._control.coupling import Coupling
from cellfree._settings.setting import Settings
from cellfree._system_model.network import Network
from cellfree._uplink.methods.smoothing import Smoothed, next_momentum
from cellfree._uplink.methods.step import Iterative, Step


class _Stage(NamedTuple):
    sharpness: float
    """tau x the objective. Smoothing costs about 2 / sharpness of the min SINR."""
    precision: float
    """A round ends when a step promises to gain less than this, in units of 1 / tau."""


# One stage per round. The last one repeats, and only it may end the solve.
STAGES = (_Stage(1e1, 1e-2), _Stage(1e2, 1e-2), _Stage(1e3, 1e-3), _Stage(1e4, 1e-7))
STEP_GROWTH = 1.2
# Keeps the metric positive for a user who neither limits the objective nor harms anybody.
CURVATURE_FLOOR = 1e-9
MAX_HALVINGS = 60


class Apg(Iterative):
    """Algorithm 1 with a rising tau, backtracking, gradient restart and a diagonal metric.

    Notes
    -----
    The curvature along theta_k is about tau f (harm_k + benefit_k), from the gradient's two
    terms. It spans as many decades as the powers do, so each user's step is divided by it.
    In a diagonal metric the projection onto theta <= 0 is still a clip.
    """

    def __init__(self, network: Network, options: Settings) -> None:
        super().__init__(network, options)
        self._stages = iter(STAGES)
        self._step = 1.0

    def improve(self, coupling: Coupling, power_w: Floats) -> Step:
        stage = next(self._stages, STAGES[-1])
        tau = stage.sharpness / largest(coupling.inverse_sinr(power_w))
        coupling = coupling.relative_to(self.cap_w)
        theta = y = np.log(power_w / self.cap_w)
        t, settled = 1.0, False
        for _ in range(self.iterations):
            stepped, uphill, promised_gain = self._projected_step(coupling, y, tau, stage.sharpness)
            # Raising all powers to the cap always helps, but the gradient barely sees that.
            previous_theta, theta = theta, stepped - largest(stepped)
            if settled := promised_gain * tau < stage.precision:
                break
            momentum = theta - previous_theta
            if uphill.dot(momentum) > 0:
                t = 1.0
            previous_t, t = t, next_momentum(t)
            y = theta + (previous_t - 1) / t * momentum
        return Step(self.cap_w * np.exp(theta), settled and stage is STAGES[-1])

    def _projected_step(
        self, coupling: Coupling, y: Floats, tau: float, sharpness: float
    ) -> tuple[Floats, Floats, float]:
        """Backtrack from y. Return the point, the projected gradient and a full step's gain."""
        at_y = Smoothed(coupling, y, tau)
        harm, benefit = at_y.gradient_terms()
        gradient = harm - benefit
        curvature = harm + benefit + CURVATURE_FLOOR * at_y.worst
        # At this ceiling no power moves by more than a neper, so nothing can overflow.
        self._step = min(self._step * STEP_GROWTH, sharpness)
        for _ in range(MAX_HALVINGS):
            metric = curvature * ((sharpness + 1) / self._step)
            downhill = np.maximum(gradient / metric, y)
            uphill = metric * downhill
            squared_length = float(uphill.dot(downhill))
            model = at_y.value - float(gradient.dot(downhill)) + squared_length / 2
            stepped = y - downhill
            if Smoothed(coupling, stepped, tau).value <= model + 1e-15 * at_y.worst:
                break
            self._step /= 2
        return stepped, uphill, squared_length / self._step
