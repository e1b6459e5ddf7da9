"""Parquet as Arrow, GeoPandas and DuckDB write and read it."""

import datetime
import decimal
import json
import uuid
from pathlib import Path

import duckdb
import geopandas
import nearstat
import numpy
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
    table = pa.table({"x": [0.0, 1, 5], "y": [0.0, 1, 5], "local": EVERY_TYPE["local"]})
    pq.write_table(table, "in.parquet", use_deprecated_int96_timestamps=True)
    assert nearstat.annotate("in.parquet").local[0] == "1969-12-31T23:59:59.999999999"
    nearstat.annotate("in.parquet", output="out.parquet")
    assert pq.read_table("out.parquet")["local"].equals(table["local"])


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
def test_a_large_row_group_is_read_in_pieces(options):
    xy = numpy.random.default_rng(1).uniform(0, 1000, (260_000, 2))
    rows = numpy.arange(len(xy))
    frame = geopandas.GeoDataFrame({"row": rows}, geometry=shapely.points(xy))
    frame.to_parquet("large.parquet", row_group_size=len(xy), **options)
    assert mean("large.parquet") == mean(xy)
    assert mean("large.parquet", where="row > 249900") == mean(xy[rows > 249_900])
