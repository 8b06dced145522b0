"""Arrays in binary streams, plain or compressed, read in bounded memory."""

import math
import zlib
from pathlib import Path
from typing import Any, Self

import numpy as np

from cellfree._base.arrays import Values
from cellfree._read.stored import Array, Opener, Shape

BUFFER_BYTES = 2**22
PIECE_BYTES = 2**16
# The checksum is at the end. Going there costs little if the end is this near.
VERIFY_WITHIN_BYTES = 2**22


def streamed(opener: Opener, offset: int, shape: Shape, dtype: np.dtype[Any]) -> Array:
    """Values in C order, from `offset` on in a stream that may only be cheap to read forwards."""

    def slab(stream: Any, axis: int, span: range) -> Values:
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


def _fill(values: Values, stream: Any) -> Values:
    target = values.reshape(-1).view(np.uint8)
    for start in range(0, len(target), BUFFER_BYTES):
        part = target[start : start + BUFFER_BYTES]
        data = stream.read(len(part))
        if len(data) < len(part):
            raise ValueError("the file is cut short")
        part[:] = np.frombuffer(data, np.uint8)
    return values


class Inflating:
    """A zlib stream inside a file, read like a file."""

    def __init__(self, path: Path, start: int, length: int) -> None:
        self._file, self._start, self._end = path.open("rb"), start, start + length
        self._rewind()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        with self._file:
            if error is None and self._end - self._file.tell() < VERIFY_WITHIN_BYTES:
                while self.read(PIECE_BYTES):
                    pass

    def tell(self) -> int:
        return self._position

    def seek(self, position: int) -> None:
        if position < self._position:
            self._rewind()
        while self.read(min(position - self._position, 16 * PIECE_BYTES)):
            pass

    def read(self, size: int) -> bytearray:
        data = bytearray()
        while len(data) < size and not self._inflater.eof:
            packed = self._inflater.unconsumed_tail or self._file.read(
                min(PIECE_BYTES, self._end - self._file.tell())
            )
            piece = self._inflater.decompress(packed, size - len(data))
            data += piece
            if not (packed or piece):
                break
        self._position += len(data)
        return data

    def _rewind(self) -> None:
        self._file.seek(self._start)
        self._inflater, self._position = zlib.decompressobj(), 0
