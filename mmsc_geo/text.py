"""Bytes to text, for every file that users write by hand or export."""

import codecs
from pathlib import Path

from mmsc_geo.errors import InputError, UsageError

_MARKS = (  # UTF-32's mark begins with UTF-16's, so it comes first.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp850", "cp852", "cp1251")


def read_bytes(path: Path, count: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(count)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path.") from None
    except OSError as reason:
        raise InputError(f"{path} cannot be read: {reason.strerror}. Check the path and its rights.") from None


def read_text(path: Path) -> str:
    return decode(read_bytes(path), str(path))[0]


def decode(data: bytes, name: str, encoding: str | None = None, flag: str | None = None) -> tuple[str, str]:
    """The text and its encoding. A legacy code page is never guessed: ``flag`` is the option that names it."""
    chosen = _marked_encoding(data) or checked_encoding(encoding or "utf-8")
    try:
        return data.decode(chosen).lstrip("\ufeff").rstrip("\x1a"), chosen  # A second mark; DOS's end of file.
    except UnicodeDecodeError as error:
        line = len((error.object[: error.start] + b".").splitlines())
        around = error.object[max(error.start - 8, 0) : error.end + 8]
        readings = "; ".join(f"{page} reads {around.decode(page, 'replace')!r}" for page in _CODE_PAGES)
        remedy = f"Name its encoding with {flag} ({readings}), or save" if flag else "Save"
        raise InputError(f"{name}, line {line}: the text is not {chosen}. {remedy} it as UTF-8.") from None


def checked_encoding(encoding: str) -> str:
    try:
        b"    ".decode(encoding)
    except (LookupError, UnicodeError):
        raise UsageError(f"'{encoding}' is not a text encoding. Try utf-8, cp1252, cp852 or latin-1.") from None
    return encoding


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:  # UTF-16 with no mark: ASCII has a zero beside it.
            return encoding
    return None
