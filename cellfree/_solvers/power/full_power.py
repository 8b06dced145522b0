"""No power control: every user sends at its cap."""

from cellfree._arrays import Floats
from cellfree._receivers.coupling import Coupling
from cellfree._solvers.power.step import PowerControl, Step


class FullPower(PowerControl):
    reads = ()

    def improve(self, coupling: Coupling, power_w: Floats) -> Step:
        return Step(self.cap_w)
