"""A zlib stream inside a file, read like a file in bounded memory."""

import zlib
from pathlib import Path
from typing import Self

PIECE_BYTES = 2**16
# The checksum is at the end. Going there costs little if the end is this near.
VERIFY_WITHIN_BYTES = 2**22


class Inflating:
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
            data += (piece := self._inflater.decompress(packed, size - len(data)))
            if not (packed or piece):
                break
        self._position += len(data)
        return data

    def _rewind(self) -> None:
        self._file.seek(self._start)
        self._inflater, self._position = zlib.decompressobj(), 0
