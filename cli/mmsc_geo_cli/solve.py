from pathlib import Path
from typing import Annotated

import typer

import mmsc_geo
from mmsc_geo.notes import counted
from mmsc_geo.settings.groups import Method, Printing
from mmsc_geo_cli.flags import Call, with_flags


@with_flags(Method, Printing)
def solve(
    call: Call[Printing],
    sets: Annotated[
        Path, typer.Argument(metavar="SETS.json", help="An object that lists the elements of each named set.")
    ],
) -> None:
    """Minimum Membership Set Cover on any set system, with no geometry.

    \b
    Example:
      mmsc-geo solve sets.json --method lp-rounding --seed 7 --json
    """
    cover = mmsc_geo.solve(sets, **call.keywords)
    proof = "proved optimal" if cover.optimal else f"not proved optimal; no cover goes below {cover.lower_bound}"
    lines = [
        f"Largest membership {cover.max_membership}: {proof}.",
        *([f"The {cover.stopped_by} cut the search short."] if cover.stopped_by else []),
        *([f"The linear program's bound is {cover.lp_bound:g}."] if cover.lp_bound else []),
        f"{counted(len(cover.chosen), 'set')} chosen: {', '.join(map(str, cover.chosen))}",
    ]
    call.terminal.show(cover, lines)
