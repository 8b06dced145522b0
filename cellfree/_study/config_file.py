"""Reading config.yaml as people save it."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

import yaml

from cellfree._base.text import decode
from cellfree._study.config import ConfigError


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
        if is_guess:
            advice += "; save the file as UTF-8"
        raise ConfigError(f"{place}not valid YAML: {error.problem}{advice}") from None
    except RecursionError:
        raise ConfigError("it is nested too deeply; look for brackets that pile up") from None
    except (yaml.YAMLError, ValueError) as error:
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
