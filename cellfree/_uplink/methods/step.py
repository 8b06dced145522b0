"""What every power method is given, and what it must return."""

from typing import NamedTuple

from cellfree._base.arrays import Floats, largest
from cellfree._control.caps import Caps
from cellfree._control.coupling import Coupling
from cellfree._control.objectives import MaxMin, Objective
from cellfree._settings.setting import Settings
from cellfree._system_model.network import Network
from cellfree._uplink.receivers.interface import Receiver

BALANCING_STEPS = 3
# A user's share grows more slowly than its power, so a plain correction would fall short.
OVERRELAXATION = 1.5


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
    """The loop starts from the max-min solution, if that is better than `start`."""

    def __init__(self, network: Network, options: Settings) -> None:
        self.network, self.options = network, options
        self.cap_w = network.power_cap_w
        self.caps = Caps(self.cap_w)
        self.objective: Objective = MaxMin(self.caps)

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


class Iterative(PowerControl):
    """A first-order method, with many cheap iterations in each round."""

    reads: tuple[str, ...] = (*PowerControl.reads, "max_iterations")

    @property
    def iterations(self) -> int:
        return int(self.options["max_iterations"])


def balanced_start(network: Network) -> Floats:
    """Give each user about the same share of what the APs receive. It saves Newton a round."""
    power_w = cap_w = network.power_cap_w
    for _ in range(BALANCING_STEPS):
        received_w = network.gain @ power_w + network.noise_power_w
        share = power_w * ((1 / received_w) @ network.gain)
        fraction = power_w * share**-OVERRELAXATION / cap_w
        power_w = cap_w * (fraction / largest(fraction))
    return power_w
