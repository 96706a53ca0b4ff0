"""The entry point: which commands there are."""

from typing import Annotated

import typer

import mmsc_geo
from mmsc_geo_cli.assign import assign
from mmsc_geo_cli.calibrate import calibrate
from mmsc_geo_cli.coverage import coverage
from mmsc_geo_cli.evaluate import evaluate
from mmsc_geo_cli.inspect import inspect
from mmsc_geo_cli.profile import profile
from mmsc_geo_cli.report import report
from mmsc_geo_cli.sample import sample
from mmsc_geo_cli.solve import solve
from mmsc_geo_cli.tradeoff import tradeoff

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    assign,
    evaluate,
    tradeoff,
    coverage,
    profile,
    calibrate,
    solve,
    inspect,
    report,
    sample,
):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"mmsc-geo {mmsc_geo.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Choose base-station powers that cover every client with the least overlap, and prove it.

    \b
    Try it:
      mmsc-geo sample demo
      mmsc-geo assign demo/sites.gpkg demo/clients.gpkg --dem demo/dem.tif

    Exit status: 0 a result, 1 bad input, 2 wrong usage, 3 demands that no plan can meet.
    """


def main() -> None:
    app(prog_name="mmsc-geo")
