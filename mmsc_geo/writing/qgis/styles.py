"""A style for each layer of a plan."""

from collections.abc import Mapping, Sized
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from mmsc_geo.writing import legend
from mmsc_geo.writing.legend import Band, Legend, Mark, When, client_column
from mmsc_geo.writing.qgis.xml import document, node

_SHAPES = {"cross": "cross2", "ring": "circle"}
_EXPRESSION = 3
"""QGIS's code for a property that an expression defines."""
_FOOTPRINT_ALPHA = 34
_POWER_LABEL_SCALE = 75_000
_MANY_SITES, _FULL_SIZE_SCALE = 1500, 400_000
"""In a larger network, sites and uncovered clients shrink beyond this scale, or they would hide all else."""


@dataclass(frozen=True)
class Rule:
    label: str
    condition: str
    kind: str
    symbol: list[Element]


@dataclass(frozen=True)
class Style:
    layer: str
    when: When
    title: str
    rules: list[Rule]
    labels: Element | None = None

    def elements(self) -> list[Element]:
        """What both a style file and a project's layer hold. Later rules are drawn on top."""
        rules, symbols = node("rules", key="root"), node("symbols")
        for number, rule in enumerate(self.rules):
            rules.append(node("rule", key=f"rule{number}", label=rule.label, filter=rule.condition, symbol=number))
            symbols.append(node("symbol", *rule.symbol, name=number, type=rule.kind, alpha=1))
            for part in rule.symbol:
                part.set("pass", str(number))
        renderer = node("renderer-v2", rules, symbols, type="RuleRenderer", symbollevels=1)
        return [renderer] if self.labels is None else [renderer, self.labels]

    def qml(self) -> str:
        return document(*self.elements(), styleCategories="Symbology|Labeling", labelsEnabled=self.is_labelled)

    @property
    def is_labelled(self) -> int:
        return int(self.labels is not None)


def plan_styles(key: Legend, layers: Mapping[str, Sized]) -> list[Style]:
    """For these layers, from the top of the map down."""
    is_large = len(layers["sites"]) > _MANY_SITES
    styles = [
        _bottleneck(),
        _sites(key, "after", is_large),
        _clients(key, "after", is_large),
        _lines(),
        _footprints(),
        _sites(key, "before", is_large),
        _clients(key, "before", is_large),
    ]
    return [style for style in styles if style.layer in layers]


def _sites(key: Legend, when: When, is_large: bool) -> Style:
    column = key.power_column(when)
    rules = [_marker(legend.OFF, f'"{column}" IS NULL', outline="#8c8c8c")]
    rules += [_marker(band.mark, _within(column, band), outline="#000000") for band in key.powers]
    if is_large:
        _shrink(rules)
    text = f'''"site_id" || ': ' || coalesce("{column}" || ' {key.power_unit}', 'off')'''
    title = "Sites by radius" if key.is_disk else "Sites by power"
    return Style("sites", when, title, rules, _labels(text, "#000000", 2.5, _POWER_LABEL_SCALE))


def _clients(key: Legend, when: When, is_large: bool) -> Style:
    membership, best_site = client_column("membership", when), client_column("best_site", when)
    rules = [
        _marker(band.mark, f'"{best_site}" IS NOT NULL AND {_within(membership, band)}') for band in key.memberships
    ]
    uncovered = f'"{best_site}" IS NULL AND "status"'
    rules.append(_marker(legend.UNREACHABLE, f"{uncovered} = 'unreachable'"))
    rules.append(_marker(legend.DROPPED, f"{uncovered} IN ('covered', 'dropped')", outline="#000000"))
    if is_large:
        _shrink(rules[-2:])
    return Style("clients", when, "Clients by sites heard", rules)


def _bottleneck() -> Style:
    rules = [
        _marker(legend.MUST_COVER, "\"role\" = 'must_cover'"),
        _marker(legend.CROWDED, "\"role\" <> 'must_cover'"),
    ]
    text = """if("role" = 'must_cover', "client_id", "client_id" || ' hears ' || "membership")"""
    return Style("bottleneck", "after", "Bottleneck", rules, _labels(text, "#8f001b", 4, 0))


def _footprints() -> Style:
    fill = _part("SimpleFill", color=_colour(legend.FOOTPRINT_COLOUR, _FOOTPRINT_ALPHA), outline_style="no")
    return Style("footprints", "after", "Footprints", [Rule("Covered; darker where sites overlap", "", "fill", [fill])])


def _lines() -> Style:
    line = _part("SimpleLine", line_color=_colour(legend.LINE_COLOUR, 110), line_width=0.12)
    return Style("lines", "after", "Lines", [Rule("To the best site", "", "line", [line])])


def _within(column: str, band: Band) -> str:
    return f'"{column}" >= {band.low:.10g} AND "{column}" < {band.high:.10g}'


def _marker(mark: Mark, condition: str, outline: str | None = None) -> Rule:
    def shape(fill: str, stroke: str, stroke_mm: float) -> Element:
        name = _SHAPES.get(mark.shape, mark.shape)
        return _part(
            "SimpleMarker", name=name, size=mark.size_mm, color=fill, outline_color=stroke, outline_width=stroke_mm
        )

    colour, clear = _colour(mark.colour), _colour("#ffffff", 0)
    if mark.shape == "ring":
        parts = [shape(clear, _colour("#ffffff"), 1.2), shape(clear, colour, 0.6)]
    elif mark.shape == "cross":
        parts = [shape(clear, colour, 0.3)]
    else:
        parts = [shape(colour, _colour(outline) if outline else _colour("#000000", 60), 0.2 if outline else 0.05)]
    return Rule(mark.label, condition, "marker", parts)


def _part(kind: str, **properties: object) -> Element:
    options = (node("Option", name=name, value=value, type="QString") for name, value in properties.items())
    return node("layer", node("Option", *options, type="Map"), enabled=1, **{"class": kind})


def _shrink(markers: list[Rule]) -> None:
    """Beyond the full-size scale, they keep their size on the ground."""

    def option(name: str, *children: Element) -> Element:
        return node("Option", *children, name=name, type="Map")

    scaled = (
        node("Option", name="active", value="true", type="bool"),
        node("Option", name="type", value=_EXPRESSION, type="int"),
        node("Option", name="expression", value=f"@value * min(1, {_FULL_SIZE_SCALE} / @map_scale)", type="QString"),
    )
    properties = option("properties", option("size", *scaled), option("outlineWidth", *scaled))
    for marker in markers:
        marker.symbol[0].append(node("data_defined_properties", node("Option", properties, type="Map")))


def _labels(expression: str, colour: str, distance_mm: float, from_scale: int) -> Element:
    """Shown from 1:``from_scale`` inward; at every scale if that is 0."""
    halo = node("text-buffer", bufferDraw=1, bufferSize=0.8, bufferSizeUnits="MM", bufferColor=_colour("#ffffff"))
    settings = node(
        "settings",
        node(
            "text-style",
            halo,
            fieldName=expression,
            isExpression=1,
            fontSize=9,
            fontWeight=75,
            namedStyle="Bold",
            textColor=_colour(colour),
        ),
        node("placement", placement=0, dist=distance_mm, distUnits="MM"),
        node("rendering", drawLabels=1, scaleVisibility=int(from_scale > 0), scaleMin=0, scaleMax=from_scale),
    )
    return node("labeling", settings, type="simple")


def _colour(colour: str, alpha: int = 255) -> str:
    return ",".join(map(str, (*legend.rgb(colour), alpha)))
