"""The paper's Algorithm 2: alternate between the best receiver and a power step."""

import numpy as np

from cellfree._base.arrays import Floats, smallest
from cellfree._control.found import out_of_rounds
from cellfree._uplink.methods.step import PowerControl, Progress, StepFailedError
from cellfree._uplink.receivers.interface import Receiver


def alternate(receiver: Receiver, control: PowerControl, track: "Track") -> None:
    """Run rounds from the point that `track` has reached, until the method is done."""
    for _ in range(control.options["max_rounds"]):
        power_w, is_settled = control.step(receiver, track.power_w, track.sinr)  # the power step
        progress = track.advance(np.minimum(power_w, control.cap_w))  # the receiver step
        if is_settled and control.is_done(progress):
            if control.ends_at_optimum:
                track.keep_latest()
            return
    raise StepFailedError(out_of_rounds(control.options))


class Track:
    """The current point, with the receiver adapted to it; the best one; and the tightest bound."""

    def __init__(self, receiver: Receiver, control: PowerControl, starts_w: list[Floats]) -> None:
        self._receiver, self._objective = receiver, control.objective
        self._se = control.network.spectral_efficiency
        self.bound, self.best_value = np.inf, -np.inf
        self.power_w: Floats = np.zeros(0)
        self.min_sinr_history = [0.0]
        self.move_to_best(starts_w)

    @property
    def gap(self) -> float:
        return _gap(self.bound, self.best_value)

    def advance(self, power_w: Floats) -> Progress:
        """End a round at these powers."""
        point_gap = self._visit(power_w)
        self.min_sinr_history.append(smallest(self.sinr))
        previous_min_se, min_se = self._se(self.min_sinr_history[-2:]).tolist()
        return Progress(min_se, previous_min_se, point_gap, self.gap)

    def move_to_best(self, rivals_w: list[Floats]) -> None:
        """Go to the best of these powers and the earlier ones, without counting a round."""
        for power_w in rivals_w:
            self._visit(power_w)
        self._adapt(self._best_power_w)
        if rivals_w:
            self.min_sinr_history[-1] = smallest(self.sinr)

    def keep_latest(self) -> None:
        self.best_value, self._best_power_w = self._value, self.power_w

    def _adapt(self, power_w: Floats) -> None:
        if not np.array_equal(power_w, self.power_w):
            self.power_w, self.sinr = power_w, self._receiver.adapt(power_w)

    def _visit(self, power_w: Floats) -> float:
        """Return the gap that this point proves by itself."""
        self._adapt(power_w)
        self._value = self._objective.value(power_w, self.sinr)
        if self._value >= self.best_value:
            self.keep_latest()
        bound = self._objective.bound(power_w, self.sinr)
        self.bound = min(self.bound, bound)
        return _gap(bound, self._value)


def _gap(bound: float, value: float) -> float:
    return bound / value - 1 if value > 0 else np.inf
