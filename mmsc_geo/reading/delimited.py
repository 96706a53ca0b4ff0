"""CSV and its relatives."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from mmsc_geo.errors import InputError
from mmsc_geo.reading.cells import LOOKAHEAD_ROWS, Batch, Row, known_count, to_table, without_empty_rows
from mmsc_geo.reading.table import Request, Table
from mmsc_geo.text import decode, read_bytes

_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
_BATCH_ROWS = 300  # Few enough to be freed before the garbage collector looks at them.
_LONGEST_CELL = 50_000_000  # Room for a polygon as WKT.


def read_delimited(path: Path, request: Request) -> Table:
    text, encoding = decode(read_bytes(path), request.name, request.options.encoding, request.flag("encoding"))
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{request.name}, line {line}: a zero byte, so it is damaged or is no text table. Export it again, "
            "or give it the extension of its real format."
        )
    if re.match(r"\s*<(!doctype|html|table|\?xml)", text, re.IGNORECASE):
        raise InputError(
            f"{request.name} is a web page or XML. Open it in a spreadsheet, and save it as .xlsx or .csv."
        )
    declared = re.match(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else _likeliest_separator(text, request)
    facts = {"format": "text", "encoding": encoding, "separator": _SEPARATORS.get(separator, separator)}
    return to_table(_batches(text, separator, request), request, facts)


def _likeliest_separator(text: str, request: Request) -> str:
    """The one that reveals the most known headers, and then the one that cuts most lines alike."""
    head = [line for line in text[:200_000].splitlines()[:LOOKAHEAD_ROWS] if line.strip()]

    def merit(separator: str) -> tuple[int, int, int]:
        rows = [[cell.strip(' "') for cell in line.split(separator)] for line in head]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        known = max((known_count(row, request) for row in rows if len(row) > 1), default=0)
        return known, max(widths.values(), default=0), max(widths, default=0)

    return max(_SEPARATORS, key=merit)


def _batches(text: str, separator: str, request: Request) -> Iterator[Batch]:
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    if '" ' in text:  # The csv module allows spaces before a quoted cell, but not after it.
        text = re.sub(rf'(?<=[^"]") +(?=[{re.escape(separator)}\r\n])', "", text)
    stream = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")  # A quarter the size of a StringIO.
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=True)
    while True:
        first, rows = reader.line_num + 1, list[Row]()
        try:
            rows.extend(itertools.islice(reader, _BATCH_ROWS))
        except csv.Error:
            raise InputError(
                f"{request.name}, line {_lines(first, rows)[-1]}: a quotation mark opens a cell and does not close "
                "it. Close it, and double any quotation mark inside the cell."
            ) from None
        if not rows:
            return
        lines = range(first, reader.line_num + 1)
        yield without_empty_rows(lines if len(lines) == len(rows) else _lines(first, rows)[:-1], rows)


def _lines(first: int, rows: list[Row]) -> list[int]:
    """The line on which each row begins, and the line after the last, where cells hold line breaks."""
    heights = (1 + sum(len(re.findall(r"\r\n?|\n", str(cell))) for cell in row) for row in rows)
    return list(itertools.accumulate(heights, initial=first))
