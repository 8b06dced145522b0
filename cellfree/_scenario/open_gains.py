"""Choosing a scenario's source, and the settings that it depends on."""

import json
from typing import Any

from cellfree._read.units import UNITS
from cellfree._scenario.drawn_gains import DrawnGains
from cellfree._scenario.gain_source import Source
from cellfree._scenario.memo import Memo
from cellfree._scenario.own_code import options_of, own_functions
from cellfree._scenario.positions import SIDES, position_files
from cellfree._scenario.stored_gains import StoredGains
from cellfree._settings.declared import DBM_TWIN, names, pick
from cellfree._settings.setting import Group, Settings
from cellfree._system_model.noise import noise_of


class Sources:
    """Scenarios that share one of these open a shared file once.

    A study gives a `memo` for the gains, and one for the powers and the other files beside them.
    """

    def __init__(self, memo: Memo | None = None, solver_memo: Memo | None = None) -> None:
        self.memo, self._is_for_study = memo or Memo(), memo is not None
        self.solver_memo = solver_memo or self.memo
        self._opened: dict[str, Source] = {}

    def open(self, recipe: Settings) -> Source:
        if (key := json.dumps(recipe)) not in self._opened:
            rest = dict(recipe)
            if path := rest.pop("gain_file", None):
                self._opened[key] = StoredGains(path, rest, self.memo)
            else:
                self._opened[key] = DrawnGains(rest, self._is_for_study)
        return self._opened[key]


def source_recipe(settings: Settings) -> dict[str, Any]:
    """All that the gains and positions depend on, and nothing else."""
    geometry = pick(settings, *names(Group.DEPLOYMENT, Group.POSITIONS))
    if not settings["gain_file"]:
        options = options_of(own_functions(geometry), settings["options"])
        return geometry | {"seed": settings["seed"], "options": options}
    recipe = pick(settings, "aps", "users", *names(Group.POSITIONS, Group.READING))
    recipe["skip_variables"] = [
        settings[name] for name in names(Group.COMPANIONS, Group.POSITIONS) if "variable" in name
    ]
    if settings.get("powers_variable") and not settings.get("powers_file"):
        recipe["skip_variables"].append(settings["powers_variable"])
    if settings["pick_users"]:
        recipe["seed"] = settings["seed"]
    if settings["unit"] and UNITS[settings["unit"]].is_over_noise:
        recipe["noise_power_w"] = noise_of(settings)
    return geometry | recipe if position_files(settings) else recipe


def overridden(shared: Settings, own: Settings) -> dict[str, Any]:
    """A scenario's own settings over the study's. The size of its own file beats a shared one."""
    beaten = {"aps", "users"} if own.get("gain_file") else set()
    beaten |= {count for count, side in zip(("aps", "users"), SIDES, strict=True) if own.get(side)}
    beaten.update(*(twins for twins in DBM_TWIN.items() if own.keys() & twins))
    merged = {name: value for name, value in shared.items() if name not in beaten} | dict(own)
    if shared.get("options") and own.get("options"):
        merged["options"] = shared["options"] | own["options"]
    return merged
