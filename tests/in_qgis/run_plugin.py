"""Installs the plugin from its zip, and runs an algorithm through Processing."""

import os
import sys
import zipfile
from pathlib import Path

import qgis.utils
from open_plan import describe
from qgis.core import (
    QgsApplication,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)


class Feedback(QgsProcessingFeedback):
    def __init__(self, cancel):
        super().__init__()
        self.lines, self.percents = [], []
        self.progressChanged.connect(self.percents.append)
        if cancel:
            self.progressChanged.connect(self.cancel)

    def pushInfo(self, line):
        self.lines.append(line)

    def reportError(self, line, fatal=False):
        self.lines.append(line)

    pushWarning = pushCommandInfo = setProgressText = pushInfo


def main(archive, runs):
    sys.path += [str(Path(QgsApplication.pkgDataPath(), "python", "plugins")), "plugins"]
    from processing.core.Processing import Processing

    Processing.initialize()
    with zipfile.ZipFile(archive) as files:
        files.extractall("plugins")
    qgis.utils.plugin_paths = ["plugins"]
    qgis.utils.updateAvailablePlugins()
    assert qgis.utils.loadPlugin("mmsc_geo_provider") and qgis.utils.startProcessingPlugin("mmsc_geo_provider")
    # As in QGIS for Windows. The command would not even start with these.
    os.environ.update(PYTHONHOME="/nowhere", PYTHONPATH="/nowhere", GDAL_DRIVER_PATH="/nowhere", GDAL_SKIP="GPKG")
    return {name: run(**request) for name, request in runs.items()}


def run(algorithm, parameters, selected=None, command="", cancel=False):
    import processing
    from processing.core.ProcessingConfig import ProcessingConfig

    project, feedback, outcome = QgsProject.instance(), Feedback(cancel), {}
    project.clear()
    ProcessingConfig.setSettingValue("MMSC_GEO_COMMAND", command)
    if selected:
        layer = project.addMapLayer(QgsVectorLayer(parameters["SITES"], "input"), addToLegend=False)
        layer.selectByExpression(selected)
        parameters["SITES"] = QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)
    try:
        outcome["results"] = processing.runAndLoadResults(f"mmscgeo:{algorithm}", parameters, feedback=feedback)
    except QgsProcessingException as error:
        outcome["error"] = str(error)
    loaded = [describe(layer) for layer in project.layerTreeRoot().layerOrder()]
    return outcome | {"lines": feedback.lines, "percents": feedback.percents, "loaded": loaded}
