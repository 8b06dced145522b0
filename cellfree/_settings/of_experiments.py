"""The settings of experiments and their figures."""

from typing import Any

from cellfree._base.checks import spelling
from cellfree._base.limits import MAX_REALIZATIONS
from cellfree._settings.setting import Group, Setting
from cellfree._settings.values import (
    TRUTH,
    AlwaysParsed,
    Number,
    OneOf,
    Several,
    Table,
    Text,
    Truth,
    Whole,
)

LIMITS = Several(Number(-1e30, 1e30), 2)
FORMATS = ("pdf", "png", "svg", "eps")
CORNERS = ("upper-left", "upper-right", "lower-left", "lower-right")


class Place(AlwaysParsed, OneOf):
    """Of a legend. False is none, true is auto, and a space can stand for a hyphen."""

    def parse(self, typed: Any) -> str:
        word = spelling(typed).replace(" ", "-")
        if word in TRUTH:
            return "auto" if TRUTH[word] else "none"
        return super().parse(word)


# fmt: off
DECLARED = (
    Setting("label", Group.SCENARIO, Text(), "",
            "its name in legends and tables"),

    Setting("methods", Group.EXPERIMENT, OneOf("_uplink.methods:METHODS", True), "exact",
            "the power method; an experiment takes a list", flag="method"),
    Setting("store", Group.EXPERIMENT,
            Several(OneOf(("gain", "pilots", "serving", "weights", "link_power", "positions"))),
            None,
            "further variables for the dataset"),
    Setting("throughput", Group.EXPERIMENT, Truth(), False,
            "give the figure in Mbit/s, as SE times bandwidth, and add that to the summary"),
    Setting("realizations", Group.EXPERIMENT, Whole(1, MAX_REALIZATIONS), None,
            "per scenario; if not given, all in the gain file, or else 100 in a study and 1 "
            "in the command"),
    Setting("optional", Group.EXPERIMENT, Truth(), False,
            "run only by name or through `extras`"),
    Setting("figure", Group.FIGURE, OneOf("_plots.kinds:KINDS"), "none",
            "the kind of figure; without one, the experiment just writes its dataset and summary"),
    Setting("x", Group.FIGURE, Text(), None,
            "the setting on the x axis; if not given, the figure's usual one or that with the "
            "most values"),
    Setting("y", Group.FIGURE, Text(), None,
            "the setting on a heatmap's y axis, or `method`"),
    Setting("color", Group.FIGURE, Text(), None,
            "what colour stands for: `method` or a setting that varies"),
    Setting("dash", Group.FIGURE, Text(), None,
            "what the dash stands for, likewise; if not given, all that is left"),
    Setting("panel", Group.FIGURE, Text(), None,
            "what gets a panel for each of its values, likewise"),
    Setting("bands", Group.FIGURE, Truth(), True,
            "shade the interval around each curve; `style` can hold this too"),
    Setting("legend", Group.FIGURE, Place(("auto", "none", "below", "right", *CORNERS)), "auto",
            "where the legend stands; `style` can hold this too"),
    Setting("metric", Group.FIGURE, OneOf("_study.metrics:METRICS", True), None,
            "what the figure shows and `baseline` compares; if not given, the figure's usual one"),
    Setting("baseline", Group.FIGURE, Text(), None,
            "a method that the summary and `paired` compare the others with"),
    Setting("names", Group.FIGURE, Table(Text()), None,
            "display names of methods, scenarios, ticks and metrics; `style` can hold them too"),
    Setting("xlabel", Group.FIGURE, Text(), None,
            "in place of the x axis' own title"),
    Setting("ylabel", Group.FIGURE, Text(), None,
            "in place of the y axis' own title"),
    Setting("xlim", Group.FIGURE, LIMITS, None,
            "ends of the x axis; null leaves one free"),
    Setting("ylim", Group.FIGURE, LIMITS, None,
            "ends of the y axis"),
    Setting("xscale", Group.FIGURE, OneOf(("linear", "log")), None,
            "scale of the x axis"),
    Setting("yscale", Group.FIGURE, OneOf(("linear", "log")), None,
            "scale of the y axis"),
    Setting("math", Group.FIGURE, Truth(), False,
            "set $...$ in labels as maths; `style` can hold this too"),
    Setting("title", Group.FIGURE, Text(), "",
            "above the figure"),
    Setting("caption", Group.FIGURE, Text(), "",
            "in the report"),

    Setting("width_in", Group.STYLE, Number(2, 20), 3.5,
            "width of a figure; the default is one IEEE column", unit="in"),
    Setting("height_in", Group.STYLE, Number(1.5, 20), 2.6,
            "its height; it grows for a long legend, title or list of rows", unit="in"),
    Setting("font_size_pt", Group.STYLE, Number(4, 30), 8.0,
            "size of its text", unit="pt"),
    Setting("formats", Group.STYLE, Several(OneOf(FORMATS)), ["pdf", "png"],
            "the files of each figure"),
    Setting("dpi", Group.STYLE, Whole(50, 1200), 300,
            "resolution of the PNG"),
)
# fmt: on
