"""The figures of a study, checked before any job starts."""

from collections.abc import Iterator, Mapping
from typing import Any

from cellfree._own.reference import Reference
from cellfree._own.sources import asked_for
from cellfree._plots.colors import colors_of
from cellfree._plots.formulas import check_formulas
from cellfree._plots.kinds import NO_FIGURE
from cellfree._plots.options import resolved
from cellfree._schemes.table import SCHEMES
from cellfree._settings.declared import names, pick
from cellfree._settings.setting import Group
from cellfree._study import fingerprint
from cellfree._study.config import Config, ConfigError
from cellfree._study.naming import display_name, unmatched_names
from cellfree.pipeline._experiment import PlannedExperiment


class PlannedFigures:
    def __init__(self, config: Config, experiments: Mapping[str, PlannedExperiment]) -> None:
        self._config, self._experiments = config, experiments
        self.resolved: dict[str, dict[str, Any]] = {}
        self.code: dict[str, str | None] = {}
        """The digest of each experiment's own metric."""
        for name, planned in experiments.items():
            entry, scenarios = planned.entry, planned.scenarios
            try:
                self.resolved[name] = resolved(entry, self._methods(name), scenarios, scenarios)
                self.code[name] = _digest(entry["metric"])
                _check_aps_stay(planned)
            except ValueError as error:
                raise ConfigError(f"experiments.{name}.{error}") from None
        bounds = {
            each["se_bound"] for planned in experiments.values() for each in planned.scenarios
        }
        self._mixes_bounds = len(bounds) > 1

    def keys(self, experiment: str) -> dict[str, Any]:
        """All that shapes its figure."""
        planned = self._experiments[experiment]
        options = pick(planned.entry, "throughput", *names(Group.FIGURE)) | self._config.style
        del options["caption"], options["formats"]
        # Only a centralized scheme has a choice of bounds, so no other leaves a doubt.
        has_choice = not all(SCHEMES[s["combining"]].has_weights for s in planned.scenarios)
        options["mixes_bounds"] = self._mixes_bounds and has_choice
        order = [method for name in self._experiments for method in self._methods(name)]
        return {"options": options, "colors": colors_of(order, self._methods(experiment))}

    def comparison(self, experiment: str) -> dict[str, Any]:
        """What its summary compares. Without a baseline, the summary does not read the metric."""
        if not (baseline := self.resolved[experiment]["baseline"]):
            return {"baseline": None}
        metric = self._experiments[experiment].entry["metric"] or "min_se"
        return {"baseline": baseline, "metric": metric, "metric_code": self.code[experiment]}

    def warnings(self) -> list[str]:
        """A name of `style` needs to match in only one experiment."""
        lines, shared, matched = [], {}, set()
        for name, planned in self._experiments.items():
            entry, unmatched = planned.entry, self._unmatched_names(name)
            matched |= entry["names"].keys() - set(unmatched)
            for key in unmatched:
                if key in entry["own_names"]:
                    lines.append(_matches_nothing(f"experiments.{name}", key))
                else:
                    shared[key] = _matches_nothing("style", key)
            if entry["figure"] == NO_FIGURE and entry["metric"] and not entry["baseline"]:
                lines.append(
                    f"experiments.{name}.metric has no effect without a figure or baseline"
                )
        return lines + [line for key, line in shared.items() if key not in matched]

    def check_formulas(self) -> None:
        for name, planned in self._experiments.items():
            if planned.entry["math"] and planned.entry["figure"] != NO_FIGURE:
                try:
                    check_formulas(self._texts(name))
                except ValueError as error:
                    raise ConfigError(str(error)) from None

    def _texts(self, experiment: str) -> Iterator[tuple[str, str]]:
        """Those that were typed for its figure, each with its key."""
        planned, path = self._experiments[experiment], f"experiments.{experiment}"
        entry, shown_as = planned.entry, planned.entry["names"]
        for key in ("title", "xlabel", "ylabel"):
            yield f"{path}.{key}", entry[key] or ""
        unmatched = self._unmatched_names(experiment)
        for key, text in shown_as.items():
            if key not in unmatched:
                yield f"{path if key in entry['own_names'] else 'style'}.names.{key}", text
        for method in self._methods(experiment):
            yield f"{path}.methods.name", display_name(method, shown_as)
        for scenario in planned.scenarios:
            yield f"{path}.scenarios.label", display_name(scenario["label"], shown_as)

    def _unmatched_names(self, experiment: str) -> list[str]:
        planned = self._experiments[experiment]
        subjects = [*self._methods(experiment), self.resolved[experiment]["metric"]]
        return unmatched_names(planned.entry["names"], subjects, planned.scenarios)

    def _methods(self, experiment: str) -> list[str]:
        return [variant.name for variant in self._experiments[experiment].entry["methods"]]


def _digest(metric: str | None) -> str | None:
    if not (reference := Reference.of(metric)):
        return None
    try:
        asked_for(reference)  # which notices a misspelt name
        return fingerprint.of_function(reference)
    except ValueError as error:
        raise ValueError(f"metric: {error}") from None


def _check_aps_stay(planned: PlannedExperiment) -> None:
    for scenario in planned.scenarios if planned.entry["figure"] == "coverage" else ():
        is_given = any(scenario[name] for name in names(Group.POSITIONS) if name.startswith("ap"))
        if not is_given and scenario["ap_layout"] == "random":
            raise ValueError(
                "figure = 'coverage': it needs APs that stay in place; give their positions, or "
                "lay them out on a grid"
            )


def _matches_nothing(path: str, key: str) -> str:
    return f"{path}.names: '{key}' matches no method, scenario, tick or metric"
