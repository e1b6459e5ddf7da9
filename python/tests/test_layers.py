"""Layers from memory, and GeoDataFrames back."""

import datetime
import pickle
import sys

import geopandas
import nearstat
import numpy
import pandas
import pyproj
import pytest
import shapely

pytestmark = pytest.mark.filterwarnings("ignore::nearstat.NearstatWarning")


def mean_distance(points, **options):
    return nearstat.analyze(points, nsim=0, **options).clark_evans.none.observed


def test_every_kind_of_layer_gives_the_result_of_the_file(burglaries, town):
    wanted = pytest.approx(mean_distance("burglaries.csv", window="town.geojson"), rel=1e-6)
    coordinates = burglaries.get_coordinates().to_numpy()
    shapes = burglaries.geometry.to_numpy()
    for points in [
        burglaries,
        burglaries.geometry,
        burglaries.geometry.array,
        burglaries.rename_geometry("place").assign(geometry="text", fid=7),
        burglaries[["latitude", "longitude"]],
        coordinates,
        numpy.asfortranarray(coordinates),
        coordinates.tolist(),
        list(shapes),
        shapely.multipoints(shapes),
    ]:
        assert mean_distance(points, window=town) == wanted, type(points)
    assert mean_distance(burglaries, window=town.union_all()) == wanted


def test_each_layer_is_in_its_own_crs(burglaries, town):
    wanted = pytest.approx(mean_distance(burglaries, window=town), rel=1e-3)
    feet = pyproj.CRS("+proj=laea +lat_0=55 +lon_0=2 +datum=WGS84 +units=ft")
    assert mean_distance(burglaries.to_crs(feet), window=town.to_crs(32631)) == wanted
    assert mean_distance(burglaries.to_crs(3857), window=town) == wanted
    assert mean_distance(burglaries.to_crs(feet).get_coordinates().to_numpy(), points_crs=feet, window=town) == wanted
    with_srid = shapely.set_srid(burglaries.to_crs(32631).geometry.to_numpy(), 32631)
    assert mean_distance(with_srid, window=town) == wanted
    assert nearstat.analyze(burglaries, nsim=0).crs.source == "EPSG:4326"


def test_a_baseline_and_zones_from_frames(burglaries):
    blocks, wards = geopandas.read_file("blocks.geojson"), geopandas.read_file("wards.geojson")
    options = {"weight": "population", "zones": "name", "where": "kind = 'home'", "nsim": 39}
    ours = nearstat.analyze(burglaries, window=wards, baseline=blocks, **options)
    files = nearstat.analyze("burglaries.csv", window="wards.geojson", baseline="blocks.geojson", **options)
    assert [group.test for group in ours.groups] == [group.test for group in files.groups]
    assert ours.groups[0].baseline.source == "[baseline]"


def test_missing_places_are_skipped_with_a_warning():
    places = numpy.ma.masked_array(numpy.random.default_rng(1).random((50, 2)))
    places[3] = numpy.ma.masked
    places[4] = numpy.nan
    result = nearstat.analyze(places, window=numpy.array([0, 0, 1, 1]), nsim=0)
    assert result.points.used == 48 and "features_skipped" in [warning.code for warning in result.warnings]


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (numpy.zeros((2, 50)), r"^\[points\]: it is 2 × 50"),
        ([["a", "b"]], "Give numbers"),
        ({"x": 1}, "this dict is not a layer"),
        (None, "this NoneType is not a layer"),
        ([[1, 2], [3]], "this list is not a layer"),
        (numpy.zeros((0, 2)), r"^\[points\]"),
        (geopandas.GeoDataFrame({"a": [1]}), "set_geometry"),
    ],
)
def test_what_is_no_layer_is_refused(points, message):
    with pytest.raises(nearstat.InputError, match=message):
        nearstat.analyze(points)


def test_a_misspelt_or_ambiguous_field_is_named(burglaries):
    with pytest.raises(nearstat.Error, match=r"^\[points\].*'kinds'.*kind"):
        nearstat.types(burglaries, "kinds")
    with pytest.raises(nearstat.InputError, match="two columns named 'kind'"):
        nearstat.types(burglaries.assign(Kind=1), "kind")


@pytest.mark.parametrize("has_whole_index", [True, False])
def test_annotate_extends_the_frame_and_its_ids_join(burglaries, has_whole_index):
    points = burglaries.to_crs(32631).drop_duplicates("geometry").sample(200, random_state=1)
    points = points.assign(kind=points.kind.astype("category"), nn_dist="mine")
    if not has_whole_index:
        points.index = [f"row {label}" for label in points.index]
    found = nearstat.annotate(points, k=2, crs=32631)
    assert isinstance(found, geopandas.GeoDataFrame) and found.crs == points.crs
    pandas.testing.assert_frame_equal(found[points.columns], points, check_frame_type=False)
    neighbours = (points.loc if has_whole_index else points.iloc)[found.nn_id]
    assert found.distance(neighbours, align=False).tolist() == pytest.approx(found.nn_dist_2.tolist())
    assert (found.nn2_dist >= found.nn_dist_2).all() and "nn_id" not in points


def test_annotate_keeps_the_types_of_what_it_copies(burglaries, town):
    points = burglaries.assign(
        big=2**60 + 1,
        flag=pandas.array([True, None, *[False] * 285]),
        day=datetime.date(2024, 2, 29),
        **{'odd "name"; --': "it's"},
    )
    found = nearstat.annotate(points, window=town, where="kind = 'home'", id_field="big")
    assert len(found) == 247 and found.crs.to_epsg() == 4326
    assert found.nn_id.dtype == "Int64" and set(found.nn_id.dropna()) == {2**60 + 1}
    assert found.in_window.sum() == 244 and found.flag.dtype in ("boolean", "bool")
    assert found.day[0] == pandas.Timestamp(2024, 2, 29) and found['odd "name"; --'][0] == "it's"


def test_a_frame_of_counts_is_its_own_baseline_or_its_own_controls():
    wards = geopandas.read_file("wards.geojson")
    spots = nearstat.hotspots(wards, count="cholera", weight="people")
    assert spots.llr.tolist() == nearstat.hotspots("wards.geojson", count="cholera", weight="people").llr.tolist() != []
    cells = nearstat.quadrats(wards, count="cholera", controls=wards, control_count="flu", cell="1km")
    assert cells.observed.sum() == 150 and cells.result.test.verdict == "clustered"


def test_hotspots_and_simulate_give_frames(town):
    spots = nearstat.hotspots("burglaries.csv", window=town, nsim=39)
    assert spots.observed.tolist() == [spot.observed for spot in spots.result.hotspots] != []
    assert spots.intersects(town.union_all()).all() and "Hot spots" in spots.result.to_html()
    assert pickle.loads(pickle.dumps(spots)).result == spots.result

    even = nearstat.simulate("hexagonal", n=100, window=town.to_crs(32631))
    assert len(even) == 100 and even.crs.to_epsg() == 32631
    none = nearstat.hotspots(even, window=town, nsim=39)
    assert len(none) == 0 and "ratio" in none


def test_without_geopandas_the_remedy_is_a_file(monkeypatch):
    monkeypatch.setitem(sys.modules, "geopandas", None)
    with pytest.raises(ImportError, match="`output`"):
        nearstat.annotate("nests.csv")
    assert nearstat.annotate("nests.csv", output="nn.csv").features == 185


def as_multipoints(points):
    return points.set_geometry([shapely.MultiPoint([p, (p.x + 9000, p.y)]) for p in points.geometry], crs=points.crs)


@pytest.mark.parametrize("where", [None, "kind = 'shed'"])
@pytest.mark.parametrize("has_whole_index", [True, False])
@pytest.mark.parametrize("form", ["frame", "table", "multipoints"])
def test_nn_id_joins_to_the_rows_that_were_given(burglaries, form, has_whole_index, where):
    points = burglaries.to_crs(32631).drop_duplicates("geometry").sample(200, random_state=1)
    if not has_whole_index:
        points.index = [f"row {label}" for label in points.index]
    given = {
        "frame": points,
        "table": pandas.DataFrame({"kind": points.kind, "x": points.geometry.x, "y": points.geometry.y}),
        "multipoints": as_multipoints(points),
    }[form]
    found = nearstat.annotate(given, where=where, points_crs=32631)
    found = found[~found.index.duplicated()]
    assert found.index.tolist() == (points[points.kind == "shed"] if where else points).index.tolist()
    neighbours = (points.loc if has_whole_index else points.iloc)[found.nn_id]
    distances = points.loc[found.index].distance(neighbours, align=False)
    assert distances.tolist() == pytest.approx(found.nn_dist.tolist())
    assert found.loc[neighbours.index].kind.tolist() == neighbours.kind.tolist()


def test_nothing_passes_through_a_file_and_a_report_is_no_second_run(burglaries, town, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path / "absent"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "absent"))
    spots = nearstat.hotspots(burglaries, window=town, nsim=39, where="lower(kind) = 'home'")
    monkeypatch.delattr(nearstat._native, "run")
    for shown in (str(spots.result), spots.result.to_html()):
        assert "add `baseline`" in " ".join(shown.split()) and "--baseline" not in shown


def test_dates_in_a_frame_are_those_of_the_file():
    table = pandas.read_csv("burglaries.csv", parse_dates=["date"])
    table = table.assign(year=table.date.dt.year, month=table.date.dt.month, day=table.date.dt.day)
    wanted = nearstat.repeats("burglaries.csv", time="date", nsim=39).result.observed
    for time in ("date", ["year", "month", "day"]):
        events = nearstat.repeats(table, time=time, nsim=39)
        assert events.result.observed == wanted and events.chain_size.max() > 2
    assert len(nearstat.analyze(table, time=["year", "month", "day"], per="quarter", nsim=19).groups) == 4
