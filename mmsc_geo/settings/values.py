"""Parsers for option values. Each takes what Python, a shell or TOML gave, and raises ValueError."""

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from mmsc_geo import limits

Parser = Callable[[Any], Any]


def number(low: float, high: float) -> Parser:
    def parse(value: Any) -> float:
        try:
            result = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            result = math.nan
        if not low <= result <= high:
            raise ValueError(f"give a number from {low:,.10g} to {high:,.10g}")
        return result

    return parse


def whole(low: int, high: int) -> Parser:
    def parse(value: Any) -> int:
        result = number(low, high)(value)
        if not result.is_integer():
            raise ValueError("give a whole number")
        return int(result)

    return parse


def ladder(low: float, high: float) -> Parser:
    def parse(value: Any) -> tuple[float, ...]:
        items = value.split(",") if isinstance(value, str) else _several(value)
        steps = sorted(number(low, high)(item) for item in items)
        if not 1 <= len(steps) <= limits.LEVELS:
            raise ValueError(f"that is {len(steps):,} levels; give 1 to {limits.LEVELS}, with commas between")
        if any(a == b for a, b in pairwise(steps)):
            raise ValueError("give each level once")
        return tuple(steps)

    return parse


def one_of(*choices: str) -> Parser:
    def parse(value: Any) -> str:
        for choice in choices:
            if str(value).lower() == choice.lower():
                return choice
        raise ValueError(f"choose from {', '.join(choices)}")

    return parse


def switch(value: Any) -> bool:
    if value not in (True, False):
        raise ValueError("give true or false")
    return bool(value)


def text(value: Any) -> str:
    if isinstance(value, bool | list | dict):
        raise ValueError("give text")
    return str(value)


def path(value: Any) -> Path:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise ValueError("give a path")
    if re.search(r"[\x00-\x1f]", str(value)):
        raise ValueError("it holds a control code; in TOML, put a Windows path in single quotes")
    return Path(value).expanduser()


def paths(value: Any) -> tuple[Path, ...]:
    return tuple(map(path, _several(value)))


def roles(value: Any) -> dict[str, str]:
    """Column names by role, from a mapping or from ROLE=NAME strings."""
    if isinstance(value, Mapping):
        value = [f"{role}={name}" for role, name in value.items()]
    pairs = [str(item).partition("=") for item in _several(value)]
    if not all(role and name for role, _, name in pairs):
        raise ValueError("write ROLE=NAME, such as id=name")
    return {role.strip().lower(): name for role, _, name in pairs}


def _several(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
