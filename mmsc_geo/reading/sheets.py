"""Spreadsheets: xlsx, xls and ods."""

import datetime
import zipfile
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from mmsc_geo.errors import InputError
from mmsc_geo.reading.archives import check_zip
from mmsc_geo.reading.cells import LOOKAHEAD_ROWS, Row, known_count, to_table
from mmsc_geo.reading.table import Request, Table


def read_sheet(path: Path, request: Request) -> Table:
    if zipfile.is_zipfile(path):
        check_zip(path, request.name)
    try:
        with path.open("rb") as file:  # Known by its content: exports often carry the wrong extension.
            book = CalamineWorkbook.from_filelike(file)
        sheets = {
            name: _rows(book.get_sheet_by_name(name).to_python(skip_empty_area=False)) for name in book.sheet_names
        }
    except CalamineError as reason:
        raise InputError(
            f"{request.name} cannot be read as a spreadsheet ({reason}). Open it, and save it again as .xlsx or .csv."
        ) from None
    filled = [name for name, rows in sheets.items() if rows]
    likely = [name for name in filled if _has_known_header(list(sheets[name].values()), request)]
    name = request.choose_layer(filled, likely or filled, "sheet")
    return to_table(list(sheets[name].values()), list(sheets[name]), request, {"format": "spreadsheet", "layer": name})


def _rows(cells: list[list[Any]]) -> dict[int, Row]:
    """The rows with any content, by line."""
    return {
        line: [_plain(cell) for cell in row]
        for line, row in enumerate(cells, start=1)
        if any(str(cell).strip() for cell in row)
    }


def _plain(cell: Any) -> Any:
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    return str(cell) if isinstance(cell, bool | datetime.date | datetime.time | datetime.timedelta) else cell


def _has_known_header(rows: list[Row], request: Request) -> bool:
    return any(known_count(row, request) >= 2 for row in rows[:LOOKAHEAD_ROWS])
