"""The user's functions among a scenario's settings, and the options that reach them."""

from collections.abc import Iterable
from typing import Any

from cellfree._base.checks import suggestion
from cellfree._own.reference import Reference
from cellfree._own.sources import asked_for, default_texts, option_names
from cellfree._settings.declared import SETTINGS, ignored_by, pick
from cellfree._settings.setting import Settings
from cellfree._settings.values import OneOf
from cellfree._system_model.propagation import PARAMETER_OF, Radio

RULES = [name for name, s in SETTINGS.items() if isinstance(s.kind, OneOf) and s.kind.takes_own]


def own_functions(settings: Settings, methods: Iterable[str] = ()) -> list[str]:
    chosen = [*(settings.get(name) for name in RULES), *methods]
    return [name for name in chosen if isinstance(name, str) and Reference.of(name)]


def options_of(functions: Iterable[str], options: Settings | None) -> dict[str, Any] | None:
    """Those that these functions take, so that a change of another re-runs none of their jobs."""
    taken = _taken(functions)
    return {k: v for k, v in (options or {}).items() if taken is None or k in taken} or None


def texts_passed(functions: Iterable[str], options: Settings | None) -> list[str]:
    """Those that reach these functions as options or as their own defaults. Some name files."""
    texts = [value for value in (options or {}).values() if isinstance(value, str)]
    for reference in filter(None, map(Reference.of, functions)):
        texts += default_texts(reference, options or ())
    return texts


def check_options(functions: Iterable[str], options: Iterable[str]) -> None:
    taken = _taken(functions)
    for name in options:
        if taken is not None and name not in taken:
            raise ValueError(
                f"no function of yours takes the option '{name}'{suggestion(name, taken)}"
            )


def ignored_by_own_propagation(settings: Settings) -> list[str]:
    reference = Reference.of(settings["propagation"])
    if not reference or (parameters := asked_for(reference)) is None:
        return []
    unread = [name for name, parameter in PARAMETER_OF.items() if parameter not in parameters]
    if settings["angular_spread_deg"] is not None:  # the angles depend on the heights
        unread = [name for name in unread if name in Radio._fields]
    return ignored_by(f"propagation {settings['propagation']}", pick(settings, *unread))


def _taken(functions: Iterable[str]) -> set[str] | None:
    """None if any option could be."""
    each = [option_names(reference) for text in functions if (reference := Reference.of(text))]
    return None if None in each else {name for names in each for name in names or ()}
