"""The project inside a plan: its layers in order, with a switch between before and after."""

import io
import zipfile
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from pyproj import CRS

from mmsc_geo.arrays import Floats
from mmsc_geo.writing.qgis.styles import Style
from mmsc_geo.writing.qgis.xml import document, node

NAME = "plan"

_GEOMETRIES = {"footprints": "Polygon", "lines": "Line"}


def project_archive(styles: Sequence[Style], file_name: str, crs: CRS, bounds: Floats) -> bytes:
    """A .qgz. Layers are named relative to the GeoPackage, so that it can be moved or sent."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(zipfile.ZipInfo(f"{NAME}.qgs"), _project(styles, file_name, crs, bounds), zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _project(styles: Sequence[Style], file_name: str, crs: CRS, bounds: Floats) -> str:
    groups = (_group(when, [style for style in styles if style.when == when]) for when in ("after", "before"))
    switch = {"mutually-exclusive": 1, "mutually-exclusive-child": 0}
    view = _view(bounds)
    return document(
        node("title", file_name),
        node("projectCrs", _crs(crs)),
        node(
            "layer-tree-group",
            node("layer-tree-group", *groups, name="Plan", checked="Qt::Checked", expanded=1, **switch),
        ),
        node(
            "mapcanvas",
            node("extent", *(node(*side) for side in view.items())),
            node("destinationsrs", _crs(crs)),
            name="theMapCanvas",
        ),
        node("projectlayers", *(_layer(style, file_name, crs) for style in styles)),
        node("ProjectViewSettings", node("DefaultViewExtent", _crs(crs), **view)),
        node(
            "properties",
            node("SpatialRefSys", node("ProjectionsEnabled", "1", type="int")),
            node("Paths", node("Absolute", "false", type="bool")),
        ),
        projectname=file_name,
    )


def _group(when: str, styles: Sequence[Style]) -> Element:
    shown = when == "after"
    layers = (
        node("layer-tree-layer", id=_id(style), name=style.title, checked="Qt::Checked", expanded=1) for style in styles
    )
    checked = "Qt::Checked" if shown else "Qt::Unchecked"
    return node("layer-tree-group", *layers, name=when.capitalize(), checked=checked, expanded=int(shown))


def _layer(style: Style, file_name: str, crs: CRS) -> Element:
    return node(
        "maplayer",
        node("id", _id(style)),
        node("datasource", f"./{file_name}|layername={style.layer}"),
        node("layername", style.title),
        node("srs", _crs(crs)),
        node("provider", "ogr", encoding="UTF-8"),
        *style.elements(),
        type="vector",
        geometry=_GEOMETRIES.get(style.layer, "Point"),
        labelsEnabled=style.is_labelled,
    )


def _id(style: Style) -> str:
    return f"mmsc_geo_{style.layer}_{style.when}"


def _crs(crs: CRS) -> Element:
    authority = ":".join(crs.to_authority(min_confidence=100) or ())
    return node("spatialrefsys", node("wkt", crs.to_wkt()), node("authid", authority))


def _view(bounds: Floats) -> dict[str, str]:
    left, bottom, right, top = bounds
    margin = 0.05 * max(right - left, top - bottom) or 0.01
    sides = {"xmin": left - margin, "ymin": bottom - margin, "xmax": right + margin, "ymax": top + margin}
    return {name: str(float(value)) for name, value in sides.items()}
