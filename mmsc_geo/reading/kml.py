"""KML placemarks with their attributes.

GDAL's two KML drivers drop attributes whose schema is missing or stands inside a folder, as in many
published files, so the few elements that matter are read here.
"""

from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from mmsc_geo.errors import InputError
from mmsc_geo.reading.table import Request, Table
from mmsc_geo.text import read_bytes


def read_kml(path: Path, request: Request) -> Table:
    try:
        root = ElementTree.fromstring(read_bytes(path))
    except (ElementTree.ParseError, ValueError, LookupError) as reason:
        raise InputError(f"{request.name} is not whole XML ({reason}). Export or copy it again.") from None
    folders: dict[str, list[Element]] = {}
    likely = []
    for folder in root.iter():
        if folder.tag.endswith(("Folder", "Document", "kml")):
            name = folder.findtext("{*}name") or path.stem
            marks = folders.setdefault(name, [])
            marks += set(folder.findall(".//{*}Placemark")) - set(marks)
            if folder.find("{*}Placemark") is not None and name not in likely:
                likely.append(name)
    layer = request.choose_layer([name for name, marks in folders.items() if marks], likely, "folder")
    chosen = set(folders[layer])
    marks = [mark for mark in root.iterfind(".//{*}Placemark") if mark in chosen]
    frame = pd.DataFrame([_attributes(mark) for mark in marks], pd.RangeIndex(1, len(marks) + 1), dtype=object)
    geometry = np.array([_geometry(mark) for mark in marks], dtype=object)
    return Table(request, frame, {"format": "KML", "layer": layer}, geometry, CRS("EPSG:4326"))


def _attributes(mark: Element) -> dict[str, str | None]:
    found = {field.get("name", ""): field.text for field in mark.iterfind(".//{*}SimpleData")}
    found |= {field.get("name", ""): field.findtext("{*}value") for field in mark.iterfind(".//{*}Data")}
    own = {tag: text for tag in ("name", "description") if (text := mark.findtext(f"{{*}}{tag}"))}
    return {name: (text or "").strip() or None for name, text in (own | found).items()}


def _geometry(mark: Element) -> shapely.Geometry | None:
    try:
        if points := [_coordinates(point)[0] for point in mark.iterfind(".//{*}Point")]:
            return shapely.multipoints(points)
        if polygons := mark.findall(".//{*}Polygon"):
            rings = ([_coordinates(ring) for ring in polygon.iterfind(".//{*}LinearRing")] for polygon in polygons)
            return shapely.MultiPolygon([(shell, holes) for shell, *holes in rings])
        return shapely.LineString(_coordinates(mark))
    except (ValueError, IndexError, shapely.errors.ShapelyError):
        return None


def _coordinates(element: Element) -> list[tuple[float, float]]:
    text = element.findtext(".//{*}coordinates", "").replace(", ", ",")
    return [(float(lon), float(lat)) for lon, lat, *_ in (point.split(",") for point in text.split())]
