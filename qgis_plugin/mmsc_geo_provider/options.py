"""The options that the dialogs show. Each becomes a parameter, and its value a flag of the command."""

from __future__ import annotations

import os
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)


@dataclass(frozen=True)
class Values:
    """What the user chose for one run."""

    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext

    def get(self, kind: str, name: str) -> Any:
        """``get("Bool", name)`` is ``parameterAsBool``."""
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context)


@dataclass(frozen=True)
class Text:
    """Left empty, an option takes the command's default, so that the plugin keeps none of its own."""

    flag: str
    title: str

    @property
    def name(self) -> str:
        return self.flag.upper().replace("-", "_")

    def parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterString(self.name, self.title, optional=True)

    def words(self, values: Values) -> list[str]:
        text = values.get("String", self.name)
        return [f"--{self.flag}={text}"] if text else []


class Number(Text):
    def parameter(self) -> QgsProcessingParameterDefinition:
        kind = QgsProcessingParameterNumber.Type.Double
        return QgsProcessingParameterNumber(self.name, self.title, kind, optional=True)


@dataclass(frozen=True)
class Switch(Text):
    default: bool = False

    def parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterBoolean(self.name, self.title, self.default)

    def words(self, values: Values) -> list[str]:
        return [] if values.get("Bool", self.name) == self.default else [f"--{'no-' * self.default}{self.flag}"]


@dataclass(frozen=True)
class Choice(Text):
    choices: tuple[str, ...]
    """The command's default comes first."""

    def parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterEnum(self.name, self.title, list(self.choices), defaultValue=0)

    def words(self, values: Values) -> list[str]:
        index = values.get("Enum", self.name)
        return [f"--{self.flag}={self.choices[index]}"] if index else []


@dataclass(frozen=True)
class Field(Text):
    """Its flag is the layer and the role, as in "sites-height_m"."""

    def parameter(self) -> QgsProcessingParameterDefinition:
        layer = self.flag.partition("-")[0].upper()
        return QgsProcessingParameterField(self.name, self.title, parentLayerParameterName=layer, optional=True)

    def words(self, values: Values) -> list[str]:
        layer, _, role = self.flag.partition("-")
        field = values.get("String", self.name)
        return [f"--{layer}-column={role}={field}"] if field else []


class Raster(Text):
    def parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterRasterLayer(self.name, self.title, optional=True)

    def words(self, values: Values) -> list[str]:
        layer = values.get("RasterLayer", self.name)
        if layer is None:
            if values.parameters.get(self.name):
                raise QgsProcessingException(values.algorithm.invalidRasterError(values.parameters, self.name))
            return []
        if not Path(layer.source()).exists():
            raise QgsProcessingException(f"{layer.name()} is not a file. Export it as a GeoTIFF, and choose that.")
        return [f"--{self.flag}={layer.source()}"]


class MoreFlags(Text):
    def words(self, values: Values) -> list[str]:
        text = values.get("String", self.name)
        try:
            return shlex.split(text.replace("\\", "/") if os.name == "nt" else text)
        except ValueError as reason:
            raise QgsProcessingException(f"{self.title}: {reason}.") from None


MAIN = (
    Raster("dem", "Terrain (flat ground without it)"),
    Field("sites-id", "Sites: id"),
    Field("sites-height_m", "Sites: antenna height above ground (m)"),
    Field("sites-power_dbm", "Sites: today's EIRP (dBm)"),
    Field("clients-id", "Clients: id"),
    Field("clients-weight", "Clients: weight"),
    Choice("model", "Path loss model", ("hata", "free-space", "p1812")),
    Choice("environment", "Environment, for Hata", ("suburban", "urban", "rural")),
    Text("levels", "Levels (dBm EIRP, with commas)"),
    Number("threshold", "Signal that a client needs (dBm)"),
    Number("frequency", "Frequency of sites that have none (MHz)"),
)
DEMANDS = (
    Number("min-coverage", "Share of the reachable weight to cover (%)"),
    Number("max-membership", "Cap on membership"),
    Switch("keep-on", "Switch no site off"),
    Number("time-limit", "Time limit for solving (s)"),
)
ADVANCED = (
    Field("sites-freq_mhz", "Sites: frequency (MHz)"),
    Field("sites-azimuth", "Sites: azimuth (degrees)"),
    Field("sites-fixed", "Sites: power is fixed"),
    Field("clients-height_m", "Clients: height above ground (m)"),
    Field("clients-required", "Clients: must be covered"),
    Number("site-height", "Height of sites that have none (m)"),
    Number("interference-margin", "Interference margin (dB)"),
    Number("max-range", "Range (m)"),
    Text("radii", "Radii (m, with commas), in place of a path loss model"),
    Switch("footprints", "Draw footprints", default=True),
    Switch("lines", "Draw a line from each client to its best site"),
    Switch("rasters", "Write rasters of membership, best site and received level"),
    MoreFlags("more-flags", "More flags of the command"),
)
