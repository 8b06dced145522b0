"""What `cellfree solve` read and assumed, in words for the user to check."""

import numpy as np

from cellfree._base.arrays import to_db
from cellfree._scenario.scenario import Scenario
from cellfree._schemes.table import SCHEMES
from cellfree._settings.declared import DEFAULT, names
from cellfree._settings.setting import Group, Settings
from cellfree._system_model.network import Network, is_correlated
from cellfree._system_model.rules import pilot_rule_in_words


def assumptions(scenario: Scenario, network: Network, realizations: int) -> dict[str, str]:
    count = f"{realizations} realizations of " if realizations > 1 else ""
    shape = f"{count}{network.aps} APs x {network.users} users"
    frame = f"{network.pilot_length} of {network.coherence_length} symbols"
    return {
        "gains": ", ".join([shape, *scenario.source.notes]),
        "pilots": f"{frame}, {_pilot_origin(scenario)}",
        "radio": ", ".join(_radio(network)),
    }


def _radio(network: Network) -> list[str]:
    cap_mw = np.unique(network.power_cap_w * 1000)
    cap = f"{cap_mw[0]:.4g}" + (f" to {cap_mw[-1]:.4g}" if len(cap_mw) > 1 else "")
    kind = "correlated " * is_correlated(network)
    facts = [
        f"{network.antennas} {kind}antenna{'s' * (network.antennas > 1)} per AP",
        f"cap {cap} mW",
        f"pilots {network.pilot_power_w * 1000:.4g} mW",
        f"noise {to_db(network.noise_power_w * 1000):.1f} dBm",
    ]
    if network.serving is not None:
        facts.append(f"{network.serving.sum(axis=0).mean():.3g} serving APs per user")
    return facts


def _pilot_origin(scenario: Scenario) -> str:
    settings = scenario.settings
    if stored := scenario.solver.companions.get("pilots"):
        origin = settings["pilots_variable"] or scenario.files["pilots"]
        return f"from {origin} ({stored.note})"
    return pilot_rule_in_words(settings)


def method_in_words(method: str, settings: Settings) -> dict[str, str]:
    """The method with its receiver, and what its gap is measured on."""
    receiver = settings["combining"]
    weights = [f"{settings['weights']} weights"] * SCHEMES[receiver].has_weights
    words = ", ".join([method, *[receiver] * (receiver != DEFAULT["combining"]), *weights])
    has_goals = any(np.any(settings[goal]) for goal in names(Group.GOALS))
    return {"method": words, "objective": "its own optimum" if has_goals else "the max-min SINR"}
