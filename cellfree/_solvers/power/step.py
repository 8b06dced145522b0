"""What every power method is given, and what it must return."""

from typing import NamedTuple

from cellfree._arrays import Floats
from cellfree._receivers.coupling import Coupling
from cellfree._receivers.interface import Receiver
from cellfree._settings.setting import Settings
from cellfree._solvers.vectors import largest
from cellfree._system_model.network import Network


class StepFailedError(ArithmeticError):
    """The method cannot go on. The message says why, for the user."""


class Step(NamedTuple):
    power_w: Floats
    settled: bool = True
    """False if the method would go on, even with the weights unchanged."""


class PowerControl:
    """The power step of Algorithm 2. An instance serves one solve, so it may keep state."""

    reads: tuple[str, ...] = ("tolerance",)
    """The options that its result depends on. A study re-runs it when these change."""

    ends_at_optimum = False
    """Its last point, with equal SINRs, beats an earlier one that leads by a rounding error."""

    def __init__(self, cap_w: Floats, options: Settings) -> None:
        self.cap_w = cap_w
        self.options = options

    @classmethod
    def checked_options(cls, options: Settings) -> Settings:
        """Raise ValueError now for options that would fail a solve later."""
        return options

    def start(self, network: Network) -> Floats:
        """The feasible powers of round zero."""
        return self.cap_w

    def step(self, receiver: Receiver, power_w: Floats, sinr: Floats) -> Step:
        """The next powers, given a receiver that is adapted to these."""
        return self.improve(receiver.coupling(), power_w)

    def improve(self, coupling: Coupling, power_w: Floats) -> Step:
        """Raise the min SINR under fixed weights, starting from feasible powers."""
        raise NotImplementedError

    def is_done(self, min_se: float, previous_min_se: float, gap: float) -> bool:
        """The paper's rule, made relative below 1 bit/s/Hz so that weak networks are solved."""
        return abs(min_se - previous_min_se) < self.options["tolerance"] * min(1, min_se)

    def at_cap(self, power_w: Floats) -> Floats:
        """Scale the powers until one meets its cap. Scaling up raises every SINR."""
        share = power_w / self.cap_w
        return self.cap_w * (share / largest(share))
