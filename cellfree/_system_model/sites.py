"""Where the APs and the users stand."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cellfree._base.arrays import Floats
from cellfree._base.checks import numeric_array

# No network is this small, but one in km or degrees is.
LEAST_SPAN_M = 3
# The urban microcell models' height of the APs, which also holds where nothing gives one.
APS_ABOVE_USERS_M = 10.0


class Sites(NamedTuple):
    ap_xy_m: Floats
    user_xy_m: Floats
    ap_z_m: Floats | float
    """(ap, 1), or one height for all."""
    user_z_m: Floats | float
    """(user,), or one height for all."""
    wrap_side_m: float | None = None
    """The side of the torus, if distances wrap around."""
    rician_factor_of: Callable[["Sites"], Floats] | None = None
    """If the propagation model has a line of sight."""

    @classmethod
    def at(cls, ap_points_m: Floats, user_points_m: Floats) -> "Sites":
        """From rows of (x, y) or (x, y, height)."""
        user_z_m = user_points_m[:, 2] if has_heights(user_points_m) else 0.0
        ap_z_m: Floats | float = APS_ABOVE_USERS_M + float(np.mean(user_z_m))
        if has_heights(ap_points_m):
            ap_z_m = ap_points_m[:, 2:]
        return cls(ap_points_m[:, :2], user_points_m[:, :2], ap_z_m, user_z_m)

    def moved_to(self, ap_points_m: Floats, user_points_m: Floats) -> "Sites":
        """The wrap-around stays, and so do the heights unless new ones come with the points."""
        ap_z_m = _heights_m(ap_points_m, self.ap_z_m, (-1, 1))
        user_z_m = _heights_m(user_points_m, self.user_z_m, (-1,))
        return Sites(ap_points_m[:, :2], user_points_m[:, :2], ap_z_m, user_z_m, self.wrap_side_m)

    def distance_m(self, among_m: Floats | None = None) -> Floats:
        """(ap, user) distances along the ground, or those between each two of these points."""
        from_m, to_m = (self.ap_xy_m, self.user_xy_m) if among_m is None else (among_m, among_m)
        east, north = (np.subtract.outer(from_m[:, axis], to_m[:, axis]) for axis in range(2))
        for offset in (east, north):
            if self.wrap_side_m:
                np.abs(offset, out=offset)
                np.minimum(offset, self.wrap_side_m - offset, out=offset)
            offset *= offset
        east += north
        return np.sqrt(east, out=east)

    def angles(self) -> tuple[Floats, Floats]:
        """(ap, user) The azimuth of a user from the x axis, by the shortest way; the elevation."""
        offset = self.user_xy_m - self.ap_xy_m[:, None]
        if self.wrap_side_m:
            offset -= self.wrap_side_m * np.round(offset / self.wrap_side_m)
        east, north = offset[..., 0], offset[..., 1]
        elevation = np.arctan2(self.ap_z_m - self.user_z_m, np.hypot(east, north))
        return np.arctan2(north, east), elevation


def has_heights(points_m: Floats | None) -> bool:
    return points_m is not None and points_m.shape[1] == 3


def is_too_small(points_m: Floats) -> bool:
    return bool(0 < np.ptp(points_m[..., :2], axis=-2).max() < LEAST_SPAN_M)


def _heights_m(
    points_m: Floats, before_m: Floats | float, shape: tuple[int, ...]
) -> Floats | float:
    """With another number of points, there is no telling whose each height was."""
    if has_heights(points_m):
        return points_m[:, 2].reshape(shape)
    return before_m if np.size(before_m) == len(points_m) else float(np.mean(before_m))


def checked_points(name: str, points: ArrayLike, count: int | None = None) -> Floats:
    """Rows of (x, y) or (x, y, height), from those or from complex x + jy."""
    array = numeric_array(name, points)
    if array.dtype.kind == "c" and array.size == max(array.shape, default=1):
        array = np.column_stack([array.real.ravel(), array.imag.ravel()])
    is_table = array.ndim == 2 and array.shape[1] in (2, 3) and array.dtype.kind != "c"
    if not is_table or not len(array) or count not in (None, len(array)):
        raise ValueError(
            f"{name} must be {count or 'one or more'} rows of (x, y) or (x, y, height), or complex "
            f"numbers x + jy; its shape is {array.shape}"
        )
    if not np.isfinite(array).all():
        row = np.isfinite(array).all(axis=1).argmin()
        raise ValueError(f"{name}: point {row} is {array[row].tolist()}")
    return np.array(array, dtype=np.float64)
