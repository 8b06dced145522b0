"""The user's functions among a scenario's settings, and the options that reach them."""

from collections.abc import Iterable
from typing import Any

from cellfree._base.checks import suggestion
from cellfree._own.reference import Reference
from cellfree._own.sources import option_names
from cellfree._settings.declared import SETTINGS
from cellfree._settings.setting import Settings
from cellfree._settings.values import OneOf

RULES = [name for name, s in SETTINGS.items() if isinstance(s.kind, OneOf) and s.kind.takes_own]


def own_functions(settings: Settings, methods: Iterable[str] = ()) -> list[str]:
    chosen = [*(settings.get(name) for name in RULES), *methods]
    return [name for name in chosen if isinstance(name, str) and Reference.of(name)]


def options_of(functions: Iterable[str], options: Settings | None) -> dict[str, Any] | None:
    """Those that these functions take, so that a change of another re-runs none of their jobs."""
    taken = _taken(functions)
    return {k: v for k, v in (options or {}).items() if taken is None or k in taken} or None


def check_options(functions: Iterable[str], options: Iterable[str]) -> None:
    taken = _taken(functions)
    for name in options:
        if taken is not None and name not in taken:
            raise ValueError(
                f"no function of yours takes the option '{name}'{suggestion(name, taken)}"
            )


def _taken(functions: Iterable[str]) -> set[str] | None:
    """None if any option could be."""
    each = [option_names(reference) for text in functions if (reference := Reference.of(text))]
    return None if None in each else {name for names in each for name in names or ()}
