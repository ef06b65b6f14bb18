"""How results arrive in the project, and what a second run does to those of the first."""

import shutil
from pathlib import Path

import processing
from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingMultiStepFeedback,
    QgsProject,
    QgsRenderContext,
)
from stormgis_qgis.processing_algorithms.results.loading import load_result
from support import TEMPORARY, column, layer, network, run

PROJECT = QgsProject.instance()
SINKS = {"OUTPUT_PIPES": TEMPORARY, "OUTPUT_MANHOLES": TEMPORARY, "OUTPUT_ISSUES": TEMPORARY}
CHECKED = ["Issues (check)", "Manholes (check)", "Pipes (check)"]
TITLE = "Check network data"


def tree():
    root = PROJECT.layerTreeRoot()
    assert PROJECT.count() == len(root.findLayers())
    return {node.name(): [child.name() for child in node.children()] for node in root.children()}


def newest(name):
    return next(node.layer() for node in PROJECT.layerTreeRoot().findLayers() if node.name() == f"{name} (check)")


def check(parameters, feedback=None):
    processing.runAndLoadResults("stormgis:check", dict(parameters), feedback=feedback or QgsProcessingFeedback())


def change(features, **values):
    features.startEditing()
    feature = next(features.getFeatures())
    for name, value in values.items():
        feature[name] = value
    assert features.updateFeature(feature)
    return feature


def classes(features, feature):
    renderer, context = features.renderer().clone(), QgsRenderContext()
    renderer.startRender(context, features.fields())
    context.expressionContext().setFeature(feature)
    keys = renderer.legendKeysForFeature(feature, context)
    renderer.stopRender(context)
    return [item.label() for item in renderer.legendSymbolItems() if item.ruleKey() in keys]


def test_a_result_opens_with_tips_and_styles_to_switch_to(town):
    group = load_result(Path(shutil.copy(town / "demo.gpkg", ".")), PROJECT)
    layers = {node.layer().customProperty("stormgis/layer"): node.layer() for node in group.children()}
    order = ["issues", "manholes", "pipes", "catchments", "profile_points", "profile_lines", "bill"]
    assert [name for name in layers if name in order] == order
    pipes = layers["pipes"]
    assert group.findLayer(pipes).isExpanded() and not group.findLayer(layers["manholes"]).isExpanded()
    assert pipes.styleManager().styles() == ["Capacity", "Cover", "Status", "Velocity"]
    assert layers["manholes"].styleManager().styles() == ["Freeboard", "Status"]

    feature = change(pipes, id="<b>A&B</b>", diameter=450, q_design=-0.2, q_full=0.2, cover=1 - 1e-9, velocity=None)
    for style, expected in {"Capacity": "75 to 100% of capacity", "Cover": "1 to 2 m", "Velocity": "No value"}.items():
        pipes.styleManager().setCurrentStyle(style)
        assert classes(pipes, feature) == [expected], classes(pipes, feature)
        assert pipes.customProperty("stormgis/layer") == "pipes"
        assert pipes.fields().field("diameter").alias() == "Diameter (mm)"
        context = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(pipes))
        context.setFeature(feature)
        assert QgsExpression(pipes.displayExpression()).evaluate(context) == "<b>A&B</b>"
        tip = QgsExpression.replaceExpressionText(pipes.mapTipTemplate(), context)
        assert tip.startswith("<b>&lt;b&gt;A&amp;B&lt;/b&gt;</b>"), tip
        assert all(text in tip for text in (">450 mm<", ">-0.2 m³/s<", "Status")) and "Velocity" not in tip, tip
    pipes.styleManager().setCurrentStyle("Capacity")
    for capacity in (0.1999, 0):
        assert classes(pipes, change(pipes, q_full=capacity)) == ["Over 100% of capacity"]

    try:
        run("check", {**network(town), "OUTPUT": "demo.gpkg"})
    except QgsProcessingException as error:
        assert "is being edited, as 'Pipes (demo)'" in str(error)
    else:
        raise AssertionError("A file with unsaved edits was overwritten")

    # One layer in a file of its own stores the styles too. With no flows, there is none for capacity.
    plain = layer(town / "demo.gpkg", "pipes").materialize(QgsFeatureRequest())
    built = ("id", "diameter", "invert_up", "invert_dn")
    plain.dataProvider().deleteAttributes([at for at, name in enumerate(plain.fields().names()) if name not in built])
    plain.updateFields()
    given = {**network(town), "PIPES": plain}
    run("levels", {**given, "OUTPUT_PIPES": "own.gpkg"})
    own = layer("own.gpkg", "own")
    assert "status" in own.renderer().dump()
    assert sorted(own.listStylesInDatabase()[2]) == ["Cover", "pipes"], own.listStylesInDatabase()
    processing.runAndLoadResults("stormgis:levels", {**given, "OUTPUT_PIPES": TEMPORARY})
    assert PROJECT.mapLayersByName("Pipes (levels)")[0].styleManager().styles() == ["Cover", "Status"]


def test_a_second_run_replaces_the_first_but_not_the_users_work(town):
    given = {**network(town), **SINKS}
    check(given)
    assert (newest("Pipes").customProperty("stormgis/layer"), newest("Pipes").customProperty("stormgis/job")) == (
        "pipes", "check",
    )  # fmt: skip
    first = newest("Pipes").id()
    check({**SINKS, "PIPES": first, "MANHOLES": newest("Manholes").id()})
    assert tree() == {TITLE: CHECKED} and newest("Pipes").id() != first, tree()

    # The result of a selection lacks the other pipes, which are nowhere else.
    newest("Pipes").selectByIds([1, 2])
    check({**SINKS, "PIPES": QgsProcessingFeatureSourceDefinition(newest("Pipes").id(), True)})
    assert tree() == {TITLE: CHECKED, f"{TITLE} (earlier)": ["Pipes (check) (earlier)"]}, tree()
    PROJECT.removeMapLayer(PROJECT.layerTreeRoot().children()[1].children()[0].layerId())
    PROJECT.layerTreeRoot().removeChildNode(PROJECT.layerTreeRoot().children()[1])

    change(newest("Pipes"), id="saved")
    assert newest("Pipes").commitChanges()
    change(newest("Manholes"), id="unsaved")
    newest("Issues").setName("Mine")
    whole = {**network(town), "OUTPUT": "whole.gpkg"}
    check(whole)
    kept = {f"{TITLE} (earlier)": ["Mine", *(f"{name} (earlier)" for name in CHECKED[1:])]}
    assert tree() == {TITLE: CHECKED, **kept}, tree()

    # The same file again shows its new features. A layer that was moved out stays.
    root = PROJECT.layerTreeRoot()
    moved = root.findLayer(newest("Issues"))
    root.addChildNode(moved.clone())
    moved.parent().removeChildNode(moved)
    kept["Issues (check)"] = []
    check({**whole, "FIELDS": "pipes.id=", "MANHOLES": None, "PIPES": root.children()[1].children()[2].layer()})
    assert tree() == {TITLE: CHECKED, **kept}, tree()
    assert len(column(newest("Pipes"), "id")) == 2

    # As a row of a batch reports.
    outer = QgsProcessingFeedback()
    check(given, QgsProcessingMultiStepFeedback(2, outer))
    assert tree() == {f"{TITLE} 2": CHECKED, TITLE: CHECKED, **kept}, tree()
