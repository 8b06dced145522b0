"""A metric over two settings, with its value in each cell."""

import numpy as np
import seaborn as sns  # type: ignore[import-untyped]

from cellfree._plots.fitting import set_names, size_in, wrap
from cellfree._plots.sheet import Sheet
from cellfree._plots.sweeps import ticks_of
from cellfree._plots.view import View
from cellfree._study.naming import method_names, rounded_text, scenario_names, without_settings
from cellfree._study.selection import methods_of

WIDEST_NAME_IN = 1.2
# In font sizes.
CELL_PADDING, CELL_HEIGHT, SIDE_MARGINS, TITLE_HEIGHT = 0.7, 1.7, 9, 3.5


def heatmap(sheet: Sheet, view: View) -> None:
    """Whatever else varies, such as the method, gets a panel for each value."""
    x_title, x_names, columns = _axis(view, view.options["x"])
    y_title, y_names, rows = _axis(view, view.options["y"])
    tables: dict[str, np.ndarray] = {}
    for (scenario, method), title in _panel_titles(view).items():
        table = tables.setdefault(title, np.full((len(y_names), len(x_names)), np.nan))
        cell = view.dataset.isel(scenario=scenario, method=method)
        value, low, high = view.metric.estimate(cell)
        row = rows[method if view.options["y"] == "method" else scenario]
        table[row, columns[scenario]] = value
        series = list(tables).index(title)
        sheet.record(series, cell, **view.quantity, value=value, low=low, high=high)

    values = np.array(list(tables.values()))
    if np.isnan(values).all():
        raise ValueError(f"{view.metric.name} has no finite value to show")
    texts = np.vectorize(lambda value: rounded_text(value, 3))(values)
    font = sheet.figure.text(0, 0, "")
    y_names = [wrap(sheet.figure, font, WIDEST_NAME_IN, name) for name in y_names]
    cell_width_in = max(size_in(sheet.figure, font, text)[0] for text in set(texts.flat))
    name_width_in, name_height_in = np.max(
        [size_in(sheet.figure, font, n) for n in y_names], axis=0
    )
    em_in = float(font.get_fontsize()) / 72
    font.remove()
    wide_in = len(x_names) * (cell_width_in + CELL_PADDING * em_in) + name_width_in
    tall_in = len(y_names) * max(CELL_HEIGHT * em_in, name_height_in + CELL_PADDING * em_in)
    least_in = wide_in + SIDE_MARGINS * em_in, tall_in + TITLE_HEIGHT * em_in

    panels = sheet.tiles(list(tables), least_in)
    colours = {"cmap": "viridis", "vmin": np.nanmin(values), "vmax": np.nanmax(values)}
    for axes, table, words in zip(panels, values, texts, strict=True):
        # Without ticks of its own, seaborn has none to measure by drawing the whole figure.
        plain = {"cbar": False, "xticklabels": False, "yticklabels": False}
        sns.heatmap(table, ax=axes, annot=words, fmt="", linewidths=0.5, **colours, **plain)
        set_names(axes.xaxis, x_names, first_at=0.5)
        set_names(axes.yaxis, y_names, first_at=0.5)
        axes.set(xlabel=x_title, ylabel=y_title, ylim=(0, len(y_names)))
        axes.grid(False)
    title = view.title(view.metric.name_of_estimate, view.metric.unit)
    sheet.add_colour_bar(panels[0].collections[0], title)


def _axis(view: View, key: str) -> tuple[str, list[str], list[int]]:
    """Its title, its ticks, and the tick of each scenario or method."""
    if key == "method":
        names = method_names(methods_of(view.dataset), view.options["names"])
        return "", names, list(range(len(names)))
    return ticks_of(view, key)


def _panel_titles(view: View) -> dict[tuple[int, int], str]:
    x, y, names = (view.options[key] for key in ("x", "y", "names"))
    scenarios = scenario_names(without_settings(view.dataset, [x, y]), shown_as=names)
    methods = method_names(methods_of(view.dataset), names)
    is_named = y != "method" and len(methods) > 1
    return {
        (at, index): ", ".join(filter(None, [method if is_named else "", scenario]))
        for index, method in enumerate(methods)
        for at, scenario in enumerate(scenarios)
    }
