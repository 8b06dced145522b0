"""An x axis for a setting, with those that change in step with it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from cellfree._arrays import Floats
from cellfree._plots.view import View
from cellfree._study.naming import axis_title, followers, number_text, prefixed, tick_text

LOG_AXIS_FROM_RATIO = 20
MOST_TICKS = 10


def set_up_x_axis(axes: Axes, view: View) -> Floats:
    """Return each scenario's position. Settings that are not all numbers are evenly spaced."""
    settings = [view.x, *followers(view.dataset, view.x)]
    columns = {name: view.dataset[name].to_numpy() for name in settings}
    units = {
        name: prefixed(name, np.nanmax(values) if values.dtype.kind == "f" else 0)
        for name, values in columns.items()
    }
    axes.set_xlabel("\n".join(axis_title(name, units[name][1]) for name in settings))
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    cells = [
        [tick_text(name, value, units[name][0]) for name, value in zip(settings, row, strict=True)]
        for row in rows
    ]
    texts = ["\n".join(view.names.get(text, text) for text in cell) for cell in cells]

    values = columns[view.x]
    if values.dtype.kind not in "if" or np.isnan(values).any():
        keys = list(map(repr, values.tolist()))
        ticks = dict(zip(keys, texts, strict=True))
        axes.set_xticks(range(len(ticks)), list(ticks.values()))
        axes.xaxis.set_gid("names")
        return np.array([list(ticks).index(key) for key in keys], dtype=float)
    distinct, firsts = np.unique(values, return_index=True)
    is_logarithmic = distinct[0] > 0 and distinct[-1] >= LOG_AXIS_FROM_RATIO * distinct[0]
    is_even = len(distinct) > 2 and np.ptp(np.diff(distinct)) < 1e-9 * distinct[-1]
    axes.set_xscale(view.x_scale or ("log" if is_logarithmic and not is_even else "linear"))
    if len(distinct) <= MOST_TICKS or len(settings) > 1:
        axes.set_xticks(distinct, [texts[first] for first in firsts])
        axes.xaxis.set_minor_locator(NullLocator())
    else:
        if axes.get_xscale() == "linear":
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=values.dtype.kind == "i"))
        axes.xaxis.set_major_formatter(
            FuncFormatter(lambda at, _: number_text(at / units[view.x][0]))
        )
    return values.astype(float)
