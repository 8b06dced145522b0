"""Arguments as arrays of one library, and checks that also work where values cannot be read."""

import math
from typing import Any

import numpy as np
from array_api_compat import array_namespace, device, is_array_api_obj

from cellfree._base.checks import numeric_array
from cellfree._system_model.network import Network

Array = Any
"""An array of any library that follows the array API standard."""


class Arrays:
    """The library, device and precision of one call, and the leading axes of its arguments.

    If some argument is a tensor, such as PyTorch's or JAX's, then NumPy's arrays and plain numbers
    follow it.
    """

    def __init__(self, **arguments: Any) -> None:
        given = {
            name: as_array(name, value) for name, value in arguments.items() if value is not None
        }
        tensors = [array for array in given.values() if not isinstance(array, np.ndarray)]
        leaders = tensors or [given[name] for name in given if is_array_api_obj(arguments[name])]
        try:
            self.xp = xp = array_namespace(*tensors or given.values())
        except TypeError:
            raise ValueError(f"{', '.join(given)} must be arrays of one library") from None
        self._device = device(leaders[0]) if leaders else None
        floats = [array.dtype for array in leaders if xp.isdtype(array.dtype, "real floating")]
        self.dtype = xp.result_type(*floats) if floats else xp.asarray(0.0).dtype
        if xp.finfo(self.dtype).bits < 32:
            raise ValueError(f"{self.dtype} cannot hold gains and powers; convert it to float32")
        self.leading_shape: tuple[int, ...] = ()
        self._unread_checks: list[Array] = []

    def real(self, name: str, value: Any, **axes: int) -> Array:
        """The value in this call's type. Its last axes must be `axes`, unless it is one number."""
        array = as_array(name, value)
        if array_namespace(array).isdtype(array.dtype, "complex floating"):
            raise ValueError(f"{name} must be real, not complex")
        if isinstance(array, np.ndarray):
            # A copy, since PyTorch takes no array that is read-only or runs backwards.
            array = self.xp.asarray(array.copy(), dtype=self.dtype, device=self._device)
        array, last = self.xp.astype(array, self.dtype, copy=False), tuple(axes.values())
        if array.ndim == 0:
            return self.xp.broadcast_to(array, last)
        shape = tuple(array.shape)
        leading = shape[: len(shape) - len(last)]
        if shape != (*leading, *last):
            raise ValueError(
                f"{name} must have the axes (..., {', '.join(axes)}), of the shape "
                f"(..., {', '.join(map(str, last))}), not {shape}"
            )
        try:
            self.leading_shape = np.broadcast_shapes(self.leading_shape, leading)
        except ValueError:
            raise ValueError(
                f"{name} has the leading axes {leading}, which do not broadcast with "
                f"{self.leading_shape} of the other arguments"
            ) from None
        return array

    def non_negative(self, name: str, value: Any, **axes: int) -> Array:
        array = self.real(name, value, **axes)
        message = f"{name} must be finite and not negative: linear, not in dB"
        self.require((array >= 0) & (array < math.inf), len(axes), message)
        return array

    def require(self, is_right: Array, own_axes: int, message: str) -> None:
        """Raise unless all is right. The last `own_axes` axes lie within a network."""
        xp = array_namespace(is_right)
        by_network = xp.all(is_right, axis=tuple(range(-own_axes, 0)))
        verdict = read(xp.all(by_network))
        if verdict is None:
            self._unread_checks.append(by_network)
        elif not verdict:
            raise ValueError(message)

    def nan_where_wrong(self, result: Array, own_axes: int) -> Array:
        """Traced code cannot raise, so there a network that fails a check gets NaN."""
        for is_right in self._unread_checks:
            shape = (*is_right.shape, *[1] * own_axes)
            result = self.xp.where(self.xp.reshape(is_right, shape), result, math.nan)
        return result


def as_array(name: str, value: Any) -> Array:
    """A tensor as it is, and anything else as NumPy's array."""
    if isinstance(value, Network):
        raise ValueError(
            f"{name} must be an array, not a Network; pass network.gain, and its settings by name, "
            "as in pilots=network.pilots"
        )
    if is_array_api_obj(value) and not isinstance(value, np.ndarray | np.generic):
        return value
    return numeric_array(name, value)


def read(scalar: Array) -> int | None:
    """A whole number or truth value, or None if it is traced, as by `jax.jit` or `torch.vmap`."""
    try:
        return int(scalar)
    except (TypeError, RuntimeError):
        return None


def identity(size: int, like: Array) -> Array:
    return array_namespace(like).eye(size, dtype=like.dtype, device=device(like))
