"""Parquet as Arrow, GeoPandas and DuckDB write and read it."""

import datetime
import decimal
import json
import os
import uuid
from pathlib import Path

import duckdb
import geopandas
import nearstat
import numpy
import pandas
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

pytestmark = pytest.mark.filterwarnings("ignore::nearstat.NearstatWarning")
EVERY_TYPE = {
    "flag": pa.array([True, None, False]),
    "tiny": pa.array([-128, None, 127], pa.int8()),
    "huge": pa.array([2**64 - 1, 0, None], pa.uint64()),
    "unsigned": pa.array([2**32 - 1, 0, None], pa.uint32()),
    "half": pa.array(numpy.array([0.5, -2, 1000], "float16")),
    "single": pa.array([0.1, None, float("inf")], pa.float32()),
    "money": pa.array([decimal.Decimal("-0.05"), decimal.Decimal("12.30"), None], pa.decimal128(9, 2)),
    "long": pa.array([decimal.Decimal("-1234567890123456789012.3456789"), None, 1], pa.decimal128(38, 7)),
    "text": ["é'\"", "", None],
    "bytes": [b"\0\xff", b"", None],
    "id": pa.array([uuid.UUID(int=7).bytes, None, None], pa.uuid()),
    "day": [datetime.date(1, 1, 1), datetime.date(2024, 2, 29), None],
    "clock": [datetime.time(23, 59, 59, 5), None, datetime.time()],
    "local": pa.array([-1, 1_700_000_000_123_456_789, None], pa.timestamp("ns")),
    "utc": pa.array([0, 1500, None], pa.timestamp("ms", "UTC")),
    "list": [[[1, None], [], None], [], None],
    "names": [{"primary": "a", "rules": [{"at": [0.1, float("inf")], "raw": b"\1"}]}, {"primary": None}, None],
    "map": pa.array([[("a", 1), ("b", None)], [], None], pa.map_(pa.string(), pa.int32())),
}


def mean(points, **options):
    return nearstat.analyze(points, nsim=0, **options).distances.mean


@pytest.mark.parametrize("compression", ["none", "snappy", "gzip", "brotli", "lz4", "zstd"])
def test_attributes_keep_their_types_and_values(compression):
    table = pa.table({"x": [0.0, 1, 5], "y": [0.0, 1, 5], **EVERY_TYPE})
    pq.write_table(table, "in.parquet", compression=compression, row_group_size=2, store_schema=False)
    result = nearstat.annotate("in.parquet", output="out.parquet")
    assert pq.read_table("out.parquet", columns=table.column_names).equals(pq.read_table("in.parquet"))
    assert "format_limit" not in [warning.code for warning in result.warnings]
    frame = nearstat.annotate("in.parquet")
    assert json.loads(frame["map"][0]) == [{"key": "a", "value": 1}, {"key": "b", "value": None}]
    assert (frame.money[0], frame.utc[1]) == (-0.05, "1970-01-01T00:00:01.5Z")


def test_timestamps_as_spark_writes_them():
    moments = [datetime.datetime(1969, 12, 31, 23, 59, 59, 999_999), datetime.datetime(9999, 12, 30), None]
    table = pa.table({"x": [0.0, 1, 5], "y": [0.0, 1, 5], "local": moments})
    pq.write_table(table, "in.parquet", use_deprecated_int96_timestamps=True, store_schema=False)
    nearstat.annotate("in.parquet", output="out.parquet")
    assert pq.read_table("out.parquet")["local"].to_pylist() == moments


@pytest.mark.parametrize("crs", [4326, 32631, "+proj=laea +lat_0=55 +lon_0=2 +datum=WGS84", None])
def test_what_is_written_opens_in_geopandas_and_duckdb(burglaries, crs):
    points = burglaries.to_crs(crs) if crs else burglaries.set_crs(None, allow_override=True)
    nearstat.annotate(points, output="out.parquet")
    read = geopandas.read_parquet("out.parquet")
    assert read.crs == points.crs and read.geometry.geom_equals(points.geometry).all()
    assert list(read.nn_dist) == list(nearstat.annotate(points).nn_dist)
    [(rows, kind)] = duckdb.sql("select count(*), any_value(typeof(geometry)) from 'out.parquet'").fetchall()
    assert rows == len(points) and kind.startswith("GEOMETRY")
    geo = json.loads(pq.read_metadata("out.parquet").metadata[b"geo"])
    about = geo["columns"][geo["primary_column"]]
    assert (geo["version"], about["encoding"], about["geometry_types"]) == ("1.1.0", "WKB", ["Point"])
    assert about["bbox"] == list(points.total_bounds)


@pytest.mark.parametrize("options", [{}, {"geometry_encoding": "geoarrow"}, {"write_covering_bbox": True}])
def test_geoparquet_gives_what_its_frame_gives(burglaries, town, options):
    streets = geopandas.read_file("streets.geojson")
    for name, frame in {"points": burglaries.to_crs(32631), "town": town, "streets": streets}.items():
        frame.to_parquet(f"{name}.parquet", row_group_size=100, **options)
    ours = nearstat.near("points.parquet", "streets.parquet", window="town.parquet", where="kind = 'shed'", nsim=39)
    theirs = nearstat.near(burglaries.to_crs(32631), streets, window=town, where="kind = 'shed'", nsim=39)
    assert ours.test == theirs.test and "bbox" not in nearstat.annotate("points.parquet")


def test_coordinates_as_text():
    pq.write_table(pa.table({"id": [1, 2, 3], "wkt": ["POINT (0 0)", "POINT (3 4)", "POINT (9 4)"]}), "a.parquet")
    assert list(nearstat.annotate("a.parquet", where="id > 1").nn_dist) == [6, 6]


def test_a_folder_of_parts_has_its_keys_as_fields():
    duckdb.sql("copy (from 'burglaries.csv') to 'parts' (format parquet, partition_by (kind))")
    Path("parts/_SUCCESS").touch()
    assert mean("parts", where="kind = 'shed'") == pytest.approx(mean("burglaries.csv", where="kind = 'shed'"))
    pq.write_table(pa.table({"x": [1.0], "y": [2.0]}), "parts/other.parquet")
    with pytest.raises(nearstat.InputError, match="not parts of one layer"):
        mean("parts")


def test_row_groups_far_from_the_window_are_not_read():
    random = numpy.random.default_rng(1)
    x, y = numpy.sort(random.uniform(-10, 10, 150_000)), random.uniform(50, 51, 150_000)
    country = geopandas.GeoDataFrame(geometry=shapely.points(x, y), crs=4326)
    country.to_parquet("country.parquet", row_group_size=5000, write_covering_bbox=True)
    window = geopandas.GeoSeries([shapely.box(1, 50.2, 1.5, 50.6)], crs=4326).to_crs(32631)
    ours = nearstat.analyze("country.parquet", window=window, nsim=39, output="all.parquet")
    theirs = nearstat.analyze(country, window=window, nsim=39)
    assert ours.test == theirs.test and ours.points.read < 30_000
    assert any("were not read" in warning.message for warning in ours.warnings)
    written = geopandas.read_parquet("all.parquet")
    assert len(written) == len(country) and written.nn_dist.count() == ours.points.used
    assert nearstat.analyze("country.parquet", window=window, nsim=0, outside="neighbours").points.read == 150_000


@pytest.mark.parametrize("options", [{}, {"geometry_encoding": "geoarrow"}, {"data_page_version": "2.0"}])
def test_a_large_row_group_is_read_whole(options):
    xy = numpy.random.default_rng(1).uniform(0, 1000, (260_000, 2))
    rows = numpy.arange(len(xy))
    frame = geopandas.GeoDataFrame({"row": rows}, geometry=shapely.points(xy))
    frame.to_parquet("large.parquet", row_group_size=len(xy), **options)
    assert mean("large.parquet") == mean(xy)
    assert mean("large.parquet", where="row > 249900") == mean(xy[rows > 249_900])


def test_an_event_keeps_its_local_day_in_parquet_and_in_arrow():
    mornings = pandas.date_range("2021-03-01 08:00", periods=31, freq="D", tz="Asia/Tokyo")
    table = pa.table({"x": numpy.arange(31.0), "y": numpy.arange(31.0) ** 2 % 17, "t": mornings})
    pq.write_table(table, "t.parquet")
    for layer in ("t.parquet", table):
        found = nearstat.repeats(layer, time="t", where="t <= '2021-03-30'", nsim=9).result
        assert (found.time.first, found.time.last) == ("2021-03-01", "2021-03-30")
    nearstat.annotate("t.parquet", output="o.parquet")
    assert pq.read_table("o.parquet")["t"].equals(table["t"])
    # Parquet has no seconds, so these are stored in another unit than Arrow's schema names.
    pq.write_table(table.set_column(2, "t", table["t"].cast(pa.timestamp("s", "Asia/Tokyo"))), "t.parquet")
    assert nearstat.repeats("t.parquet", time="t", nsim=9).result.time.first == "2021-03-01"


def test_long_numbers_keep_every_digit():
    ids = [decimal.Decimal(617700169958293503 + row) for row in range(3)]
    columns = {
        "h3": pa.array(ids, pa.decimal128(38, 0)),
        "s2": pa.array([9926595690882924545 + row for row in range(3)], pa.uint64()),
        "sum": pa.array([number / 100 for number in ids], pa.decimal128(30, 2)),
    }
    table = pa.table({"x": [0.0, 1.0, 3.0], "y": [0.0, 1.0, 0.0], **columns})
    pq.write_table(table, "a.parquet")
    for layer in ("a.parquet", table, table.to_pandas()):
        nearstat.annotate(layer, output="a.gpkg", overwrite=True)
        for written in (geopandas.read_file("a.gpkg"), nearstat.annotate(layer)):
            for name, values in columns.items():
                assert [decimal.Decimal(str(value)) for value in written[name]] == values.to_pylist(), name


def write_geoparquet(path, shapes, about=None, **columns):
    described = {name: {"encoding": "WKB", "geometry_types": [], **more} for name, more in (about or {}).items()}
    geo = {"version": "1.1.0", "primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB"}, **described}}
    table = pa.table({"geometry": shapely.to_wkb(shapes), **columns})
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), path)


def test_a_second_geometry_the_epoch_and_nan_are_kept_or_named():
    points = shapely.points([[15, 45], [15.1, 45], [15, 45.2]])
    about = {"geometry": {"epoch": 2021.3}, "home": {"crs": None}}
    write_geoparquet("a.parquet", points, about, home=shapely.to_wkb(points[::-1]), v=[numpy.nan, 1.0, None])
    assert not nearstat.annotate("a.parquet", output="o.parquet").warnings
    kept = json.loads(pq.read_metadata("o.parquet").metadata[b"geo"])["columns"]
    assert kept["geometry"]["epoch"] == 2021.3 and kept["home"]["crs"] is None
    assert pq.read_table("o.parquet")["v"].null_count == 1
    losses = str([warning.message for warning in nearstat.annotate("a.parquet", output="o.gpkg").warnings])
    assert all(loss in losses for loss in ("epoch", "home", "NaN"))


def test_spherical_edges_are_followed():
    route = [shapely.LineString([(-70, 45), (0, 50)])]
    write_geoparquet("route.parquet", route, {"geometry": {"edges": "spherical"}})
    write_geoparquet("ships.parquet", shapely.points([[-35, 53], [-34.9, 53]]))
    for to in ("route.parquet", pq.read_table("route.parquet")):
        assert nearstat.annotate("ships.parquet", to=to).nn_dist.between(15_000, 30_000).all()


def test_parts_may_differ_in_order_type_and_depth():
    os.makedirs("parts/2023/late")
    pandas.DataFrame({"x": [0, 1], "y": [0, 1], "plot": [7, 8]}).to_parquet("parts/a.parquet")
    later = pandas.DataFrame({"plot": ["7", "9b"], "y": [5.5, 2.5], "x": [3.5, 9.5]}, index=[4, 1])
    later.to_parquet("parts/2023/late/b.parquet")
    rows = nearstat.annotate("parts").sort_values("x")
    assert rows.x.tolist() == [0, 1, 3.5, 9.5] and rows["plot"].tolist() == ["7", "8", "7", "9b"]
    later.assign(extra=1).to_parquet("parts/c.parquet")
    with pytest.raises(nearstat.InputError, match="only one has extra"):
        nearstat.annotate("parts")
    os.mkdir("parts/_delta_log")
    with pytest.raises(nearstat.InputError, match="Delta"):
        nearstat.annotate("parts/2023")


def test_plain_parquet_gives_its_wkb_and_its_srid():
    points = shapely.set_srid(shapely.points([[2, 55], [2.1, 55], [2, 55.2]]), 4326)
    pq.write_table(pa.table({"geo": shapely.to_wkb(points, include_srid=True)}), "a.parquet")
    assert nearstat.annotate("a.parquet").crs == "EPSG:4326"
