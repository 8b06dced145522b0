"""What every power method is given, and what it must return."""

from typing import NamedTuple

from cellfree._arrays import Floats
from cellfree._receivers.coupling import Coupling
from cellfree._receivers.interface import Receiver
from cellfree._settings.setting import Settings
from cellfree._solvers.objectives import MaxMin, Objective
from cellfree._solvers.vectors import largest
from cellfree._system_model.network import Network


class StepFailedError(ArithmeticError):
    """The method cannot go on. The message says why, for the user."""


class Step(NamedTuple):
    power_w: Floats
    settled: bool = True
    """False if the method would go on, even with the weights unchanged."""


class Progress(NamedTuple):
    min_se: float
    previous_min_se: float
    point_gap: float
    """Between the latest point's value and the bound that this same point gives."""
    gap: float
    """Between the best value and the tightest bound so far."""


class PowerControl:
    """The power step of Algorithm 2. An instance serves one solve, so it may keep state."""

    reads: tuple[str, ...] = ("tolerance",)
    """The options that its result depends on. A study re-runs it when these change."""

    ends_at_optimum = False
    """Its last point, with equal SINRs, beats an earlier one that leads by a rounding error."""

    is_certified = False
    """It stops on its own bound, which needs no tightening."""

    seeks_max_min = True
    """Otherwise the bound that it meets on its way says little, and the optimum's is reported."""

    starts_from_max_min = False
    """The loop first visits the max-min solution."""

    def __init__(self, network: Network, options: Settings) -> None:
        self.network, self.options = network, options
        self.cap_w = network.power_cap_w
        self.objective: Objective = MaxMin(self.cap_w)

    @classmethod
    def checked_options(cls, options: Settings) -> Settings:
        """Raise ValueError now for options that would fail a solve later."""
        return options

    def start(self) -> Floats:
        """The powers of round zero, within their caps."""
        return self.cap_w

    def step(self, receiver: Receiver, power_w: Floats, sinr: Floats) -> Step:
        """The next powers, given a receiver that is adapted to these."""
        if not power_w.all():
            raise StepFailedError("a user's power fell to zero")
        return self.improve(receiver.coupling(), power_w)

    def improve(self, coupling: Coupling, power_w: Floats) -> Step:
        """Raise the objective under a fixed receiver."""
        raise NotImplementedError

    def is_done(self, progress: Progress) -> bool:
        """The paper's rule, made relative below 1 bit/s/Hz so that weak networks are solved."""
        change = abs(progress.min_se - progress.previous_min_se)
        return change < self.options["tolerance"] * min(1, progress.min_se)

    def at_cap(self, power_w: Floats) -> Floats:
        """Scale the powers until one meets its cap. Scaling up raises every SINR."""
        share = power_w / self.cap_w
        return self.cap_w * (share / largest(share))


class Iterative(PowerControl):
    """A first-order method, with many cheap iterations in each round."""

    reads: tuple[str, ...] = (*PowerControl.reads, "max_iterations")

    @property
    def iterations(self) -> int:
        return int(self.options["max_iterations"])


class Heuristic(PowerControl):
    """A rule whose powers are those of `start`."""

    reads: tuple[str, ...] = ()
    seeks_max_min = False

    def step(self, receiver: Receiver, power_w: Floats, sinr: Floats) -> Step:
        return Step(power_w)

    def is_done(self, progress: Progress) -> bool:
        return True
