"""Networks whose gains come from a propagation model."""

import warnings
from numbers import Integral
from typing import Any

from numpy.typing import ArrayLike

from cellfree._base.arrays import Floats
from cellfree._base.checks import suggestion
from cellfree._base.errors import InputWarning
from cellfree._own.function import check_options_are_taken, is_own
from cellfree._settings.declared import names
from cellfree._settings.setting import Group
from cellfree._system_model.deployment import Deployment, placed
from cellfree._system_model.network import Network, budget_of
from cellfree._system_model.plausibility import FOR_MODELS, warn_about_gains
from cellfree._system_model.rules import network_by_rules
from cellfree._system_model.sites import LEAST_SPAN_M, checked_points

# The arguments of `Network` that are not among the declared settings of a network.
_ARGUMENTS = {"pilots", "serving", "correlation", "steering", "noise_power_w", "max_ap_power_dbm"}
_SHAPING = set(names(Group.DEPLOYMENT)) - {"aps", "users"}
_SETTINGS = {*_ARGUMENTS, "warn", *_SHAPING, *names(Group.NETWORK, Group.OWN)}


def random_network(
    aps: int, users: int, seed: int = 0, *, realization: int = 0, **settings: Any
) -> Network:
    """Drop APs and users uniformly on a square, and draw their gains and pilots.

    Parameters
    ----------
    aps, users : int
        The network's size.
    seed, realization : int
        A study with this seed and these settings has the same network at this index.
    propagation : {"three-slope", "three-slope-correlated", "urban-micro", "urban-micro-los"}
        The model of path loss and shadowing. The last also gives each link a `rician_factor`,
        unless you do.
    ap_layout : {"random", "grid"}
        A grid puts the APs at the centres of equal cells.
    same_users : bool, default False
        Draw users whose positions do not depend on the number of APs.
    area_side_m : float, default 1000
    wrap_around : bool, default True
    shadowing_db : float, optional
        Standard deviation of the shadowing: 8 dB, or 4 dB for ``urban-micro``.
    carrier_hz, ap_height_m, user_height_m : float, default 1900e6, 15, 1.65
        They set the loss of the three-slope models.
    pilot_assignment : str, default "default"
        A rule of `assign_pilots`.
    serving_aps : int, optional
        Decode each user at only this many of its strongest APs.
    serving_rule : {"dcc"}, optional
        Dynamic cooperation clusters: a user's strongest AP serves it, and every AP serves its
        strongest user on each pilot.
    angular_spread_deg : float, optional
        Correlate each AP's antennas by the local scattering model. Gains and pilots stay as
        they are.
    elevation_spread_deg : float, optional
        The spread in elevation, which may be 0. By default, the angular spread.
    options : mapping, optional
        Arguments of your own functions, which can stand in for `propagation`,
        `pilot_assignment` and `serving_rule`.
    **settings
        Any argument of `Network`.
    """
    site = Deployment(aps, users, **_take_shaping("random_network", settings))
    return _draw(site, seed, realization, settings)


def place_network(
    ap_xy_m: ArrayLike,
    user_xy_m: ArrayLike,
    seed: int = 0,
    *,
    realization: int = 0,
    **settings: Any,
) -> Network:
    """Draw the gains and pilots of APs and users at given positions.

    Parameters
    ----------
    ap_xy_m, user_xy_m : (n, 2) or (n, 3) array, complex (n,) array, or int
        Rows of (x, y) or (x, y, height), or x + jy. A count drops that many at random: on the
        rectangle around the others, or on a square if `area_side_m` is given.
    seed, realization, **settings
        As for `random_network`, but there is no wrap-around unless it is asked for.
    """
    shaping = _take_shaping("place_network", settings)
    aps, aps_m = _count_and_points("ap_xy_m", ap_xy_m)
    users, users_m = _count_and_points("user_xy_m", user_xy_m)
    site = placed(aps_m, users_m, aps=aps, users=users, **shaping)
    return _draw(site, seed, realization, settings)


def _count_and_points(name: str, given: ArrayLike) -> tuple[Any, Floats | None]:
    if isinstance(given, Integral):
        return given, None
    points_m = checked_points(name, given)
    return len(points_m), points_m


def _take_shaping(function: str, settings: dict[str, Any]) -> dict[str, Any]:
    for name in settings:
        if name not in _SETTINGS:
            raise ValueError(f"{function} has no setting '{name}'{suggestion(name, _SETTINGS)}")
    check_options_are_taken(settings.get("options"), settings.values())
    shaping = {name: settings.pop(name) for name in settings.keys() & _SHAPING}
    return shaping | {"options": settings.get("options")}


def _draw(site: Deployment, seed: int, realization: int, settings: dict[str, Any]) -> Network:
    for message in site.ignored:
        warnings.warn(message, InputWarning, stacklevel=3)
    warn = settings.pop("warn", True)
    sites, gain = site.draw(seed, realization)
    network = network_by_rules(gain, sites, seed=seed, realization=realization, **settings)
    if warn and site.seems_in_km:
        message = f"the positions span under {LEAST_SPAN_M} m; give metres, not km or degrees"
        warnings.warn(message, InputWarning, stacklevel=3)
    elif warn and (site.has_points or is_own(site.propagation)):
        warn_about_gains(gain, budget_of(network), FOR_MODELS, stacklevel=3)
    return network
