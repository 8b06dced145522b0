"""The least powers that meet every target."""

from cellfree._base.arrays import Floats
from cellfree._control.coupling import Coupling
from cellfree._settings.setting import Settings
from cellfree._system_model.network import Network
from cellfree._uplink.methods.targets import TargetControl
from cellfree._uplink.objectives import LeastPower


class MinPower(TargetControl):
    """They are least for each user at once. A user with no target stays silent."""

    seeks_max_min = False

    def __init__(self, network: Network, options: Settings) -> None:
        super().__init__(network, options)
        self.objective = LeastPower(self.target)

    @classmethod
    def checked_options(cls, options: Settings) -> Settings:
        if not TargetControl.has_targets(options):
            raise ValueError("min-power needs a target_se above 0")
        return options

    def meet(self, coupling: Coupling, target: Floats, power_w: Floats) -> Floats | None:
        return self.least_powers(coupling, target, power_w)
