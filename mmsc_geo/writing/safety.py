"""Never over an input, never over a file unasked, and never half a file."""

import os
import shutil
import sqlite3
import tempfile
import textwrap
import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from mmsc_geo.errors import InputError, UsageError

_BLOCK_BYTES = 1 << 16


def check_extension(path: Path, extensions: Iterable[str]) -> str:
    """The one of these that the path ends in."""
    known = list(extensions)
    for extension in known:
        if path.name.lower().endswith(extension):
            return extension
    raise UsageError(f"{path} has no extension that can be written here. End it in one of {', '.join(known)}.")


def check_outputs(paths: Iterable[Path], inputs: Iterable[Path], *, overwrite: bool, make_folder: bool = False) -> None:
    """Cheap enough to call before the long work, and again after it."""
    existing_inputs = [each for each in inputs if each.exists()]
    for path in paths:
        if path.exists():
            if any(path.samefile(each) for each in existing_inputs):
                raise InputError(
                    f"{path} is an input of this run, and inputs are never written over. Choose another name with -o."
                )
            if not path.is_file():
                raise InputError(f"{path} is a folder or a device. Give the name of a file.")
            if not overwrite:
                raise InputError(f"{path} exists. Pass --overwrite to replace it, or choose another name.")
            if not os.access(path, os.W_OK):
                raise InputError(f"{path} is read-only. Choose another name, or change its rights.")
        _check_not_open(path)
        try:
            if make_folder:
                path.parent.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path.parent).close()
        except OSError as reason:
            raise InputError(
                f"{path} cannot be written: {reason.strerror}. Choose a folder that exists and that you may write in."
            ) from None


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A hidden folder to write in. Only if the block ends well do its files take their places, ``path`` last."""
    stage = None
    try:
        stage = Path(tempfile.mkdtemp(prefix=f".{path.name[:40]}.", suffix=".partial", dir=path.parent))
        with _warnings_held():
            yield stage
        files = sorted(stage.iterdir(), key=lambda file: file.name == path.name)
        for file in files:
            _flush(file)
        _check_not_open(path)
        for file in files:
            file.replace(path.parent / file.name)
    except (OSError, RuntimeError, sqlite3.Error) as error:  # GDAL's errors are RuntimeErrors.
        reason = getattr(error, "strerror", None) or textwrap.shorten(str(error).rpartition("failed: ")[2], 100)
        raise InputError(
            f"{path} could not be written ({reason}), and any earlier file is untouched. "
            "Check that the disk has room and that no program holds the file open."
        ) from None
    finally:
        if stage:
            shutil.rmtree(stage, ignore_errors=True)


@contextmanager
def _warnings_held() -> Iterator[None]:
    """Until the block ends well: on a full disk, GDAL warns of every value before it fails."""
    with warnings.catch_warnings(record=True) as held:
        yield
    for each in held:
        warnings.showwarning(each.message, each.category, each.filename, each.lineno)


def _flush(file: Path) -> None:
    """GDAL says nothing when its last write fails. A disk that had no room then has none now, so this tries it."""
    with file.open("rb+") as written:
        size = written.seek(0, os.SEEK_END)
        written.write(bytes(_BLOCK_BYTES))
        written.truncate(size)
        os.fsync(written.fileno())


def _check_not_open(path: Path) -> None:
    """After a rename over an open GeoPackage, its reader goes on seeing, and saving, the old data."""
    if path.suffix.lower() != ".gpkg":
        return
    log = path.with_name(f"{path.name}-wal")
    is_open = log.exists() and log.stat().st_size > 0
    if not is_open and path.is_file():
        try:
            with closing(sqlite3.connect(path, timeout=0.2)) as database:
                database.execute("PRAGMA locking_mode = EXCLUSIVE")
                database.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            is_open = "locked" in str(error)
    if is_open:
        raise InputError(
            f"{path} is locked or open in another program, such as QGIS (it may have unsaved changes in {log.name}). "
            f"Close it there, or choose another name with -o. If no program has it, {log.name} is left from a crash: "
            "open and close the file once, or delete both."
        )
