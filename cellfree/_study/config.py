"""Reading a config, with one short message for whatever is wrong in it."""

import difflib
import re
import reprlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar, TypeVar

import yaml
from pydantic import ValidationError

from cellfree._study.schema import Config, Experiment, Style
from cellfree._study.settings import Section, Solver, System
from cellfree._text import decode

SectionT = TypeVar("SectionT", bound=Section)
SECTIONS: dict[str, type[Section]] = {"system": System, "solver": Solver, "style": Style}
WANTED = {
    "model_type": "must be a mapping of keys to values",
    "dict_type": "must be a mapping of keys to values",
    "too_short": "must not be empty",
}


class ConfigError(ValueError):
    """Its message is complete: the key's path, the value and what is allowed."""


class _Loader(yaml.SafeLoader):
    """Leaves scalars as typed for the schema to parse, and refuses a repeated key.

    YAML's own guesses would turn 010 into eight, the label 1.50 into 1.5 and `no` into False.
    """

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {  # type: ignore[misc]
        first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith((":null", ":merge"))]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise ConfigError(f"line {key.start_mark.line + 1}: '{key.value}' appears twice")
            seen.add(str(key.value))
        return node


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        text, is_guess = decode(path.read_bytes())
        text = text.replace("\N{NO-BREAK SPACE}", " ")
        # A tab before a comment or the line's end is harmless, though YAML forbids it.
        content = yaml.load(re.sub(r"[ \t]+(?=#|$)", _spaces, text, flags=re.M), _Loader)
    except OSError as error:
        raise ConfigError(error.strerror) from None
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        place = f"line {mark.line + 1}, column {mark.column + 1}: " if mark else ""
        advice = "; indent with spaces" if "\\t" in str(error.problem) else ""
        raise ConfigError(f"{place}not valid YAML: {error.problem}{advice}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise ConfigError(str(error).partition("\n")[0]) from None
    if not isinstance(content, dict):
        raise ConfigError("must be a mapping with the key 'experiments'")
    if is_guess and (stray := re.search(r"[^']*[^\0-\x7f][^']*", str(content))):
        raise ConfigError(f"the letters of '{stray[0]}' are in doubt; save the file as UTF-8")
    return content


def _spaces(match: re.Match[str]) -> str:
    return " " * len(match[0])


def merged(base: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Merge mappings at every depth, as Snakemake does with --config and --configfile."""
    result = dict(base)
    for key, value in overrides.items():
        is_nested = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = merged(result[key], value) if is_nested else value
    return result


def validated(section: type[SectionT], content: Any, path: str = "") -> SectionT:
    try:
        return section.model_validate(content)
    except ValidationError as failure:
        # A misspelt key also shows as a missing one; the misspelling is the cause.
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    for step in error["loc"]:
        if step != "[key]":
            path += f"[{step}]" if isinstance(step, int) else f".{step}"
    path, value = path.removeprefix("."), reprlib.repr(error["input"])
    if error["type"] == "missing":
        raise ConfigError(f"{path} is missing")
    if error["type"] == "extra_forbidden":
        *parents, key = map(str, error["loc"])
        owner = SECTIONS.get(parents[0], Experiment) if parents else section
        raise ConfigError(f"{path} = {value}: unknown key; {_advice(key, owner)}")
    wanted = WANTED.get(error["type"], error["msg"].removeprefix("Value error, "))
    raise ConfigError(f"{path} = {value}: {wanted}")


def _advice(key: str, owner: type[Section]) -> str:
    homes: dict[str, type[Section]] = {"the top level": Config, "an experiment": Experiment}
    homes |= {f"'{name}'": section for name, section in SECTIONS.items()}
    for home, section in homes.items():
        if key in section.model_fields:
            return f"it belongs in {home}"
    allowed = list(owner.model_fields)
    (nearest,) = difflib.get_close_matches(key.lower(), allowed, n=1, cutoff=0)
    others = ", ".join(allowed) if len(allowed) <= 10 else "see docs/config.md"
    return f"the nearest valid key is '{nearest}' (allowed: {others})"
