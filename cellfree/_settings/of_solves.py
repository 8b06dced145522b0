"""The settings of the direction and of the power methods. See `declared` for their order."""

from cellfree._base.limits import MIN_BLOCKS
from cellfree._settings.of_networks import DBM_RANGE, POWER_RANGE, SCHEME_PHRASES
from cellfree._settings.setting import Group, NotGiven, Setting
from cellfree._settings.values import (
    Anything,
    File,
    Number,
    OneOf,
    PerAp,
    PerUser,
    Table,
    Text,
    Truth,
    Whole,
)

TAU = "\N{GREEK SMALL LETTER TAU}"

# fmt: off
DECLARED = (
    Setting("direction", Group.NETWORK, OneOf(("uplink", "downlink")), "uplink",
            "the link whose powers are chosen", phrase="{}"),
    Setting("max_ap_power_dbm", Group.DBM, PerAp(*DBM_RANGE), None,
            "in place of `max_ap_power_w`", unit="dBm",
            label="Cap per AP (dBm)", phrase="{} dBm per AP"),
    Setting("max_ap_power_w", Group.NETWORK, PerAp(*POWER_RANGE), 0.2,
            "most mean power of an AP in the downlink, over all its antennas: one value, or one "
            "per AP as a list, by label or in a file", unit="W",
            label="Cap per AP (W)", phrase="{} W per AP"),
    Setting("precoding", Group.NETWORK, OneOf("_schemes.table:SCHEMES"), None,
            "the downlink's scheme; if not given, that of `combining`",
            label="Precoders", phrase="{}", phrase_of=SCHEME_PHRASES),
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
            "of fractional; below 0 favours weak users. If it is not given, local precoders "
            "take 0.5"),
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

    Setting("powers_file", Group.POWERS, File(), None,
            "powers to score: one per user, or for local precoders one per link", flag="powers"),
    Setting("powers_variable", Group.POWERS, Text(), None,
            "their variable or column, in that file or the gains'"),
    Setting("powers_axes", Group.POWERS, Text(), None,
            "their axes, such as realization,user, if they fit the gains in several ways"),
    Setting("powers_unit", Group.POWERS, OneOf("_solving.given_powers:POWER_UNITS"), None,
            "their unit, if the file does not tell; a share is of the user's or the AP's cap"),
    Setting("over_cap", Group.POWERS, OneOf("_solving.given_powers:OVER_CAP"), "refuse",
            "for powers over a cap: scale lowers all of that network, and clip only those"),
)
# fmt: on
