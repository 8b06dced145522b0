"""Algorithm 1 as the paper prints it."""

import numpy as np

from cellfree._base.arrays import Floats, smallest
from cellfree._control.coupling import Coupling
from cellfree._uplink.methods.smoothing import Smoothed, next_momentum
from cellfree._uplink.methods.step import Iterative, Step, StepFailedError

# In nepers below the cap: far beyond the optimum of any valid network.
DIVERGED_BELOW = -200


class ApgFixed(Iterative):
    """Accelerated projected gradient with the user's tau and step size, and no safeguard."""

    reads = (*Iterative.reads, "tau", "step_size")

    def improve(self, coupling: Coupling, power_w: Floats) -> Step:
        try:
            with np.errstate(over="raise", divide="raise", invalid="raise"):
                theta, settled = self._descend(
                    coupling.relative_to(self.cap_w), np.log(power_w / self.cap_w)
                )
        except FloatingPointError:
            raise StepFailedError(
                f"it diverged with tau={self.options['tau']:g} and "
                f"step_size={self.options['step_size']:g}; try a smaller step, or apg"
            ) from None
        return Step(self.cap_w * np.exp(theta), settled)

    def _descend(self, coupling: Coupling, theta: Floats) -> tuple[Floats, bool]:
        tau, step_size = self.options["tau"], self.options["step_size"]
        previous_theta, previous_t, t = theta, 1.0, 1.0
        for _ in range(self.iterations):
            y = theta + (previous_t - 1) / t * (theta - previous_theta)
            at_y = Smoothed(coupling, y, tau)
            previous_theta, theta = theta, np.minimum(y - step_size * at_y.gradient(), 0)
            previous_t, t = t, next_momentum(t)
            if smallest(theta) < DIVERGED_BELOW:
                raise FloatingPointError
            # The objective ripples under momentum, so its change would stop this too early.
            projected_gradient = np.abs(y - theta).sum() / step_size
            if projected_gradient < self.options["tolerance"] * at_y.worst:
                return theta, True
        return theta, False
