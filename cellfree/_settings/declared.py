"""The settings. Config keys, flags, checks, digests, labels and docs/config.md follow from these.

Their order is that of a grid's axes, so that the order of keys in a config is free. Stored
datasets number their scenarios by it: insert anywhere, but never reorder.
"""

from collections.abc import Collection
from typing import Any

from cellfree._base.limits import MAX_APS, MAX_REALIZATIONS, MAX_USERS, MIN_BLOCKS
from cellfree._settings.setting import Group, NotGiven, Setting, Settings
from cellfree._settings.values import (
    Anything,
    File,
    Mark,
    Number,
    OneOf,
    PerUser,
    Several,
    Table,
    Text,
    Truth,
    Whole,
)

TAU = "\N{GREEK SMALL LETTER TAU}"
# Wide, because gains that are divided by the noise put powers in other units.
POWER_RANGE, DBM_RANGE = (1e-30, 1e30), (-270, 330)
LIMITS = Several(Number(-1e30, 1e30), 2)

# fmt: off
_DECLARED = (
    Setting("seed", Group.STUDY, Whole(0, 2**63 - 1), 0,
            "fixes every random draw"),
    Setting("batch_size", Group.STUDY, Whole(1, MAX_REALIZATIONS), None,
            "realizations per job, which never affects results. If not given, it follows from the "
            "network and the method. An experiment can have its own"),

    Setting("aps", Group.DEPLOYMENT, Whole(1, MAX_APS), None,
            "access points; a file gives them, unless an axis has to be split",
            label="APs", phrase="{} APs"),
    Setting("users", Group.DEPLOYMENT, Whole(1, MAX_USERS), None,
            "users; likewise", phrase="{} users"),
    Setting("antennas", Group.NETWORK, Whole(1, 10**5), 1,
            "antennas per AP",
            label="Antennas per AP", phrase="{} antennas", phrase_of={1: "1 antenna"}),

    Setting("propagation", Group.DEPLOYMENT, OneOf("_system_model.propagation:MODELS", True),
            "three-slope", "the model of path loss and shadowing", phrase="{}"),
    Setting("area_side_m", Group.DEPLOYMENT, Number(1, 1e6), 1000.0,
            "side of the square on which APs and users are dropped; with given positions, the "
            "rectangle around them unless this is set", unit="m"),
    Setting("wrap_around", Group.DEPLOYMENT, Truth(), True,
            "distances wrap around the square; with given positions only if this is set"),
    Setting("shadowing_db", Group.DEPLOYMENT, Number(0, 30), None,
            "standard deviation of the shadowing, in place of the model's", unit="dB"),
    Setting("carrier_hz", Group.DEPLOYMENT, Number(1e7, 1e12), 1900e6,
            "carrier frequency, for the three-slope models", unit="Hz"),
    Setting("ap_height_m", Group.DEPLOYMENT, Number(0.1, 1000), 15.0,
            "height of the APs, for the three-slope models", unit="m", label="AP height (m)"),
    Setting("user_height_m", Group.DEPLOYMENT, Number(0.1, 30), 1.65,
            "height of the users, for the three-slope models", unit="m"),

    Setting("ap_positions", Group.POSITIONS, File(), None,
            "the APs' positions, for all realizations or for each", phrase="{}"),
    Setting("ap_positions_variable", Group.POSITIONS, Text(), None,
            "their variable or sheet, in that file or the gains'"),
    Setting("user_positions", Group.POSITIONS, File(), None,
            "the users' positions, likewise", phrase="{}"),
    Setting("user_positions_variable", Group.POSITIONS, Text(), None,
            "their variable or sheet, in that file or the gains'"),

    Setting("gain_file", Group.READING, File(), None,
            "gains in place of random networks; it must hold `realizations` matrices or more",
            phrase="{}"),
    Setting("unit", Group.READING, OneOf("_read.units:UNITS"), None,
            "needed unless all values are linear and within [0, 1]"),
    Setting("variable", Group.READING, Text(), None,
            "the variable, sheet or column that holds the gains; net.gain is inside a struct"),
    Setting("axes", Group.READING, Text(), None,
            "the file's axes in order, such as realization,ap,user; a repeated name merges axes, "
            "ap:user is one axis that holds both, and power is averaged over antenna and sample"),
    Setting("transpose", Group.READING, Truth(), False,
            "rows are users"),
    Setting("header_row", Group.READING, Truth(), None,
            "the table has a header; detected if not given"),
    Setting("label_column", Group.READING, Truth(), None,
            "its first column names the rows; detected if not given"),
    Setting("decimal", Group.READING, OneOf((".", ",")), None,
            "the decimal sign; detected if not given"),
    Setting("encoding", Group.READING, Text(), None,
            "of a text file that is not Unicode; cp1252 if not given"),
    Setting("blocked", Group.READING, Mark(), None,
            "the value that marks a link with no path, such as 250 or nan"),
    Setting("drop_unheard", Group.READING, Truth(), False,
            "leave out users that no AP hears, such as the cells of a map inside buildings"),
    Setting("pick_users", Group.READING, Whole(1, MAX_USERS), None,
            "for each realization, draw this many users from the cells of a map that some AP hears",
            label="Users", phrase="{} users"),

    Setting("bandwidth_hz", Group.NOISE, Number(1e3, 1e12), 20e6,
            "bandwidth", unit="Hz"),
    Setting("noise_figure_db", Group.NOISE, Number(0, 100), 9.0,
            "noise figure of an AP", unit="dB"),
    Setting("temperature_k", Group.NOISE, Number(1, 1e4), 290.0,
            "noise temperature", unit="K"),
    Setting("noise_power_dbm", Group.DBM, Number(*DBM_RANGE), None,
            "in place of `noise_power_w`", unit="dBm"),
    Setting("noise_power_w", Group.NOISE, Number(*POWER_RANGE), None,
            "noise per antenna, in place of those three, whose defaults give -92 dBm", unit="W"),

    Setting("coherence_length", Group.NETWORK, Whole(2, 10**12), 200,
            "symbols per frame, pilots included", unit="symbols"),
    Setting("pilot_length", Group.NETWORK, Whole(1, 10**6), 20,
            "pilot symbols per frame; stored sequences bring their own", unit="symbols"),
    Setting("pilot_assignment", Group.NETWORK, OneOf("_system_model.pilots:RULES", True),
            "default", "the rule if no pilots are stored", phrase="{} pilots"),
    Setting("pilots_file", Group.COMPANIONS, File(), None,
            "an index per user, from 0 or 1, or a column of sequence each", flag="pilots"),
    Setting("pilots_variable", Group.COMPANIONS, Text(), None,
            "their variable, in that file or the gains'"),

    Setting("max_power_dbm", Group.DBM, PerUser(*DBM_RANGE), None,
            "in place of `max_power_w`", unit="dBm"),
    Setting("max_power_w", Group.NETWORK, PerUser(*POWER_RANGE), 0.2,
            "most data power: one value, or one per user as a list, by label or in a file",
            unit="W"),
    Setting("pilot_power_dbm", Group.DBM, Number(*DBM_RANGE), None,
            "in place of `pilot_power_w`", unit="dBm"),
    Setting("pilot_power_w", Group.NETWORK, Number(*POWER_RANGE), 0.2,
            "power of every pilot symbol", unit="W"),
    Setting("split_power", Group.NETWORK, Truth(), True,
            "divide the most data power by the antennas, as the paper's problem does",
            phrase_of={True: "cap divided", False: "cap undivided"}),

    Setting("serving_aps", Group.NETWORK, Whole(1, 10**9), None,
            "decode each user at only this many of its strongest APs",
            label="Serving APs per user", phrase="{} serving APs",
            phrase_of={None: "all APs serving"}, unset="all"),
    Setting("serving_rule", Group.NETWORK, OneOf("_system_model.clusters:RULES", True), None,
            "a rule for which APs decode whom; dcc is dynamic cooperation clusters",
            phrase="{} clusters", phrase_of={None: "no clusters"}, unset="none"),
    Setting("serving_file", Group.COMPANIONS, File(), None,
            "a 0/1 mask of which APs decode whom", flag="serving"),
    Setting("serving_variable", Group.COMPANIONS, Text(), None,
            "its variable, in that file or the gains'"),
    Setting("serving_axes", Group.COMPANIONS, Text(), None,
            "its axes, if it fits the gains in several ways"),

    Setting("combining", Group.NETWORK, OneOf("_schemes.table:SCHEMES"), "mr",
            "the receiver", label="Receiver", phrase="{}",
            phrase_of={"mr": "MR", "local-mmse": "local MMSE",
                       "centralized-mmse": "centralized MMSE"}),
    Setting("angular_spread_deg", Group.NETWORK, Number(0, 180), None,
            "correlate an AP's antennas by the local scattering model", unit="deg",
            phrase="{}\N{DEGREE SIGN} spread", phrase_of={None: "uncorrelated"},
            unset="uncorrelated"),
    Setting("elevation_spread_deg", Group.NETWORK, Number(0, 180), None,
            "the spread in elevation, if it is not the angular one; 0 spreads the azimuth only",
            unit="deg", phrase="{}\N{DEGREE SIGN} in elevation",
            phrase_of={None: "equal spreads"}, unset="angular"),
    Setting("correlation_file", Group.COMPANIONS, File(), None,
            "an antenna x antenna matrix for each link or one for all, at any scale",
            flag="correlation"),
    Setting("correlation_variable", Group.COMPANIONS, Text(), None,
            "their variable, in that file or the gains'"),
    Setting("correlation_axes", Group.COMPANIONS, Text(), None,
            "their axes, such as antenna,antenna,ap,user, if they fit in several ways"),
    Setting("fading_blocks", Group.NETWORK, Whole(2, 10**9), 1000,
            "blocks of fading, for receivers whose expectations are sampled"),
    Setting("fading_seed", Group.NETWORK, Whole(0, 2**63 - 1), 0,
            "fixes that sample"),

    Setting("direction", Group.NETWORK, OneOf(("uplink", "downlink")), "uplink",
            "the link whose powers are chosen", phrase="{}"),
    Setting("max_ap_power_w", Group.NETWORK, Number(*POWER_RANGE), 0.2,
            "most mean power of an AP in the downlink, over all its antennas", unit="W"),
    Setting("precoding", Group.NETWORK, OneOf("_schemes.table:SCHEMES"), None,
            "the downlink's scheme; if not given, that of `combining`", phrase="{}"),
    Setting("time_share", Group.NETWORK, Number(1e-6, 1), 1.0,
            "this direction's share of the data symbols"),

    Setting("joint_precoding", Group.SOLVER, Truth(), False,
            "choose the downlink's precoders together with the powers",
            phrase_of={True: "joint precoding", False: "fixed precoders"}),
    Setting("weights", Group.SOLVER, OneOf(("optimal", "equal")), "optimal",
            "the weights at the central unit", phrase="{} weights"),
    Setting("tolerance", Group.OPTIONS, Number(1e-30, 1e3), 1e-5,
            "stop when a round changes the min SE by less, in bit/s/Hz"),
    Setting("gap_tolerance", Group.OPTIONS, Number(1e-30, 1e3), 1e-7,
            "exact stops at this proven relative gap"),
    Setting("max_rounds", Group.SOLVER, Whole(1, 10**9), 100,
            "give up after this many rounds"),
    Setting("max_iterations", Group.OPTIONS, Whole(1, 10**9), 2000,
            "gradient steps per round"),
    Setting("tau", Group.OPTIONS, Number(1e-12, 1e15), 100.0,
            "smoothness of apg-fixed", label=f"Smoothness {TAU}", phrase=f"{TAU} = {{}}"),
    Setting("step_size", Group.OPTIONS, Number(1e-15, 1e15), 0.2,
            "step of apg-fixed"),
    Setting("gp_solver", Group.OPTIONS, Text(), "CLARABEL",
            "the solver of gp: any that CVXPY has for exponential cones"),
    Setting("fractional_exponent", Group.OPTIONS, Number(-10, 10), NotGiven(-0.5),
            "of fractional; below 0 favours weak users. Local precoders take 0.5 if it is not given"),
    Setting("priority", Group.GOALS, PerUser(1e-12, 1e12), None,
            "exact maximises the lowest SINR over priority; one for each user", unset="no"),
    Setting("target_se", Group.GOALS, PerUser(0, 100), None,
            "the SE that exact or min-power guarantees: to all, or to each user; 0 is none",
            unit="bit/s/Hz", label="Target SE (bit/s/Hz)", phrase="target {} bit/s/Hz",
            phrase_of={None: "no target"}, unset="none"),
    Setting("options", Group.OWN, Table(Anything()), None,
            "arguments of your own functions, by name; in a scenario, a list makes a grid"),
    Setting("simulated_blocks", Group.SOLVER, Whole(MIN_BLOCKS, 10**9), None,
            "check each solution by link-level simulation over this many blocks", flag="simulate"),

    Setting("label", Group.SCENARIO, Text(), "",
            "its name in legends and tables"),

    Setting("methods", Group.EXPERIMENT, OneOf("_uplink.methods:METHODS", True), "exact",
            "the power method; an experiment takes a list", flag="method"),
    Setting("store", Group.EXPERIMENT,
            Several(OneOf(("gain", "pilots", "serving", "weights", "positions"))), None,
            "further variables for the dataset"),
    Setting("throughput", Group.EXPERIMENT, Truth(), False,
            "give the figure in Mbit/s, as SE times bandwidth, and add that to the summary"),
    Setting("realizations", Group.EXPERIMENT, Whole(1, MAX_REALIZATIONS), None,
            "per scenario; if not given, all in the gain file, or else 100 in a study and 1 "
            "in the command"),
    Setting("optional", Group.EXPERIMENT, Truth(), False,
            "run only by name or through `extras`"),
    Setting("figure", Group.FIGURE, OneOf("_plots.kinds:KINDS"), "",
            "the kind of figure; required"),
    Setting("x", Group.FIGURE, Text(), None,
            "the setting on the x axis; if not given, the figure's usual one or that with the "
            "most values"),
    Setting("metric", Group.FIGURE, OneOf("_study.metrics:METRICS"), None,
            "what the figure shows; if not given, its usual one"),
    Setting("names", Group.FIGURE, Table(Text()), None,
            "display names of methods, scenarios and ticks; `style` can hold them for all figures"),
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
    Setting("dpi", Group.STYLE, Whole(50, 1200), 300,
            "resolution of the PNG"),
)
# fmt: on

SETTINGS = {setting.name: setting for setting in _DECLARED}
DEFAULT = {setting.name: setting.default for setting in _DECLARED}
DBM_TWIN = {
    setting.name.removesuffix("dbm") + "w": setting.name
    for setting in _DECLARED
    if setting.group is Group.DBM
}
# A setting whose value another one takes.
DETERMINES = {"pick_users": "users"}


def names(*groups: Group) -> list[str]:
    return [setting.name for setting in _DECLARED if setting.group in groups]


def section(*sections: str) -> list[str]:
    return [setting.name for setting in _DECLARED if setting.group.section in sections]


def pick(settings: Settings, *wanted: str) -> dict[str, Any]:
    return {name: settings[name] for name in wanted}


def changed(settings: Settings) -> dict[str, Any]:
    """Those that differ from their default."""
    return {name: value for name, value in settings.items() if value != DEFAULT[name]}


def checked(**arguments: Any) -> dict[str, Any]:
    """Python arguments that are named as their settings are, in the same order."""
    return {name: SETTINGS[name].check(value) for name, value in arguments.items()}


def watts_of(given: Settings, names: Collection[str]) -> dict[str, Any]:
    """The twins in W of those of `names` that were given in dBm."""
    converted = {}
    for watts, name in DBM_TWIN.items():
        if name in names and (dbm := given.get(name)) is not None:
            if given.get(watts) is not None:
                raise ValueError(f"give {watts} or {name}, not both")
            converted[watts] = [*map(_watts, dbm)] if isinstance(dbm, list) else _watts(dbm)
    return converted


def _watts(dbm: float) -> float:
    return 10 ** (dbm / 10) / 1000


def ignored_by(model: str, unread: Settings) -> list[str]:
    """A default is nobody's choice, so only the settings that were changed get a warning."""
    return [f"{name} has no effect with {model}" for name in changed(unread)]
