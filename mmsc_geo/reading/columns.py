"""A table seen through roles: each role's cells as checked values."""

import functools
import re
import sqlite3
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from mmsc_geo.arrays import Bools, Floats
from mmsc_geo.errors import InputError
from mmsc_geo.notes import Notes, listed
from mmsc_geo.reading import numbers
from mmsc_geo.reading.roles import Column, Role, find_columns, known_headers
from mmsc_geo.reading.sources import open_table, source_name
from mmsc_geo.reading.table import Request, Table
from mmsc_geo.settings import groups
from mmsc_geo.settings.commands import Source

_TRUTH = {
    **dict.fromkeys(("1", "1.0", "1,0", "-1", "true", "t", "yes", "y", "x", "oui", "vrai", "ja", "wahr"), 1.0),
    **dict.fromkeys(("0", "0.0", "0,0", "false", "f", "no", "n", "non", "faux", "nein", "falsch"), 0.0),
}
_UNTYPED_FORMATS = ("text", "spreadsheet", "KML")
_EVIDENCE_ROWS = 1000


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
        headers = known_headers(roles, options.column)
        table = open_table(source, Request(source_name(source, kind), options, notes, prefix, headers, kind))
        if options.where:
            table = table.select(cls(table, {}, {})._rows_where(options.where))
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
        if cells.dtype.kind == "f" and (cells.dropna() % 1 == 0).all():
            cells = cells.astype("Int64")
        return cells.astype(object).where(cells.notna(), "").astype(str).str.strip()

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
        name = str(cells.name)
        mark = self._chosen_mark or numbers.shown_mark(cells.head(_EVIDENCE_ROWS)) or self.decimal_mark
        if mark != "," and (values := numbers.plain_numbers(cells)) is not None:
            return values
        values, bad = numbers.parse_cells(cells, functools.partial(numbers.parse_number, mark=mark))
        unsure = np.zeros_like(bad)
        unsure[bad] = [numbers.reads_either_way(cell) for cell in cells[bad]]
        if unsure.any():
            raise InputError(
                f"{self.table.name_rows(self.table.rows[unsure], name)}: the comma could mark decimals or "
                "thousands. Pass --decimal comma, or --decimal point if it marks thousands."
            )
        self.table.reject(bad, name, "not a number", "Write digits alone, with the unit in the header")
        return values

    def flags(self, role: str) -> Bools:
        if role not in self:
            return np.zeros(len(self.table.frame), bool)
        values, bad = numbers.parse_cells(self.text(role), lambda cell: _TRUTH.get(cell.lower(), np.nan))
        self.table.reject(bad, self.found[role].name, "neither yes nor no", "Write 1 or 0, true or false")
        return values == 1

    def typed(self, name: str) -> pd.Series:
        """A column for the output: numbers where the file could not say so, and nothing is lost by it."""
        cells = self.table.frame[name]
        if self.table.facts["format"] not in _UNTYPED_FORMATS:
            return cells
        is_id = "id" in self and self.found["id"].name == name
        return numbers.typed(cells, self.decimal_mark, integers_only=is_id)

    @property
    def _chosen_mark(self) -> str | None:
        return {"point": ".", "comma": ",", None: None}[self.table.request.options.decimal]

    @functools.cached_property
    def decimal_mark(self) -> str | None:
        return self._chosen_mark or numbers.shown_mark(self.table.frame.head(_EVIDENCE_ROWS).to_numpy().flat)

    def _rows_where(self, condition: str) -> Bools:
        """SQLite judges the condition, so it means the same in every format."""
        table, flag = self.table, self.table.request.flag("where")
        named = [name for name in table.frame.columns if re.search(re.escape(name), condition, re.IGNORECASE)]
        frame = pd.DataFrame({name: self.typed(name) for name in named}, table.frame.index)
        try:
            with closing(sqlite3.connect(":memory:")) as database:
                frame.to_sql("rows", database, index_label="row number")
                rows = [row for (row,) in database.execute(f'SELECT "row number" FROM rows WHERE {condition}')]
        except (sqlite3.Error, pd.errors.DatabaseError) as reason:
            raise InputError(
                f"{flag} {condition!r} does not work on {table.name}: {reason}. Put text in single quotes, and "
                f"names with spaces in double quotes. Its columns: {listed(table.frame.columns, 30)}."
            ) from None
        if not rows:
            examples = "".join(f" {name} holds {listed(frame[name].dropna().unique(), 6)}." for name in named[:3])
            raise InputError(f"No row of {table.name} meets {flag} {condition!r}. Loosen the condition.{examples}")
        return np.isin(table.rows, rows)
