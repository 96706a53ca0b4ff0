"""Reading a set system."""

import json
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any

from mmsc_geo.errors import InputError
from mmsc_geo.text import read_text

_SHAPE = 'Write {"set name": [elements], ...}, with numbers or text as elements.'


def read_sets(path: Path) -> dict[Hashable, list[Hashable]]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        for name, count in Counter(name for name, _ in pairs).items():
            if count > 1:
                raise InputError(f"{path} has two sets named {name!r}. Give each its own name.")
        return dict(pairs)

    try:
        return check_sets(json.loads(read_text(path), object_pairs_hook=without_repeats), str(path))
    except (ValueError, RecursionError) as reason:
        raise InputError(f"{path} is not valid JSON: {reason}. {_SHAPE}") from None


def check_sets(sets: object, name: str) -> dict[Hashable, list[Hashable]]:
    """Each set with its elements once, in their order."""
    if not isinstance(sets, Mapping):
        raise InputError(f"{name} is not a mapping from names to sets. {_SHAPE}")
    system = {}
    for label, elements in sets.items():
        is_list = isinstance(elements, Iterable) and not isinstance(elements, str | Mapping)
        items = list(elements) if is_list else [[]]
        if not all(isinstance(item, Hashable) for item in items):
            raise InputError(f"{name}, set {label!r}: not a list of elements. {_SHAPE}")
        system[label] = list(dict.fromkeys(items))
    if not any(system.values()):
        raise InputError(f"{name} is empty: it has no element to cover. {_SHAPE}")
    return system
