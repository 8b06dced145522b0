"""What the first two stages need to know of a scenario, and nothing more.

A folder is named after a digest of exactly that and of the code, so a change re-runs only the
jobs that it can affect.
"""

import os
import re
import reprlib
from pathlib import Path
from typing import Any, NamedTuple

from cellfree._costs.model import Cost, of_draw
from cellfree._costs.sizes import network_bytes
from cellfree._own.function import is_own
from cellfree._own.reference import Reference
from cellfree._scenario.memo import Memo
from cellfree._scenario.own_code import own_functions, texts_passed
from cellfree._scenario.scenario import Scenario
from cellfree._settings.declared import SETTINGS, changed
from cellfree._study import fingerprint
from cellfree.pipeline import _imports


class Recipe(NamedTuple):
    """The content of one folder of batches."""

    folder: str
    task: dict[str, Any]
    files: list[str]
    cost: Cost
    """Of one realization."""
    users: int
    held_bytes: int = 0
    """For each realization, if all networks of a batch may be held at once."""


class Recipes:
    def __init__(self, experiment: str, memo: Memo, root: Path) -> None:
        """`root` is the folder that holds `results`."""
        self._experiment, self._memo, self._root = experiment, memo, root
        self._of_functions: dict[str, str] = {}

    def channels(self, scenario: Scenario) -> Recipe:
        recipe, (aps, users) = scenario.source_recipe, scenario.size[:2]
        task = {"source": recipe, "own_code": self._own_code(recipe), **stage("channels")}
        points = {"three-slope-correlated": aps + users, "urban-micro": users}
        cost = of_draw(aps, users, points.get(recipe.get("propagation", ""), 0))
        return self._recipe(
            "channels/", scenario, task, scenario.source.files, cost, _words(recipe)
        )

    def solutions(
        self, scenario: Scenario, channels: Recipe, method: str, store: list[str], is_timed: bool
    ) -> Recipe:
        settings, files = scenario.solver.recipe(method), [*scenario.files.values()]
        task = channels.task | stage("optimize", "channels")
        task |= {"method": method, "settings": settings}
        task |= {"channels": batch_folder(self._experiment, channels.folder), "store": store}
        task["own_code"] = channels.task["own_code"] | self._own_code(settings, method)
        if files or scenario.source.has_sites:  # these must fit the gains' labels and layout
            files += channels.files
        if powers := scenario.solver.powers:
            files += [file for file in (powers.path, *channels.files) if file not in files]
        plain_name = re.sub(r"[^A-Za-z0-9-]+", "_", method.rpartition(":")[2])[:40]
        prefix = f"{'timed' if is_timed else 'solutions'}/{plain_name}-"
        words = f"{_words(scenario.source_recipe | settings)}, method {method}"
        cost = scenario.solver.cost(scenario.size, method)
        recipe = self._recipe(prefix, scenario, task, files, cost, words)
        # Only running the user's file would tell whether its function takes whole batches.
        return recipe._replace(held_bytes=network_bytes(scenario.size) if is_own(method) else 0)

    def _recipe(
        self,
        prefix: str,
        scenario: Scenario,
        task: dict[str, Any],
        files: list[str],
        cost: Cost,
        words: str,
    ) -> Recipe:
        task["description"] = f"experiment {self._experiment}, scenario {words}"
        digest = fingerprint.of_settings([task, [*map(self._of_file, files)]])
        aps, users = scenario.size[:2]
        stem = f"{prefix}{aps}x{users}"
        while task["own_code"] and (edits := self._edited_imports(f"{stem}-{digest}")):
            digest = fingerprint.of_settings([digest, edits])
        return Recipe(f"{stem}-{digest}", task, files, cost, users)

    def _edited_imports(self, folder: str) -> dict[str, str]:
        return _imports.edited(self._root, self._root / batch_folder(self._experiment, folder))

    def _own_code(self, settings: dict[str, Any], *methods: str) -> dict[str, str]:
        """An option or a default that names a file, such as a trained model, counts as code too."""
        digests = {text: self._of_function(text) for text in own_functions(settings, methods)}
        named = texts_passed(digests, settings.get("options"))
        files = filter(os.path.isfile, named)  # Path.is_file raises for a text that is too long
        return digests | {name: self._of_file(name) for name in files}

    def _of_function(self, text: str) -> str:
        if text not in self._of_functions:
            reference = Reference.of(text)
            assert reference
            self._of_functions[text] = fingerprint.of_function(reference)
        return self._of_functions[text]

    def _of_file(self, path: str) -> str:
        return str(self._memo.recall("digest", [path], lambda: fingerprint.of_file(Path(path))))


def stage(name: str, *upstream: str) -> dict[str, Any]:
    """Snakemake cannot see into imported modules, so a digest of them goes into each task."""
    code = {each: fingerprint.of_code(f"pipeline._{each}") for each in (*upstream, name)}
    return {"stage": name, "code": code}


def batch_folder(experiment: str, folder: str) -> str:
    return f"results/batches/{experiment}/{folder}"


def _words(recipe: dict[str, Any]) -> str:
    """The scenario in words that do not depend on the other scenarios."""
    shown = {
        name: recipe[name] for name in SETTINGS if name in recipe.keys() - {"seed", "noise_power_w"}
    }
    return " ".join(
        f"{name}={reprlib.repr(v) if isinstance(v, list) else v}"
        for name, v in changed(shown).items()
    )
