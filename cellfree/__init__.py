"""Max-min fair power control for uplink cell-free massive MIMO.

The public interface is the names in `__all__`, and the package `cellfree.pipeline`.
"""

import importlib
from typing import TYPE_CHECKING, Any

from cellfree._version import __version__ as __version__

if TYPE_CHECKING:
    from cellfree._files.gains import Gains as Gains
    from cellfree._files.gains import read_gains as read_gains
    from cellfree._physics.gains import strongest_aps as strongest_aps
    from cellfree._physics.network import Network as Network
    from cellfree._physics.noise import thermal_noise_w as thermal_noise_w
    from cellfree._physics.pilots import assign_pilots as assign_pilots
    from cellfree._physics.random_network import random_network as random_network
    from cellfree._physics.receiver import sinr as sinr
    from cellfree._physics.simulation import Simulation as Simulation
    from cellfree._physics.simulation import simulate as simulate
    from cellfree._solvers.alternate import solve as solve
    from cellfree._solvers.solution import ConvergenceWarning as ConvergenceWarning
    from cellfree._solvers.solution import Solution as Solution
    from cellfree._study.results import open_results as open_results

# Names load on first use, so that a pipeline job can set its thread count before NumPy starts.
_HOMES = {
    "ConvergenceWarning": "_solvers.solution",
    "Gains": "_files.gains",
    "Network": "_physics.network",
    "Simulation": "_physics.simulation",
    "Solution": "_solvers.solution",
    "assign_pilots": "_physics.pilots",
    "open_results": "_study.results",
    "random_network": "_physics.random_network",
    "read_gains": "_files.gains",
    "simulate": "_physics.simulation",
    "sinr": "_physics.receiver",
    "solve": "_solvers.alternate",
    "strongest_aps": "_physics.gains",
    "thermal_noise_w": "_physics.noise",
}

if not TYPE_CHECKING:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'cellfree' has no attribute '{name}'")
        globals()[name] = getattr(importlib.import_module(f"cellfree.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*_HOMES, "__version__"]
