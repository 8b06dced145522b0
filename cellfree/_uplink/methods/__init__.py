"""The power methods, one to a file."""

from typing import Any

from cellfree._control.found import check_goals
from cellfree._own.function import Own, is_own
from cellfree._settings.declared import pick
from cellfree._settings.setting import Settings
from cellfree._uplink.methods.apg import Apg
from cellfree._uplink.methods.apg_fixed import ApgFixed
from cellfree._uplink.methods.bisection import Bisection
from cellfree._uplink.methods.exact import Exact
from cellfree._uplink.methods.gp import GeometricProgram
from cellfree._uplink.methods.guaranteed import Guaranteed
from cellfree._uplink.methods.min_power import MinPower
from cellfree._uplink.methods.mirror_prox import MirrorProx
from cellfree._uplink.methods.own import OwnMethod
from cellfree._uplink.methods.proportional import Proportional
from cellfree._uplink.methods.rules import Fractional, FullPower
from cellfree._uplink.methods.step import PowerControl
from cellfree._uplink.methods.sum_se import SumSe

METHODS: dict[str, type[PowerControl]] = {
    "exact": Exact,
    "apg": Apg,
    "apg-fixed": ApgFixed,
    "gp": GeometricProgram,
    "bisection": Bisection,
    "mirror-prox": MirrorProx,
    "min-power": MinPower,
    "sum-se": SumSe,
    "proportional": Proportional,
    "fractional": Fractional,
    "full-power": FullPower,
}


def control_for(method: Own, options: Settings) -> type[PowerControl]:
    """The class that runs a method. It refuses a goal that the method would ignore."""
    control = OwnMethod if is_own(method) else METHODS[str(method)]
    if control is Exact and Guaranteed.has_targets(options):
        control = Guaranteed
    check_goals(method, control.reads, options)
    return control


def checked_options(method: Own, scheme: str, settings: Settings) -> dict[str, Any]:
    """The options that a method reads. It refuses whatever would fail a solve later."""
    control = control_for(method, settings)
    return dict(control.checked_options(pick(settings, *control.reads)))
