"""The least powers that meet every target."""

from cellfree._base.arrays import Floats
from cellfree._control.coupling import Coupling
from cellfree._control.levels import least_powers
from cellfree._control.objectives import LeastPower
from cellfree._settings.setting import Settings
from cellfree._system_model.network import Network
from cellfree._uplink.methods.targets import TargetControl


class MinPower(TargetControl):
    """They are least for each user at once. A user with no target stays silent."""

    seeks_max_min = False

    def __init__(self, network: Network, options: Settings) -> None:
        super().__init__(network, options)
        self.objective = LeastPower(self.target)

    def meet(self, coupling: Coupling, target: Floats, power_w: Floats) -> Floats | None:
        return least_powers(coupling, target, power_w, self.caps)
