"""Networks whose pilots and serving APs follow rules."""

from typing import Any

from cellfree._arrays import Floats
from cellfree._settings.declared import DEFAULT, checked
from cellfree._settings.setting import Settings
from cellfree._system_model.gains import strongest_aps
from cellfree._system_model.network import Network
from cellfree._system_model.pilots import assign_pilots, length_of

# The settings that choose an argument of `Network`, and so cannot stand beside it.
CHOOSERS = {"pilots": ("pilot_assignment",), "serving": ("serving_aps",)}


def network_by_rules(gain: Floats, *, seed: int, realization: int, **settings: Any) -> Network:
    """`settings` holds arguments of `Network`, and the rules for those that it leaves out."""
    check_no_rivals(settings, [name for name in CHOOSERS if settings.get(name) is not None])
    rules = checked(
        **{rule: settings.pop(rule, DEFAULT[rule]) for each in CHOOSERS.values() for rule in each}
    )
    if settings.get("pilots") is None:
        pilot_length = length_of(None, settings.get("pilot_length"))
        settings["pilots"] = assign_pilots(
            gain, pilot_length, rules["pilot_assignment"], seed=seed, realization=realization
        )
    if rules["serving_aps"]:
        settings["serving"] = strongest_aps(gain, rules["serving_aps"])
    return Network(gain, **settings)


def check_no_rivals(settings: Settings, given: list[str]) -> None:
    for argument in given:
        for rule in CHOOSERS[argument]:
            if settings.get(rule, DEFAULT[rule]) != DEFAULT[rule]:
                raise ValueError(f"give either {argument} or {rule}, not both")


def pilot_rule_in_words(settings: Settings) -> str:
    rule = settings["pilot_assignment"]
    if rule in ("default", "greedy") and settings["users"] <= settings["pilot_length"]:
        return "one for each user"
    words = "one each while they last, then random" if rule == "default" else rule
    return words if rule == "greedy" else f"{words} (seed {settings['seed']})"


def has_orthogonal_pilots(settings: Settings) -> bool:
    return settings["pilot_assignment"] != "non-orthogonal"
