"""Installs the plugin's zip in a fresh profile and runs every algorithm in the real QGIS."""

import json
import os
import platform
import shutil
import sys
import threading
import time
import zipfile
from pathlib import Path

import pytest
from conftest import BINARY, ROOT, run

TOWN = {"INPUT": "burglaries.gpkg", "WINDOW": "town.geojson"}


@pytest.fixture(scope="module")
def plugins(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    folder = home / "QGIS/QGIS3/profiles/default/python/plugins"
    archive = os.environ.get("NEARSTAT_PLUGIN", home / "plugin.zip")
    if "NEARSTAT_PLUGIN" not in os.environ:
        run(ROOT / "packaging/plugin", archive, f"linux-{platform.machine()}={BINARY}")
    # Like QGIS, this drops the permissions of the files.
    zipfile.ZipFile(archive).extractall(folder)
    with pytest.MonkeyPatch.context() as patch:
        for name in ("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME", "XDG_RUNTIME_DIR"):
            patch.setenv(name, str(home))
        patch.setenv("QT_QPA_PLATFORM", "offscreen")
        patch.setenv("PATH", f"{Path(sys.executable).parent}:/usr/bin:/bin")
        yield folder


@pytest.fixture(scope="module")
def application(plugins):
    from qgis.core import QgsApplication

    application = QgsApplication([], False)
    application.initQgis()
    sys.path += [str(plugins), str(Path(QgsApplication.pkgDataPath()) / "python/plugins")]
    from nearstat import classFactory
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = classFactory(None)
    plugin.initGui()
    yield application
    plugin.unload()


@pytest.fixture
def qgis(application, nearstat):
    """qgis.core, with the burglaries as a GeoPackage in the working folder."""
    import qgis.core

    run(
        "ogr2ogr",
        "burglaries.gpkg",
        "burglaries.csv",
        "-a_srs",
        "EPSG:4326",
        "-oo",
        "X_POSSIBLE_NAMES=longitude",
        "-oo",
        "Y_POSSIBLE_NAMES=latitude",
    )
    yield qgis.core
    qgis.core.QgsProject.instance().clear()


def process(algorithm, parameters, **options):
    import processing

    here = {
        name: str(Path(value).resolve())
        for name, value in parameters.items()
        if isinstance(value, str) and "." in value
    }
    return processing.run(algorithm, {**parameters, **here}, **options)


def opened(qgis, path):
    layer = qgis.QgsVectorLayer(str(path), "layer")
    assert layer.isValid()
    return layer


def listener(qgis, cancel_at=None):
    class Listener(qgis.QgsProcessingFeedback):
        warnings = []

        def pushWarning(self, text):
            self.warnings.append(text)

    feedback = Listener()
    feedback.steps = []
    feedback.progressChanged.connect(feedback.steps.append)
    feedback.setProgressText = lambda text: feedback.cancel() if text == cancel_at else None
    return feedback


def test_qgis_process_runs_every_algorithm(qgis):
    beside = Path(sys.executable).parent
    program = shutil.which("qgis_process.bin", path=beside) or beside / "qgis_process"
    run(program, "plugins", "enable", "nearstat")

    def results(algorithm, **parameters):
        values = [f"{name}={Path(value).resolve() if '.' in value else value}" for name, value in parameters.items()]
        return json.loads(run(program, "--json", "run", f"nearstat:{algorithm}", "--", *values).stdout)["results"]

    found = results(
        "analyze", **TOWN, OUTPUT="nn.gpkg", OUTPUT_HTML_FILE="report.html", NSIM="99", UNITS="km", GUARD="0"
    )
    assert (found["VERDICT"], found["P_VALUE"], found["POINT_COUNT"]) == ("clustered", 0.02, 284)
    assert found["OBSERVED_MD"] < 1 and opened(qgis, found["OUTPUT"]).featureCount() == 287
    assert "The points are clustered" in Path(found["OUTPUT_HTML_FILE"]).read_text()

    found = results(
        "annotate", INPUT="burglaries.gpkg", K="2", ID_FIELD="case", OUTPUT="nn.shp", OUTPUT_LINKS="links.fgb"
    )
    assert "nn2_dist" in opened(qgis, found["OUTPUT"]).fields().names()
    assert opened(qgis, found["OUTPUT_LINKS"]).featureCount() == 2 * 287

    found = results("curves", **TOWN, FUNCTIONS="G,L", NSIM="99", OUTPUT_PLOT="curves.svg", OUTPUT_TABLE="curves.csv")
    assert found["P_VALUE_L"] < 0.05 and opened(qgis, found["OUTPUT_TABLE"]).featureCount() == 2 * 257
    from qgis.PyQt.QtSvg import QSvgRenderer

    assert QSvgRenderer(found["OUTPUT_PLOT"]).isValid()

    found = results(
        "zones", INPUT="burglaries.gpkg", WINDOW="wards.geojson", ZONE_FIELD="name", OUTPUT_ZONES="zones.gpkg"
    )
    assert sum(zone["n"] for zone in opened(qgis, found["OUTPUT_ZONES"]).getFeatures()) == 284


def test_along_streets(qgis):
    streets = {"INPUT": "burglaries.gpkg", "NETWORK": "streets.geojson", "CROSSINGS": "join", "NSIM": 99}
    found = process("nearstat:analyze", {**streets, "INPUT": "crashes.csv"})
    assert found["VERDICT"] == "random" and found["NN_INDEX"] == pytest.approx(1, abs=0.05)
    spots = process("nearstat:hotspots", {**streets, "OUTPUT": "spots.gpkg"})["OUTPUT"]
    assert opened(qgis, spots).geometryType() == qgis.QgsWkbTypes.GeometryType.LineGeometry


def test_dates(qgis):
    dated = {"INPUT": "dated.gpkg", "TIME": "date", "NSIM": 99}
    columns = ["-oo", "X_POSSIBLE_NAMES=longitude", "-oo", "Y_POSSIBLE_NAMES=latitude", "-oo", "AUTODETECT_TYPE=YES"]
    run("ogr2ogr", "dated.gpkg", "burglaries.csv", "-a_srs", "EPSG:4326", *columns)
    found = process("nearstat:repeats", {**dated, "OUTPUT": "chains.gpkg"})
    assert found["VERDICT"] == "repeats" and "chain" in opened(qgis, found["OUTPUT"]).fields().names()
    assert process("nearstat:hotspots", {**dated, "ONGOING": True, "OUTPUT": "spots.gpkg"})["COUNT"] == 1
    process("nearstat:periods", {**dated, "PER": "quarter", "OUTPUT_HTML_FILE": "periods.html"})
    assert "2025-Q4" in Path("periods.html").read_text()


def test_counts_in_wards(qgis):
    wards = {"INPUT": "wards.geojson", "COUNT_FIELD": "cholera", "OWN_WEIGHT": "people"}
    found = process("nearstat:hotspots", {**wards, "OUTPUT": "spots.gpkg", "OUTPUT_AREAS": "risk.gpkg"})
    areas = opened(qgis, found["OUTPUT_AREAS"])
    assert found["COUNT"] >= 1 and sum(ward["observed"] for ward in areas.getFeatures()) == 150
    assert process("nearstat:quadrats", {**wards, "CELLS": "4x4", "OUTPUT": "cells.gpkg"})["VERDICT"] == "clustered"


def test_a_table_by_age_takes_its_shapes_from_a_layer(qgis):
    table = {"INPUT": "strokes.csv", "SHAPES": "wards.geojson", "KEY": "ward:name", "OUTPUT": "spots.gpkg"}
    table |= {"COUNT_FIELD": "cases", "OWN_WEIGHT": "people"}
    assert process("nearstat:hotspots", table)["COUNT"] == 1
    assert process("nearstat:hotspots", {**table, "STRATA": "age"})["COUNT"] == 0
    assert process("nearstat:hotspots", {**table, "BY": "age"})["COUNT"] == 0


@pytest.mark.parametrize(
    ("name", "output", "field"),
    [
        ("hotspots", "OUTPUT_POINTS", "spot_rank"),
        ("hotspots", "OUTPUT_JUNCTIONS", "observed"),
        ("hotspots", "OUTPUT_AREAS", "ratio"),
        ("networkdensity", "OUTPUT", "density"),
    ],
)
def test_the_layers_of_a_network_load_styled(qgis, name, output, field):
    context = qgis.QgsProcessingContext()
    loaded = qgis.QgsProcessingOutputLayerDefinition(str(Path("a.gpkg").resolve()), qgis.QgsProject.instance())
    streets = {"INPUT": "burglaries.csv", "NETWORK": "streets.geojson", "CROSSINGS": "join", "NSIM": 39}
    parameters = {**streets, "OUTPUT": "spots.gpkg", output: loaded}
    path = process(f"nearstat:{name}", parameters, context=context, is_child_algorithm=True)[output]
    layer = opened(qgis, path)
    context.layerToLoadOnCompletionDetails(path).postProcessor().postProcessLayer(layer, context, listener(qgis))
    assert field in layer.renderer().classAttribute() and len(layer.renderer().ranges()) >= 3


def test_plots_are_pooled_and_compared(qgis):
    plots = {"INPUT": "plots.csv", "SAMPLE": "plot", "NSIM": 99}
    assert process("nearstat:samples", plots)["VERDICT"] == "clustered"
    assert process("nearstat:curves", {**plots, "FUNCTIONS": "L"})["P_VALUE_L"] == 0.01
    assert process("nearstat:compare", {**plots, "BY": "treatment"})["VERDICT"] == "different"


def test_baselines_second_layers_and_types(qgis):
    people = {"BASELINE": "blocks.geojson", "WEIGHT": "population"}
    assert process("nearstat:analyze", {"INPUT": "burglaries.gpkg", **people})["POINT_COUNT"] == 284
    run("gdal_rasterize", "-q", "-burn", "1", "-ts", "300", "300", "town.geojson", "town.tif")
    assert process("nearstat:analyze", {**TOWN, "BASELINE_RASTER": "town.tif"})["VERDICT"] == "clustered"
    assert 0.5 < process("nearstat:near", {**TOWN, "TO": "streets.geojson"})["INDEX"] < 1.5
    assert process("nearstat:types", {"INPUT": "burglaries.gpkg", "BY": "kind"})["VERDICT"] == "segregated"
    found = process("nearstat:annotate", {**TOWN, "TO": "streets.geojson", "COUNT_WITHIN": 90, "OUTPUT": "nn.gpkg"})
    assert "n_within" in opened(qgis, found["OUTPUT"]).fields().names()


def test_covariates_a_trend_and_values(qgis):
    wood = {"INPUT": "stand.csv", "WINDOW": "wood.geojson", "NSIM": 99}
    streets = opened(qgis, "streets.geojson").materialize(qgis.QgsFeatureRequest())
    habitat = {"COVARIATE_AREAS": "wood.geojson", "COVARIATE_FIELD": "soil"}
    habitat["COVARIATES"] = [str(Path("hill.tif").resolve()), streets]
    found = process("nearstat:analyze", {**wood, **habitat, "OUTPUT_HTML_FILE": "report.html"})
    page = Path("report.html").read_text()
    assert found["VERDICT"] == "clustered" and all(part in page for part in ("by hill", "by soil", "distance from"))
    assert process("nearstat:analyze", {**wood, "TREND": 100})["VERDICT"] == "clustered"
    found = process("nearstat:values", {**wood, "VALUE": "dbh", "OUTPUT": "patches.gpkg"})
    assert (found["VERDICT"], found["CROWDING"]) == ("alike", "smaller")
    assert "patch" in opened(qgis, found["OUTPUT"]).fields().names()


def test_the_figures_match_those_of_qgis_in_a_bounding_box(qgis):
    run("ogr2ogr", "utm.gpkg", "burglaries.gpkg", "-t_srs", "EPSG:32631")
    ours = process("nearstat:analyze", {"INPUT": "utm.gpkg", "ESTIMATE": "bbox", "NSIM": 0})
    theirs = process("native:nearestneighbouranalysis", {"INPUT": "utm.gpkg"})
    for name in ("OBSERVED_MD", "EXPECTED_MD", "NN_INDEX", "POINT_COUNT", "Z_SCORE"):
        assert ours[name] == pytest.approx(theirs[name], rel=1e-9)


def test_selections_filters_and_memory_layers(qgis):
    layer = opened(qgis, Path("burglaries.gpkg").resolve())
    qgis.QgsProject.instance().addMapLayer(layer)
    layer.selectByExpression("kind = 'shed'")
    sheds = set(layer.selectedFeatureIds())
    selected = process(
        "nearstat:annotate", {"INPUT": qgis.QgsProcessingFeatureSourceDefinition(layer.id(), True), "OUTPUT": "nn.gpkg"}
    )
    neighbours = [feature["nn_id"] for feature in opened(qgis, selected["OUTPUT"]).getFeatures()]
    assert len(neighbours) == 40 and set(neighbours) <= sheds

    layer.setSubsetString("kind = 'shed'")
    memory = layer.materialize(qgis.QgsFeatureRequest())
    window = opened(qgis, "town.geojson").materialize(qgis.QgsFeatureRequest())
    filtered, in_memory = (
        process("nearstat:analyze", {"INPUT": points, "WINDOW": window}) for points in (layer, memory)
    )
    assert filtered["POINT_COUNT"] == 40 and filtered["NN_INDEX"] == in_memory["NN_INDEX"]


def test_a_crs_assigned_in_qgis_is_used(qgis):
    run("ogr2ogr", "utm.shp", "burglaries.gpkg", "-t_srs", "EPSG:32631")
    Path("utm.prj").unlink()
    layer = opened(qgis, Path("utm.shp").resolve())
    layer.setCrs(qgis.QgsCoordinateReferenceSystem("EPSG:32631"))
    assert process("nearstat:analyze", {"INPUT": layer, "WINDOW": "town.geojson"})["POINT_COUNT"] == 284


def test_loaded_layers_are_styled(qgis):
    context = qgis.QgsProcessingContext()
    shutil.copy("burglaries.gpkg", "existing.gpkg")
    outputs = {
        name: qgis.QgsProcessingOutputLayerDefinition(path, qgis.QgsProject.instance())
        for name, path in [("OUTPUT_ZONES", "TEMPORARY_OUTPUT"), ("OUTPUT", str(Path("existing.gpkg").resolve()))]
    }
    parameters = {"INPUT": "burglaries.gpkg", "WINDOW": "wards.geojson", "ZONE_FIELD": "name", **outputs}
    results = process("nearstat:zones", parameters, context=context, is_child_algorithm=True)
    for name, kind, field in [
        ("OUTPUT", "graduatedSymbol", "nn_dist"),
        ("OUTPUT_ZONES", "categorizedSymbol", "verdict_bh"),
    ]:
        layer = opened(qgis, results[name])
        context.layerToLoadOnCompletionDetails(results[name]).postProcessor().postProcessLayer(
            layer, context, listener(qgis)
        )
        assert (layer.renderer().type(), layer.renderer().classAttribute()) == (kind, field)
        assert len(layer.renderer().legendSymbolItems()) >= 4


@pytest.mark.parametrize(
    ("name", "output", "style"),
    [
        ("hotspots", "spots.gpkg", "graduatedSymbol"),
        ("quadrats", "cells.gpkg", "graduatedSymbol"),
        ("top", "top.gpkg", "graduatedSymbol"),
        ("density", "surface.tif", "singlebandpseudocolor"),
    ],
)
def test_hot_spots_cells_and_density_load_styled_and_in_place(qgis, name, output, style):
    project, context = qgis.QgsProject.instance(), qgis.QgsProcessingContext()
    parameters = {**TOWN, "OUTPUT": qgis.QgsProcessingOutputLayerDefinition(str(Path(output).resolve()), project)}
    path = process(f"nearstat:{name}", parameters, context=context, is_child_algorithm=True)["OUTPUT"]
    layer = qgis.QgsRasterLayer(path) if name == "density" else opened(qgis, path)
    context.layerToLoadOnCompletionDetails(path).postProcessor().postProcessLayer(layer, context, listener(qgis))
    assert layer.renderer().type() == style
    to_degrees = qgis.QgsCoordinateTransform(layer.crs(), qgis.QgsCoordinateReferenceSystem("EPSG:4326"), project)
    assert to_degrees.transformBoundingBox(layer.extent()).contains(qgis.QgsPointXY(2.0, 55.5))


def test_progress_warnings_errors_and_cancelling(qgis):
    feedback = listener(qgis)
    process("nearstat:analyze", TOWN, feedback=feedback)
    assert any("outside the window" in warning for warning in feedback.warnings)
    assert any(0 < step < 100 for step in feedback.steps)
    with pytest.raises(qgis.QgsProcessingException, match="guard leaves no point"):
        process("nearstat:analyze", {**TOWN, "GUARD": 9000})
    with pytest.raises(qgis.QgsProcessingException):
        process(
            "nearstat:analyze",
            {**TOWN, "NSIM": 1_000_000, "OUTPUT": "never.gpkg"},
            feedback=listener(qgis, "Simulating"),
        )
    assert not Path("never.gpkg").exists() and not list(Path().glob(".nearstat-*"))


def test_the_setting_or_path_stand_in_for_the_bundled_program(qgis, monkeypatch):
    from processing.core.ProcessingConfig import ProcessingConfig

    ProcessingConfig.setSettingValue("NEARSTAT_BINARY", "town.geojson")
    with pytest.raises(qgis.QgsProcessingException, match="'town.geojson' is not a program"):
        process("nearstat:analyze", TOWN)
    monkeypatch.setattr(platform, "machine", lambda: "other")
    ProcessingConfig.setSettingValue("NEARSTAT_BINARY", str(BINARY))
    assert process("nearstat:analyze", TOWN)["VERDICT"] == "clustered"
    ProcessingConfig.setSettingValue("NEARSTAT_BINARY", "")
    monkeypatch.setenv("PATH", "/nowhere")
    with pytest.raises(qgis.QgsProcessingException, match="no program for this system"):
        process("nearstat:analyze", TOWN)
    monkeypatch.setenv("PATH", str(BINARY.parent))
    assert process("nearstat:analyze", TOWN)["VERDICT"] == "clustered"


def test_the_layers_are_not_needed_once_it_is_prepared(qgis):
    run("gdal_rasterize", "-q", "-burn", "1", "-ts", "300", "300", "town.geojson", "town.tif")
    project, context, feedback = qgis.QgsProject.instance(), qgis.QgsProcessingContext(), listener(qgis)
    context.setProject(project)
    layers = {
        "INPUT": opened(qgis, "burglaries.gpkg").materialize(qgis.QgsFeatureRequest()),
        "WINDOW": opened(qgis, Path("town.geojson").resolve()),
        "BASELINE_RASTER": qgis.QgsRasterLayer(str(Path("town.tif").resolve())),
    }
    parameters = {name: project.addMapLayer(layer).id() for name, layer in layers.items()}
    algorithm = qgis.QgsApplication.processingRegistry().createAlgorithmById("nearstat:analyze")
    assert algorithm.prepare(parameters, context, feedback)
    project.removeAllMapLayers()
    assert algorithm.runPrepared(parameters, context, feedback)["POINT_COUNT"] == 284


def test_what_only_gdal_reads_is_converted(qgis):
    run("ogr2ogr", "burglaries.kml", "burglaries.gpkg")
    run("ogr2ogr", "town.tab", "town.geojson")
    run("ogr2ogr", "old.shp", "burglaries.gpkg", "-t_srs", "EPSG:32631")
    Path("old.prj").write_text("Projection UTM\nZone 31\nDatum WGS84\nSpheroid WGS84\nUnits METERS\nParameters\n")
    for points in ("burglaries.kml", "old.shp"):
        assert process("nearstat:analyze", {"INPUT": points, "WINDOW": "town.tab", "NSIM": 0})["POINT_COUNT"] == 284

    run("ogr2ogr", "blocks.shp", "blocks.geojson", "-t_srs", "+proj=laea +lat_0=55 +lon_0=2 +datum=WGS84")
    run("gdal_rasterize", "-q", "-a", "population", "-ot", "UInt16", "-tr", "20", "20", "blocks.shp", "people.tif")
    run("gdal_translate", "-q", "people.tif", "people.nc")
    run("gdal_translate", "-q", "people.tif", "lzma.tif", "-co", "COMPRESS=LZMA")
    run("gdal_translate", "-q", "people.tif", "palette.tif", "-co", "PHOTOMETRIC=PALETTE")
    indices = [
        process("nearstat:near", {**TOWN, "TO": "streets.geojson", "BASELINE_RASTER": raster, "NSIM": 99})["INDEX"]
        for raster in ("people.tif", "people.nc", "lzma.tif", "palette.tif")
    ]
    assert indices == pytest.approx([indices[0]] * 4, rel=1e-6)


@pytest.mark.parametrize(
    ("algorithm", "more"),
    [
        ("analyze", {"GUARD": 100, "UNITS": "ft"}),
        ("analyze", {"COVARIATES": ["hill.tif"], "COVARIATE_AREAS": "wards.geojson", "COVARIATE_FIELD": "name"}),
        ("zones", {"WINDOW": "wards.geojson", "ZONE_FIELD": "name"}),
    ],
)
def test_batch_runs_what_the_batch_dialog_saves(qgis, plugins, nearstat, algorithm, more):
    def placed(value):
        if isinstance(value, list):
            return list(map(placed, value))
        return str(Path(value).resolve()) if "." in str(value) else value

    given = {name: placed(value) for name, value in {**TOWN, **more}.items()}
    saver = Path(__file__).with_name("save_batch.py")
    run(sys.executable, saver, plugins, f"nearstat:{algorithm}", json.dumps(given), "saved.batch")
    (file,) = Path().glob("saved.batch*")
    saved = json.loads(file.read_text())
    (row,) = saved if isinstance(saved, list) else saved["rows"]
    (job,) = json.loads(nearstat(f"batch {file} --nsim 19 --format json"))["jobs"]
    assert job["units"] == more.get("UNITS", "m") and all(Path(name).exists() for name in row["OUTPUTS"].values())
    assert [own["name"] for own in job.get("covariates", [])] == (["hill", "name"] if "COVARIATES" in more else [])


def test_each_parameter_is_an_option_as_the_command_declares_it(qgis, application, nearstat):
    from nearstat.base import option_of

    declared = json.loads(nearstat("describe options"))
    algorithms = application.processingRegistry().providerById("nearstat").algorithms()
    offered = {}
    for algorithm in algorithms:
        for parameter in algorithm.parameterDefinitions():
            name = option_of(parameter.name())
            offered.setdefault(algorithm.subcommand, set()).add(name)
            option = declared[algorithm.subcommand][name]
            assert option["takes_value"] != isinstance(parameter, qgis.QgsProcessingParameterBoolean), name
            if option["choices"] and isinstance(parameter, qgis.QgsProcessingParameterEnum):
                assert parameter.options() == option["choices"], name
            if option["default"] and option["takes_value"] and parameter.defaultValue() is not None:
                assert str(parameter.defaultValue()) == option["default"], name

    # QGIS itself chooses, filters and reads a layer, and decides what is overwritten.
    left_to_qgis = {"layer", "where", "encoding", "decimal", "crs"}
    left_to_qgis |= {"window-layer", "window-crs", "output-layer", "overwrite"}
    missing = {command: set(declared[command]) - names - left_to_qgis for command, names in offered.items()}
    assert {command: names for command, names in missing.items() if names} == {
        "near": {"by", "zones", "per", "time", "time-format", "until"},
    }
    assert set(declared) - set(offered) == {"calc", "simulate"}


def test_dialogs_are_short(qgis, application):
    advanced = qgis.QgsProcessingParameterDefinition.Flag.FlagAdvanced
    for algorithm in application.processingRegistry().providerById("nearstat").algorithms():
        shown = [one for one in algorithm.parameterDefinitions() if not one.flags() & advanced]
        assert len([one for one in shown if not one.isDestination()]) <= 8, algorithm.name()


def test_messages_name_parameters_and_layers(qgis):
    points = opened(qgis, "burglaries.gpkg").materialize(qgis.QgsFeatureRequest())
    points.setName("Break-ins")
    feedback = listener(qgis)
    process("nearstat:analyze", {**TOWN, "INPUT": points, "NSIM": 99}, feedback=feedback)
    assert any("“Points outside the study area” set to neighbours" in warning for warning in feedback.warnings)
    assert not any("--" in warning for warning in feedback.warnings)
    with pytest.raises(qgis.QgsProcessingException, match="^Break-ins: .*“Field of counts”") as caught:
        process("nearstat:analyze", {"INPUT": points, "COUNT_FIELD": "absent"})
    assert ".gpkg" not in str(caught.value)


def test_a_table_with_coordinates_is_read(qgis):
    table = opened(qgis, Path("burglaries.csv").resolve())
    assert not table.isSpatial()
    assert process("nearstat:analyze", {**TOWN, "INPUT": table, "NSIM": 0})["POINT_COUNT"] == 284
    table.setSubsetString("kind = 'shed'")
    assert process("nearstat:analyze", {**TOWN, "INPUT": table, "NSIM": 0})["POINT_COUNT"] == 40

    run("ogr2ogr", "utm.csv", "burglaries.gpkg", "-t_srs", "EPSG:32631", "-select", "kind", "-lco", "GEOMETRY=AS_XY")
    Path("utm.csv").write_text(Path("utm.csv").read_text().replace("X,Y", "across,up", 1))
    columns = {"INPUT": "utm.csv", "X_FIELD": "across", "Y_FIELD": "up", "POINTS_CRS": "EPSG:32631"}
    assert process("nearstat:analyze", {**TOWN, **columns, "NSIM": 0})["POINT_COUNT"] == 284


def test_layers_are_copied_off_the_main_thread(qgis, monkeypatch):
    from nearstat import sources

    threads = []
    save = sources.Copy.save
    monkeypatch.setattr(sources.Copy, "save", lambda *given: threads.append(threading.get_ident()) or save(*given))
    layer = opened(qgis, Path("burglaries.gpkg").resolve())
    qgis.QgsProject.instance().addMapLayer(layer)
    layer.selectByExpression("kind = 'shed'")
    context, feedback = qgis.QgsProcessingContext(), qgis.QgsProcessingFeedback()
    context.setProject(qgis.QgsProject.instance())
    algorithm = qgis.QgsApplication.processingRegistry().algorithmById("nearstat:analyze")
    selected = qgis.QgsProcessingFeatureSourceDefinition(layer.id(), True)
    task = qgis.QgsProcessingAlgRunnerTask(algorithm, {"INPUT": selected, "NSIM": 0}, context, feedback)
    ended = []
    task.executed.connect(lambda _, results: ended.append(results))
    qgis.QgsApplication.taskManager().addTask(task)
    deadline = time.monotonic() + 60
    while not ended and time.monotonic() < deadline:
        qgis.QgsApplication.processEvents()
        time.sleep(0.01)
    assert ended[0]["POINT_COUNT"] == 40 and threads and threading.get_ident() not in threads


def test_the_layers_of_a_network_and_chains_load_styled(qgis):
    project, context = qgis.QgsProject.instance(), qgis.QgsProcessingContext()
    streets = {"INPUT": "crashes.csv", "NETWORK": "streets.geojson"}
    for name, inputs, names in [
        ("annotate", streets, ["OUTPUT", "OUTPUT_LINKS", "OUTPUT_PARTS", "OUTPUT_LOOSE_ENDS"]),
        ("repeats", {"INPUT": "burglaries.csv", "TIME": "date", "NSIM": 99}, ["OUTPUT"]),
    ]:
        outputs = {one: qgis.QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project) for one in names}
        results = process(f"nearstat:{name}", {**inputs, **outputs}, context=context, is_child_algorithm=True)
        for path in map(results.get, names):
            layer = opened(qgis, path)
            context.layerToLoadOnCompletionDetails(path).postProcessor().postProcessLayer(
                layer, context, listener(qgis)
            )
            assert layer.renderer().type() == "graduatedSymbol" and len(layer.renderer().ranges()) >= 2
