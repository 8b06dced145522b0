"""The downlink's power methods. Each is a function from precoders and settings to a `Found`."""

from collections.abc import Callable
from typing import Any, NamedTuple

from cellfree._control.found import Found, check_goals
from cellfree._downlink.methods.apg import apg
from cellfree._downlink.methods.ascent import proportional, sum_se
from cellfree._downlink.methods.bisection import bisection
from cellfree._downlink.methods.exact import exact, min_power
from cellfree._downlink.methods.rules import fractional, full_power
from cellfree._own.function import Own, is_own
from cellfree._schemes.table import SCHEMES
from cellfree._settings.declared import pick
from cellfree._settings.setting import NotGiven, Settings

LOCAL_FRACTIONAL_EXPONENT = 0.5
ITERATIVE = ("tolerance", "max_iterations")


class Method(NamedTuple):
    run: Callable[..., Found]
    reads: tuple[str, ...] = ()
    """The options that its result depends on. A study re-runs it when these change."""
    needs_local_precoders: bool = False
    starts_from_max_min: bool = False
    """It takes the max-min optimum as a third argument."""


METHODS = {
    "exact": Method(exact, ("gap_tolerance", "priority", "target_se")),
    "apg": Method(apg, ITERATIVE, needs_local_precoders=True),
    "bisection": Method(bisection),
    "min-power": Method(min_power, ("gap_tolerance", "target_se")),
    "sum-se": Method(sum_se, ITERATIVE, starts_from_max_min=True),
    "proportional": Method(proportional, ITERATIVE, starts_from_max_min=True),
    "fractional": Method(fractional, ("fractional_exponent",)),
    "full-power": Method(full_power),
}


def checked_options(method: Own, scheme: str, settings: Settings) -> dict[str, Any]:
    """The options that a method reads. It refuses whatever would fail a solve later."""
    if settings["joint_precoding"] and not SCHEMES[scheme].has_joint_bound:
        bounded = ", ".join(name for name in SCHEMES if SCHEMES[name].has_joint_bound)
        raise ValueError(
            f"joint_precoding has no proven bound with {scheme} precoders; it has with {bounded}"
        )
    usable = [
        name
        for name, entry in METHODS.items()
        if SCHEMES[scheme].has_weights or not entry.needs_local_precoders
    ]
    if not is_own(method) and method not in usable:
        form = f"form for {scheme} precoders" if method in METHODS else "downlink form"
        raise ValueError(f"{method} has no {form}; these have one: {', '.join(usable)}")
    if method == "bisection" and settings["joint_precoding"] and not SCHEMES[scheme].has_weights:
        raise ValueError(f"bisection cannot honour joint_precoding with {scheme}; exact can")
    reads = () if is_own(method) else METHODS[str(method)].reads
    check_goals(method, reads, settings)
    options = pick(settings, *reads)
    if SCHEMES[scheme].has_weights and isinstance(options.get("fractional_exponent"), NotGiven):
        options["fractional_exponent"] = LOCAL_FRACTIONAL_EXPONENT
    return options
