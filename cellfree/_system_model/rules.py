"""Networks whose pilots, serving APs and antenna correlation follow rules."""

import math
from typing import Any

import numpy as np

from cellfree._base.arrays import Complexes, Floats
from cellfree._settings.declared import DEFAULT, SETTINGS, checked, ignored_by, pick
from cellfree._settings.setting import Settings
from cellfree._system_model import clusters
from cellfree._system_model.correlation import local_scattering
from cellfree._system_model.network import Network
from cellfree._system_model.pilots import assign_pilots, checked_pilots, length_of
from cellfree._system_model.propagation import MODELS
from cellfree._system_model.reassignment import reassigned
from cellfree._system_model.sites import Sites
from cellfree._system_model.streams import Purpose, stream

# The settings that choose an argument of `Network`, and so cannot stand beside it or each other.
CHOOSERS = {
    "pilots": ("pilot_assignment",),
    "serving": ("serving_aps", "serving_rule"),
    "correlation": ("angular_spread_deg",),
}
# The settings of a network that are no arguments of `Network`.
RULES = (
    "pilot_assignment",
    "serving_aps",
    "serving_rule",
    "angular_spread_deg",
    "elevation_spread_deg",
)


def network_by_rules(
    gain: Floats,
    sites: Sites | None,
    *,
    seed: int,
    realization: int,
    options: Settings | None = None,
    **settings: Any,
) -> Network:
    """`settings` holds arguments of `Network`, and the rules for those that it leaves out.

    It does not warn of implausible gains: its callers do, once for all their networks.
    """
    given = [name for name in CHOOSERS if settings.get(name) is not None]
    _check_choosers(settings, given, has_sites=sites is not None)
    rules = checked(**{rule: settings.pop(rule, DEFAULT[rule]) for rule in RULES})
    settings["warn"] = False
    if sites is not None:
        settings |= {"ap_xy_m": sites.ap_xy_m, "user_xy_m": sites.user_xy_m, "_sites": sites}
        if sites.rician_factor_of and settings.get("rician_factor") is None:
            settings["rician_factor"] = sites.rician_factor_of(sites)
    pilot_length = length_of(settings.get("pilots"), settings.get("pilot_length"))
    if rules["pilot_assignment"] == "reassign":
        start: Any = assign_pilots(gain, pilot_length, "random", seed=seed, realization=realization)
        network = Network(gain, **settings | {"pilots": start})
        settings["pilots"] = reassigned(network.gain, start, vars(network))
    elif "pilots" not in given:
        settings["pilots"] = assign_pilots(
            gain,
            pilot_length,
            rules["pilot_assignment"],
            seed=seed,
            realization=realization,
            options=options,
        )
    if rules["serving_aps"]:
        settings["serving"] = clusters.strongest_aps(gain, rules["serving_aps"])
    if rules["serving_rule"]:
        pilots = checked_pilots(settings["pilots"], gain.shape[1], pilot_length)
        rng = stream(Purpose.SERVING, seed, realization, gain.shape)
        settings["serving"] = clusters.clusters_by_rule(
            rules["serving_rule"], gain, pilots, rng, options
        )
    if sites is not None and rules["angular_spread_deg"] is not None:
        antennas = SETTINGS["antennas"].check(settings.get("antennas", DEFAULT["antennas"]))
        settings["correlation"] = _scattering(sites, antennas, rules)
    return Network(gain, **settings)


def _scattering(sites: Sites, antennas: int, rules: Settings) -> Complexes:
    spread, elevation_deg = math.radians(rules["angular_spread_deg"]), rules["elevation_spread_deg"]
    elevation_spread = None if elevation_deg is None else math.radians(elevation_deg)
    return local_scattering(*sites.angles(), spread, antennas, elevation_spread)


def check_rules(settings: Settings, given: list[str], has_sites: bool) -> None:
    """For a scenario's settings, of which `given` names the kinds of file beside the gains."""
    _check_choosers(settings, given, has_sites)
    if "rician" in given and settings["rician_factor"] is not None:
        raise ValueError("give either rician_factor or a file of such factors, not both")
    check_line_of_sight(settings, has_sites)


def check_clusters(settings: Settings, has_orthogonal_pilots: bool) -> None:
    if settings["serving_rule"] == "dcc" and not has_orthogonal_pilots:
        raise ValueError(clusters.NEEDS_ORTHOGONAL_PILOTS)


def check_line_of_sight(settings: Settings, has_sites: bool) -> None:
    if has_sites or not gives_line_of_sight(settings):
        return
    if settings["rician_factor"] is None and not _has_rician_file(settings):
        raise ValueError(
            f"propagation {settings['propagation']} takes its Rician factors from the distances: "
            "give the positions of both the APs and the users, or the factors themselves"
        )
    if settings["antennas"] > 1:
        raise ValueError(
            f"a line of sight to {settings['antennas']} antennas needs a direction: give the "
            "positions of both the APs and the users"
        )


def _check_choosers(settings: Settings, given: list[str], has_sites: bool) -> None:
    for argument, rules in CHOOSERS.items():
        chosen = [rule for rule in rules if settings.get(rule, DEFAULT[rule]) != DEFAULT[rule]]
        rivals = [argument, *chosen] if argument in given else chosen
        if len(rivals) > 1:
            raise ValueError(f"give either {rivals[0]} or {rivals[1]}, not both")
    has_spread = settings.get("angular_spread_deg") is not None
    if settings.get("elevation_spread_deg") is not None and not has_spread:
        raise ValueError("elevation_spread_deg needs angular_spread_deg, the spread in azimuth")
    if has_spread and not has_sites:
        raise ValueError("angular_spread_deg needs the positions of both the APs and the users")


def ignored_by_rules(settings: Settings) -> list[str]:
    is_single = settings["antennas"] == 1
    return ignored_by("one antenna", pick(settings, *CHOOSERS["correlation"])) if is_single else []


def gives_simple_fading(settings: Settings) -> bool:
    """Whether the networks of these settings will have `has_simple_fading`."""
    return not has_correlation(settings) and not gives_line_of_sight(settings)


def gives_line_of_sight(settings: Settings) -> bool:
    """Factors that are given come before those of the propagation model."""
    if _has_rician_file(settings):
        return True
    if settings["rician_factor"] is not None:
        return bool(settings["rician_factor"] > 0)
    model = MODELS.get(settings["propagation"])
    return model is not None and model.rician_factor_of is not None


def _has_rician_file(settings: Settings) -> bool:
    return bool(settings["rician_file"] or settings["rician_variable"])


def has_correlation(settings: Settings) -> bool:
    sources = *CHOOSERS["correlation"], "correlation_file", "correlation_variable"
    return settings["antennas"] > 1 and any(settings[name] is not None for name in sources)


def pilot_rule_in_words(settings: Settings) -> str:
    rule = settings["pilot_assignment"]
    if rule in ("default", "greedy") and settings["users"] <= settings["pilot_length"]:
        return "one for each user"
    if rule == "greedy":
        return "greedy"
    words = "one each while they last, then random" if rule == "default" else rule
    return f"{words} (seed {settings['seed']})"


def has_orthogonal_pilots(settings: Settings) -> bool:
    return settings["pilot_assignment"] != "non-orthogonal"


def serving_per_user(settings: Settings) -> float:
    """Roughly, for a rule. Dynamic cooperation gives each AP a user on each pilot."""
    share = min(1, settings["pilot_length"] / settings["users"]) if settings["serving_rule"] else 1
    return float(min(settings["serving_aps"] or np.inf, max(1, settings["aps"] * share)))
