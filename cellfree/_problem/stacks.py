"""Arguments of `solve_many` that have a value for each realization."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellfree._checks import numeric_array
from cellfree._settings.declared import SETTINGS
from cellfree._settings.values import PerUser
from cellfree._system_model.network import Network

# With one axis more than this, an argument has a value for each realization.
_AXES = {"serving": 2, "correlation": 4, "ap_xy_m": 2, "user_xy_m": 2}
_AXES |= {name: 1 for name, setting in SETTINGS.items() if isinstance(setting.kind, PerUser)}
NATIVE_STACKS = {"pilots", "serving"}


def per_realization(arguments: dict[str, Any], count: int) -> dict[str, NDArray[Any]]:
    each = {}
    for name in arguments.keys() & {*_AXES, "pilots"}:
        if arguments[name] is None:
            continue
        values = numeric_array(name, arguments[name])
        is_stack = (
            _is_stack_of_pilots(values, count) if name == "pilots" else values.ndim > _AXES[name]
        )
        if is_stack and len(values) != count:
            raise ValueError(f"{name} has {len(values)} realizations, but gain has {count}")
        if is_stack:
            each[name] = values
    return each


def _is_stack_of_pilots(pilots: NDArray[Any], count: int) -> bool:
    """Two axes are rows of indices, unless they can only be one set of sequences."""
    if pilots.ndim != 2:
        return pilots.ndim == 3
    if pilots.dtype.kind in "iu":
        return True
    return len(pilots) == count and not np.allclose(np.linalg.norm(pilots, axis=0), 1, atol=1e-3)


def plain_stacks(like: Network, stacks: dict[str, NDArray[Any]]) -> dict[str, Any] | None:
    """As the compiled core takes them, or None if one needs the checks of `Network`.

    Their shapes are those of `like`, which was made from their first realization.
    """
    ends = {"pilots": like.pilot_length, "serving": 2}
    plain = {}
    for name, values in stacks.items():
        with np.errstate(invalid="ignore"):
            plain[name] = np.ascontiguousarray(values.real, bool if name == "serving" else np.int64)
        if (
            (plain[name] != values).any()
            or plain[name].min() < 0
            or plain[name].max() >= ends[name]
        ):
            return None
    return plain
