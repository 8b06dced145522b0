"""Whether a classic NetCDF file is as long as its header says.

The NetCDF library answers with zeros for values beyond the end of such a file, and does not
tell where a variable starts. The layout is that of Unidata's "NetCDF Classic Format".
"""

import math
from pathlib import Path
from typing import BinaryIO

TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}


def check_is_complete(path: Path) -> None:
    with path.open("rb") as file:
        if file.read(3) == b"CDF":
            size, needed = path.stat().st_size, _Header(file).end_of_data()
            if size < needed:
                raise ValueError(f"the file is cut short: it has {size:,} of {needed:,} bytes")


class _Header:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        version = self._number(1)
        self._count_bytes = 8 if version == 5 else 4
        self._offset_bytes = 8 if version > 1 else 4

    def end_of_data(self) -> int:
        records = self._count()
        if records == 256**self._count_bytes - 1:  # streaming: the file's size gives the count
            records = 0
        lengths = []
        for _ in self._list():
            self._skip(self._count())
            lengths.append(self._count())
        self._skip_attributes()
        ends, in_records = [0], []
        for _ in self._list():
            self._skip(self._count())
            shape = [lengths[self._count()] for _ in range(self._count())]
            self._skip_attributes()
            size = TYPE_BYTES[self._number(4)] * math.prod(filter(None, shape))
            _, start = self._count(), self._number(self._offset_bytes)
            if 0 in shape:
                in_records.append((start, size))
            else:
                ends.append(start + size)
        sizes = [size for _, size in in_records]
        record = sum(map(_padded, sizes)) if len(sizes) > 1 else sum(sizes)
        return max(ends + [start + size + (records - 1) * record for start, size in in_records])

    def _skip_attributes(self) -> None:
        for _ in self._list():
            self._skip(self._count())
            self._skip(TYPE_BYTES[self._number(4)] * self._count())

    def _list(self) -> range:
        self._number(4)
        return range(self._count())

    def _count(self) -> int:
        return self._number(self._count_bytes)

    def _number(self, size: int) -> int:
        if len(data := self._file.read(size)) < size:
            raise ValueError("the file is cut short, within its header")
        return int.from_bytes(data, "big")

    def _skip(self, size: int) -> None:
        self._file.seek(_padded(size), 1)


def _padded(size: int) -> int:
    return math.ceil(size / 4) * 4
