"""A dataset as the curves of a figure: what colour, dash and panel each stand for."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import seaborn as sns  # type: ignore[import-untyped]
import xarray as xr
from matplotlib.lines import Line2D

from cellfree._plots.colors import MARKERS
from cellfree._plots.kinds import KINDS
from cellfree._settings.setting import Settings
from cellfree._study.metrics import MEASURED
from cellfree._study.naming import (
    method_names,
    scenario_names,
    settings_within_curves,
    value_names,
    without_settings,
)
from cellfree._study.selection import methods_of

SHAPES = (*MARKERS, "<", ">", "p", "d", "h")
DASHES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (1, 3)))
# The variable in which `paired` keeps the baseline's values.
BASELINE = "of_baseline"
# One method keeps its own colour in this many scenarios, and dashes tell them apart.
PLAIN_UP_TO = 2
# Dashes are hard to tell apart beyond this many, so then up to as many methods give up colour.
CLEAR_DASHES = 4
# With more curves than this, the legend explains the colours and the dashes apart.
LISTED_UP_TO = 8
NEUTRAL: dict[str, Any] = {"color": "0.3", "linestyle": "-", "marker": ""}


class Curve(NamedTuple):
    number: int
    name: str
    panel: str
    meanings: tuple[str, str, str]
    """What its colour, its dash and its marker stand for."""
    data: xr.Dataset
    """It keeps a scenario dimension only along an x axis."""
    look: dict[str, Any]


class _Words(NamedTuple):
    """The values that a curve has for each key, and the `rest` that sets it apart."""

    name: str
    panel: str
    color: str
    dash: str
    rest: str


def curves_of(
    dataset: xr.Dataset, options: Settings, colors: Mapping[str, tuple[str, str]]
) -> list[Curve]:
    color = options["color"] or _most_useful(dataset, options)
    members = _members(dataset, options, color)
    palette = _palette(dataset, color, options["names"])
    methods, has_lines = methods_of(dataset), KINDS[options["figure"]].has_lines
    meanings = [_meanings(words, has_lines) for _, words in members]
    dashes = list(dict.fromkeys(dash for _, dash, _ in meanings))
    marks = list(dict.fromkeys(mark for _, _, mark in meanings))
    # The marker repeats the colour, for print, unless it is needed to tell other things apart.
    repeats_dash = color == "method" or not has_lines or len(dashes) > len(DASHES)
    curves: list[Curve] = []
    for (method, words), data in _merged(dataset, members, options, color).items():
        shade, marker = colors[methods[method]] if color == "method" else palette[words.color]
        _, dash, mark = meaning = _meanings(words, has_lines)
        keeps_own = color == "method" and len(methods) == 1 and marker in SHAPES
        first = SHAPES.index(marker) if keeps_own else 0
        if len(marks) > 1:
            marker = SHAPES[_place(mark, marks) % len(SHAPES)]
        elif len(dashes) > 1 and repeats_dash and not (has_lines and options["dash"]):
            marker = SHAPES[(first + _place(dash, dashes)) % len(SHAPES)]
        look = {
            "color": shade,
            "linestyle": DASHES[_place(dash, dashes) % len(DASHES)],
            "marker": marker,
            "markerfacecolor": "none",
        }
        curves.append(Curve(len(curves), words.name, words.panel, meaning, data, look))
    return curves


def line_handle(look: dict[str, Any]) -> Line2D:
    return Line2D([], [], **look)


def legend_of(
    curves: Sequence[Curve], handle: Callable[[dict[str, Any]], Any] = line_handle, **overrides: Any
) -> dict[str, Any]:
    listed = {curve.name: curve.look for curve in curves}
    unmarked = dict(NEUTRAL)
    if overrides.get("linestyle") == "none":  # then a colour needs a marker to show on
        unmarked |= {"marker": "_", "markersize": 12, "markeredgewidth": 3}
    explained = {}
    for place in range(3):
        meanings = dict.fromkeys(curve.meanings[place] for curve in curves)
        for meaning in filter(None, meanings if len(meanings) > 1 else ()):
            first, *others = (curve.look for curve in curves if curve.meanings[place] == meaning)
            shared = {k: v for k, v in first.items() if all(look[k] == v for look in others)}
            explained[meaning] = (NEUTRAL if "marker" in shared else unmarked) | shared
    is_shorter = len(listed) > LISTED_UP_TO and 0 < len(explained) < len(listed)
    return {
        n: handle(look | overrides) for n, look in (explained if is_shorter else listed).items()
    }


def _meanings(words: _Words, has_lines: bool) -> tuple[str, str, str]:
    """Of colour, dash and marker. What no key takes goes to the first of them that is free."""
    if words.dash and has_lines:
        return words.color, words.dash, words.rest
    return words.color, _joined(words.dash, words.rest), ""


def _most_useful(dataset: xr.Dataset, options: Settings) -> str:
    """What colour stands for if nobody says."""
    taken = [options["dash"], options["panel"]]
    rest = without_settings(dataset, taken, options["x"])
    counts = settings_within_curves(rest, options["x"])
    if not counts:
        return "method"
    setting, methods = max(counts, key=lambda name: counts[name]), dataset.sizes["method"]
    if methods == 1:
        is_better = len(set(scenario_names(rest, options["x"]))) > PLAIN_UP_TO
    else:
        is_better = "method" in taken or methods <= CLEAR_DASHES < counts[setting]
    return setting if is_better else "method"


def _members(
    dataset: xr.Dataset, options: Settings, color: str
) -> dict[tuple[int, _Words], list[int]]:
    """The scenarios of each curve, by its method and its words."""
    x, names, keys = options["x"], options["names"], [options["panel"], color, options["dash"]]
    methods = method_names(methods_of(dataset), names)
    in_panel = scenario_names(without_settings(dataset, keys[:1], x), x, names)
    unmapped = scenario_names(without_settings(dataset, keys, x), x, names)
    values = {key: value_names(dataset, key, names) for key in keys if key and key != "method"}
    members: dict[tuple[int, _Words], list[int]] = {}
    order: Sequence[int] = range(dataset.sizes["scenario"])
    if options["panel"] in values and dataset[options["panel"]].dtype.kind in "if":
        order = dataset[options["panel"]].to_numpy().argsort(kind="stable").tolist()
    for at, method in enumerate(methods):
        named = method if len(methods) > 1 and options["panel"] != "method" else ""
        for scenario in order:
            own = {key: texts[scenario] for key, texts in values.items()} | {"method": method}
            panel, shade, dash = (own.get(key, "") for key in keys)
            name = _joined(named, in_panel[scenario]) or method
            rest = _joined("" if "method" in keys else named, unmapped[scenario])
            members.setdefault((at, _Words(name, panel, shade, dash, rest)), []).append(scenario)
    return members


def _merged(
    dataset: xr.Dataset,
    members: dict[tuple[int, _Words], list[int]],
    options: Settings,
    color: str,
) -> dict[tuple[int, _Words], xr.Dataset]:
    """Each curve's data. A method that ignores what sets its curves apart has one in a panel."""
    groups: dict[tuple[int, str], dict[_Words, xr.Dataset]] = {}
    for (method, words), scenarios in members.items():
        data = dataset.isel(method=method, scenario=scenarios if options["x"] else scenarios[0])
        groups.setdefault((method, words.panel), {})[words] = data
    may_merge = color == "method" and not options["dash"] and dataset.sizes["method"] > 1
    parts: dict[tuple[int, _Words], xr.Dataset] = {}
    for (method, panel), group in groups.items():
        if may_merge and _are_alike(list(group.values())):
            words, data = next(iter(group.items()))
            group = {_Words(words.color, panel, words.color, "", ""): data}
        parts |= {(method, words): data for words, data in group.items()}
    return parts


def _are_alike(parts: list[xr.Dataset]) -> bool:
    """Equal to the last digit of their timings, as only results of the same jobs are."""
    names = [name for name in ("seconds", "min_se", MEASURED, BASELINE) if name in parts[0]]
    return len(parts) > 1 and all(
        np.array_equal(part[name], parts[0][name], equal_nan=True)
        for part in parts
        for name in names
    )


def _palette(dataset: xr.Dataset, key: str, names: Mapping[str, str]) -> dict[str, tuple[Any, str]]:
    """A colour and a marker for each value. Numbers run from dark to light, as they do in grey."""
    if key == "method":
        return {}
    texts, values = value_names(dataset, key, names), dataset[key].to_numpy()
    if values.dtype.kind in "if":
        levels = list(dict.fromkeys(texts[at] for at in values.argsort()))
        ramp = sns.color_palette("viridis", as_cmap=True)  # its last sixth is too pale for lines
        shades = [ramp(0.85 * at / max(len(levels) - 1, 1)) for at in range(len(levels))]
    else:
        levels = list(dict.fromkeys(texts))
        colorblind = sns.color_palette("colorblind")
        # The most distinct come first, and the yellow is left out.
        shades = sns.color_palette(
            [colorblind[i] for i in (0, 3, 2, 4, 1, 9, 5, 7, 6)], len(levels)
        )
    return {level: (shades[at], SHAPES[at % len(SHAPES)]) for at, level in enumerate(levels)}


def _place(level: str, levels: list[str]) -> int:
    """A merged curve has no level, and takes the first look."""
    return levels.index(level) if level in levels else 0


def _joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))
