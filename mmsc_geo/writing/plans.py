"""Writing a plan in the format that its extension names."""

import time
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from mmsc_geo.plan import Plan
from mmsc_geo.settings.commands import Assign, Evaluate
from mmsc_geo.writing import geopackage, rasters, siblings
from mmsc_geo.writing.kml import write_kml
from mmsc_geo.writing.legend import Legend
from mmsc_geo.writing.safety import check_extension, check_outputs, staged

EXTENSIONS = ".gpkg", *siblings.EXTENSIONS, ".kml"

_CACHES = {".shp": (".qix", ".sbn", ".sbx"), ".tif": (".tif.aux.xml", ".tif.ovr")}
"""What GIS programs keep beside a file. They would go on trusting it after the file has changed."""


def check_plan_output(path: Path, settings: Evaluate, inputs: Iterable[Path], *, overwrite: bool) -> None:
    """Before the long work: every file that these settings may lead to."""
    optional = {
        "footprints": settings.footprints and not settings.losses,
        "bottleneck": isinstance(settings, Assign),
        "lines": settings.lines,
    }
    layers = ["sites", "clients", *(name for name, wanted in optional.items() if wanted)]
    _checked_files(path, layers, rasters.NAMES if settings.rasters else (), inputs, overwrite=overwrite)


def write_plan(plan: Plan, path: Path, *, overwrite: bool) -> list[Path]:
    files = _checked_files(path, plan._layers(), plan._rasters, plan._inputs, overwrite=overwrite)
    stale = _stale_files(path, files, plan._inputs) if overwrite else []
    with staged(path) as stage:
        _write(plan, stage / path.name)
    for file in stale:
        with suppress(OSError):
            file.unlink()
    return files


def _checked_files(
    path: Path, layers: Collection[str], raster_names: Iterable[str], inputs: Iterable[Path], *, overwrite: bool
) -> list[Path]:
    extension = check_extension(path, EXTENSIONS)
    files = [path] if extension == ".gpkg" else siblings.files(path, layers)
    files += [rasters.raster_path(path, name) for name in raster_names]
    check_outputs(files, inputs, overwrite=overwrite)
    if extension == ".gpkg":
        geopackage.check_nothing_is_lost(path)
    return files


def _stale_files(path: Path, files: list[Path], inputs: Iterable[Path]) -> list[Path]:
    """What an earlier plan of this name left, and this one does not replace."""
    earlier = [*siblings.files_of_earlier_plan(path), *rasters.rasters_of(path)]
    caches = [file.with_suffix(cache) for file in (*earlier, *files) for cache in _CACHES.get(file.suffix, ())]
    read = {each.resolve().with_suffix("") for each in inputs if each.name}  # A shapefile's parts share a stem.
    unread = [file for file in earlier if file.resolve().with_suffix("") not in read]
    return [file for file in (*unread, *caches) if file not in files]


def _write(plan: Plan, path: Path) -> None:
    start, layers, extension = time.perf_counter(), plan._layers(), path.suffix.lower()
    summary, legend = plan.summary, Legend.of(plan.sites, plan.clients, is_disk=plan._record.is_disk)
    for name, raster in plan._rasters.items():
        rasters.write_raster(raster, name, path)
    if extension == ".gpkg":
        geopackage.write_layers(layers, legend, path)
    elif extension == ".kml":
        write_kml(layers, legend, path)
    else:
        summary.warnings.extend(each for each in siblings.write_layers(layers, path) if each not in summary.warnings)
    summary.seconds["write"] = round(summary.seconds["write"] + time.perf_counter() - start, 3)
    record = replace(plan._record, summary=summary.to_dict())
    if extension == ".gpkg":
        geopackage.write_record(record, path)
    else:
        siblings.write_record(record, layers, path)
