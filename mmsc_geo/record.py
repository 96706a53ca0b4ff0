"""The ``run`` table of a plan: what is needed to understand and repeat it."""

import json
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from mmsc_geo.errors import InputError, check_format_version
from mmsc_geo.version import __version__

FORMAT_VERSION = 1
JSON_SUFFIX = ".run.json"


@dataclass(frozen=True)
class Record:
    command: str
    inputs: dict[str, Any]
    settings: dict[str, Any]
    summary: dict[str, Any]
    program_version: str = __version__

    @property
    def is_disk(self) -> bool:
        return self.settings.get("model") == "disk"

    def row(self) -> dict[str, Any]:
        """The table's one row."""
        cells = {
            name: json.dumps(value, ensure_ascii=False) if isinstance(value, dict) else value
            for name, value in vars(self).items()
        }
        return {"format_version": FORMAT_VERSION, **cells}

    @staticmethod
    def is_in(path: Path) -> bool:
        """Whether the file is a plan."""
        try:
            with closing(connect_read_only(path)) as database:
                return database.execute("SELECT format_version, program_version FROM run").fetchone() is not None
        except sqlite3.Error:
            return False

    @classmethod
    def file_of(cls, path: Path) -> Path | None:
        """If this is a plan: the file that holds its record, which is itself or one beside it."""
        if cls.is_in(path):
            return path
        return record_path(path) if path.name and record_path(path).is_file() else None

    @classmethod
    def read(cls, path: Path) -> Self:
        """From a GeoPackage, or from the JSON file beside a plan in another format."""
        if not path.is_file():
            raise InputError(f"{path} does not exist. Check the path.")
        try:
            row = json.loads(path.read_bytes()) if path.name.endswith(JSON_SUFFIX) else _run_table(path)
            check_format_version(row["format_version"], FORMAT_VERSION, str(path))
            cells = (row[name] for name in ("inputs", "settings", "summary"))
            inputs, settings, summary = (cell if isinstance(cell, dict) else json.loads(cell) for cell in cells)
            return cls(row["command"], inputs, settings, summary, row["program_version"])
        except (sqlite3.Error, KeyError, TypeError, ValueError):
            raise InputError(
                f"{path} is not a plan: it has no readable `run` table. "
                "Give a .gpkg file that `mmsc-geo assign` or `mmsc-geo evaluate` wrote."
            ) from None


def record_path(plan: Path) -> Path:
    """For the formats that cannot hold a ``run`` table."""
    return plan.with_name(plan.name + JSON_SUFFIX)


def _run_table(path: Path) -> dict[str, Any]:
    with closing(connect_read_only(path)) as database:
        database.row_factory = sqlite3.Row
        return dict(database.execute("SELECT * FROM run").fetchone())


def connect_read_only(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True, timeout=0.2)
