"""What `cellfree solve` read and assumed, in words for the user to check."""

import numpy as np

from cellfree._base.arrays import Floats, to_db
from cellfree._cli.report import in_milliwatts
from cellfree._scenario.scenario import Scenario
from cellfree._schemes.table import SCHEMES
from cellfree._settings.declared import DEFAULT, names
from cellfree._settings.setting import Group, Settings
from cellfree._system_model.network import (
    Network,
    fading_in_words,
    has_line_of_sight,
    is_correlated,
    scheme_of,
)
from cellfree._system_model.rules import pilot_rule_in_words


def assumptions(scenario: Scenario, network: Network, realizations: int) -> dict[str, str]:
    count = f"{realizations} realizations of " if realizations > 1 else ""
    shape = f"{count}{network.aps} APs x {network.users} users"
    frame = f"{network.pilot_length} of {network.coherence_length} symbols"
    if network.time_share < 1:
        frame += f" ({network.time_share:.3g} of the rest carry this direction's data)"
    words = {
        "direction": network.direction,
        "gains": ", ".join([shape, *scenario.source.notes]),
        "pilots": f"{frame}, {_pilot_origin(scenario)}",
        "radio": ", ".join(_radio(network)),
    }
    if powers := scenario.solver.powers:
        words["powers"] = powers.in_words
    return words


def _radio(network: Network) -> list[str]:
    kind = "correlated " if is_correlated(network) else ""
    antennas = "antenna" if network.antennas == 1 else "antennas"
    facts = [
        f"{network.antennas} {kind}{antennas} per AP",
        _caps(network),
        f"pilots {network.pilot_power_w * 1000:.4g} mW",
        f"noise {to_db(network.noise_power_w * 1000):z.1f} dBm",
    ]
    if has_line_of_sight(network):
        facts.append(fading_in_words(network))
    if network.serving is not None:
        facts.append(f"{network.serving.sum(axis=0).mean():.3g} serving APs per user")
    return facts


def _caps(network: Network) -> str:
    if network.direction == "uplink":
        return f"cap {_span(network.power_cap_w)}"
    of_aps = f"cap {_span(network.max_ap_power_w)} per AP"
    if not SCHEMES[network.scheme].depends_on_powers:
        return of_aps
    return f"{of_aps}, precoders for users of {_span(network.power_cap_w)}"


def _span(power_w: Floats) -> str:
    low, high = in_milliwatts(power_w.min()), in_milliwatts(power_w.max())
    return f"{low} mW" if low == high else f"{low} to {high} mW"


def _pilot_origin(scenario: Scenario) -> str:
    settings = scenario.settings
    if stored := scenario.solver.companions.get("pilots"):
        origin = settings["pilots_variable"] or scenario.files["pilots"]
        return f"from {origin} ({stored.note})"
    return pilot_rule_in_words(settings)


def method_in_words(method: str, settings: Settings) -> dict[str, str]:
    """The method with its scheme, and what its gap is measured on."""
    scheme, parts = scheme_of(settings), [method]
    if settings["direction"] == "downlink":
        parts.append(f"{scheme} precoders")
        if settings["joint_precoding"]:
            parts.append("joint precoding")
    else:
        if scheme != DEFAULT["combining"]:
            parts.append(scheme)
        if SCHEMES[scheme].has_weights:
            parts.append(f"{settings['weights']} weights")
    words = ", ".join(parts)
    has_goals = any(np.any(settings[goal]) for goal in names(Group.GOALS))
    return {"method": words, "objective": "its own optimum" if has_goals else "the max-min SINR"}
