"""The power methods, one to a file."""

import numpy as np

from cellfree._own.function import Own, is_own
from cellfree._settings.declared import names
from cellfree._settings.setting import Group, Settings
from cellfree._solvers.power.apg import Apg
from cellfree._solvers.power.apg_fixed import ApgFixed
from cellfree._solvers.power.bisection import Bisection
from cellfree._solvers.power.exact import Exact
from cellfree._solvers.power.fractional import Fractional
from cellfree._solvers.power.full_power import FullPower
from cellfree._solvers.power.gp import GeometricProgram
from cellfree._solvers.power.guaranteed import Guaranteed
from cellfree._solvers.power.min_power import MinPower
from cellfree._solvers.power.mirror_prox import MirrorProx
from cellfree._solvers.power.own import OwnMethod
from cellfree._solvers.power.proportional import Proportional
from cellfree._solvers.power.step import PowerControl
from cellfree._solvers.power.sum_se import SumSe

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
    for goal in names(Group.GOALS):
        if goal not in control.reads and np.any(options[goal]):
            name = method if isinstance(method, str) else "a function of your own"
            raise ValueError(f"{name} cannot honour {goal}; exact can")
    return control
