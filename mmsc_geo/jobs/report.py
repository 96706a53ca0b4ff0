"""A plan as a page to send."""

from pathlib import Path

from mmsc_geo.plan import Plan
from mmsc_geo.settings.option import PathLike
from mmsc_geo.writing.report import EXTENSIONS
from mmsc_geo.writing.report.contents import Contents
from mmsc_geo.writing.report.page import render
from mmsc_geo.writing.safety import check_extension, check_outputs, staged


def report(plan: Plan | PathLike, output: PathLike = "report.html", *, overwrite: bool = False) -> Path:
    """Write one HTML file, which fetches nothing, for a plan or for the GeoPackage that holds one."""
    path = Path(output)
    check_extension(path, EXTENSIONS)
    check_outputs([path], plan._inputs if isinstance(plan, Plan) else [Path(plan)], overwrite=overwrite)
    page = render(Contents.of(plan) if isinstance(plan, Plan) else Contents.read(Path(plan)))
    with staged(path) as stage:
        (stage / path.name).write_text(page, encoding="utf-8", errors="replace")
    return path
