"""Max-min fairness among the users that are left once the others have their targets."""

from cellfree._base.arrays import Floats
from cellfree._control.coupling import Coupling
from cellfree._control.levels import highest_level
from cellfree._control.objectives import Guarantees, slope_of
from cellfree._settings.setting import Settings
from cellfree._system_model.network import Network
from cellfree._uplink.methods.targets import TargetControl


class Guaranteed(TargetControl):
    """This is `exact` with targets. If everybody has one, they are floors under the max-min."""

    reads = (*TargetControl.reads, "priority")

    def __init__(self, network: Network, options: Settings) -> None:
        super().__init__(network, options)
        self._slope = slope_of(self.target, options["priority"])
        self.objective = Guarantees(self.caps, self.target, self._slope)

    def meet(self, coupling: Coupling, target: Floats, power_w: Floats) -> Floats | None:
        return highest_level(coupling, target, self._slope, power_w, self.caps)
