"""Checks that turn a Python argument into a number or an array, or say why not."""

import difflib
import math
from collections.abc import Collection
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cellfree._base.arrays import Floats, largest, smallest


def whole_number(name: str, value: Any, minimum: int = 1) -> int:
    if not (_is_finite_number(value) and value == int(value) and value >= minimum):
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}")
    return int(value)


def positive_number(name: str, value: Any, *, or_zero: bool = False) -> float:
    if not (_is_finite_number(value) and (value > 0 or (or_zero and value == 0))):
        allowed = "zero or more" if or_zero else "above zero"
        raise ValueError(f"{name} must be a finite number {allowed}, not {value!r}")
    return float(value)


def finite_number(name: str, value: Any) -> float:
    if not _is_finite_number(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    return float(value)


def boolean(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def choice(name: str, value: Any, allowed: Collection[str]) -> str:
    """Return the entry of `allowed` that `value` spells, in any letter case."""
    if (entry := spelled_as(value, allowed)) not in allowed:
        raise ValueError(
            f"{name} must be one of {', '.join(allowed)}, not {value!r}"
            + suggestion(entry, allowed)
        )
    return entry


def spelled_as(value: Any, allowed: Collection[str]) -> str:
    """Letter case is free, and so is the choice between - and _."""
    if isinstance(value, str) and value in allowed:
        return value
    return next((name for name in allowed if spelling(name) == spelling(value)), spelling(value))


def spelling(value: Any) -> str:
    return str(value).strip().lower().replace("_", "-")


def suggestion(word: str, known: Collection[str]) -> str:
    nearest = difflib.get_close_matches(word, list(known), n=1)
    return f"; did you mean '{nearest[0]}'?" if nearest else ""


def numeric_array(name: str, value: ArrayLike) -> NDArray[Any]:
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; fill them first")
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be an array with rows of equal length") from None
    except (RuntimeError, TypeError) as error:  # such as a tensor with gradients, or on a GPU
        raise ValueError(f"{name} cannot be read as a NumPy array: {error}") from None
    if array.dtype.kind not in "biufc":
        first = array.flat[0] if array.size else None
        advice = "; files and labels are read by the command and in studies"
        if hasattr(first, "gain"):
            advice = f"; pass the `gain` of each {type(first).__name__}"
        raise ValueError(f"{name} must hold numbers, not values of type {array.dtype}{advice}")
    return array


def real_array(name: str, value: ArrayLike) -> Floats:
    """Return a copy, so that the caller's later edits cannot reach it."""
    array = numeric_array(name, value)
    if array.dtype.kind == "c":
        raise ValueError(f"{name} must be real, not complex")
    return np.array(array, dtype=np.float64, order="C")


def one_per_user(
    name: str, value: ArrayLike, users: int, *, or_zero: bool = False, of: str = "user"
) -> Floats:
    """Return a (user,) array from one number for everybody, or one each. Or likewise `of` APs."""
    if _is_finite_number(value):
        return np.full(users, positive_number(name, value, or_zero=or_zero))
    power = real_array(name, value)
    if power.shape not in ((), (users,)):
        raise ValueError(f"{name} must be one number or {users}, one per {of}; got {power.shape}")
    power = power if power.shape else np.full(users, power)
    if not (smallest(power) > 0 and largest(power) < np.inf):
        for user, entry in enumerate(power.tolist()):
            positive_number(f"{name} of {of} {user}", entry, or_zero=or_zero)
    return power


def _is_finite_number(value: Any) -> bool:
    if isinstance(value, int):
        return not isinstance(value, bool)
    return isinstance(value, float | Real) and math.isfinite(value)
