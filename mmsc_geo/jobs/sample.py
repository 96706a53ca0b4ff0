"""A small network to try things on."""

import shutil
from pathlib import Path

from mmsc_geo.settings.option import PathLike
from mmsc_geo.writing.safety import check_outputs, staged

_FILES = ("sites.gpkg", "clients.gpkg", "dem.tif")


def sample(folder: PathLike, *, overwrite: bool = False) -> list[Path]:
    """Write generated sites and clients, and the real terrain that they stand on, into a folder."""
    package = Path(__file__).parents[1]
    source = next(path for path in (package / "sample_data", package.parent / "sample_data") if path.is_dir())
    targets = [Path(folder) / name for name in _FILES]
    check_outputs(targets, [source / name for name in _FILES], overwrite=overwrite, make_folder=True)
    with staged(targets[0]) as stage:
        for name in _FILES:
            shutil.copyfile(source / name, stage / name)
    return targets
