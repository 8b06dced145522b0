"""Arrays that stay in their files until a part of them is needed."""

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Shape = tuple[int, ...]
Opener = Callable[[], AbstractContextManager[Any]]
BUFFER_BYTES = 2**22


class Array(NamedTuple):
    shape: Shape
    kind: str
    """NumPy's letter for the type of its values."""
    open: Opener
    slab: Callable[[Any, int, range], NDArray[Any]]
    """From what `open` yields, an axis and a span along it, to those values."""

    def whole(self) -> NDArray[Any]:
        with self.open() as handle:
            return self.slab(handle, 0, range(self.shape[0]))


def index_of(axis: int, span: range) -> tuple[slice, ...]:
    return (*[slice(None)] * axis, slice(span.start, span.stop))


def in_memory(values: NDArray[Any]) -> Array:
    return Array(
        values.shape,
        values.dtype.kind,
        nullcontext,
        lambda _, axis, span: values[index_of(axis, span)],
    )


def streamed(opener: Opener, offset: int, shape: Shape, dtype: np.dtype[Any]) -> Array:
    """Values in C order, from `offset` on in a stream that may only be cheap to read forwards."""

    def slab(stream: Any, axis: int, span: range) -> NDArray[Any]:
        outer, inner = math.prod(shape[:axis]), math.prod(shape[axis + 1 :])
        stride, wanted = shape[axis] * inner, slice(span.start * inner, span.stop * inner)
        values = np.empty((outer, len(span) * inner), dtype)
        step = max(1, BUFFER_BYTES // max(1, stride * dtype.itemsize))
        for row in range(0, outer, step):
            rows = values[row : row + step]
            if step == 1:
                stream.seek(offset + (row * stride + wanted.start) * dtype.itemsize)
                _fill(rows, stream)
            else:  # many short rows: one read beats a seek for each
                stream.seek(offset + row * stride * dtype.itemsize)
                rows[:] = _fill(np.empty((len(rows), stride), dtype), stream)[:, wanted]
        return values.reshape(*shape[:axis], len(span), *shape[axis + 1 :])

    return Array(shape, dtype.kind, opener, slab)


def reversed_axes(array: Array) -> Array:
    last = len(array.shape) - 1
    return array._replace(
        shape=array.shape[::-1],
        slab=lambda handle, axis, span: array.slab(handle, last - axis, span).T,
    )


def stacked(arrays: Sequence[Array]) -> Array:
    """Arrays of one shape and one opener, along a new first axis."""

    def slab(handle: Any, axis: int, span: range) -> NDArray[Any]:
        if axis:
            return np.array([array.slab(handle, axis - 1, span) for array in arrays])
        rows = range(arrays[0].shape[0])
        return np.array([arrays[index].slab(handle, 0, rows) for index in span])

    kind = max((array.kind for array in arrays), key="buifc".index)
    return Array((len(arrays), *arrays[0].shape), kind, arrays[0].open, slab)


def _fill(values: NDArray[Any], stream: Any) -> NDArray[Any]:
    target = values.reshape(-1).view(np.uint8)
    for start in range(0, len(target), BUFFER_BYTES):
        part = target[start : start + BUFFER_BYTES]
        if len(data := stream.read(len(part))) < len(part):
            raise ValueError("the file is cut short")
        part[:] = np.frombuffer(data, np.uint8)
    return values
