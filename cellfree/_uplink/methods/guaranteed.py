"""Max-min fairness among the users that are left once the others have their targets."""

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._control.coupling import Coupling
from cellfree._settings.setting import Settings
from cellfree._system_model.network import Network
from cellfree._uplink.methods.targets import TargetControl
from cellfree._uplink.objectives import Guarantees


class Guaranteed(TargetControl):
    """This is `exact` with targets. If everybody has one, they are floors under the max-min."""

    reads = (*TargetControl.reads, "priority")

    def __init__(self, network: Network, options: Settings) -> None:
        super().__init__(network, options)
        priority = np.ones(network.users) if options["priority"] is None else options["priority"]
        self._slope = priority if self.target.all() else priority * (self.target == 0)
        self.objective = Guarantees(self.cap_w, self.target, self._slope)

    def meet(self, coupling: Coupling, target: Floats, power_w: Floats) -> Floats | None:
        if (least_w := self.least_powers(coupling, target, power_w)) is None:
            return None
        return self.highest_level(coupling, target, self._slope, power_w, least_w)
