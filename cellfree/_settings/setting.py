"""What a declaration holds."""

from collections.abc import Mapping
from enum import Enum
from typing import Any, NamedTuple

from cellfree._settings.values import Kind

Settings = Mapping[str, Any]


class NotGiven(float):
    """A default that can be told from the same number, for code that has a default of its own."""


class Group(Enum):
    """Settings that one part of the code reads.

    A group has a section of config.yaml, the first stage of a study whose results it affects,
    and a title in the manual and in `--help`.
    """

    STUDY = ("study", "channels", "the study")
    DEPLOYMENT = ("system", "channels", "random networks")
    POSITIONS = ("system", "channels", "positions")
    READING = ("system", "channels", "reading the gains")
    NOISE = ("system", "optimize", "noise")
    NETWORK = ("system", "optimize", "the network")
    DBM = ("system", "optimize", "powers in dBm")
    COMPANIONS = ("system", "optimize", "files beside the gains")
    SOLVER = ("solver", "optimize", "the solver")
    OPTIONS = ("solver", "optimize", "options of some methods")
    GOALS = ("solver", "optimize", "other objectives")
    POWERS = ("method", "optimize", "stored powers, in place of a method")
    OWN = ("solver", "channels", "your own functions")
    SCENARIO = ("scenario", "aggregate", "a scenario")
    EXPERIMENT = ("experiment", "aggregate", "an experiment")
    FIGURE = ("experiment", "figure", "its figure")
    STYLE = ("style", "figure", "style")

    def __init__(self, section: str, stage: str, title: str) -> None:
        self.section, self.stage, self.title = section, stage, title


class Setting(NamedTuple):
    name: str
    group: Group
    kind: Kind
    """Its type and range."""
    default: Any
    help: str
    unit: str = "1"
    label: str = ""
    """The title of an axis. By default, the name in words with the unit."""
    phrase: str = ""
    """How a legend gives a value, such as "{} APs". By default, the name, value and unit."""
    phrase_of: Mapping[Any, str] = {}
    """Values that have words of their own."""
    unset: str = "default"
    """The tick of an axis at which it is not given."""
    flag: str = ""
    """Its name in `cellfree solve`, if that is not `name` with hyphens."""

    @property
    def default_text(self) -> str:
        """The default as one would type it."""
        if isinstance(self.default, float):
            return f"{self.default:g}".replace("e+0", "e").replace("e-0", "e-")
        return str(self.default).lower() if isinstance(self.default, bool) else str(self.default)

    def parse(self, typed: Any) -> Any:
        return None if typed is None and self.default is None else self.kind.parse(typed)

    def check(self, value: Any) -> Any:
        return value if value is self.default else self.kind.check(self.name, value)
