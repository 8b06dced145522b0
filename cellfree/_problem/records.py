"""A solution as the variables of a result file."""

from typing import Any

from cellfree._simulator.simulation import Simulation
from cellfree._solvers.solution import Solution
from cellfree._system_model.network import Network

Record = dict[str, Any]


def solution_record(network: Network, solution: Solution) -> Record:
    return {
        "se": solution.se,
        "sinr": solution.sinr,
        "power_w": solution.power_w,
        "min_se": solution.min_se,
        "sinr_upper_bound": solution.sinr_upper_bound,
        "se_upper_bound": network.spectral_efficiency(solution.sinr_upper_bound),
        "converged": solution.converged,
        "rounds": len(solution.history) - 1,
        "bound_is_sampled": solution.bound_kind == "sampled",
        "min_se_error": solution.min_se_error,
    }


def simulation_record(simulation: Simulation) -> Record:
    low, high = simulation.se_interval
    return {"simulated_se": simulation.se, "simulated_se_low": low, "simulated_se_high": high}
