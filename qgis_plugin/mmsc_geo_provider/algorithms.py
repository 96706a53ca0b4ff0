"""The two algorithms of the toolbox."""

from __future__ import annotations

import glob
import json
import shutil
import tempfile
from pathlib import Path
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
)

from . import command, layers, options

COMMAND_SETTING = "MMSC_GEO_COMMAND"

_INPUTS = "SITES", "CLIENTS"
_FIGURES = {
    "max_membership": "Largest membership",
    "mean_membership": "Mean membership",
    "covered": "Clients covered",
    "active_sites": "Sites on",
}
_HELP = (
    "A client's membership is the number of sites that it hears. Fields with the usual names, such as id, height_m "
    "and weight, are found without being chosen. An empty option takes the default that `mmsc-geo {} --help` shows."
)


class PlanAlgorithm(QgsProcessingAlgorithm):
    """Runs the subcommand that has the name of the class."""

    title: str
    purpose: str
    main_options: tuple[options.Text, ...]

    def name(self) -> str:
        return type(self).__name__.lower()

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return f"{self.purpose}\n\n{_HELP.format(self.name())}"

    def createInstance(self) -> PlanAlgorithm:
        return type(self)()

    def initAlgorithm(self, config: object = None) -> None:
        points, polygons = QgsProcessing.SourceType.TypeVectorPoint, QgsProcessing.SourceType.TypeVectorPolygon
        self.addParameter(QgsProcessingParameterFeatureSource("SITES", "Sites", [points]))
        self.addParameter(QgsProcessingParameterFeatureSource("CLIENTS", "Clients", [points, polygons]))
        for option in (*self.main_options, *options.ADVANCED):
            parameter = option.parameter()
            if option in options.ADVANCED:
                parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
            self.addParameter(parameter)
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Plan", "GeoPackage (*.gpkg)"))
        self.addParameter(
            QgsProcessingParameterFileDestination(
                "REPORT", "Report", "HTML files (*.html)", optional=True, createByDefault=False
            )
        )
        for key, title in _FIGURES.items():
            self.addOutput(QgsProcessingOutputNumber(key.upper(), title))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        values = options.Values(self, parameters, context)
        program = command.find_command(ProcessingConfig.getSetting(COMMAND_SETTING) or "")
        plan, report = _checked_plan_path(values), values.get("FileOutput", "REPORT")
        flags = [word for option in (*self.main_options, *options.ADVANCED) for word in option.words(values)]
        flags += [f"--output={plan}", *([f"--report={report}"] if report else []), "--overwrite"]
        feedback.pushCommandInfo(" ".join([program, self.name(), *_INPUTS, *flags]))
        with tempfile.TemporaryDirectory(prefix="mmsc-geo-") as folder:
            inputs = [str(layers.export(values, name, Path(folder), feedback)) for name in _INPUTS]
            printed = command.run([program, self.name(), *inputs, *flags, "--json", "--log-progress"], feedback)
        if printed is None:
            _remove_unfinished(plan)
            return {}
        summary = json.loads(printed)
        _tell(summary, feedback)
        layers.load_when_done(plan, context)
        return {"OUTPUT": str(plan), "REPORT": report or None, **{key.upper(): summary[key] for key in _FIGURES}}


class Assign(PlanAlgorithm):
    title = "Assign power levels"
    purpose = "Gives each site a level so that every client in reach is covered, with the least overlap."
    main_options = *options.MAIN, *options.DEMANDS


class Evaluate(PlanAlgorithm):
    title = "Evaluate coverage"
    purpose = "Maps coverage and overlap at the powers that the sites have now."
    main_options = options.MAIN


def _checked_plan_path(values: options.Values) -> Path:
    plan = Path(values.get("FileOutput", "OUTPUT"))
    if plan.suffix.lower() != ".gpkg":
        raise QgsProcessingException(f"{plan} is not a GeoPackage. End the plan's name in .gpkg.")
    for name in _INPUTS:
        layers.check_not_input(values, name, plan)
    return plan


def _remove_unfinished(plan: Path) -> None:
    """A command that is killed while it writes leaves its hidden folder."""
    for folder in plan.parent.glob(f".{glob.escape(plan.name[:40])}.*.partial"):
        shutil.rmtree(folder, ignore_errors=True)


def _tell(summary: dict[str, Any], feedback: QgsProcessingFeedback) -> None:
    for key, title in _FIGURES.items():
        feedback.pushInfo(f"{title}: {round(summary[key], 2):,} (before: {round(summary['before'][key], 2):,})")
    feedback.pushInfo(
        f"Clients out of reach: {summary['unreachable']:,}. In reach, not covered: {summary['dropped']:,}."
    )
    if summary["method"]:
        feedback.pushInfo(
            f"The plan is {'' if summary['optimal'] else 'not '}proved optimal. {summary['bottleneck'] or ''}"
        )
    for assumption in summary["assumptions"]:
        feedback.pushInfo(f"Assumed: {assumption}")
