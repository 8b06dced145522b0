"""Stored positions: metres in columns or as x + jy, or latitudes and longitudes."""

import itertools
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Floats, Values
from cellfree._read.formats.choice import naming, read_stored
from cellfree._read.stored import Labels, Request, Stored
from cellfree._read.tables.rows import counts_up
from cellfree._read.vocabulary import coordinate_of, role_of_name
from cellfree._system_model.sites import LEAST_SPAN_M, checked_points, is_too_small

# WGS 84.
EQUATOR_RADIUS_M = 6_378_137.0
ECCENTRICITY_SQUARED = 6.69437999014e-3
METRES = {"": 1, "m": 1, "km": 1000, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "mi": 1609.344}
DEGREES = {"": 1, "deg": 1}
SPELLINGS = {
    "m": "met(er|re)s?",
    "km": "kilomet(er|re)s?",
    "cm": "centimet(er|re)s?",
    "mm": "millimet(er|re)s?",
    "ft": "feet|foot",
    "mi": "miles?",
    "deg": "degrees?|°",
}
PAIRS = (("x", "y"), ("longitude", "latitude"))
# A name and what may be its unit, as in "x (m)", "x in km" or "xkm".
LAST_WORD = re.compile(r"(.+?)(?:[ _./,(\[-]+(?:in )?([^\W\d_]+|°)|(km))[)\]]?", re.I)


class Positions(NamedTuple):
    points: Floats
    """(realization, site, 2 or 3): (x, y) or (longitude, latitude), perhaps with a height."""
    labels: Labels
    is_geographic: bool
    warnings: Sequence[str] = ()


def read_positions(path: Path, variable: str | None, role: str, count: int | None) -> Positions:
    """Those of the APs or the users, by `role`. `count` is their number, if it is known."""
    option = f"--{role}-positions-variable"
    request = Request(variable, holds_gains=False, holds_positions=True, variable_option=option)
    with naming(path):
        stored = read_stored(path, request)
        if not stored.array.shape:
            raise ValueError("a single number is no list of positions")
        found = _by_heading(stored) or _by_place(stored, role, count)
        points = np.array([checked_points("its positions", each) for each in found.points])
        if found.is_geographic and (np.abs(points[..., :2]) > (360, 90)).any():
            raise ValueError("a latitude is beyond 90 degrees, or a longitude beyond 360")
    if not found.is_geographic and is_too_small(points):
        stored.warnings.append(
            f"the positions span under {LEAST_SPAN_M} m; if they are in km or degrees, "
            "head their columns x_km and y_km, or lat and lon"
        )
    return found._replace(points=points, warnings=[f"{path}: {line}" for line in stored.warnings])


def in_metres(*files: Positions | None) -> list[Floats | None]:
    """Degrees become metres east and north of the first file's centre, on a tangent plane."""
    given = [file for file in files if file]
    if len({file.is_geographic for file in given}) > 1:
        raise ValueError("the APs and the users must both be in metres, or both in degrees")
    if not (given and given[0].is_geographic):
        return [file.points if file else None for file in files]
    reference = given[0].points[0, 0, :2]

    def offsets(file: Positions) -> Floats:
        return (file.points[..., :2] - reference + 180) % 360 - 180  # also across the date line

    centre = offsets(given[0]).mean(axis=(0, 1))
    latitude = np.radians(reference[1] + centre[1])
    squeeze = 1 - ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    shares = np.cos(latitude), (1 - ECCENTRICITY_SQUARED) / squeeze
    radii_m = EQUATOR_RADIUS_M / np.sqrt(squeeze) * np.array(shares)

    def projected(file: Positions) -> Floats:
        return np.dstack([np.radians(offsets(file) - centre) * radii_m, file.points[..., 2:]])

    return [projected(file) if file else None for file in files]


class _Column(NamedTuple):
    place: int
    heading: str
    coordinate: str
    unit: str

    @property
    def units(self) -> Mapping[str, float]:
        return DEGREES if self.coordinate in ("latitude", "longitude") else METRES


def _by_heading(stored: Stored) -> Positions | None:
    if len(stored.array.shape) > 2:
        return None
    for axis, headings in sorted(stored.labels.items(), reverse=True):
        columns = [c for place, text in enumerate(headings) if (c := _column(place, text))]
        if axis == 0 and (len(columns) < len(headings) or len(headings) > 3):
            continue  # these rows are sites, even if two are called North and East
        known = [column for column in columns if column.unit in column.units]
        for among, pair in itertools.product((known, columns), PAIRS):
            if set(pair) <= {column.coordinate for column in among}:
                return _from_columns(stored, axis, columns, pair)
    return None


def _column(place: int, heading: str) -> _Column | None:
    stem, unit = _split_unit(heading)
    if unit not in METRES and unit not in DEGREES and coordinate_of(heading):
        stem, unit = heading, ""  # its last word is the coordinate, as in ap_x
    coordinate = coordinate_of(stem)
    return _Column(place, heading, coordinate, unit) if coordinate else None


def _split_unit(name: str) -> tuple[str, str]:
    """A name without its last word, and that word as the symbol of a unit."""
    if not (match := LAST_WORD.fullmatch(name.strip())):
        return name, ""
    word = (match[2] or match[3]).lower()
    symbols = [symbol for symbol, spelt in SPELLINGS.items() if re.fullmatch(spelt, word)]
    return match[1], symbols[0] if symbols else word


def _from_columns(
    stored: Stored, axis: int, columns: list[_Column], pair: tuple[str, str]
) -> Positions:
    chosen = []
    for name in (*pair, "z"):
        alike = [column for column in columns if column.coordinate == name]
        known = [column for column in alike if column.unit in column.units]
        if len(known) > 1:
            raise ValueError(f"several columns give the {name}; keep one")
        if alike and not known:
            units = ", ".join(filter(None, alike[0].units))
            fault = f"the unit of the column '{alike[0].heading}' is none of {units}"
            if name != "z":
                raise ValueError(f"{fault}; convert it, or rename it")
            stored.warnings.append(f"{fault}, so it is not taken for the height")
        chosen += known
    table = np.atleast_2d(np.moveaxis(stored.array.whole(), axis, -1))
    points = table[:, [c.place for c in chosen]] * [c.units[c.unit] for c in chosen]
    labels, headings = stored.labels.get(1 - axis), stored.labels[axis]
    stacks = [at for at, text in enumerate(headings) if role_of_name(text) == "realization"]
    if not stacks:
        return Positions(points[None], labels, is_geographic=pair[0] != "x")
    names, counts = np.unique(table[:, stacks[0]], return_counts=True)
    if counts.min() < counts.max():
        raise ValueError(f"each '{headings[stacks[0]]}' must have the same number of rows")
    order = np.argsort(table[:, stacks[0]], kind="stable").reshape(len(names), -1)
    if labels and len({tuple(labels[row] for row in rows) for rows in order}) == 1:
        labels = tuple(labels[row] for row in order[0])
    elif labels and len(set(labels)) < len(labels):
        raise ValueError(f"each '{headings[stacks[0]]}' must list its sites in the same order")
    else:  # they number the rows
        labels = None
    return Positions(points[order], labels, is_geographic=pair[0] != "x")


def _by_place(stored: Stored, role: str, count: int | None) -> Positions:
    values, labels = stored.array.whole(), stored.labels.get(0)
    is_complex = values.dtype.kind == "c"
    if np.squeeze(values).ndim > (1 if is_complex else 2):
        values, labels = _stack(stored, values, role, count), None
    elif is_complex:
        values = values.reshape(1, -1)
    else:
        values = np.atleast_2d(np.squeeze(values) if values.ndim > 2 else values)
        rows, columns = values.shape
        if rows > 2 and columns in (3, 4) and counts_up(values[:, 0]):
            values = values[:, 1:]
            stored.warnings.append("its first column counts up, so it is taken for labels")
        elif rows in (2, 3) and (columns not in (2, 3) or (columns == count and rows != count)):
            values, labels = values.T, stored.labels.get(1)
        elif 1 in stored.labels and not all(map(str.isdigit, stored.labels[1])):
            headings = ", ".join(stored.labels[1])
            stored.warnings.append(f"the columns {headings} are taken for x, y and height")
        values = values[None]
    # A variable can have the unit in its name, as a column can.
    units = [_split_unit(note)[1] for note in stored.notes]
    scale = next((METRES[unit] for unit in units if unit and unit in METRES), 1)
    return Positions(values * scale, labels, is_geographic=False)


def _stack(stored: Stored, whole: Values, role: str, count: int | None) -> Values:
    """Positions that have one axis more than a list, with the realizations first."""
    has_realizations_last = stored.is_matlab and not stored.cell_sizes
    values = np.squeeze(np.moveaxis(whole, -1, 0) if has_realizations_last else whole)
    is_complex = values.dtype.kind == "c"
    fitting = []
    if values.ndim == (2 if is_complex else 3):
        orders = (values.transpose(order) for order in itertools.permutations(range(values.ndim)))
        fitting = [each for each in orders if is_complex or each.shape[2] in (2, 3)]
    if not fitting:
        raise ValueError(f"an array of shape {stored.array.shape} is no list of positions")
    counted = [each for each in fitting if each.shape[1] == count]
    if not counted and (is_complex or whole.shape[-1] in (2, 3)):
        cells = whole.reshape(1, -1) if is_complex else whole.reshape(1, -1, whole.shape[-1])
        if cells.shape[1] == count:  # the cells of a map
            return cells
    chosen = (counted or fitting)[0]
    if len(counted) != 1 and not stored.cell_sizes:
        taken = f"it is read as {len(chosen)} realizations of {chosen.shape[1]} positions"
        stored.warnings.append(taken if count else f"{taken}; --{role}s N settles that")
    return chosen
