"""The figures of `cellfree solve`: each user's SE and power beside full power, and the map."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from cellfree._base.arrays import to_db
from cellfree._plots.canvas import canvas, save
from cellfree._plots.colors import colors_of
from cellfree._plots.fitting import fit, set_names
from cellfree._plots.legend import add_legend
from cellfree._plots.maps import POWER_TITLE, Panel, draw_panels, loads_of
from cellfree._plots.sheet import Sheet
from cellfree._settings.declared import DEFAULT
from cellfree._system_model.network import Network
from cellfree._system_model.sites import Sites

MOST_NAMED_USERS = 32
STYLE = DEFAULT | {"height_in": 3.6}


def plot_users(path: Path, variables: Mapping[str, Any], names: Sequence[str], method: str) -> None:
    """The variables are (realization, user). Several realizations give medians and quartiles."""
    users, count = np.arange(len(names)), len(variables["se"])
    curves = {
        method: (variables["se"], variables["power_w"]),
        "full-power": (variables["full_power_se"], variables["power_cap_w"]),
    }
    with canvas(STYLE, texts=[*names, method]) as figure:
        upper, lower = figure.subplots(2, sharex=True)
        entries = {}
        for name, (color, marker) in colors_of(curves, curves).items():
            look = {
                "color": color,
                "marker": marker,
                "fillstyle": "full" if name == method else "none",
            }
            se, power_w = (
                np.quantile(values, [0.25, 0.5, 0.75], axis=0) for values in curves[name]
            )
            for axes, quartiles in ((upper, se), (lower, to_db(power_w * 1000))):
                low, median, high = np.ma.masked_invalid(quartiles)
                (entries[name],) = axes.plot(users, median, linestyle="none", **look)
                axes.vlines(users, low, high, color=color, linewidth=0.6)
            if len(silent := users[power_w[1] == 0]):
                along_the_foot = {"transform": lower.get_xaxis_transform(), "clip_on": False}
                (entries["silent"],) = lower.plot(
                    silent, 0 * silent, "x", color=color, **along_the_foot
                )
        upper.set(ylabel="SE (bit/s/Hz)", ylim=(0, None))
        lower.set(ylabel=POWER_TITLE, xlabel="User")
        if len(names) <= MOST_NAMED_USERS and not all(map(str.isdigit, names)):
            set_names(lower.xaxis, names)
        else:
            ticks = MaxNLocator(8, integer=True).tick_values(0, max(users[-1], 1))
            shown = [int(tick) for tick in ticks if tick in users]
            lower.set_xticks(shown, [names[user] for user in shown])
        add_legend(figure, upper, entries, "below")
        figure.align_ylabels()
        fit(figure, f"Median and quartiles of {count} realizations" if count > 1 else "")
    save(figure, [path])


def plot_map(
    path: Path, network: Network, sites: Sites, variables: Mapping[str, Any], metric: str
) -> None:
    """Of the first realization."""
    is_power = metric == "power_w"
    shade = to_db(variables["power_w"][0] * 1000) if is_power else variables["se"][0]
    places_m, loads_w = (sites.ap_xy_m, sites.user_xy_m), loads_of(variables)
    panel = Panel("", *places_m, network.active, shade, sites.wrap_side_m, loads_w)
    with canvas(DEFAULT) as figure:
        draw_panels(Sheet(figure), [panel], POWER_TITLE if is_power else "SE (bit/s/Hz)")
        fit(figure, "Realization 0" if len(variables["se"]) > 1 else "")
    save(figure, [path])
