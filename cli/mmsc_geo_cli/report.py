from pathlib import Path
from typing import Annotated

import typer

import mmsc_geo
from mmsc_geo_cli.terminal import reporting_errors, say


def report(
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A .gpkg file that assign or evaluate wrote.")],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE.html", help="The file to write.")] = Path(
        "report.html"
    ),
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the output if it exists.")] = False,
    quiet: Annotated[bool, typer.Option("--quiet", help="Print nothing but errors.")] = False,
) -> None:
    """Turn a plan into one HTML page to send: maps, histogram, bottleneck, changes and assumptions.

    \b
    Example:
      mmsc-geo report plan.gpkg -o report.html
    """
    with reporting_errors():
        written = mmsc_geo.report(plan, output, overwrite=overwrite)
    if not quiet:
        say(f"Wrote {written}")
