"""Power control for cell-free massive MIMO, in the uplink and the downlink.

The public interface is the names in `__all__`, `cellfree.differentiable` and `cellfree.pipeline`.
"""

import importlib
from typing import TYPE_CHECKING, Any

from cellfree._version import __version__ as __version__

if TYPE_CHECKING:
    from cellfree._base.errors import CostWarning as CostWarning
    from cellfree._base.errors import InputWarning as InputWarning
    from cellfree._native.choice import backend as backend
    from cellfree._own.function import batched as batched
    from cellfree._plots.plot import plot as plot
    from cellfree._read.read_gains import Gains as Gains
    from cellfree._read.read_gains import read_gains as read_gains
    from cellfree._simulator.simulation import Simulation as Simulation
    from cellfree._simulator.simulation import simulate as simulate
    from cellfree._solving.directions import sinr as sinr
    from cellfree._solving.many import solve_many as solve_many
    from cellfree._solving.score import score as score
    from cellfree._solving.solution import ConvergenceWarning as ConvergenceWarning
    from cellfree._solving.solution import InfeasibleError as InfeasibleError
    from cellfree._solving.solution import Solution as Solution
    from cellfree._solving.solution import Solutions as Solutions
    from cellfree._solving.solve import solve as solve
    from cellfree._study.compare import compare as compare
    from cellfree._study.results import open_results as open_results
    from cellfree._system_model.clusters import strongest_aps as strongest_aps
    from cellfree._system_model.network import Network as Network
    from cellfree._system_model.noise import thermal_noise_w as thermal_noise_w
    from cellfree._system_model.pilots import assign_pilots as assign_pilots
    from cellfree._system_model.random_network import place_network as place_network
    from cellfree._system_model.random_network import random_network as random_network

# Names load on first use, so that a pipeline job can set its thread count before NumPy starts.
_HOMES = {
    "ConvergenceWarning": "_solving.solution",
    "CostWarning": "_base.errors",
    "Gains": "_read.read_gains",
    "InfeasibleError": "_solving.solution",
    "InputWarning": "_base.errors",
    "Network": "_system_model.network",
    "Simulation": "_simulator.simulation",
    "Solution": "_solving.solution",
    "Solutions": "_solving.solution",
    "assign_pilots": "_system_model.pilots",
    "backend": "_native.choice",
    "batched": "_own.function",
    "compare": "_study.compare",
    "open_results": "_study.results",
    "place_network": "_system_model.random_network",
    "plot": "_plots.plot",
    "random_network": "_system_model.random_network",
    "read_gains": "_read.read_gains",
    "score": "_solving.score",
    "simulate": "_simulator.simulation",
    "sinr": "_solving.directions",
    "solve": "_solving.solve",
    "solve_many": "_solving.many",
    "strongest_aps": "_system_model.clusters",
    "thermal_noise_w": "_system_model.noise",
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
