"""From the rows of a text file or a sheet to a table: finding the header and dropping empty space."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mmsc_geo.errors import InputError
from mmsc_geo.reading import roles
from mmsc_geo.reading.table import Request, Table

Row = Sequence[Any]

LOOKAHEAD_ROWS = 60

_OPENCELLID_RADIOS = {"GSM", "UMTS", "LTE", "NR", "CDMA"}
_OPENCELLID_HEADER = "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal"


def known_count(row: Row, request: Request) -> int:
    """How many cells of the row are headers that we know."""
    return len({roles.key(cell) for cell in row if isinstance(cell, str)} & request.known_headers)


def to_table(rows: list[Row], lines: Sequence[int], request: Request, facts: dict[str, str]) -> Table:
    """``rows`` are those with any content, and ``lines`` says where each begins in the file."""
    if not rows:
        raise InputError(f"{request.name} is empty. Give a table with a header and at least one row.")
    header: Row = _OPENCELLID_HEADER.split(",")
    if len(rows[0]) == len(header) and rows[0][0] in _OPENCELLID_RADIOS:
        first, facts = 0, facts | {"header": "none; OpenCelliD's columns"}
    else:
        first = _header_index(rows[:LOOKAHEAD_ROWS], request) + 1
        header, facts = rows[first - 1], facts | {"header": f"line {lines[first - 1]}"}

    columns = [(title, _tidy(cells)) for title, cells in _columns(header, rows[first:])]
    beyond = np.any([cells.notna() for _, cells in columns[len(header) :]], axis=0)
    named = [
        (" ".join(str(title).split()) or f"column_{number}", cells)
        for number, (title, cells) in enumerate(columns, start=1)
        if str(title).strip() or cells.notna().any()
    ]
    frame = pd.DataFrame(dict(zip(distinct(name for name, _ in named), (cells for _, cells in named), strict=True)))
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    table = Table(request, frame, facts, lines=np.array(lines[first:]))
    table.reject(
        beyond,
        None,
        "more cells than the header has",
        "Put text or numbers that hold the separator in quotes",
    )
    return table


def distinct(names: Iterable[str]) -> list[str]:
    """Repeated names get underscores, which roles ignore, so both still compete for the same role."""
    seen: Counter[str] = Counter()
    result = []
    for name in names:
        seen[name] += 1
        result.append(name if seen[name] == 1 else name + "_" * (seen[name] - 1))
    return result


def _header_index(rows: list[Row], request: Request) -> int:
    """The first row that names two known columns, or else the first that is as full as most."""
    filled = [sum(str(cell).strip() != "" for cell in row) for row in rows]
    usual = np.median(filled)
    first_full = next(index for index, count in enumerate(filled) if count >= usual)
    named = (index for index, row in enumerate(rows) if known_count(row, request) >= 2 and _all_words(row))
    return next(named, first_full)


def _all_words(row: Row) -> bool:
    return all(isinstance(cell, str) and not cell.replace(".", "").strip(" -").isdigit() for cell in row[:3])


def _columns(header: Row, rows: list[Row]) -> Iterable[tuple[Any, Row]]:
    width = max(len(header), max(map(len, rows), default=0))
    for index in range(width):
        title, *cells = (row[index] if index < len(row) else "" for row in (header, *rows))
        yield title, cells


def _tidy(cells: Row) -> pd.Series:
    return pd.Series([(cell.strip() or None) if isinstance(cell, str) else cell for cell in cells], dtype=object)
