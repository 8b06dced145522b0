"""What a power method is asked, and what it hands back."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._own.function import Own
from cellfree._schemes.moments import BoundKind
from cellfree._settings.declared import names
from cellfree._settings.setting import Group, Settings


@dataclass(frozen=True)
class Answer:
    """Powers that the user gave, or that the user's function returned. It stands for the method."""

    name: str
    value: Any
    """Unchecked: the powers, or powers and weights."""

    def __call__(self, network: object) -> Any:
        return self.value  # so that it counts as a function of the user's


class Task(NamedTuple):
    method: Own
    settings: Settings
    """The checked solver settings, and the seed."""
    realization: int = 0


class Found(NamedTuple):
    """A method's point, and what it proved on its way. Of a stack, each has a first axis."""

    power_w: Floats
    sinr: Floats
    weights: Any
    min_sinr_history: list[float]
    link_power_w: Any = None
    bound: Any = math.inf
    """As `Solution.sinr_upper_bound`."""
    is_bound_final: bool = False
    """Solving for the max-min optimum would not tighten it."""
    bound_kind: BoundKind = "proven"
    gap: Any = None
    """Given by a method whose objective is not the plain min SINR."""
    converged: Any = True
    failure: str = ""
    """Why it would have stopped, if it did not converge."""
    feasible: bool = True
    target_factor: float = 1.0
    """Below 1 if it showed that the target SINRs must shrink, and by how much."""
    min_se_error: Callable[[], float] = lambda: 0.0
    """It is called after the method has been timed."""


def out_of_rounds(settings: Settings) -> str:
    return f"it reached max_rounds={settings['max_rounds']}"


def check_goals(method: Own, reads: tuple[str, ...], settings: Settings) -> None:
    """Refuse a goal that the method would ignore, and the least power for no target."""
    for goal in names(Group.GOALS):
        if goal not in reads and np.any(settings[goal]):
            name = method if isinstance(method, str) else "a function of your own"
            raise ValueError(f"{name} cannot honour {goal}; exact can")
    if method == "min-power" and not np.any(settings["target_se"]):
        raise ValueError("min-power needs a target_se above 0")
