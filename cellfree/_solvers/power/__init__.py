"""The power methods, one to a file."""

from cellfree._solvers.power.apg import Apg
from cellfree._solvers.power.apg_fixed import ApgFixed
from cellfree._solvers.power.bisection import Bisection
from cellfree._solvers.power.exact import Exact
from cellfree._solvers.power.full_power import FullPower
from cellfree._solvers.power.gp import GeometricProgram
from cellfree._solvers.power.step import PowerControl

METHODS: dict[str, type[PowerControl]] = {
    "exact": Exact,
    "apg": Apg,
    "apg-fixed": ApgFixed,
    "gp": GeometricProgram,
    "bisection": Bisection,
    "full-power": FullPower,
}
