"""The keys of a figure, checked against its experiment. This loads no plotting library."""

from collections.abc import Sequence
from typing import Any

from cellfree._base.checks import suggestion
from cellfree._plots.kinds import (
    KINDS,
    choose_metric,
    choose_x,
    follows,
    most_varied,
    setting_named,
)
from cellfree._settings.setting import Settings
from cellfree._study.naming import varied

MAPPED = ("color", "dash", "panel", "y")


def resolved(
    options: Settings,
    methods: Sequence[str],
    scenarios: Sequence[Settings],
    selected: Sequence[Settings],
) -> dict[str, Any]:
    """With the metric and the axes chosen. `selected` are those scenarios that will be drawn."""
    kind, choices = options["figure"], [*varied(scenarios), "method"]
    if len({scenario["label"] for scenario in scenarios}) > 1:
        choices.append("label")
    chosen: dict[str, Any] = {key: _mapped(kind, key, options[key], choices) for key in MAPPED}
    taken = [setting for setting in chosen.values() if setting]
    x = choose_x(kind, options["x"], scenarios if options["x"] else selected, taken)
    for key, setting in chosen.items():
        if setting and setting == x:
            raise ValueError(f"{key} = '{setting}': that is on the x axis already")
    if kind == "heatmap" and not chosen["y"]:
        free = [name for name in varied(selected) if not follows(name, [*taken, str(x)], selected)]
        chosen["y"] = most_varied(free, selected) or "method"
    chosen["metric"] = choose_metric(kind, options["metric"])
    chosen["has_named_metric"] = bool(options["metric"])
    return {**options, **chosen, "x": x, "baseline": _baseline(kind, options["baseline"], methods)}


def _mapped(kind: str, key: str, typed: str | None, choices: list[str]) -> str | None:
    if not typed:
        return None
    if key not in KINDS[kind].maps:
        raise ValueError(f"{key} = '{typed}': a figure '{kind}' takes no {key}")
    if (setting := setting_named(typed, choices)) not in choices:
        raise ValueError(
            f"{key} = '{typed}': must be method or a setting that the scenarios vary "
            f"({', '.join(choices)})"
        )
    return setting


def _baseline(kind: str, typed: str | None, methods: Sequence[str]) -> str | None:
    if kind == "paired" and (not typed or len(methods) < 2):
        raise ValueError(
            f"baseline: a figure 'paired' needs one of the methods ({', '.join(methods)}) as its "
            "baseline, and another method to compare with it"
        )
    if not typed:
        return None
    for method in methods:  # no two of them differ in letter case alone
        if method.lower() == typed.strip().lower():
            return method
    raise ValueError(
        f"baseline = '{typed}': must be one of the methods ({', '.join(methods)})"
        f"{suggestion(typed, methods)}"
    )
