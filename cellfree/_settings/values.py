"""The kinds of value that a setting can have.

`parse` takes what a person typed, as a flag or in a config, and holds it to the declared range,
which catches slips such as a carrier in MHz. `check` takes a Python argument, and holds it to
the type and sign only, so that a program may explore beyond that range.
"""

import math
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from cellfree._base.checks import (
    boolean,
    choice,
    finite_number,
    positive_number,
    spelled_as,
    spelling,
    suggestion,
    whole_number,
)
from cellfree._base.lazy import load
from cellfree._own.function import is_own
from cellfree._own.reference import Reference

TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class Kind:
    metavar = "NAME"

    @property
    def allowed(self) -> str:
        """Words that complete "must be"."""
        raise NotImplementedError

    def parse(self, typed: Any) -> Any:
        raise NotImplementedError

    def check(self, name: str, value: Any) -> Any:
        return value

    def is_file(self, value: Any) -> bool:
        return False

    def refusal(self, advice: str = "") -> ValueError:
        return ValueError(f"must be {self.allowed}{advice}")


class AlwaysParsed(Kind):
    """A Python argument is read just as a typed value is."""

    def check(self, name: str, value: Any) -> Any:
        try:
            return self.parse(value)
        except ValueError as error:
            raise ValueError(f"{name} {error}, not {value!r}") from None


@dataclass(frozen=True)
class Whole(Kind):
    low: int
    high: int
    metavar = "N"

    @property
    def allowed(self) -> str:
        return f"a whole number from {self.low} to {self.high}"

    def parse(self, typed: Any) -> int:
        value = as_number(typed)
        if not (self.low <= value <= self.high and value % 1 == 0):
            raise self.refusal()
        return int(value)

    def check(self, name: str, value: Any) -> int:
        return whole_number(name, value, self.low)


@dataclass(frozen=True)
class Number(Kind):
    low: float
    high: float
    metavar = "X"

    @property
    def allowed(self) -> str:
        return f"a number from {self.low:g} to {self.high:g}"

    def parse(self, typed: Any) -> Any:
        if not self.low <= (value := as_number(typed)) <= self.high:
            raise self.refusal()
        return float(value)

    def check(self, name: str, value: Any) -> Any:
        if self.low < 0:
            return finite_number(name, value)
        return positive_number(name, value, or_zero=self.low == 0)


class OneEach(Number):
    """One number for all users or APs, or one for each: in a list, by label, or in a file."""

    role: ClassVar[str]
    metavar = "X[,X...]|FILE"

    def parse(self, typed: Any) -> Any:
        one = super().parse
        if isinstance(typed, Mapping):
            return {str(label): one(value) for label, value in typed.items()}
        if self.is_file(typed):
            return typed
        return [*map(one, typed)] if isinstance(typed, list) else one(typed)

    def is_file(self, value: Any) -> bool:
        has_suffix = isinstance(value, str) and re.search(r"\.[a-z][a-z0-9]+$", value, re.I)
        return bool(has_suffix) and math.isnan(as_number(value))


class PerUser(OneEach):
    role = "user"


class PerAp(OneEach):
    role = "AP"


@dataclass(frozen=True)
class OneOf(Kind):
    source: tuple[str, ...] | str
    """The names, or the "module:TABLE" of this package whose keys they are."""
    takes_own: bool = False
    """A function of the user's can stand in for a name."""

    @cached_property
    def names(self) -> Collection[str]:
        return load(f"cellfree.{self.source}") if isinstance(self.source, str) else self.source

    @property
    def metavar(self) -> str:  # type: ignore[override]
        words = "|".join(self.names)
        return f"{words}|FILE.py:FUNCTION" if self.takes_own else words

    @property
    def allowed(self) -> str:
        words = f"one of {', '.join(self.names)}"
        return f"{words}, or file.py:function" if self.takes_own else words

    def parse(self, typed: Any) -> str:
        if self.takes_own and Reference.of(typed):
            return str(typed).strip()
        if (name := spelled_as(typed, self.names)) not in self.names:
            raise self.refusal(suggestion(name, self.names))
        return name

    def check(self, name: str, value: Any) -> Any:
        if isinstance(value, str) and value in self.names:
            return value
        return value if self.takes_own and is_own(value) else choice(name, value, self.names)


class Mark(AlwaysParsed):
    """A number or NaN. It is kept as text, because NaN differs from itself and means unset."""

    allowed = "a number or nan"
    metavar = "X|nan"

    def parse(self, typed: Any) -> str:
        # YAML writes .inf and .nan.
        text = str(typed).strip().lower().replace(".inf", "inf").replace(".nan", "nan")
        if math.isnan(number := as_number(text)) and text != "nan":
            raise self.refusal()
        return repr(float(number)).removesuffix(".0")


class Truth(Kind):
    allowed = "true or false"

    def parse(self, typed: Any) -> bool:
        if spelling(typed) not in TRUTH:
            raise self.refusal()
        return TRUTH[spelling(typed)]

    def check(self, name: str, value: Any) -> bool:
        return boolean(name, value)


class Text(Kind):
    allowed = "text"

    def parse(self, typed: Any) -> str:
        if not isinstance(typed, str | int | float | None):
            raise self.refusal()
        return "" if typed is None else str(typed)


class File(Text):
    allowed = "a path"
    metavar = "FILE"

    def is_file(self, value: Any) -> bool:
        return bool(value)


@dataclass(frozen=True)
class Several(AlwaysParsed):
    """A list, or a single value for a list of one."""

    each: Kind
    count: int | None = None

    @property
    def allowed(self) -> str:
        length = f" of {self.count}" if self.count else ""
        return f"a list{length}, each {self.each.allowed}"

    def parse(self, typed: Any) -> list[Any]:
        entries = typed if isinstance(typed, list | tuple) else [typed]
        if self.count not in (None, len(entries)):
            raise self.refusal()
        # In a list of fixed length, null leaves one place open.
        return [None if e is None and self.count else self.each.parse(e) for e in entries]


@dataclass(frozen=True)
class Table(Kind):
    each: Kind
    metavar = "NAME=VALUE[,...]"

    @property
    def allowed(self) -> str:
        return f"a mapping of names to {self.each.allowed}"

    def parse(self, typed: Any) -> dict[str, Any]:
        if not isinstance(typed, Mapping):
            raise self.refusal()
        return {str(name): self.each.parse(value) for name, value in typed.items()}

    def check(self, name: str, value: Any) -> Any:
        if not isinstance(value, Mapping):
            raise ValueError(f"{name} must be a mapping, not {value!r}")
        return value


class Anything(Kind):
    """The value of an option of the user's: a number or a truth value if it reads as one."""

    allowed = "values"

    def parse(self, typed: Any) -> Any:
        if isinstance(typed, list):
            return [*map(self.parse, typed)]
        if isinstance(typed, Mapping):
            return Table(self).parse(typed)
        if not isinstance(typed, str):
            return typed
        return TRUTH.get(typed.lower(), typed) if math.isnan(number := as_number(typed)) else number


def as_number(typed: Any) -> float:
    """Typed values reach us as text, so 1e-5 and 20e6 are numbers and 010 is ten."""
    if not isinstance(typed, bool):
        for convert in (int, float) if isinstance(typed, str | int) else (float,):
            with suppress(TypeError, ValueError):
                return convert(typed)
    return math.nan
