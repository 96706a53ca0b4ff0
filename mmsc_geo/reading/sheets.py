"""Spreadsheets: xlsx, xls and ods."""

import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from mmsc_geo.errors import InputError
from mmsc_geo.reading.archives import check_zip
from mmsc_geo.reading.cells import LOOKAHEAD_ROWS, Batch, Row, known_count, to_table, without_empty_rows
from mmsc_geo.reading.packing import Cell
from mmsc_geo.reading.table import Request, Table


def read_sheet(path: Path, request: Request) -> Table:
    if zipfile.is_zipfile(path):
        check_zip(path, request.name)
    try:
        with path.open("rb") as file:  # Known by its content: exports often carry the wrong extension.
            book = CalamineWorkbook.from_filelike(file)
        sheets = {
            name: _batch(book.get_sheet_by_name(name).to_python(skip_empty_area=False)) for name in book.sheet_names
        }
    except CalamineError as reason:
        raise InputError(
            f"{request.name} cannot be read as a spreadsheet ({reason}). Open it, and save it again as .xlsx or .csv."
        ) from None
    filled = [name for name, (_, rows) in sheets.items() if rows]
    likely = [name for name in filled if _has_known_header(sheets[name][1], request)]
    name = request.choose_layer(filled, likely or filled, "sheet")
    return to_table(iter([sheets[name]]), request, {"format": "spreadsheet", "layer": name})


def _batch(rows: list[list[Any]]) -> Batch:
    return without_empty_rows(range(1, len(rows) + 1), [[_plain(cell) for cell in row] for row in rows])


def _plain(cell: Any) -> Cell:
    """Text, but for fractions: as text, their decimal point would be in doubt."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else cell
    return str(cell).replace("\0", "")


def _has_known_header(rows: Sequence[Row], request: Request) -> bool:
    return any(known_count(row, request) >= 2 for row in rows[:LOOKAHEAD_ROWS])
