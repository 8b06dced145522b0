"""What the first two stages need to know of a scenario, and nothing more.

A folder is named after a digest of exactly that, so a change of settings re-runs only the jobs
that it can affect.
"""

import functools
from pathlib import Path
from typing import Any, NamedTuple

from cellfree._problem.scenario import Scenario
from cellfree._settings.declared import SETTINGS, changed
from cellfree._study import fingerprint


class Recipe(NamedTuple):
    """The content of one folder of batches."""

    folder: str
    scenario: Scenario
    task: dict[str, Any]
    files: list[str]
    description: str
    """The scenario in words that do not depend on the other scenarios."""


def channels_of(scenario: Scenario) -> Recipe:
    files = scenario.source.files
    task = {"source": scenario.source_recipe}
    folder = _folder("channels/", scenario, task, files)
    return Recipe(folder, scenario, task, files, _words(scenario.source_recipe))


def solutions_of(channels: Recipe, method: str, is_timed: bool) -> Recipe:
    scenario = channels.scenario
    settings, files = scenario.problem.recipe(method), [*scenario.files.values()]
    task = {"method": method, "settings": settings, "channels": channels.folder, **channels.task}
    if files or scenario.source.has_sites:  # these must fit the gains' labels and layout
        files += channels.files
    folder = _folder(f"{'timed' if is_timed else 'solutions'}/{method}-", scenario, task, files)
    description = f"{_words(scenario.source_recipe | settings)}, method {method}"
    return Recipe(folder, scenario, task, files, description)


def _folder(prefix: str, scenario: Scenario, task: dict[str, Any], files: list[str]) -> str:
    digest = fingerprint.of_settings([task, [_file_digest(file) for file in files]])
    return f"{prefix}{scenario.source.frame.aps}x{scenario.source.frame.network_users}-{digest}"


def _words(recipe: dict[str, Any]) -> str:
    shown = {name: recipe[name] for name in SETTINGS if name in recipe}
    for implied in ("seed", "noise_power_w"):
        shown.pop(implied, None)
    return " ".join(f"{name}={value}" for name, value in changed(shown).items())


@functools.cache
def _file_digest(path: str) -> str:
    return fingerprint.of_file(Path(path))
