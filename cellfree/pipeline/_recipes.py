"""What the first two stages need to know of a scenario, and nothing more.

A folder is named after a digest of exactly that, so a change of settings re-runs only the jobs
that it can affect.
"""

import dataclasses
import functools
from pathlib import Path
from typing import Any, NamedTuple

from cellfree._files.companions import read_companions
from cellfree._files.gains import READING, read_gains
from cellfree._physics.pilots import checked_pilots
from cellfree._physics.propagation import Deployment
from cellfree._solvers.options import Options
from cellfree._solvers.power import METHODS
from cellfree._solvers.power.gp import installed_solver
from cellfree._study import fingerprint, scenarios
from cellfree._study.settings import Scenario

DEPLOYMENT = [field.name for field in dataclasses.fields(Deployment)]
NETWORK = (
    "antennas",
    "pilot_length",
    "coherence_length",
    "pilot_assignment",
    "max_power_w",
    "pilot_power_w",
    "split_power",
    "serving_aps",
)


class Recipe(NamedTuple):
    """The content of one folder of batches."""

    folder: str
    settings: dict[str, Any]
    files: list[str]


class Resolved:
    """A scenario whose files have been read and whose settings have been checked together."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._seed = seed
        self.stored_realizations: int | None = None
        source: dict[str, Any]
        if scenario.gain_file:
            reading = _reading(scenario)
            self.stored_realizations, aps, users = _stored_shape(**reading)
            if scenario.aps not in (None, aps) or scenario.users not in (None, users):
                raise ValueError(f"{scenario.gain_file} has {aps} APs and {users} users")
            scenario = scenario.model_copy(update={"aps": aps, "users": users})
            source, files = {"reading": reading}, [reading["path"]]
        else:
            source, files = {"deployment": _pick(scenario, *DEPLOYMENT), "seed": seed}, []
        scenarios.check(scenario)
        self.scenario = scenario
        self.channels = self._recipe("channels/", source, files)

    def solutions(self, methods: list[str], realizations: int, is_timed: bool) -> list[Recipe]:
        companions = self._companions(realizations)
        return [self._solution(method, companions, is_timed) for method in methods]

    def _solution(self, method: str, companions: dict[str, Any], is_timed: bool) -> Recipe:
        scenario = self.scenario
        options = _pick(scenario, "weights", *METHODS[method].reads)
        if options.get("gp_solver", Options.gp_solver) != Options.gp_solver:
            options["gp_solver"] = installed_solver(options["gp_solver"])
        problem = {
            "channels": self.channels.folder,
            "seed": self._seed,
            "network": _pick(scenario, *NETWORK) | {"noise_power_w": scenario.noise_w},
            "companions": companions,
            "solver": {"method": method} | options,
            "simulated_blocks": scenario.simulated_blocks,
        }
        files = [companions[key] for key in ("pilots_file", "serving_file") if companions.get(key)]
        return self._recipe(f"{'timed' if is_timed else 'solutions'}/{method}-", problem, files)

    def description(self, *names: str) -> str:
        """The scenario in words that do not depend on the other scenarios."""
        defaults = Scenario.model_fields
        source = ["gain_file"] if self.scenario.gain_file else DEPLOYMENT
        settings = _pick(self.scenario, *source, *names)
        return " ".join(f"{k}={v}" for k, v in settings.items() if v != defaults[k].default)

    def _companions(self, realizations: int) -> dict[str, Any]:
        scenario = self.scenario
        arguments: dict[str, Any] = {}
        for kind in ("pilots", "serving"):
            file, variable = (
                getattr(scenario, f"{kind}_file"),
                getattr(scenario, f"{kind}_variable"),
            )
            if file or variable:
                arguments[f"{kind}_file"] = _portable(file or scenario.gain_file)
                arguments[f"{kind}_variable"] = variable
        if arguments:
            arguments |= _pick(scenario, "aps", "users", "transpose")
            companions = read_companions(**arguments)
            companions.check_realizations(self.stored_realizations or realizations)
            for pilots in () if companions.pilots is None else companions.pilots:
                checked_pilots(pilots, arguments["users"], scenario.pilot_length)
        return arguments

    def _recipe(self, prefix: str, settings: dict[str, Any], files: list[str]) -> Recipe:
        digest = fingerprint.of_settings([settings, [_file_digest(file) for file in files]])
        size = f"{self.scenario.aps}x{self.scenario.users}"
        return Recipe(f"{prefix}{size}-{digest}", settings, files)


def _pick(scenario: Scenario, *names: str) -> dict[str, Any]:
    return {name: getattr(scenario, name) for name in names}


def _reading(scenario: Scenario) -> dict[str, Any]:
    """The arguments of `read_gains`."""
    reading = {"path": _portable(scenario.gain_file), **_pick(scenario, *READING)}
    reading["skip_variables"] = (scenario.pilots_variable, scenario.serving_variable)
    if scenario.unit == "db-over-noise":
        reading["noise_power_w"] = scenario.noise_w
    return reading


def _portable(path: Any) -> str:
    return Path(path.replace("\\", "/")).expanduser().as_posix()


@functools.cache
def _stored_shape(**reading: Any) -> tuple[int, ...]:
    return read_gains(**reading).realizations.shape


@functools.cache
def _file_digest(path: str) -> str:
    return fingerprint.of_file(Path(path))
