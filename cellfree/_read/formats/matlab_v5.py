"""MAT-files of versions 5 to 7, after MathWorks' "MAT-File Format".

SciPy cannot list a file that holds a string, a table or any other object, and cannot read
a part of a variable. So this walks the file's headers, and leaves the values where they are.
"""

import math
import struct
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from cellfree._base.arrays import Values
from cellfree._read.formats.matlab_tree import MAX_DEPTH, Cells, Node, sparse
from cellfree._read.formats.streams import Inflating, streamed
from cellfree._read.stored import Array, Opener, Shape, reversed_axes

HEADER_BYTES = 128
COMPRESSED = 15
STORAGE = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
CELL, STRUCT, SPARSE, OPAQUE = 1, 2, 5, 17
NUMERIC = range(6, 16)
OTHER_CLASSES = {3: "an object", 4: "text", 16: "a function handle"}
IS_COMPLEX, IS_LOGICAL = 0x800, 0x200


def variables(path: Path) -> dict[str, Node]:
    found = {}
    size = path.stat().st_size
    with path.open("rb") as file:
        order = "<" if file.read(HEADER_BYTES).endswith(b"IM") else ">"
        while (start := file.tell()) < size:
            kind, length = struct.unpack(f"{order}II", file.read(8).ljust(8, b"\xff"))
            if start + 8 + length > size:
                raise ValueError("the file is cut short")
            is_packed = kind == COMPRESSED
            opener: Opener = partial(path.open, "rb")
            if is_packed:
                opener = partial(Inflating, path, start + 8, length)
            with opener() as stream:
                stream.seek(0 if is_packed else start)
                name, node = _Walker(stream, opener, order).matrix(0)
            # A nameless one holds the innards of objects: SciPy's `__function_workspace__`.
            if name:
                found[name] = node
            file.seek(start + 8 + length)
    return found


class _Walker:
    def __init__(self, stream: Any, opener: Opener, order: str) -> None:
        self._stream, self._opener, self._order = stream, opener, order
        self._next: int = stream.tell()

    def matrix(self, depth: int) -> tuple[str, Node]:
        _, offset, length = self._element()
        if not length:
            return "", "empty"
        end, self._next = self._next, offset
        (flags,) = struct.unpack_from(f"{self._order}I", self._bytes())
        if flags & 0xFF == OPAQUE:
            name, _, class_name = (self._bytes().decode("latin-1") for _ in range(3))
            node: Node = f"a {class_name} object"
        else:
            shape = tuple(np.frombuffer(self._bytes(), f"{self._order}i4").tolist())
            name = self._bytes().decode("latin-1")
            node = self._content(flags, shape, depth) if depth < MAX_DEPTH else "nested too deeply"
        self._next = end
        return name, node

    def _content(self, flags: int, shape: Shape, depth: int) -> Node:
        kind, count = flags & 0xFF, math.prod(shape)
        if kind == CELL:
            return Cells([self.matrix(depth + 1)[1] for _ in range(count)], shape)
        if kind == STRUCT:
            (width,) = struct.unpack(f"{self._order}i", self._bytes())
            names = self._bytes().decode("latin-1")
            fields = [
                names[at : at + width].partition("\0")[0] for at in range(0, len(names), width or 1)
            ]
            structs: list[Node] = [
                {field: self.matrix(depth + 1)[1] for field in fields}
                for _ in range(count if fields else 0)
            ]
            return Cells(structs, shape)
        letter = "c" if flags & IS_COMPLEX else "f"
        if flags & IS_LOGICAL:
            letter = "b"
        if kind == SPARSE:
            parts = [self._values(None), self._values(None), self._numbers(None, letter)]
            return sparse(shape, letter, self._opener, partial(_read_all, parts))
        if kind in NUMERIC:
            return reversed_axes(self._numbers(shape[::-1], letter))
        return OTHER_CLASSES.get(kind, "of an unknown class")

    def _numbers(self, shape: Shape | None, letter: str) -> Array:
        # MATLAB writes the values of a logical sparse matrix as bytes, whatever their tag says.
        real = self._values(shape, as_bytes=letter == "b" and shape is None)
        if letter != "c":
            return real._replace(kind=letter)
        imaginary = self._values(shape)
        return real._replace(kind="c", slab=lambda *at: real.slab(*at) + 1j * imaginary.slab(*at))

    def _values(self, shape: Shape | None, as_bytes: bool = False) -> Array:
        kind, offset, length = self._element()
        dtype = np.dtype(self._order + STORAGE[kind])
        if as_bytes and dtype.kind == "f":
            dtype = np.dtype(np.uint8)
        shape = shape or (length // dtype.itemsize,)
        array = streamed(self._opener, offset, shape, dtype)
        # Octave writes logical sparse matrices so; they must not block the other variables.
        is_sound = math.prod(shape) * dtype.itemsize == length
        return array if is_sound else array._replace(slab=_refuse)

    def _bytes(self) -> bytes:
        _, offset, length = self._element()
        self._stream.seek(offset)
        return bytes(self._stream.read(length))

    def _element(self) -> tuple[int, int, int]:
        """The type, offset and length of the next element's data."""
        self._stream.seek(start := self._next)
        (kind,) = struct.unpack(f"{self._order}I", self._stream.read(4))
        if kind >> 16:  # up to four bytes, packed into the tag
            self._next += 8
            return kind & 0xFFFF, start + 4, kind >> 16
        (length,) = struct.unpack(f"{self._order}I", self._stream.read(4))
        self._next += 8 + math.ceil(length / 8) * 8
        return kind, start + 8, length


def _refuse(*_: Any) -> NoReturn:
    raise ValueError("the variable's size and shape disagree; if it is sparse, save it as full")


def _read_all(parts: list[Array], stream: Any) -> list[Values]:
    return [part.slab(stream, 0, range(part.shape[0])) for part in parts]
