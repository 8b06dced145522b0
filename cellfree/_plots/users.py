"""Each user's SE and power, beside full power."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from cellfree._decibels import to_db
from cellfree._plots.canvas import add_legend, canvas, look

MOST_NAMED_USERS = 32


def plot_users(path: Path, variables: Mapping[str, Any], names: Sequence[str]) -> None:
    """The variables are (realization, user). Several realizations give medians and quartiles."""
    users = np.arange(len(names))
    curves = {
        "after power control": (variables["se"], variables["power_w"]),
        "full power": (variables["full_power_se"], variables["power_cap_w"]),
    }
    count = len(variables["se"])
    title = f"Median and quartiles of {count} realizations" if count > 1 else ""
    with canvas(
        [path], width_in=3.5, height_in=3.6, font_size_pt=8, dpi=300, title=title
    ) as figure:
        upper, lower = figure.subplots(2, sharex=True)
        entries = {}
        for index, (name, (se, power_w)) in enumerate(curves.items()):
            style = look(index, linestyle="none", fillstyle="none" if index else "full")
            for axes, values in ((upper, se), (lower, to_db(power_w * 1000))):
                low, median, high = np.quantile(values, [0.25, 0.5, 0.75], axis=0)
                (entries[name],) = axes.plot(users, median, **style)
                axes.vlines(users, low, high, color=style["color"], linewidth=0.6)
        upper.set(ylabel="SE (bit/s/Hz)", ylim=(0, None))
        lower.set(ylabel="Power (dBm)", xlabel="User")
        if len(names) <= MOST_NAMED_USERS and not all(map(str.isdigit, names)):
            lower.set_xticks(users, names, rotation=90, fontsize="small", parse_math=False)
        else:
            ticks = MaxNLocator(8, integer=True).tick_values(0, max(users[-1], 1))
            shown = [int(tick) for tick in ticks if tick in users]
            lower.set_xticks(shown, [names[user] for user in shown], parse_math=False)
        add_legend(upper, entries, below=True)
        figure.align_ylabels()
