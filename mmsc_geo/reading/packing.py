"""Columns of cells, from text to the type that they hold.

A million cells as a million strings cost ten times the size of the file. So a batch of cells is
packed into one string, and a column of numbers goes from there straight into an array.
"""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from mmsc_geo.reading import numbers

Cell = str | float
"""Text, or a fraction that a spreadsheet stored as a number."""
Packed = str | Sequence[Cell]

_GAP = "\0"
_INTEGER = "0|-?[1-9][0-9]{0,14}"
_COLUMN = "(?:{0})?+(?:\0(?:{0})?+)*+"
_INTEGERS = re.compile(_COLUMN.format(_INTEGER))
_DECIMALS = {mark: re.compile(_COLUMN.format(f"(?:-0|{_INTEGER})(?:[{mark}][0-9]+)?")) for mark in ".,"}
_FORMULA = re.compile('(?<![^\0])="([^"\0]*)"(?![^\0])')
"""How exports keep a spreadsheet from dropping leading zeros: ="007"."""


def pack(cells: Sequence[Cell]) -> Packed:
    try:
        return _GAP.join(map(str.strip, cells))  # type: ignore[arg-type]
    except TypeError:
        return [cell.strip() if isinstance(cell, str) else cell for cell in cells]


def first_cells(batches: Sequence[Packed]) -> Sequence[Cell]:
    return _cells(batches[0]) if batches else ()


def unpack(batches: Sequence[Packed], mark: str | None) -> pd.Series:
    """Numbers if that loses nothing, else text; null for empty cells. With no ``mark``, decimals stay text.

    >>> unpack([pack(["1,5", " 2"])], ",").tolist(), unpack([pack(["007", "8"])], ".").tolist()
    ([1.5, 2.0], ['007', '8'])
    """
    texts = [batch for batch in batches if isinstance(batch, str)]
    if len(texts) < len(batches):
        return _with_stored_numbers([cell for batch in batches for cell in _cells(batch)])
    text = _GAP.join(texts)
    if '="' in text:
        text = _FORMULA.sub(r"\1", text)
    if not text.strip(_GAP):
        return pd.Series([None] * (len(text) + bool(texts)), dtype=object)
    if _INTEGERS.fullmatch(text):
        return _numbers(text, "int64")
    if mark and _DECIMALS[mark].fullmatch(text):
        return _numbers(text.replace(mark, "."), "float64")
    return pd.Series([cell or None for cell in text.split(_GAP)])


def _cells(batch: Packed) -> Sequence[Cell]:
    return batch.split(_GAP) if isinstance(batch, str) else batch


def _numbers(text: str, dtype: str) -> pd.Series:
    if _GAP * 2 not in f"{_GAP}{text}{_GAP}":
        return pd.Series(np.fromstring(text.replace(_GAP, " "), dtype, sep=" "))
    values = np.array([cell or "nan" for cell in text.split(_GAP)], float)
    return pd.Series(values).astype("Int64" if dtype == "int64" else dtype)


def _with_stored_numbers(cells: list[Cell]) -> pd.Series:
    column = pd.Series([None if cell == "" else cell for cell in cells], dtype=object)
    is_numeric = all(_INTEGERS.fullmatch(cell) for cell in cells if isinstance(cell, str))
    return pd.Series(numbers.parse_cells(column, float)[0]) if is_numeric else column
