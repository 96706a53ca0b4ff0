"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from pathlib import Path

from mmsc_geo.errors import InputError
from mmsc_geo.reading.cells import LOOKAHEAD_ROWS, Row, known_count, to_table
from mmsc_geo.reading.table import Request, Table
from mmsc_geo.text import decode, read_bytes

_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
_LONGEST_CELL = 50_000_000  # Room for a polygon as WKT.


def read_delimited(path: Path, request: Request) -> Table:
    text, encoding = decode(read_bytes(path), request.name, request.options.encoding, request.flag("encoding"))
    if "\0" in text:
        raise InputError(f"{request.name} is not a text table. Give it the extension of its real format.")
    text = text.lstrip("\ufeff").rstrip("\x1a")  # A second byte-order mark; DOS's end of file.
    declared = re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else _likeliest_separator(text, request)
    rows, lines = _parse(text, separator, request)
    facts = {"format": "text", "encoding": encoding, "separator": _SEPARATORS.get(separator, separator)}
    return to_table(rows, lines, request, facts)


def _likeliest_separator(text: str, request: Request) -> str:
    """The one that reveals the most known headers, and then the one that cuts most lines alike."""
    head = [line for line in text[:200_000].splitlines()[:LOOKAHEAD_ROWS] if line.strip()]

    def merit(separator: str) -> tuple[int, int, int]:
        rows = [[cell.strip(' "') for cell in line.split(separator)] for line in head]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        known = max((known_count(row, request) for row in rows if len(row) > 1), default=0)
        return known, max(widths.values(), default=0), max(widths, default=0)

    return max(_SEPARATORS, key=merit)


def _parse(text: str, separator: str, request: Request) -> tuple[list[Row], list[int]]:
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    if '" ' in text:  # The csv module allows spaces before a quoted cell, but not after it.
        text = re.sub(rf'(?<=[^"]") +(?=[{re.escape(separator)}\r\n])', "", text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[Row] = []
    lines, line = [], 1
    try:
        for row in reader:
            if "".join(row).strip():
                rows.append(tuple(row))
                lines.append(line)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{request.name}, line {line}: a quotation mark opens a cell and does not close it. "
            "Close it, and double any quotation mark inside the cell."
        ) from None
    return rows, lines
