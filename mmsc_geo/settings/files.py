"""Settings from a TOML file or from the ``run`` table of a plan."""

import dataclasses
import difflib
import tomllib
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar, cast

from mmsc_geo.errors import InputError, UsageError, check_format_version
from mmsc_geo.record import JSON_SUFFIX, Record
from mmsc_geo.settings import groups, values
from mmsc_geo.settings.option import Option, Settings, flag_name
from mmsc_geo.text import read_text

FORMAT_VERSION = 1

S = TypeVar("S")


def resolve(group: Callable[..., S], given: Mapping[str, Any]) -> S:
    """Settings from keywords, over those of the file that the keyword ``config`` names, over the defaults.

    A file may hold options of other commands, so that one file serves them all.
    """
    assert isinstance(group, type) and issubclass(group, Settings)
    given = {name: value for name, value in given.items() if value is not None}
    options = group.options()
    stored = read_settings(Path(given["config"]).expanduser()) if "config" in given else {}
    if "sites_where" in options and (misplaced := (stored.keys() & groups.Inspect.options()) - options.keys()):
        key = flag_name(min(misplaced))
        raise InputError(
            f"{given['config']}: '{key}' is an option of inspect. Here, write sites-{key} or clients-{key}."
        )
    _check_calibration(stored, given)
    if "model" in given or "radii_m" in given:  # Either one chooses the model anew.
        stored.pop("model", None)
        if str(given.get("model", "disk")).lower() != "disk":
            stored.pop("radii_m", None)
    settings = group(**{name: value for name, value in stored.items() if name in options} | given)
    roles = {name: stored[name] | getattr(settings, name) for name in given if isinstance(stored.get(name), dict)}
    return cast(S, dataclasses.replace(settings, **roles))


def _check_calibration(stored: Mapping[str, Any], given: Mapping[str, Any]) -> None:
    is_kept = any(stored.get(name) and name not in given for name in ("loss_offset_db", "loss_slope_db"))
    for name in ("model", "environment"):
        if is_kept and name in stored and name in given and str(given[name]).lower() != stored[name]:
            raise UsageError(
                f"{given['config']} calibrates the {stored[name]} {name}, which says nothing of {given[name]}. "
                f"Drop --{name}, or add --loss-offset 0 --loss-slope 0."
            )


def read_settings(path: Path) -> dict[str, Any]:
    """The file's options by their Python names. Relative paths in it start from its own folder."""
    is_plan = path.name.lower().endswith((".gpkg", JSON_SUFFIX))
    content = Record.read(path).settings if is_plan else _read_toml(path)
    for key in ("format-version", "format_version"):
        check_format_version(content.pop(key, 1), FORMAT_VERSION, str(path))
    known, settings = _all_options(), {}
    names = {spelling: name for name in known for spelling in (name.replace("_", "-"), flag_name(name))}
    for key, value in content.items():
        flag = key.replace("_", "-")
        if flag not in names and flag.removeprefix("no-") in names and isinstance(value, bool):
            flag, value = flag.removeprefix("no-"), not value
        if flag not in names:
            raise InputError(f"{path}: '{key}' is not an option. {_remedy(flag, value, map(flag_name, known))}")
        if names[flag] in settings:
            raise InputError(f"{path} sets {flag_name(names[flag])} twice, in two spellings. Keep one.")
        settings[names[flag]] = _parse(path, key, known[names[flag]], value)
    return settings


def _remedy(flag: str, value: Any, flags: Iterable[str]) -> str:
    if isinstance(value, dict) and not flag.endswith(("column", "columns")):
        return "Write the options at the top of the file, under no [section]."
    if flag in ("sites", "clients"):
        return "Give the input files after the command."
    close = difflib.get_close_matches(flag.lower(), list(flags), n=1)
    return f"Did you mean '{close[0]}'?" if close else "Keys are the flags of `mmsc-geo assign --help`."


def _all_options() -> dict[str, Option]:
    classes = [group for group in vars(groups).values() if isinstance(group, type) and issubclass(group, Settings)]
    return {name: option for group in classes for name, option in group.options().items()}


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as reason:
        raise InputError(
            f"{path} is not valid TOML: {reason}. Write one `key = value` a line, with text in quotes "
            "and Windows paths in single quotes."
        ) from None


def _parse(path: Path, key: str, option: Option, value: Any) -> Any:
    try:
        parsed = option.parse(value)
    except ValueError as reason:
        raise UsageError(f"{path}: {key} cannot be {value!r:.60}: {reason}.") from None
    if option.parse is values.paths:
        return tuple(path.parent / item for item in parsed)
    return path.parent / parsed if option.parse is values.path else parsed
