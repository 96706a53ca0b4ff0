"""From the rows of a text file or a sheet to a table: finding the header and dropping empty space."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from mmsc_geo.arrays import Ints
from mmsc_geo.errors import InputError
from mmsc_geo.reading import numbers, roles
from mmsc_geo.reading.packing import Cell, Packed, first_cells, pack, unpack
from mmsc_geo.reading.table import Request, Table

Row = Sequence[Cell]
Batch = tuple[Sequence[int], Sequence[Row]]
"""The lines of the file on which some rows begin, and those rows. None of them is empty."""

LOOKAHEAD_ROWS = 60

_EVIDENCE_ROWS = 1000
_OPENCELLID_RADIOS = {"GSM", "UMTS", "LTE", "NR", "CDMA"}
_OPENCELLID_HEADER = "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal"


@dataclass
class _Body:
    """The rows under the header, turned into columns."""

    columns: list[list[Packed]]
    lines: list[Ints] = field(default_factory=list)
    widths: list[Ints] = field(default_factory=list)

    def add(self, lines: Sequence[int], rows: Sequence[Row]) -> None:
        columns = list(itertools.zip_longest(*rows, fillvalue=""))
        for _ in columns[len(self.columns) :]:
            self.columns.append([pack([""] * len(batch)) for batch in self.lines])
        for batches, cells in itertools.zip_longest(self.columns, columns, fillvalue=[""] * len(rows)):
            batches.append(pack(cells))  # type: ignore[arg-type]
        self.lines.append(np.fromiter(lines, np.int32))
        self.widths.append(np.fromiter(map(len, rows), np.int32))


def known_count(row: Row, request: Request) -> int:
    """How many cells of the row are headers that we know."""
    return len({roles.key(cell) for cell in row if isinstance(cell, str)} & request.known_headers)


def without_empty_rows(lines: Sequence[int], rows: Sequence[Row]) -> Batch:
    filled = [row and (str(row[0]).strip() or "".join(map(str, row)).strip()) for row in rows]
    if all(filled):
        return lines, rows
    return list(itertools.compress(lines, filled)), list(itertools.compress(rows, filled))


def to_table(batches: Iterator[Batch], request: Request, facts: dict[str, str]) -> Table:
    lines, rows = _head(batches)
    if not rows:
        raise InputError(f"{request.name} is empty. Give a table with a header and at least one row.")
    header, first, where = _header(lines, rows[:LOOKAHEAD_ROWS], request)
    body = _Body([[] for _ in header])
    for batch in itertools.chain([(lines[first:], rows[first:])], batches):
        if batch[0]:
            body.add(*batch)
    titles = [" ".join(str(title).split()) for title in header] + [""] * (len(body.columns) - len(header))
    table = from_columns(titles, body.columns, request, facts | {"header": where}, _joined(body.lines))
    _check_widths(table, _joined(body.widths), header, body.columns[len(header) :])
    return table


def from_columns(
    titles: list[str], columns: list[list[Packed]], request: Request, facts: dict[str, str], lines: Ints | None = None
) -> Table:
    """A table of cells that the file gives no types for."""
    shown = [numbers.shown_marks(first_cells(batches)) for batches in columns]
    table_mark = request.decimal_mark or numbers.only(set().union(*shown))
    # Semicolons come from places that write 1.234 for a thousand and more.
    usual_mark = None if facts.get("separator") == "semicolon" else "."
    named = {}
    names = distinct(title or f"column_{number}" for number, title in enumerate(titles, start=1))
    for name, title, batches, marks in zip(names, titles, columns, shown, strict=True):
        mark = request.decimal_mark or numbers.only(marks) or table_mark or usual_mark
        cells = unpack(batches, None if roles.key(title) in request.label_headers else mark)
        if title or cells.notna().any():
            named[name] = cells
    frame = pd.DataFrame(named, copy=False)
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    return Table(request, frame, facts, lines=lines, decimal_mark=table_mark)


def distinct(names: Iterable[str]) -> list[str]:
    """Repeated names get underscores, which roles ignore, so both still compete for the same role.

    >>> distinct(["a", "a_", "a"])
    ['a', 'a_', 'a__']
    """
    result: dict[str, None] = {}
    for name in names:
        while name in result:
            name += "_"
        result[name] = None
    return list(result)


def _head(batches: Iterator[Batch]) -> Batch:
    """Enough rows to find the header and the decimal mark in."""
    lines: list[int] = []
    rows: list[Row] = []
    while len(rows) < _EVIDENCE_ROWS and (batch := next(batches, None)):
        lines += batch[0]
        rows += batch[1]
    return lines, rows


def _header(lines: Sequence[int], rows: Sequence[Row], request: Request) -> tuple[Row, int, str]:
    """The header, the index of the first row under it, and where it was found."""
    opencellid, first_row = _OPENCELLID_HEADER.split(","), rows[0]
    if len(first_row) == len(opencellid) and first_row[0] in _OPENCELLID_RADIOS:
        return opencellid, 0, "none; OpenCelliD's columns"
    index = _header_index(rows, request)
    line, header = lines[index], rows[index]
    if index:
        request.notes.assume(f"{request.name}: the header is on line {line}, and what stands above it is not read.")
    return header, index + 1, f"line {line}"


def _header_index(rows: Sequence[Row], request: Request) -> int:
    """The first row that names two known columns, or else the first that is as full as most."""
    filled = [sum(str(cell).strip() != "" for cell in row) for row in rows]
    usual = np.median(filled)
    first_full = next(index for index, count in enumerate(filled) if count >= usual)
    named = (index for index, row in enumerate(rows) if known_count(row, request) >= 2 and _all_words(row))
    return next(named, first_full)


def _all_words(row: Row) -> bool:
    return not any(re.fullmatch(r"[-+ ]*[0-9][0-9., ]*", str(cell)) for cell in row[:3])


def _joined(batches: list[Ints]) -> Ints:
    return np.concatenate([np.empty(0, np.int32), *batches])


def _check_widths(table: Table, widths: Ints, header: Row, beyond: list[list[Packed]]) -> None:
    """A separator too many or too few moves the cells after it into the wrong columns."""
    if not len(table.frame):
        return
    usual = np.median(widths)
    spilled = np.zeros(len(widths), bool)
    for batches in beyond:
        spilled |= unpack(batches, None).notna().to_numpy()
    too_long = spilled | (widths > max(usual, len(header)))
    table.reject(
        too_long, None, "more cells than the header has", "Put text or numbers that hold the separator in quotes"
    )
    titled = max(number for number, title in enumerate(header, start=1) if str(title).strip())
    if (short := widths < min(usual, titled)).any():
        table.request.notes.warn(
            f"{table.name_rows(table.rows[short])}: fewer cells than the other rows, so the last columns are empty. "
            "Check that no separator is missing and that the file is not cut short."
        )
