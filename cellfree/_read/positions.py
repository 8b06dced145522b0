"""Stored positions: metres in columns or as x + jy, or latitudes and longitudes."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cellfree._arrays import Floats
from cellfree._read.choice import naming, read_stored
from cellfree._read.stored import Labels, Request, Stored
from cellfree._read.vocabulary import coordinate_of
from cellfree._system_model.sites import checked_points

# WGS 84.
EQUATOR_RADIUS_M = 6_378_137.0
ECCENTRICITY_SQUARED = 6.69437999014e-3
IN_KM = re.compile(r"(?<![a-z])km\W*$", re.I)
# No network is this small, but one in km or degrees is.
LEAST_SPAN_M = 3


class Positions(NamedTuple):
    points: Floats
    """Rows of (x, y) or (longitude, latitude), perhaps with a height."""
    labels: Labels
    is_geographic: bool
    warnings: list[str]


def read_positions(path: Path, variable: str | None, option: str) -> Positions:
    request = Request(variable, holds_gains=False, holds_positions=True, variable_option=option)
    with naming(path):
        stored = read_stored(path, request)
        if not 1 <= len(stored.array.shape) <= 2:
            raise ValueError(f"an array of shape {stored.array.shape} is no list of positions")
        found = _by_heading(stored) or _by_place(stored)
        points = checked_points("its positions", found.points)
        if found.is_geographic and (np.abs(points[:, :2]) > (360, 90)).any():
            raise ValueError("a latitude is beyond 90 degrees, or a longitude beyond 360")
    warnings = [*stored.warnings, *found.warnings]
    if not found.is_geographic and 0 < np.ptp(points[:, :2], axis=0).max() < LEAST_SPAN_M:
        warnings.append(
            f"the positions span under {LEAST_SPAN_M} m; if they are in km or degrees, "
            "head their columns x_km and y_km, or lat and lon"
        )
    return found._replace(points=points, warnings=[f"{path}: {line}" for line in warnings])


def in_metres(*files: Positions | None) -> list[Floats | None]:
    """Degrees become metres east and north of the first file's centre, on a tangent plane."""
    given = [file for file in files if file]
    if len({file.is_geographic for file in given}) > 1:
        raise ValueError("the APs and the users must both be in metres, or both in degrees")
    if not (given and given[0].is_geographic):
        return [file.points if file else None for file in files]
    reference = given[0].points[0, :2]

    def offsets(file: Positions) -> Floats:
        return (file.points[:, :2] - reference + 180) % 360 - 180  # also across the date line

    centre = offsets(given[0]).mean(axis=0)
    latitude = np.radians(reference[1] + centre[1])
    squeeze = 1 - ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    shares = np.cos(latitude), (1 - ECCENTRICITY_SQUARED) / squeeze
    radii_m = EQUATOR_RADIUS_M / np.sqrt(squeeze) * np.array(shares)
    return [
        np.hstack([np.radians(offsets(file) - centre) * radii_m, file.points[:, 2:]])
        if file
        else None
        for file in files
    ]


def _by_heading(stored: Stored) -> Positions | None:
    for axis, headings in sorted(stored.labels.items(), reverse=True):
        names = [coordinate_of(heading) for heading in headings]
        if axis == 0 and not all(names):
            continue  # these rows are sites, even if two are called North and East
        for pair in (("x", "y"), ("longitude", "latitude")):
            if set(pair) <= set(names):
                wanted = [name for name in (*pair, "z") if name in names]
                for name in (name for name in wanted if names.count(name) > 1):
                    raise ValueError(f"several columns give the {name}; keep one")
                places = [names.index(name) for name in wanted]
                scale = [1000 if IN_KM.search(headings[at]) else 1 for at in places]
                points = np.moveaxis(stored.array.whole(), axis, -1)[..., places] * scale
                return Positions(
                    np.atleast_2d(points), stored.labels.get(1 - axis), pair[0] != "x", []
                )
    return None


def _by_place(stored: Stored) -> Positions:
    values, labels, warnings = stored.array.whole(), stored.labels.get(0), []
    if values.dtype.kind != "c":
        values = np.atleast_2d(values)
        rows, columns = values.shape
        if (
            rows > 2
            and columns in (3, 4)
            and values[0, 0] in (0, 1)
            and (np.diff(values[:, 0]) == 1).all()
        ):
            values = values[:, 1:]
            warnings.append("its first column counts up, so it is taken for labels")
        elif columns not in (2, 3) and rows in (2, 3):
            values, labels = values.T, stored.labels.get(1)
        elif 1 in stored.labels and not all(map(str.isdigit, stored.labels[1])):
            warnings.append(
                f"the columns {', '.join(stored.labels[1])} are taken for x, y and height"
            )
    is_in_km = any(IN_KM.search(note) for note in stored.notes)
    return Positions(values * (1000 if is_in_km else 1), labels, False, warnings)
