"""The tables that `cellfree solve --output` writes, as lists of their powers."""

from collections.abc import Sequence
from itertools import chain

from cellfree._read.stored import Request
from cellfree._read.tables.links import Cells
from cellfree._read.vocabulary import LINK_POWER, OUTPUT_MARK, USER_POWER

LINK_PREFIX = f"{LINK_POWER}_"


def as_list_of_powers(numbered_cells: Cells, request: Request) -> Cells:
    """Any other table is returned as it is."""
    rows = iter(numbered_cells)
    if (first := next(rows, None)) is None:
        return []
    number, header = first
    if "ap" in header and any(name.startswith(LINK_PREFIX) for name in header):
        return _of_links(number, header, rows)
    if not {"user", USER_POWER, OUTPUT_MARK} <= set(header):
        return chain([first], rows)
    if not request.lists_users:
        raise ValueError(
            "it has a power for each user, but local precoders take one for each link; a "
            "downlink's output has those in the file beside it, which ends in .aps.csv"
        )
    return _of_users(chain([first], rows), header, request.variable or USER_POWER)


def _of_links(header_number: int, header: Sequence[str], rows: Cells) -> Cells:
    keys = [name for name in ("realization", "ap") if name in header]
    links = [name for name in header if name.startswith(LINK_PREFIX)]
    yield header_number, [*keys, "user", LINK_POWER]
    for number, cells in rows:
        if any(cells):
            row = _by_heading(header, cells)
            place = [row.get(key, "") for key in keys]
            for link in links:
                yield number, [*place, link.removeprefix(LINK_PREFIX), row.get(link, "")]


def _of_users(rows: Cells, header: Sequence[str], variable: str) -> Cells:
    if variable not in header:
        raise ValueError(f"no column is called '{variable}'; it has {', '.join(header)}")
    kept = [name for name in ("realization", "user", variable) if name in header]
    for number, cells in rows:
        row = _by_heading(header, cells)
        yield number, [row.get(name, "") for name in kept]


def _by_heading(header: Sequence[str], cells: Sequence[str]) -> dict[str, str]:
    """Without the apostrophe that keeps a spreadsheet from converting a label."""
    return {name: cell.removeprefix("'") for name, cell in zip(header, cells, strict=False)}
