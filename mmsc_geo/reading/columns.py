"""A table seen through roles: each role's cells as checked values."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from mmsc_geo.arrays import Bools, Floats
from mmsc_geo.errors import InputError
from mmsc_geo.notes import Notes, listed
from mmsc_geo.reading import numbers
from mmsc_geo.reading.roles import Column, Role, find_columns, known_headers, label_headers
from mmsc_geo.reading.selection import rows_where
from mmsc_geo.reading.sources import open_table, source_name
from mmsc_geo.reading.table import Request, Table
from mmsc_geo.settings import groups
from mmsc_geo.settings.commands import Source

_TRUTH = {
    **dict.fromkeys(
        ("1", "1.0", "1,0", "-1", "true", "t", "yes", "y", "x", "oui", "vrai", "ja", "wahr", "si", "sí"), 1.0
    ),
    **dict.fromkeys(("0", "0.0", "0,0", "false", "f", "no", "n", "non", "faux", "nein", "falsch"), 0.0),
}


@dataclass(frozen=True)
class Columns:
    table: Table
    roles: Mapping[str, Role]
    found: dict[str, Column]

    @classmethod
    def open(
        cls,
        source: Source,
        kind: str,
        roles: Mapping[str, Role],
        options: groups.Table,
        notes: Notes,
        prefix: str | None = None,
    ) -> Self:
        table = open_rows(source, kind, roles, options, notes, prefix)
        return cls(table, roles, find_columns(table, roles))

    def __contains__(self, role: str) -> bool:
        return role in self.found

    def need(self, *roles: str) -> None:
        for role in roles:
            if role not in self:
                flag = self.table.request.flag("column")
                remedy = f"Name it with {flag} {role}=NAME" if flag else "Add or rename one"
                raise InputError(
                    f"{self.table.name} has no column {role}. {remedy}; it has {listed(self.table.frame.columns, 20)}."
                )

    def cells(self, role: str) -> pd.Series:
        return self.table.frame[self.found[role].name]

    def text(self, role: str) -> pd.Series:
        """Empty where there is no value. A whole number has no ".0", however it was stored."""
        cells = self.cells(role)
        if cells.dtype.kind == "f" and ((cells.dropna() % 1 == 0) & (cells.dropna().abs() < 2**63)).all():
            cells = cells.astype("Int64")
        codes, distinct = numbers.factorize(cells)
        texts = np.array([*(str(cell).strip() for cell in distinct), ""], object)
        return pd.Series(texts[codes], cells.index, object, cells.name)

    def numbers(self, role: str, low: float = -np.inf, high: float = np.inf, *, above: float = -np.inf) -> Floats:
        """In our unit; NaN where the row has no value, or is rejected for a bad one."""
        if role not in self:
            return np.full(len(self.table.frame), np.nan)
        column = self.found[role]
        values = self.parse(self.cells(role)) * self.roles[role].units.get(column.unit or "", 1)
        for bad, bound in (
            (values <= above, f"above {above:g}"),
            (values < low, f"at least {low:g}"),
            (values > high, f"at most {high:g}"),
        ):
            self.table.reject(bad, column.name, f"{role} must be {bound}", "Correct it, or leave the cell empty")
            values[bad] = np.nan
        return values

    def parse(self, cells: pd.Series) -> Floats:
        """NaN for empty cells, and for those that are rejected as no number."""
        values, bad = numbers.parse_cells(cells, functools.partial(numbers.parse_number, mark=self._mark(cells)))
        self.table.reject(bad, str(cells.name), "not a number", "Write digits alone, with the unit in the header")
        return values

    def flags(self, role: str) -> Bools:
        if role not in self:
            return np.zeros(len(self.table.frame), bool)
        values, bad = numbers.parse_cells(self.text(role), lambda cell: _TRUTH.get(cell.lower(), np.nan))
        self.table.reject(bad, self.found[role].name, "neither yes nor no", "Write 1 or 0, true or false")
        return values == 1

    def _mark(self, cells: pd.Series) -> str | None:
        """The decimal mark, where 1,234 or 1.234 needs one: as asked for, or as the column or the table shows."""
        table, name = self.table, str(cells.name)
        if cells.dtype.kind in "iufb" or table.request.decimal_mark:
            return table.request.decimal_mark
        doubtful = cells[cells.map(numbers.reads_either_way).astype(bool)].astype(str)
        if doubtful.empty:
            return None
        mark = numbers.only(numbers.shown_marks(cells)) or table.decimal_mark
        if mark is None and table.facts.get("separator") != "semicolon":
            doubtful = doubtful[doubtful.str.contains(",")]
        if mark is None and len(doubtful):
            raise InputError(
                f"{table.name_rows(doubtful.index.to_numpy(), name)}: this could mark decimals or thousands. "
                "Name the decimal mark with --decimal comma or --decimal point."
            )
        if mark and len(grouped := doubtful[~doubtful.str.contains(mark, regex=False)]):
            table.request.notes.assume(
                f"{table.name_rows(grouped.index.to_numpy(), name)}: read as thousands, since other cells mark "
                f"decimals with '{mark}'. --decimal overrides that."
            )
        return mark


def open_rows(
    source: Source, kind: str, roles: Mapping[str, Role], options: groups.Table, notes: Notes, prefix: str | None
) -> Table:
    """The rows that the options select, before any column has a role."""
    known, labels = known_headers(roles, options.column), label_headers(roles, options.column)
    table = open_table(source, Request(source_name(source, kind), options, notes, prefix, known, kind, labels))
    return table.select(rows_where(table, options.where)) if options.where else table
