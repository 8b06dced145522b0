"""Max-min fair power control for uplink cell-free massive MIMO.

The names in `__all__` and the package `cellfree.pipeline` are the public interface.
"""

from cellfree._files.gains import Gains, read_gains
from cellfree._physics.gains import strongest_aps
from cellfree._physics.network import Network
from cellfree._physics.noise import thermal_noise_w
from cellfree._physics.pilots import assign_pilots
from cellfree._physics.random_network import random_network
from cellfree._physics.receiver import sinr
from cellfree._physics.simulation import Simulation, simulate
from cellfree._solvers.alternate import solve
from cellfree._solvers.solution import ConvergenceWarning, Solution
from cellfree._study.results import open_results
from cellfree._version import __version__

__all__ = [
    "ConvergenceWarning",
    "Gains",
    "Network",
    "Simulation",
    "Solution",
    "__version__",
    "assign_pilots",
    "open_results",
    "random_network",
    "read_gains",
    "simulate",
    "sinr",
    "solve",
    "strongest_aps",
    "thermal_noise_w",
]
