"""Large-scale fading: random positions, path loss and shadowing."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cellfree._arrays import Floats
from cellfree._checks import whole_number
from cellfree._limits import MAX_CORRELATED_APS, check_network_size
from cellfree._settings.declared import DEFAULT, checked
from cellfree._settings.ignored import ignored_by
from cellfree._system_model.streams import Purpose, stream

NEAR_BREAKPOINT_M = 10.0
FAR_BREAKPOINT_M = 50.0
THREE_SLOPE_SHADOWING_DB = 8.0
THREE_SLOPE_DECORRELATION_M = 100.0
URBAN_MICRO_SHADOWING_DB = 4.0
URBAN_MICRO_DECORRELATION_M = 9.0
URBAN_MICRO_HEIGHT_M = 10.0


@dataclass(frozen=True)
class Deployment:
    """Every setting that shapes the gains of a random network."""

    aps: int
    users: int
    propagation: str = DEFAULT["propagation"]
    area_side_m: float = DEFAULT["area_side_m"]
    wrap_around: bool = DEFAULT["wrap_around"]
    shadowing_db: float | None = DEFAULT["shadowing_db"]
    carrier_hz: float = DEFAULT["carrier_hz"]
    ap_height_m: float = DEFAULT["ap_height_m"]
    user_height_m: float = DEFAULT["user_height_m"]

    def __post_init__(self) -> None:
        vars(self).update(checked(**vars(self)))
        for count in ("aps", "users"):
            whole_number(count, getattr(self, count))

    @property
    def ignored(self) -> list[str]:
        """A warning for each setting that was changed although the model does not read it."""
        unread = {name: vars(self)[name] for name in MODELS[self.propagation].ignores}
        return ignored_by(f"propagation {self.propagation}", unread)

    def check_size(self) -> None:
        check_network_size(self.aps, self.users)
        if self.propagation == "three-slope-correlated" and self.aps > MAX_CORRELATED_APS:
            raise ValueError(f"three-slope-correlated is limited to {MAX_CORRELATED_APS:,} APs")

    def draw_gain(self, seed: int, realization: int) -> Floats:
        """The (ap, user) linear power gains of one realization."""
        rng = stream(Purpose.CHANNEL, seed, realization, (self.aps, self.users))
        aps_m = rng.uniform(0, self.area_side_m, (self.aps, 2))
        users_m = rng.uniform(0, self.area_side_m, (self.users, 2))
        gain_db = MODELS[self.propagation].gain_db(self, aps_m, users_m, rng)
        return np.exp(gain_db * (math.log(10) / 10))

    def distance_m(self, from_m: Floats, to_m: Floats) -> Floats:
        """Ground distances between two lists of (x, y) points, on a torus if wrapped around."""
        squared = np.zeros((len(from_m), len(to_m)))
        for axis in range(2):
            offset = np.abs(np.subtract.outer(from_m[:, axis], to_m[:, axis]))
            if self.wrap_around:
                np.minimum(offset, self.area_side_m - offset, out=offset)
            squared += offset**2
        return np.sqrt(squared)

    def shadowing_or(self, default_db: float) -> float:
        return default_db if self.shadowing_db is None else self.shadowing_db

    @property
    def hata_loss_db(self) -> float:
        """The Hata-COST231 path loss at 1 km."""
        log_mhz = math.log10(self.carrier_hz / 1e6)
        user_height_gain_db = (1.1 * log_mhz - 0.7) * self.user_height_m - (1.56 * log_mhz - 0.8)
        return 46.3 + 33.9 * log_mhz - 13.82 * math.log10(self.ap_height_m) - user_height_gain_db


def three_slope_db(distance_m: Floats, loss_at_1_km_db: float) -> Floats:
    """Path gain: flat to 10 m, then falling by 20 dB a decade to 50 m, and by 35 beyond."""
    decades = np.log10(np.maximum(distance_m, NEAR_BREAKPOINT_M) / 1000)
    far_decades = np.maximum(decades, math.log10(FAR_BREAKPOINT_M / 1000))
    return -loss_at_1_km_db - 20 * decades - 15 * far_decades


def urban_micro_db(distance_m: Floats) -> Floats:
    """Path gain of the 3GPP urban microcell model at a distance along the ground."""
    return -30.5 - 36.7 * np.log10(np.hypot(distance_m, URBAN_MICRO_HEIGHT_M))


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


def _shadowed_three_slope(site: Deployment, distance_m: Floats, unit_normal: Floats) -> Floats:
    shadowing_db = site.shadowing_or(THREE_SLOPE_SHADOWING_DB) * unit_normal
    path_db = three_slope_db(distance_m, site.hata_loss_db)
    return path_db + shadowing_db * (distance_m > FAR_BREAKPOINT_M)


def _three_slope(
    site: Deployment, aps_m: Floats, users_m: Floats, rng: np.random.Generator
) -> Floats:
    per_link = rng.standard_normal((site.aps, site.users))
    return _shadowed_three_slope(site, site.distance_m(aps_m, users_m), per_link)


def _three_slope_correlated(
    site: Deployment, aps_m: Floats, users_m: Floats, rng: np.random.Generator
) -> Floats:
    per_ap, per_user = (
        correlation_factor(site.distance_m(points_m, points_m), THREE_SLOPE_DECORRELATION_M)
        @ rng.standard_normal(len(points_m))
        for points_m in (aps_m, users_m)
    )
    per_link = np.add.outer(per_ap, per_user) / math.sqrt(2)
    return _shadowed_three_slope(site, site.distance_m(aps_m, users_m), per_link)


def _urban_micro(
    site: Deployment, aps_m: Floats, users_m: Floats, rng: np.random.Generator
) -> Floats:
    factor = correlation_factor(site.distance_m(users_m, users_m), URBAN_MICRO_DECORRELATION_M)
    per_link = rng.standard_normal((site.aps, site.users)) @ factor.T
    shadowing_db = site.shadowing_or(URBAN_MICRO_SHADOWING_DB) * per_link
    return urban_micro_db(site.distance_m(aps_m, users_m)) + shadowing_db


class Model(NamedTuple):
    gain_db: Callable[[Deployment, Floats, Floats, np.random.Generator], Floats]
    ignores: tuple[str, ...] = ()


MODELS = {
    "three-slope": Model(_three_slope),
    "three-slope-correlated": Model(_three_slope_correlated),
    "urban-micro": Model(_urban_micro, ignores=("carrier_hz", "ap_height_m", "user_height_m")),
}
