"""Finding an unusable output before the long work starts."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mmsc_geo.settings.option import PathLike
from mmsc_geo.writing.safety import check_extension, check_outputs
from mmsc_geo_cli.flags import Call


def checked_output(call: Call[Any], output: PathLike, extensions: Iterable[str], *inputs: Path) -> Path:
    path = Path(output)
    check_extension(path, extensions)
    check_outputs([path], [*inputs, *call.settings.input_files()], overwrite=call.own.overwrite)
    return path
