"""Draw docs/images/before_after.png from the sample network.

Usage: python docs/make_pictures.py
"""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import mmsc_geo
from mmsc_geo.writing import legend
from mmsc_geo.writing.report.contents import Contents
from mmsc_geo.writing.report.maps import PlanMap, marker_style

DOCS = Path(__file__).parent
SAMPLE = DOCS.parent / "sample_data"


def before_and_after(plan: mmsc_geo.Plan) -> Figure:
    plan_map, summary = PlanMap.of(Contents.of(plan)), plan.summary
    figure = Figure(figsize=(11.6, 6.95), layout="constrained")
    titles = {
        "before": f"Before: all {summary.sites} sites at full power",
        "after": f"After: {summary.active_sites} sites on, the same {summary.covered:,} clients covered",
    }
    for axes, when, figures in zip(figure.subplots(1, 2), titles, (summary.before, summary), strict=True):
        plan_map.draw(axes, when)
        proof = " (proved least)" if when == "after" and summary.optimal else ""
        heard = f"A client hears up to {figures.max_membership} sites{proof}, {figures.mean_membership:.2f} on average"
        axes.set_title(f"{titles[when]}\n{heard}", loc="left", fontsize=11.5)
    powers = plan_map.key.powers
    keys = {
        "left": ("Sites that a client hears", [*(band.mark for band in plan_map.key.memberships), legend.UNREACHABLE]),
        "right": (
            "Sites, and the clients that force the optimum",
            [legend.OFF, powers[0].mark, powers[-1].mark, legend.MUST_COVER, legend.CROWDED],
        ),
    }
    for side, (title, marks) in keys.items():
        handles = [
            Line2D([], [], label=mark.label.removeprefix("Bottleneck: "), **marker_style(mark, _scale(mark)))
            for mark in marks
        ]
        spacing = {"columnspacing": 0.7, "handletextpad": 0.1, "fontsize": 9}
        figure.legend(
            handles=handles,
            title=title,
            loc=f"outside lower {side}",
            ncols=len(marks),
            frameon=False,
            alignment="left",
            **spacing,
        )
    return figure


def _scale(mark: legend.Mark) -> float:
    return {"circle": 1.8, "cross": 1.3, "ring": 0.6}.get(mark.shape, 0.9)


if __name__ == "__main__":
    plan = mmsc_geo.assign(SAMPLE / "sites.gpkg", SAMPLE / "clients.gpkg", dem=SAMPLE / "dem.tif", footprints=False)
    path = DOCS / "images" / "before_after.png"
    before_and_after(plan).savefig(path, dpi=130, bbox_inches="tight", metadata={"Software": None})
    print(f"Wrote {path}")
