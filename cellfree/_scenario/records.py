"""A solution as the variables of a result file."""

from collections.abc import Collection
from typing import Any

import numpy as np

from cellfree._base.arrays import Complexes
from cellfree._settings.setting import Settings
from cellfree._simulator.simulation import Simulation
from cellfree._solving.solution import Solution
from cellfree._system_model.network import Network, has_simple_fading

Record = dict[str, Any]


def solution_record(network: Network, solution: Solution, settings: Settings) -> Record:
    priority = settings["priority"]
    # With priorities the bound is on the lowest SINR over priority. The SINR of the user who has
    # that ratio, and so the min SINR, is at most the bound times the highest priority.
    min_sinr_bound = solution.sinr_upper_bound * (1 if priority is None else np.max(priority))
    record = {
        "se": solution.se,
        "sinr": solution.sinr,
        "power_w": solution.power_w,
        "min_se": solution.min_se,
        "sinr_upper_bound": solution.sinr_upper_bound,
        "se_upper_bound": network.spectral_efficiency(min_sinr_bound),
        "converged": solution.converged,
        "rounds": len(solution.history) - 1,
        "gap": solution.gap,
        "bound_is_sampled": solution.bound_kind == "sampled",
        "min_se_error": solution.min_se_error,
        "feasible": solution.feasible,
    }
    if solution.link_power_w is not None:
        record |= {"ap_power_w": solution.ap_power_w, "ap_power_cap_w": network.max_ap_power_w}
    return record


def simulation_record(simulation: Simulation) -> Record:
    low, high = simulation.se_interval
    return {"simulated_se": simulation.se, "simulated_se_low": low, "simulated_se_high": high}


def stored_record(network: Network, solution: Solution, store: Collection[str]) -> Record:
    """What `store` asks for, but for the gains, which have files of their own."""
    record: Record = {}
    if "pilots" in store:
        if network.pilots.ndim == 1:
            record["pilots"] = network.pilots.astype(np.int32)
        else:
            record["pilots"] = np.full(network.users, -1, np.int32)
            record |= _in_parts("pilot_sequences", network.pilots)
    if "serving" in store:
        record["serving"] = (
            np.ones(network.gain.shape, bool) if network.serving is None else network.serving
        )
    if "positions" in store:
        record |= {"ap_xy_m": network.ap_xy_m, "user_xy_m": network.user_xy_m}
    if "link_power" in store and solution.link_power_w is not None:
        record["link_power_w"] = solution.link_power_w
    if "weights" in store:
        is_plain = network.correlation is None and has_simple_fading(network)
        if is_plain and not np.iscomplexobj(solution.weights):
            record["weights"] = solution.weights
        else:
            record |= _in_parts("weights", solution.weights)
    return record


def _in_parts(name: str, values: Complexes) -> Record:
    return {name: values.real, f"{name}_imaginary": values.imag}
