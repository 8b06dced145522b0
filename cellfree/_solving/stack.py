"""The gains and arguments of `solve_many`, as a network and a task for each realization."""

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cellfree._base.arrays import Floats
from cellfree._base.checks import numeric_array, suggestion
from cellfree._base.errors import blaming
from cellfree._control.found import Answer, Task
from cellfree._own.function import Own, check_options_are_taken, is_own
from cellfree._settings.declared import DEFAULT, SETTINGS, checked, names, pick
from cellfree._settings.setting import Group
from cellfree._solving import core
from cellfree._system_model.network import Network
from cellfree._system_model.rules import network_by_rules

_FIELDS = [field.name for field in dataclasses.fields(Network)]
OF_NETWORK = [name for name in _FIELDS if name not in ("gain", "_sites")]
OF_NETWORK += ["max_ap_power_dbm", "warn"]
RULES = [name for name in names(Group.NETWORK) if name not in OF_NETWORK]
OF_METHOD = ["seed", "options", "weights", "joint_precoding", "max_rounds", *names(Group.OPTIONS)]
GOALS = names(Group.GOALS)
# With one of these, each realization has its own random draws.
DRAWING = ("seed", "pilot_assignment", "serving_rule")
# With one axis more than this, an argument has a value for each realization.
AXES = {
    "serving": 2,
    "correlation": 4,
    "ap_xy_m": 2,
    "user_xy_m": 2,
    "rician_factor": 2,
    "steering": 3,
}
CAPS = ("max_power_w", "max_ap_power_w", "max_ap_power_dbm")
AXES |= dict.fromkeys([*GOALS, *CAPS], 1)


class Stack:
    def __init__(self, gain: ArrayLike, method: Own, arguments: dict[str, Any]) -> None:
        self.gain = numeric_array("gain", gain)
        if self.gain.ndim != 3 or not self.gain.size:
            raise ValueError(
                f"gain must be a non-empty (realization, ap, user) array, not {self.gain.shape}"
            )
        known = [*OF_NETWORK, *RULES, *OF_METHOD, *GOALS]
        for name in arguments:
            if name not in known:
                raise ValueError(f"there is no argument '{name}'{suggestion(name, known)}")
        check_options_are_taken(arguments.get("options"), [method, *arguments.values()])
        self._method = SETTINGS["methods"].kind.check("method", method)
        self._shared = pick(DEFAULT, *OF_METHOD, *GOALS) | arguments
        self._shared |= checked(**pick(self._shared, *OF_METHOD))
        self._each = _per_realization(arguments, len(self.gain))
        self._draws_each = any(name in arguments for name in DRAWING)
        has_rules = self._draws_each or any(name in arguments for name in RULES)
        self.fits_core = not has_rules and self._each.keys() <= {"pilots", "serving"}
        self.warns = arguments.get("warn", True)
        self.has_own_caps = any(name in self._each for name in CAPS)
        self.has_own_code = any(
            is_own(value) and not isinstance(value, Answer)
            for value in (method, *arguments.values())
        )
        self.given_w: Floats | None = None
        """Powers to score, in place of the method's."""
        self.first, self.task = self.at(0)

    def __len__(self) -> int:
        return len(self.gain)

    def at(self, index: int) -> tuple[Network, Task]:
        given = self._shared | {name: values[index] for name, values in self._each.items()}
        wanted = *OF_NETWORK, *RULES, "seed", "options"
        settings = {name: given[name] for name in wanted if name in given}
        settings["realization"] = index if self._draws_each else 0
        with blaming(f"realization {index}"):
            network = network_by_rules(self.gain[index], None, **settings)
        method = self._method if self.given_w is None else Answer("power_w", self.given_w[index])
        return network, Task(method, given, index)

    def for_core(self, part: slice, keeps_weights: bool) -> core.Stack | None:
        """These realizations, or None if their pilots or masks need the checks of `Network`."""
        first = self.first
        pilots: Any = first.pilots
        serving = first.serving
        if "pilots" in self._each:
            if not np.isin(self._each["pilots"][part], np.arange(first.pilot_length)).all():
                return None
            pilots = np.ascontiguousarray(self._each["pilots"][part].real, np.int64)
        if "serving" in self._each:
            serving = np.ascontiguousarray(self._each["serving"][part] == 1)
            if (serving != self._each["serving"][part]).any():
                return None
        gain = np.ascontiguousarray(self.gain[part], float)
        given_w = None if self.given_w is None else np.ascontiguousarray(self.given_w[part])
        return core.Stack(gain, pilots, serving, given_w, keeps_weights)


def _per_realization(arguments: dict[str, Any], count: int) -> dict[str, NDArray[Any]]:
    each = {}
    for name in (*AXES, "pilots"):
        if arguments.get(name) is None:
            continue
        values = numeric_array(name, arguments[name])
        if _is_stack_of_pilots(values, count) if name == "pilots" else values.ndim > AXES[name]:
            if len(values) != count:
                raise ValueError(f"{name} has {len(values)} realizations, but gain has {count}")
            each[name] = values[:, 0] if name != "pilots" and values.shape[1:] == (1,) else values
    return each


def _is_stack_of_pilots(pilots: NDArray[Any], count: int) -> bool:
    """Two axes are rows of indices, unless they can only be one set of sequences."""
    if pilots.ndim != 2:
        return pilots.ndim == 3
    if pilots.dtype.kind in "iu":
        return True
    return len(pilots) == count and not np.allclose(np.linalg.norm(pilots, axis=0), 1, atol=1e-3)
