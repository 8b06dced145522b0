"""Choosing one variable of a file, and saying why the others were passed over."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from cellfree._read.stored import Array, Request, Stored
from cellfree._read.vocabulary import (
    GAIN_NAME,
    LINK_POWER,
    OUTPUT_MARK,
    POSITION_NAME,
    USER_POWER,
    coordinate_of,
)

# An array of numbers, or words for what a variable is instead.
Contents = Mapping[str, Array | str]
NESTED = re.compile(r"[./{]")
MOST_LISTED = 30


def pick_variable(contents: Contents, request: Request) -> tuple[str, Stored]:
    """The variable that was asked for, or else the only matrix, with its name."""
    contents = {name: _usable(name, item, request) for name, item in contents.items()}
    arrays = {name: item for name, item in contents.items() if isinstance(item, Array)}
    powers = USER_POWER if request.lists_users else LINK_POWER
    is_own_output = request.holds_powers and {OUTPUT_MARK, USER_POWER} <= arrays.keys()
    if is_own_output and request.variable in (None, powers):
        return powers, _own_powers(powers, arrays, is_matlab="about.method" in contents)
    if request.variable is None:
        name, warnings = _guess(contents, arrays, request)
        return name, _as_stored(name, arrays[name], warnings)
    for name in (request.variable, *arrays):  # its exact spelling first
        if name in arrays and _plain(name) == _plain(request.variable):
            return name, _as_stored(name, arrays[name], [])
    raise ValueError(
        f"no numeric variable is called '{request.variable}'; the file has {_listed(contents)}"
    )


def _own_powers(name: str, arrays: Mapping[str, Array], is_matlab: bool) -> Stored:
    """Those that `cellfree solve --output` wrote. In a .mat file their axes have no names."""
    if name not in arrays:
        raise ValueError("it has an uplink's powers, but local precoders take one for each link")
    stored = _as_stored(name, arrays[name], [])
    if is_matlab:
        roles = ("user", "realization") if name == USER_POWER else ("ap", "user", "realization")
        stored.roles = dict(enumerate(roles[: len(stored.array.shape)]))
    return stored


def _as_stored(name: str, array: Array, warnings: list[str]) -> Stored:
    words = f"variable {name}"
    return Stored(array, captions=[words], notes=[words], warnings=warnings)


def unit_attributes(attributes: Mapping[str, Any]) -> list[str]:
    """Those of a NetCDF or HDF5 variable that state its unit."""
    names = [name for name in attributes if name.lower() in ("unit", "units")]
    units = [unit for name in names for unit in np.ravel(attributes[name])]
    return [u.decode(errors="replace") if isinstance(u, bytes) else str(u) for u in units]


def _guess(contents: Contents, arrays: dict[str, Array], request: Request) -> tuple[str, list[str]]:
    """The name of the only likely variable, and a warning if it had rivals."""
    if not arrays:
        raise ValueError(f"the file holds no numeric array to use; it has {_listed(contents)}")
    # Matrices beat vectors, and vectors beat single numbers.
    long_axes = min(2, max(map(_long_axes, arrays.values())))
    names = [name for name, array in arrays.items() if _long_axes(array) >= long_axes]
    if request.holds_positions and not any(map(POSITION_NAME.search, names)):
        # Positions can be vectors, of x + jy or of one coordinate, so a matrix is no sure choice.
        for name, array in arrays.items():
            is_named_so = POSITION_NAME.search(name) or coordinate_of(name) in ("x", "latitude")
            if (is_named_so or array.kind == "c") and _long_axes(array) == 1 and name not in names:
                names.append(name)
    chosen = names[0] if len(names) == 1 else _likeliest(names)
    option = request.variable_option
    if chosen is None:
        others = [name for name in contents if name not in names]
        passed_over = f"; passed over: {_listed(contents, others)}" if others else ""
        raise ValueError(f"choose one of {_listed(contents, names)} with {option}{passed_over}")
    if request.holds_gains and _holds_positions(chosen, arrays[chosen]):
        raise ValueError(
            f"{_listed(contents, [chosen])} seems to hold coordinates, not gains; if it is gains, "
            f"pass {option} {chosen}. The file has {_listed(contents)}"
        )
    if len(names) == 1 or GAIN_NAME.search(chosen):
        return chosen, []
    rivals = _listed(contents, [name for name in names if name != chosen])
    return chosen, [f"took {chosen} rather than {rivals}; {option} settles it"]


def _usable(name: str, item: Array | str, request: Request) -> Array | str:
    if isinstance(item, str):
        return item
    if 0 in item.shape:
        return "empty"
    if item.kind == "b" and request.holds_gains:
        return f"{_size(item)}, true or false"
    if request.variable is None and name in request.skip_variables:
        return "named by another option"
    return item


def _likeliest(names: list[str]) -> str | None:
    """The only matrix at the top level, unless just those in structs are named like gains."""
    top = [name for name in names if not NESTED.search(name)]
    if len(top) != 1 or POSITION_NAME.search(top[0]):
        return None
    return top[0] if GAIN_NAME.search(top[0]) or not any(map(GAIN_NAME.search, names)) else None


def _holds_positions(name: str, array: Array) -> bool:
    is_named_so = POSITION_NAME.search(name) and not GAIN_NAME.search(name)
    return bool(is_named_so and (array.kind == "c" or {2, 3} & set(array.shape)))


def _long_axes(array: Array) -> int:
    return sum(size > 1 for size in array.shape)


def _plain(name: str) -> str:
    return name.strip("/").replace("/", ".")


def _size(array: Array) -> str:
    return "x".join(map(str, array.shape)) or "1"


def _listed(contents: Contents, names: Iterable[str] | None = None) -> str:
    def described(item: Array | str) -> str:
        if isinstance(item, str):
            return item
        if _long_axes(item) > 1:
            return _size(item)
        return f"{_size(item)}, {'a vector' if _long_axes(item) else 'a number'}"

    # The members of structs and cells come last, so that they hide no variable.
    names = sorted(contents if names is None else names, key=lambda name: bool(NESTED.search(name)))
    listed = ", ".join(f"{name} ({described(contents[name])})" for name in names[:MOST_LISTED])
    if len(names) > MOST_LISTED:
        return f"{listed} and {len(names) - MOST_LISTED} more"
    return listed or "nothing"
