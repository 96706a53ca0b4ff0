"""Opens a plan as a user would, both by its layers and by its project, and draws it."""

from collections import Counter

from qgis.core import (
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize


def main(plan, layers, save_a_style=False):
    dragged = {name: QgsVectorLayer(f"{plan}|layername={name}", name) for name in layers}
    project = QgsProject.instance()
    assert project.read(f"geopackage:{plan}?projectName=plan"), project.error()
    after, before = project.layerTreeRoot().findGroup("Plan").children()
    result = {
        "dragged": {name: describe(layer) for name, layer in dragged.items()},
        "stored_styles": dragged["sites"].listStylesInDatabase()[2],
        "crs": project.crs().authid(),
        "after": draw(project, "after.png"),
    }
    before.setItemVisibilityChecked(True)
    result |= {"before": draw(project, "before.png"), "after_is_checked": after.isVisible()}
    if save_a_style:
        dragged["sites"].setOpacity(0.5)
        dragged["sites"].saveStyleToDatabase("my own", "", True, "")
        project.setTitle("mine")
        assert project.write()
    project.clear()
    return result


def describe(layer):
    """How many features each entry of the legend draws."""
    assert layer.isValid(), layer.source()
    context = QgsRenderContext()
    context.setExpressionContext(QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer)))
    renderer, counts = layer.renderer().clone(), Counter()
    labels = {item.ruleKey(): item.label() for item in renderer.legendSymbolItems()}
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        counts.update(labels[key] for key in renderer.legendKeysForFeature(feature, context) if key in labels)
    renderer.stopRender(context)
    return {"name": layer.name(), "source": layer.source(), "drawn": counts, "labelled": layer.labelsEnabled()}


def draw(project, picture):
    layers = project.layerTreeRoot().checkedLayers()
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(project.crs())
    settings.setOutputSize(QSize(1200, 1000))
    settings.setExtent(project.viewSettings().defaultViewExtent())
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))  # As the map canvas does.
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    assert not job.errors()
    job.renderedImage().save(picture)
    return [describe(layer) for layer in layers]
