"""Validators for config values. Each one's error says in full what is allowed."""

import math
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from pydantic import PlainValidator

from cellfree._physics.arrays import suggestion

TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def _as_number(value: Any) -> float:
    """Config files reach us as text, so 1e-5 and 20e6 are numbers and 010 is ten."""
    if not isinstance(value, bool):
        for convert in (int, float) if isinstance(value, str | int) else (float,):
            with suppress(TypeError, ValueError):
                return convert(value)
    return math.nan


def whole(low: int, high: int) -> PlainValidator:
    def validate(value: Any) -> int:
        parsed = _as_number(value)
        if not (low <= parsed <= high and parsed % 1 == 0):
            raise ValueError(f"must be a whole number from {low} to {high}")
        return int(parsed)

    return PlainValidator(validate)


def number(low: float, high: float) -> PlainValidator:
    def validate(value: Any) -> float:
        if not low <= (parsed := _as_number(value)) <= high:
            raise ValueError(f"must be a number from {low:g} to {high:g}")
        return float(parsed)

    return PlainValidator(validate)


def number_or_list(low: float, high: float) -> PlainValidator:
    one: Any = number(low, high).func
    return PlainValidator(
        lambda value: [*map(one, value)] if isinstance(value, list) else one(value)
    )


def one_of(allowed: Collection[str]) -> PlainValidator:
    def validate(value: Any) -> str:
        spelling = str(value).strip().lower().replace("_", "-")
        if spelling not in allowed:
            raise ValueError(f"must be one of {', '.join(allowed)}{suggestion(spelling, allowed)}")
        return spelling

    return PlainValidator(validate)


@PlainValidator
def truth(value: Any) -> bool:
    try:
        return TRUTH[str(value).strip().lower()]
    except KeyError:
        raise ValueError("must be true or false") from None


@PlainValidator
def text(value: Any) -> str:
    if not isinstance(value, str | int | float | None):
        raise ValueError("must be text")
    return "" if value is None else str(value)
