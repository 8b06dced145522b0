"""Large-scale fading: path loss and shadowing."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._base.checks import real_array
from cellfree._base.errors import blaming
from cellfree._own.function import Own, OwnFunction
from cellfree._system_model.sites import APS_ABOVE_USERS_M, Sites

NEAR_BREAKPOINT_M = 10.0
FAR_BREAKPOINT_M = 50.0
THREE_SLOPE_SHADOWING_DB = 8.0
THREE_SLOPE_DECORRELATION_M = 100.0
URBAN_MICRO_SHADOWING_DB = 4.0
URBAN_MICRO_DECORRELATION_M = 9.0
LINE_OF_SIGHT_SHADOWING_DB = 8.0
# The urban microcell loss has no floor of its own.
URBAN_MICRO_NEAREST_M = 1.0
# The settings that reach a user's propagation model only through a parameter, and that parameter.
PARAMETER_OF = {
    "shadowing_db": "shadowing_db",
    "carrier_hz": "carrier_hz",
    "ap_height_m": "ap_z_m",
    "user_height_m": "user_z_m",
}


class Radio(NamedTuple):
    shadowing_db: float | None
    carrier_hz: float

    def shadowing_or(self, default_db: float) -> float:
        return default_db if self.shadowing_db is None else self.shadowing_db


def hata_loss_db(carrier_hz: float, ap_z_m: Floats | float, user_z_m: Floats | float) -> Floats:
    """The Hata-COST231 path loss at 1 km."""
    if np.min(ap_z_m) <= 0:
        raise ValueError("the three-slope models need APs above the ground")
    log_mhz = math.log10(carrier_hz / 1e6)
    user_height_gain_db = (1.1 * log_mhz - 0.7) * user_z_m - (1.56 * log_mhz - 0.8)
    return 46.3 + 33.9 * log_mhz - 13.82 * np.log10(ap_z_m) - user_height_gain_db


def three_slope_db(distance_m: Floats, loss_at_1_km_db: Floats) -> Floats:
    """Path gain: flat to 10 m, then falling by 20 dB a decade to 50 m, and by 35 beyond."""
    decades = np.maximum(distance_m, NEAR_BREAKPOINT_M) / 1000
    np.log10(decades, out=decades)
    far_db = np.maximum(decades, math.log10(FAR_BREAKPOINT_M / 1000))
    far_db *= -15  # in place, here and below: new arrays would cost as much as the arithmetic
    decades *= -20
    decades -= loss_at_1_km_db
    return np.add(decades, far_db, out=far_db)


def urban_micro_db(distance_m: Floats, height_m: Floats | float = APS_ABOVE_USERS_M) -> Floats:
    """Path gain of the 3GPP urban microcell model at a distance along the ground."""
    return -30.5 - 36.7 * np.log10(np.hypot(distance_m, height_m).clip(min=URBAN_MICRO_NEAREST_M))


def correlation_factor(distance_m: Floats, decorrelation_m: float) -> Floats:
    """A matrix S with S S^T = 2^(-distance / decorrelation), or as near as is possible."""
    correlation = np.exp2(-distance_m / decorrelation_m)
    try:
        return np.asarray(np.linalg.cholesky(correlation), dtype=np.float64)
    except np.linalg.LinAlgError:
        # On a torus some eigenvalues can be negative: drop them and restore unit variance.
        eigenvalues, eigenvectors = np.linalg.eigh(correlation)
        factor: Floats = (eigenvectors * np.sqrt(eigenvalues.clip(min=0))) @ eigenvectors.T
        return factor / np.linalg.norm(factor, axis=1, keepdims=True)


def _shadowed_three_slope(sites: Sites, radio: Radio, unit_normal: Floats) -> Floats:
    distance_m = sites.distance_m()
    loss_db = hata_loss_db(radio.carrier_hz, sites.ap_z_m, sites.user_z_m)
    gain_db = unit_normal
    gain_db *= radio.shadowing_or(THREE_SLOPE_SHADOWING_DB)
    gain_db[distance_m <= FAR_BREAKPOINT_M] = 0
    gain_db += three_slope_db(distance_m, loss_db)
    return gain_db


def _three_slope(sites: Sites, radio: Radio, rng: np.random.Generator) -> Floats:
    per_link = rng.standard_normal((len(sites.ap_xy_m), len(sites.user_xy_m)))
    return _shadowed_three_slope(sites, radio, per_link)


def _three_slope_correlated(sites: Sites, radio: Radio, rng: np.random.Generator) -> Floats:
    per_ap, per_user = (
        correlation_factor(sites.distance_m(points_m), THREE_SLOPE_DECORRELATION_M)
        @ rng.standard_normal(len(points_m))
        for points_m in (sites.ap_xy_m, sites.user_xy_m)
    )
    return _shadowed_three_slope(sites, radio, np.add.outer(per_ap, per_user) / math.sqrt(2))


def _urban_micro(sites: Sites, radio: Radio, rng: np.random.Generator) -> Floats:
    factor = correlation_factor(sites.distance_m(sites.user_xy_m), URBAN_MICRO_DECORRELATION_M)
    per_link = rng.standard_normal((len(sites.ap_xy_m), len(factor))) @ factor.T
    shadowing_db = radio.shadowing_or(URBAN_MICRO_SHADOWING_DB) * per_link
    return urban_micro_db(sites.distance_m(), sites.ap_z_m - sites.user_z_m) + shadowing_db


def _line_of_sight_m(sites: Sites) -> Floats:
    distance_m: Floats = np.hypot(sites.distance_m(), sites.ap_z_m - sites.user_z_m)
    return distance_m.clip(min=URBAN_MICRO_NEAREST_M)


def _urban_micro_los(sites: Sites, radio: Radio, rng: np.random.Generator) -> Floats:
    """The model of Ozdogan, Bjornson and Zhang, with shadowing that is independent by link."""
    path_db = -30.18 - 26 * np.log10(_line_of_sight_m(sites))
    spread_db = radio.shadowing_or(LINE_OF_SIGHT_SHADOWING_DB)
    return path_db + spread_db * rng.standard_normal(path_db.shape)


def _urban_micro_rician_factor(sites: Sites) -> Floats:
    return 10 ** (1.3 - 0.003 * _line_of_sight_m(sites))


class Model(NamedTuple):
    gain_db: Callable[[Sites, Radio, np.random.Generator], Floats]
    ignores: tuple[str, ...] = ()
    aps_above_users_m: float | None = None
    """If the model fixes it, and the APs' positions have no heights."""
    rician_factor_of: Callable[[Sites], Floats] | None = None


_FIXED_IN_MICROCELLS = ("carrier_hz", "ap_height_m", "user_height_m")
MODELS = {
    "three-slope": Model(_three_slope),
    "three-slope-correlated": Model(_three_slope_correlated),
    "urban-micro": Model(_urban_micro, _FIXED_IN_MICROCELLS, APS_ABOVE_USERS_M),
    "urban-micro-los": Model(
        _urban_micro_los, _FIXED_IN_MICROCELLS, APS_ABOVE_USERS_M, _urban_micro_rician_factor
    ),
}


def model_of(propagation: Own, options: Mapping[str, Any] | None) -> Model:
    if isinstance(propagation, str) and propagation in MODELS:
        return MODELS[propagation]
    return Model(partial(_own_gain_db, propagation, options))


def _own_gain_db(
    function: Own,
    options: Mapping[str, Any] | None,
    sites: Sites,
    radio: Radio,
    rng: np.random.Generator,
) -> Floats:
    own, distance_m = OwnFunction(function, options), sites.distance_m()
    geometry = {"ap_xy_m": sites.ap_xy_m, "user_xy_m": sites.user_xy_m}
    heights = {"ap_z_m": sites.ap_z_m, "user_z_m": sites.user_z_m}
    is_unset = f"{own.name} asks for shadowing_db, which is not set; set it, or give it a default"
    try:
        answer = own(distance_m, rng=rng, **geometry, **heights, **radio._asdict())
    except TypeError as error:  # a function may well expect None, so it is refused only now
        if own.unset and "NoneType" in str(error):
            raise ValueError(is_unset) from error
        raise
    if own.unset and np.isnan(real_array("the gains", answer)).any():  # NumPy takes None for NaN
        raise ValueError(is_unset)
    with blaming(own.name):
        gain_db = real_array("the gains", answer)
        if gain_db.shape != distance_m.shape:
            raise ValueError(
                f"the gains must have the shape {distance_m.shape}, not {gain_db.shape}"
            )
        if len(stray := np.argwhere(~(gain_db < 0))):
            ap, user = stray[0]
            raise ValueError(
                f"the gain of AP {ap}, user {user} is {gain_db[ap, user]:g}; "
                "return gains in dB, which are below 0, or -inf for a blocked link"
            )
    return gain_db
