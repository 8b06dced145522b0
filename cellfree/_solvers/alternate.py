"""Algorithm 2: alternate between the receiver and a power method."""

import numpy as np

from cellfree._arrays import Floats
from cellfree._receivers.interface import Receiver
from cellfree._settings.setting import Settings
from cellfree._solvers.power.step import PowerControl, Progress, StepFailedError
from cellfree._solvers.vectors import smallest


class Alternation:
    """The loop, with the best point and the tightest bound that it has seen.

    It starts from the best of `starts`, in which None stands for the method's own.
    """

    def __init__(
        self, receiver: Receiver, control: PowerControl, starts: tuple[Floats | None, ...] = (None,)
    ) -> None:
        self.receiver, self.control = receiver, control
        self.min_sinr_history: list[float] = []
        self.bound, self.best_value = np.inf, -np.inf
        self.power_w: Floats = np.zeros(0)
        for start_w in starts:
            self._visit(control.start() if start_w is None else start_w)
        self.return_to_best()
        self.min_sinr_history = [smallest(self.sinr)]

    @property
    def gap(self) -> float:
        return _gap(self.bound, self.best_value)

    def run(self) -> None:
        control, se = self.control, self.control.network.spectral_efficiency
        for _ in range(round_limit(control.options)):
            power_w, settled = control.step(self.receiver, self.power_w, self.sinr)
            point_gap = self._visit(np.minimum(power_w, control.cap_w))
            previous_min_se, min_se = se(self.min_sinr_history[-2:]).tolist()
            if settled and control.is_done(Progress(min_se, previous_min_se, point_gap, self.gap)):
                if control.ends_at_optimum:
                    self.keep_latest()
                return
        raise out_of_rounds(control.options)

    def challenge(self, rivals_w: list[Floats]) -> None:
        """Visit other powers, and keep them if they are better. They do not count as rounds."""
        history = self.min_sinr_history.copy()
        for power_w in rivals_w:
            self._visit(power_w)
        self.return_to_best()
        self.min_sinr_history = [*history[:-1], smallest(self.sinr)]

    def keep_latest(self) -> None:
        self.best_value, self._best_power_w = self._value, self.power_w

    def return_to_best(self) -> None:
        self._adapt(self._best_power_w)

    def _adapt(self, power_w: Floats) -> None:
        if not np.array_equal(power_w, self.power_w):
            self.power_w, self.sinr = power_w, self.receiver.adapt(power_w)

    def _visit(self, power_w: Floats) -> float:
        """Return the gap that this point proves by itself."""
        self._adapt(power_w)
        self.min_sinr_history.append(smallest(self.sinr))
        objective = self.control.objective
        self._value, bound = (
            objective.value(power_w, self.sinr),
            objective.bound(power_w, self.sinr),
        )
        if self._value >= self.best_value:
            self.keep_latest()
        self.bound = min(self.bound, bound)
        return _gap(bound, self._value)


def out_of_rounds(options: Settings) -> StepFailedError:
    return StepFailedError(f"it reached max_rounds={round_limit(options)}")


def round_limit(options: Settings) -> int:
    return int(options["max_rounds"])


def _gap(bound: float, value: float) -> float:
    return bound / value - 1 if value > 0 else np.inf
