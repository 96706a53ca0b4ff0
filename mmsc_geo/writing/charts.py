"""Small results as a table or a chart."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from mmsc_geo.writing.safety import check_extension, check_outputs, staged

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EXTENSIONS = (".png", ".svg", ".pdf", ".csv")


def write_table_or_chart(
    path: Path, table: pd.DataFrame, chart: Callable[[], "Figure"], inputs: Iterable[Path], *, overwrite: bool
) -> list[Path]:
    extension = check_extension(path, EXTENSIONS)
    check_outputs([path], inputs, overwrite=overwrite)
    with staged(path) as stage:
        if extension == ".csv":
            table.to_csv(stage / path.name, index=False)
        else:
            chart().savefig(stage / path.name, dpi=130)
    return [path]


def new_figure(width: float, height: float) -> "Figure":
    from matplotlib.figure import Figure  # A second of start-up that most runs do not need.

    return Figure(figsize=(width, height), layout="constrained")


def tradeoff_chart(table: pd.DataFrame) -> "Figure":
    figure = new_figure(7, 4.2)
    axes, table = figure.subplots(), table.dropna()
    cap, percent = table["max_membership"], table["coverage_percent"]
    axes.plot(cap, percent, color="#0072b2")
    axes.plot(cap[table["optimal"]], percent[table["optimal"]], "o", color="#0072b2", label="proved best")
    if len(unproved := table[~table["optimal"]]):
        found = unproved["max_membership"], unproved["coverage_percent"]
        axes.vlines(*found, unproved["coverage_bound_percent"], color="#e69f00", label="not ruled out")
        axes.plot(*found, "o", color="#0072b2", markerfacecolor="white", label="best found")
    for x, y in zip(cap, percent, strict=True):
        axes.annotate(f"{y:.2f}", (x, y), (5, -13), textcoords="offset points", fontsize=8)
    axes.set(xlabel="Cap on membership", ylabel="Reachable weight covered (%)", xticks=cap)
    axes.margins(0.08, 0.1)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="lower right")
    return figure
