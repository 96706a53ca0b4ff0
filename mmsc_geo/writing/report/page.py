"""Filling the report's template. Jinja escapes every value."""

import base64
import io
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import jinja2
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mmsc_geo.notes import counted
from mmsc_geo.writing import legend
from mmsc_geo.writing.legend import Legend, Mark, When, client_column
from mmsc_geo.writing.report.contents import Contents
from mmsc_geo.writing.report.maps import PlanMap

_MOST_ROWS = 400
_MOST_BARS = 14
_MAP_INCHES, _MAP_DPI = 6, 200
_CHANGES = "switched off", "lowered", "unchanged", "raised", "switched on"
_ROLES = {"must_cover": "must be covered", "crowded": "crowded as a result", "both": "must be covered, and crowded"}


@dataclass(frozen=True)
class Bar:
    label: str
    counts: dict[When, int]


def render(contents: Contents) -> str:
    plan_map, summary, record = PlanMap.of(contents), contents.summary, contents.record
    changes = contents.sites["change"].value_counts()
    is_comparison = record.command == "assign" or changes.get("unchanged") != changes.sum()
    times: list[When] = ["before", "after"] if is_comparison else ["after"]
    files = _files(contents)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "counted": counted,
        "thousands": "{:,.0f}".format,
        "brief": lambda text: _brief(text, files),
    }
    bars = _histogram(contents.clients, summary.max_membership, times)
    return environment.get_template("template.html").render(
        summary=summary,
        record=record,
        is_comparison=is_comparison,
        pictures={when: _picture(plan_map, when) for when in times},
        map_notes=list(_map_notes(plan_map)),
        keys=_keys(plan_map),
        bars=bars,
        longest_bar=max(max(bar.counts.values()) for bar in bars) or 1,
        bottleneck=_bottleneck_rows(contents),
        changes={change: int(changes[change]) for change in _CHANGES if change in changes},
        sites=_site_rows(contents.sites, plan_map.key),
        unit=plan_map.key.power_unit,
        settings={name: _setting(value) for name, value in sorted(record.settings.items())},
    )


def _picture(plan_map: PlanMap, when: When) -> str:
    rows, columns = plan_map.view.window.shape
    figure = Figure(figsize=tuple(_MAP_INCHES * np.array([columns, rows]) / max(rows, columns)))
    plan_map.draw(figure.add_axes((0, 0, 1, 1)), when)
    content = io.BytesIO()
    figure.savefig(content, format="jpeg", dpi=_MAP_DPI, pil_kwargs={"quality": 88, "subsampling": 0})
    return base64.b64encode(content.getvalue()).decode()


def _map_notes(plan_map: PlanMap) -> Iterator[str]:
    if plan_map.hillshade is None and plan_map.contents.record.settings.get("dem"):
        yield "The terrain's files could not be read when this report was made, so there is no hillshade."
    if not plan_map.has_dots:
        yield "Each small square shows the most crowded client in it, or one in reach that is not covered."
    if not plan_map.has_sites:
        yield "The sites are too many to draw at this scale."
    pixels = plan_map.client_pixels
    if outside := int((~plan_map.view.shows(pixels) & ~np.isnan(pixels[:, 0])).sum()):
        yield f"Beyond the map's edge: {counted(outside, 'client')} out of reach."


def _keys(plan_map: PlanMap) -> dict[str, list[Mark]]:
    key, summary = plan_map.key, plan_map.contents.summary
    reachable = summary.covered + summary.dropped
    others = {
        legend.UNREACHABLE: summary.unreachable,
        legend.DROPPED: min(summary.covered, summary.before.covered) < reachable,
        legend.MUST_COVER: summary.bottleneck,
        legend.CROWDED: summary.bottleneck,
    }
    keys = {
        "Sites heard": [band.mark for band in key.memberships],
        "Other clients": [mark for mark, is_drawn in others.items() if is_drawn],
        "Sites": [legend.OFF, *(band.mark for band in key.powers)] if plan_map.has_sites else [],
    }
    return {title: marks for title, marks in keys.items() if marks}


def _histogram(clients: pd.DataFrame, largest: int, times: list[When]) -> list[Bar]:
    """Of the covered clients. Bars are one wide for the plan's memberships if they fit, and then widen."""
    values = {
        when: legend.numbers(clients[client_column("membership", when)])[
            clients[client_column("best_site", when)].notna()
        ]
        for when in times
    }
    end = int(max(each.max(initial=1) for each in values.values())) + 1
    step = max(-(-largest // (_MOST_BARS - 4)), 1)
    edges = [*range(1, largest + 1, step), largest + 1]
    edges = sorted({*edges, *np.geomspace(largest + 1, max(end, largest + 1), 5).round().astype(int).tolist()})
    counts = {when: np.histogram(each, np.array(edges) - 0.5)[0] for when, each in values.items()}
    return [
        Bar(legend.span_label(edges[i], edges[i + 1]), {when: int(counts[when][i]) for when in times})
        for i in range(len(edges) - 1)
    ]


def _bottleneck_rows(contents: Contents) -> list[dict[Any, Any]]:
    if contents.bottleneck is None:
        return []
    rows = contents.bottleneck.sort_values("role", kind="stable").head(_MOST_ROWS)
    return rows.assign(role=rows["role"].map(_ROLES)).to_dict("records")


def _site_rows(sites: pd.DataFrame, key: Legend) -> list[dict[Any, Any]]:
    """Those that change come first, and among them those that serve the most."""
    rows = sites[sites["change"].notna()]
    rows = rows.assign(
        stays=rows["change"] == "unchanged",
        before=rows[key.power_column("before")].map(_power),
        after=rows[key.power_column("after")].map(_power),
    )
    return rows.sort_values(["stays", "clients_served"], ascending=[True, False]).head(_MOST_ROWS).to_dict("records")


def _power(value: float) -> str:
    return "off" if pd.isna(value) else f"{value:.6g}"


def _setting(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{role}={name}" for role, name in value.items())
    if isinstance(value, list):
        return ", ".join(map(_setting, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _files(contents: Contents) -> list[PurePath]:
    given = [*contents.record.inputs.values(), *contents.record.settings.values()]
    items = [item for value in given for item in (value if isinstance(value, list) else [value])]
    return [PurePath(item) for item in items if isinstance(item, str) and PurePath(item).is_absolute()]


def _brief(text: str, files: list[PurePath]) -> str:
    """A report is sent to others, so it names the inputs without their folders."""
    for file in files:
        text = text.replace(str(file), file.name)
    return text
