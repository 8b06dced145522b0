"""The shape of a config, with one short message for whatever is wrong in it."""

import difflib
import re
import reprlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from cellfree._own.reference import Reference
from cellfree._own.sources import asked_for
from cellfree._scenario.stored_powers import method_among
from cellfree._settings.declared import DEFAULT, SETTINGS, pick, section
from cellfree._settings.of_experiments import FORMATS
from cellfree._settings.values import OneEach

# Every experiment is a target, so none may take the name of a rule.
RULES = (
    "aggregate",
    "all",
    "channels",
    "claims",
    "extras",
    "figure",
    "optimize",
    "optimize_timed",
    "table",
)
TOP_KEYS = [*section("study"), "system", "solver", "style", "experiments"]
EXPERIMENT_KEYS = [*section("experiment"), "batch_size", "scenarios"]
# These keys of a figure can also stand in `style`, for all figures.
SHARED_LOOKS = ("names", "math", "bands", "legend")
SECTIONS = {
    "system": section("system"),
    "solver": section("solver"),
    "style": [*section("style"), *SHARED_LOOKS],
}
_SWEEPABLE = {*section("system", "solver")} - {"options"}
METHOD_KEYS = ["method", "name", *section("solver", "method")]
HOMES = {
    "the top level": TOP_KEYS,
    "an experiment": EXPERIMENT_KEYS,
    "an entry of an experiment's methods": section("method"),
    **{f"'{name}'": keys for name, keys in SECTIONS.items()},
}


class ConfigError(ValueError):
    """Its message is complete: the key's path, the value and what is allowed."""


class _UnknownKeyError(ConfigError):
    def __init__(self, key: str, where: str, advice: str) -> None:
        super().__init__(f"{where}: unknown key; {advice}")
        self.key, self.where = key, where


class Variant(NamedTuple):
    """An entry of an experiment's methods."""

    name: str
    method: str
    settings: dict[str, Any]
    """Solver settings of its own, which beat the scenario's."""


class Config(NamedTuple):
    seed: int
    shared: dict[str, Any]
    """What `system` and `solver` give to every scenario."""
    style: dict[str, Any]
    experiments: dict[str, dict[str, Any]]


def validated(content: Mapping[str, Any]) -> Config:
    _check_keys(content, TOP_KEYS, "")
    top = DEFAULT | {key: _parsed(key, content[key], key) for key in content if key in SETTINGS}
    system, solver, style = (
        parsed_section({} if content.get(name) is None else content[name], keys, name)
        for name, keys in SECTIONS.items()
    )
    entries = _required(content, "experiments", "")
    _check_is_mapping(entries, "experiments")
    _check_distinct([_experiment_name(name) for name in entries], entries, "experiments")
    experiments = {
        str(name): {"batch_size": top["batch_size"]} | _experiment(entry, f"experiments.{name}")
        for name, entry in entries.items()
    }
    for name, experiment in zip(entries, experiments.values(), strict=True):
        experiment["own_names"] = experiment["names"] or {}
        experiment |= {k: style[k] for k in SHARED_LOOKS if k in style and k not in entries[name]}
        experiment["names"] = (style.get("names") or {}) | experiment["own_names"]
    style = pick(DEFAULT | style, *section("style"))
    style["formats"] = [name for name in FORMATS if name in style["formats"]]
    if not style["formats"]:
        raise _refusal("style.formats", [], "must not be empty; for no figure, leave `figure` out")
    return Config(top["seed"], system | solver, style, experiments)


@contextmanager
def pointing_out_options(content: Mapping[str, Any]) -> Iterator[None]:
    """Explains an unknown key that is a parameter of a function which the config names."""
    try:
        yield
    except _UnknownKeyError as error:
        for reference in _references_in(content):
            parameters = None
            with suppress(ValueError):  # a missing file gets its own message later
                parameters = asked_for(reference)
            if error.key in (parameters or ()) and error.key not in SETTINGS:
                raise ConfigError(
                    f"{error.where}: it is an option of {reference.home}:{reference.name}; write "
                    f"options: {{{error.key}: ...}} in a scenario, a method's entry or 'solver'"
                ) from None
        raise


def _references_in(content: Any) -> Iterator[Reference]:
    pending, seen = [content], set()
    while pending:
        if id(part := pending.pop()) in seen:  # YAML's aliases can form a loop
            continue
        seen.add(id(part))
        if isinstance(part, Mapping):
            pending += part.values()
        elif isinstance(part, list):
            pending += part
        elif reference := Reference.of(part):
            yield reference


def parsed_section(content: Any, keys: Collection[str], path: str) -> dict[str, Any]:
    _check_keys(content, keys, path)
    return {key: _parsed(key, typed, f"{path}.{key}") for key, typed in content.items()}


def _experiment(entry: Any, path: str) -> dict[str, Any]:
    _check_keys(entry, EXPERIMENT_KEYS, path)
    experiment = pick(DEFAULT, *section("experiment")) | dict(entry)
    for key in entry.keys() - {"methods", "scenarios"}:
        if key == "batch_size" and entry[key] is None:
            del experiment[key]
        else:
            experiment[key] = _parsed(key, entry[key], f"{path}.{key}")

    typed = _listed(experiment["methods"], f"{path}.methods")
    methods = [_variant(method, f"{path}.methods[{at}]") for at, method in enumerate(typed)]
    _check_distinct([method.name for method in methods], typed, f"{path}.methods")
    scenarios = _listed(_required(entry, "scenarios", path), f"{path}.scenarios")
    for index, scenario in enumerate(scenarios):
        _check_is_mapping(scenario, f"{path}.scenarios[{index}]")
    return experiment | {"methods": methods, "scenarios": scenarios}


def _variant(typed: Any, path: str) -> Variant:
    if not isinstance(typed, Mapping):
        method = _parsed("methods", typed, path)
        return Variant(method, method, {})
    for key in typed:
        if key in SECTIONS["system"]:
            raise _refusal(
                f"{path}.{key}",
                typed[key],
                f"it is a setting of the network, not of a method; to compare its values, list "
                f"them in a scenario, as {key}: [{typed[key]}, ...]",
            )
    _check_keys(typed, METHOD_KEYS, path)
    rest = {key: value for key, value in typed.items() if key not in ("method", "name")}
    own = parsed_section(rest, section("solver", "method"), path)
    named = _parsed("methods", typed["method"], f"{path}.method") if "method" in typed else None
    try:
        method = method_among(own, named)
    except ValueError as error:
        raise ConfigError(f"{path}: {error}") from None
    if method is None:
        raise ConfigError(f"{path}.method is missing")
    shown = {key: value for key, value in rest.items() if key not in ("options", "powers_file")}
    shown |= rest.get("options") or {}
    words = ", ".join(
        key if isinstance(v, list | Mapping) else f"{key} {v}" for key, v in shown.items()
    )
    name = _parsed("label", typed.get("name"), f"{path}.name")
    subject = own.get("powers_file") or method
    return Variant(name or (f"{subject} ({words})" if words else subject), method, own)


def _parsed(name: str, typed: Any, path: str) -> Any:
    try:
        value = SETTINGS[name].parse(typed)
    except ValueError as error:
        wanted = str(error)
        takes_list = isinstance(SETTINGS[name].kind, OneEach)
        is_shared = path.startswith(("system.", "solver.")) or ".methods[" in path
        if isinstance(typed, list) and is_shared and not takes_list and name in _SWEEPABLE:
            wanted = "takes one value here; a list makes a grid only in an entry of 'scenarios'"
        raise _refusal(path, typed, wanted) from None
    if SETTINGS[name].kind.is_file(value):
        # A study that was written on Windows must run elsewhere too.
        return Path(value.replace("\\", "/")).expanduser().as_posix()
    return value


def _experiment_name(name: Any) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", str(name)):
        wanted = "be 1 to 64 letters, digits, - and _, starting with a letter or digit"
    elif str(name) in RULES:
        wanted = f"not be that of a rule: {', '.join(RULES)}"
    else:
        return str(name)
    raise _refusal(f"experiments.{name}", name, f"a name must {wanted}")


def _required(content: Mapping[str, Any], key: str, path: str) -> Any:
    if key not in content:
        raise ConfigError(f"{path}.{key} is missing".removeprefix("."))
    return content[key]


def _listed(typed: Any, path: str) -> list[Any]:
    if typed == []:
        raise _refusal(path, typed, "must not be empty")
    return typed if isinstance(typed, list) else [typed]


def _check_distinct(names: list[str], typed: Any, path: str) -> None:
    if not names:
        raise _refusal(path, typed, "must not be empty")
    if len({name.lower() for name in names}) < len(names):
        raise _refusal(path, typed, "must not hold a name twice, in any letter case")


def _check_is_mapping(content: Any, path: str) -> None:
    if not isinstance(content, Mapping):
        advice = ", not a list; write no dash before its keys" if isinstance(content, list) else ""
        raise _refusal(path, content, f"must be a mapping of keys to values{advice}")


def _check_keys(content: Any, allowed: Collection[str], path: str) -> None:
    _check_is_mapping(content, path)
    for key, typed in content.items():
        if key not in allowed:
            where = _where(f"{path}.{key}", typed)
            raise _UnknownKeyError(str(key), where, _advice(str(key), allowed))


def _advice(key: str, allowed: Collection[str]) -> str:
    if key in ("method", "methods") and not {"method", "methods"} & {*allowed}:
        return "an experiment lists its methods under 'methods', beside 'scenarios'"
    for home, keys in HOMES.items():
        if key in keys:
            return f"it belongs in {home}"
    (nearest,) = difflib.get_close_matches(key.lower(), list(allowed), n=1, cutoff=0)
    others = ", ".join(allowed) if len(allowed) <= 10 else "see docs/config.md"
    return f"the nearest valid key is '{nearest}' (allowed: {others})"


def _refusal(path: str, typed: Any, wanted: str) -> ConfigError:
    return ConfigError(f"{_where(path, typed)}: {wanted}")


def _where(path: str, typed: Any) -> str:
    return f"{path.removeprefix('.')} = {reprlib.repr(typed)}"
