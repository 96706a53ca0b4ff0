"""Writing a plan in the format that its extension names."""

import time
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from mmsc_geo.plan import Plan
from mmsc_geo.writing import geopackage
from mmsc_geo.writing.safety import check_extension, check_outputs, staged


def check_plan_output(path: Path, inputs: Iterable[Path], *, overwrite: bool) -> None:
    check_extension(path, [".gpkg"])
    check_outputs([path], inputs, overwrite=overwrite)
    geopackage.check_no_foreign_layers(path)


def write_plan(plan: Plan, path: Path, *, overwrite: bool) -> list[Path]:
    check_plan_output(path, plan._inputs, overwrite=overwrite)
    start, seconds = time.perf_counter(), plan.summary.seconds
    with staged(path) as stage:
        geopackage.write_layers(plan._layers(), stage / path.name)
        seconds["write"] = round(seconds["write"] + time.perf_counter() - start, 3)
        geopackage.write_record(replace(plan._record, summary=plan.summary.to_dict()), stage / path.name)
    return [path]
