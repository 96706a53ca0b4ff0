"""Numbers from text, with either decimal mark and with thousands grouped."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from mmsc_geo.arrays import Bools, Floats

_BLANKS = frozenset({"", "-", "na", "n/a", "#n/a", "nan", "null", "none", "\\n"})
_GROUPING = "[ '\u2019]"
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_NUMBER = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}(([{other}]|{_GROUPING})\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_PLAIN_INTEGER = r"0|-?[1-9][0-9]{0,14}"


def tidy(text: str) -> str:
    """Without the typography that word processors and spreadsheets add."""
    return unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2013", "-").strip().lstrip("'")


def is_blank(cell: object) -> bool:
    return tidy(cell).lower() in _BLANKS if isinstance(cell, str) else bool(np.all(pd.isna(cell)))


def parse_number(text: str, mark: str | None) -> float:
    """NaN for text that is no number. ``mark`` decides only what could be read either way.

    >>> parse_number("1 234,5", None), parse_number("1,234", "."), parse_number("1,234", None)
    (1234.5, 1234.0, nan)
    """
    text = tidy(text)
    marks = [candidate for candidate, pattern in _NUMBER.items() if pattern.fullmatch(text)]
    if _EITHER_WAY.fullmatch(text):
        marks = [mark] if mark else ["."] if "." in text else []
    if not marks:
        return math.nan
    value = float(re.sub(rf"[^\deE+\-{marks[0]}]", "", text).replace(",", "."))
    return value if math.isfinite(value) else math.nan


def reads_either_way(cell: object) -> bool:
    return isinstance(cell, str) and _EITHER_WAY.fullmatch(tidy(cell)) is not None


def shown_mark(cells: Iterable[object]) -> str | None:
    """The decimal mark of these cells, if some leave no doubt and all those agree."""
    shown = set()
    for cell in cells:
        if isinstance(cell, str) and not reads_either_way(cell):
            marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(tidy(cell))]
            shown.update(marks if len(marks) == 1 else [])
    return shown.pop() if len(shown) == 1 else None


def plain_numbers(cells: pd.Series) -> Floats | None:
    """The quick way, for a column with nothing but finite numbers as Python writes them, and gaps."""
    if cells.dtype.kind in "mM":
        return None
    try:
        values = cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
    except (TypeError, ValueError):
        return None
    return None if np.isinf(values).any() else values


def parse_cells(cells: pd.Series, parse: Callable[[str], float]) -> tuple[Floats, Bools]:
    """Each cell's value, and which cells are neither blank nor readable."""
    codes, distinct = pd.factorize(cells.astype(object))
    values = [parse(cell) if isinstance(cell, str) else _stored_number(cell) for cell in distinct]
    bad = [math.isnan(value) and not is_blank(cell) for value, cell in zip(values, distinct, strict=True)]
    return np.array([*values, np.nan])[codes], np.array([*bad, False])[codes]


def _stored_number(cell: object) -> float:
    return parse_number(str(cell), ".")


def typed(cells: pd.Series, mark: str | None, integers_only: bool = False) -> pd.Series:
    """A column of text as numbers, if that loses nothing: "007" and "1e5" stay text."""
    given = cells.dropna()
    text = given.astype(str) if given.dtype == object else given
    fraction = rf"(-0|{_PLAIN_INTEGER})([{mark or '.'}][0-9]+)?"
    for pattern, dtype in ((_PLAIN_INTEGER, "Int64"), (fraction, "float64"))[: 1 if integers_only else 2]:
        if len(text) and text.head(100).str.fullmatch(pattern).all() and text.str.fullmatch(pattern).all():
            values = plain_numbers(text.str.replace(",", ".") if mark == "," else text)
            numbers = pd.Series(values, given.index).reindex(cells.index)
            return numbers.astype("int64" if dtype == "Int64" and len(given) == len(cells) else dtype)
    return text.reindex(cells.index)
