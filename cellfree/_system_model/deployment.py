"""The positions and gains of a network, from given points and random draws."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._base.checks import whole_number
from cellfree._base.limits import MAX_CORRELATED_APS, check_network_size
from cellfree._own.function import Own
from cellfree._settings.declared import DEFAULT, checked, ignored_by
from cellfree._settings.setting import Settings
from cellfree._system_model.propagation import Model, Radio, model_of
from cellfree._system_model.sites import Sites, has_heights, is_too_small
from cellfree._system_model.streams import Purpose, stream

# Beside the seed and their number, these decide where random users stand.
MOVES_USERS = ("area_side_m", "same_users")
PLACED_DEFAULTS = {"area_side_m": None, "wrap_around": False}


@dataclass(frozen=True, eq=False)
class Deployment:
    """Every setting that shapes the gains. It places the APs or users that have no points."""

    aps: int
    users: int
    propagation: Own = DEFAULT["propagation"]
    area_side_m: float | None = DEFAULT["area_side_m"]
    """None is the rectangle around the given points."""
    wrap_around: bool = DEFAULT["wrap_around"]
    shadowing_db: float | None = DEFAULT["shadowing_db"]
    carrier_hz: float = DEFAULT["carrier_hz"]
    ap_height_m: float = DEFAULT["ap_height_m"]
    user_height_m: float = DEFAULT["user_height_m"]
    ap_layout: str = DEFAULT["ap_layout"]
    same_users: bool = DEFAULT["same_users"]
    options: Settings | None = None
    ap_points_m: Floats | None = None
    user_points_m: Floats | None = None

    def __post_init__(self) -> None:
        given = {name: value for name, value in vars(self).items() if name in DEFAULT}
        if self.area_side_m is None and self._points_m is not None:
            del given["area_side_m"]
        vars(self).update(checked(**given))
        for count in ("aps", "users"):
            whole_number(count, getattr(self, count))
        if self._points_m is not None:
            self._check_points(self._points_m)
        if self.ap_layout == "grid" and self.ap_points_m is not None:
            raise ValueError("give either ap_layout grid or the positions of the APs, not both")

    @property
    def ignored(self) -> list[str]:
        """A warning for each setting that was changed although the model does not read it."""
        unread = {name: vars(self)[name] for name in self._model.ignores}
        if has_heights(self.ap_points_m):
            unread.pop("user_height_m", None)
        return ignored_by(f"propagation {self.propagation}", unread)

    @property
    def has_points(self) -> bool:
        return self._points_m is not None

    @property
    def seems_in_km(self) -> bool:
        """A few users can stand close together, but APs or a whole network do not."""
        if self.ap_points_m is not None and is_too_small(self.ap_points_m):
            return True
        corners_m = np.array([np.zeros(2), np.zeros(2) + self._area()[1]])
        return is_too_small(corners_m)

    def check_size(self) -> None:
        check_network_size(self.aps, self.users)
        if self.propagation == "three-slope-correlated" and self.aps > MAX_CORRELATED_APS:
            raise ValueError(f"three-slope-correlated is limited to {MAX_CORRELATED_APS:,} APs")

    def draw_sites(self, seed: int, realization: int) -> Sites:
        rng = stream(Purpose.CHANNEL, seed, realization, (self.aps, self.users))
        return self._sites(rng, seed, realization)

    def draw(self, seed: int, realization: int) -> tuple[Sites, Floats]:
        """One realization's sites, and its (ap, user) linear power gains."""
        rng = stream(Purpose.CHANNEL, seed, realization, (self.aps, self.users))
        sites = self._sites(rng, seed, realization)
        radio = Radio(self.shadowing_db, self.carrier_hz)
        gain_db = self._model.gain_db(sites, radio, rng)
        return sites, np.exp(np.multiply(gain_db, math.log(10) / 10, out=gain_db), out=gain_db)

    def _sites(self, rng: np.random.Generator, seed: int, realization: int) -> Sites:
        # All points are drawn, so that fixing some leaves all other draws as they are.
        aps, users = rng.random((self.aps, 2)), rng.random((self.users, 2))
        if self.ap_layout == "grid":
            aps = grid_points(self.aps)
        if self.same_users:
            users = stream(Purpose.USERS, seed, realization, (self.users,)).random(users.shape)
        corner_m, size_m = self._area()
        aps_m, users_m = self.ap_points_m, self.user_points_m
        user_z_m = users_m[:, 2] if users_m is not None and has_heights(users_m) else None
        ap_z_m = aps_m[:, 2:] if aps_m is not None and has_heights(aps_m) else None
        return Sites(
            corner_m + size_m * aps if aps_m is None else aps_m[:, :2],
            corner_m + size_m * users if users_m is None else users_m[:, :2],
            *self._heights(ap_z_m, user_z_m),
            wrap_side_of(vars(self)),
            self._model.rician_factor_of,
        )

    def _heights(
        self, ap_z_m: Floats | None, user_z_m: Floats | None
    ) -> tuple[Floats | float, Floats | float]:
        above_m = self._model.aps_above_users_m
        if ap_z_m is None and above_m is not None:
            return (above_m, 0) if user_z_m is None else (above_m + user_z_m.mean(), user_z_m)
        return (
            self.ap_height_m if ap_z_m is None else ap_z_m,
            self.user_height_m if user_z_m is None else user_z_m,
        )

    @property
    def _model(self) -> Model:
        return model_of(self.propagation, self.options)

    @property
    def _points_m(self) -> Floats | None:
        given = [p[:, :2] for p in (self.ap_points_m, self.user_points_m) if p is not None]
        return np.concatenate(given) if given else None

    def _area(self) -> tuple[Floats | float, Floats | float]:
        """The corner and the size of the area of random points."""
        points_m, side_m = self._points_m, self.area_side_m or 0
        if points_m is None or (side_m and points_m.min() >= 0 and points_m.max() <= side_m):
            return 0, side_m
        low_m, high_m = points_m.min(axis=0), points_m.max(axis=0)
        return ((low_m + high_m - side_m) / 2, side_m) if side_m else (low_m, high_m - low_m)

    def _check_points(self, points_m: Floats) -> None:
        span_m = np.ptp(points_m, axis=0)
        if self.wrap_around and not span_m.max() <= (self.area_side_m or -1):
            raise ValueError(
                f"wrap_around needs an area_side_m that holds the positions, which span "
                f"{span_m.max():g} m"
            )
        has_random = self.ap_points_m is None or self.user_points_m is None
        if has_random and not (self.area_side_m or span_m.all()):
            raise ValueError("the positions enclose no area for random ones; give area_side_m")


def grid_points(count: int) -> Floats:
    """The centres of equal cells on the unit square, row by row.

    The cells form rows and columns if they can do so at no more than twice as high as wide. If
    not, as for a prime count, they form rows whose lengths differ by one.
    """
    divisor = max(rows for rows in range(1, math.isqrt(count) + 1) if count % rows == 0)
    rows = divisor if count // divisor <= 2 * divisor else round(math.sqrt(count))
    points = []
    for row in range(rows):
        length = (row + 1) * count // rows - row * count // rows
        points += [((place + 0.5) / length, (row + 0.5) / rows) for place in range(length)]
    return np.array(points)


def placed(ap_points_m: Floats | None, user_points_m: Floats | None, **shaping: Any) -> Deployment:
    """With given points there is no square and no wrap-around, unless `shaping` asks for them."""
    for count, points_m in {"aps": ap_points_m, "users": user_points_m}.items():
        if points_m is not None:
            if shaping.get(count) not in (None, len(points_m)):
                raise ValueError(
                    f"there are {shaping[count]} {count} but {len(points_m)} positions"
                )
            shaping[count] = len(points_m)
    if shaping.get("aps") is None or shaping.get("users") is None:
        raise ValueError("needs aps and users, their positions, or a file of gains")
    if ap_points_m is not None or user_points_m is not None:
        shaping = {**PLACED_DEFAULTS, **shaping}
    return Deployment(**shaping, ap_points_m=ap_points_m, user_points_m=user_points_m)


def wrap_side_of(settings: Settings) -> float | None:
    return settings["area_side_m"] if settings["wrap_around"] else None
