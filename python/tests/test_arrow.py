"""Layers from Arrow's stream interface give what the same GeoDataFrame gives."""

import datetime
import decimal
import json

import duckdb
import geopandas
import nearstat
import pandas
import pyarrow
import pyarrow.parquet
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::nearstat.NearstatWarning")


def figures(points, window, **options):
    result = nearstat.analyze(points, window=window, nsim=39, **options)
    return result.points.used, result.distances.mean, result.window.area, result.test.p, result.crs.source


@pytest.mark.parametrize(
    "layout", [{}, {"geometry_encoding": "geoarrow"}, {"geometry_encoding": "geoarrow", "interleaved": False}]
)
def test_geoarrow(burglaries, town, layout):
    points = burglaries.to_crs(32631)
    assert figures(points.to_arrow(**layout), town.to_arrow(**layout)) == figures(points, town)
    streets = geopandas.read_file("streets.geojson")
    near = [nearstat.near(points, to, nsim=39).test.observed for to in (streets, streets.to_arrow(**layout))]
    assert near[0] == near[1]


def test_well_known_text_keeps_its_crs(burglaries, town):
    points = burglaries.to_crs(32631)
    marks = {"ARROW:extension:name": "geoarrow.wkt", "ARROW:extension:metadata": '{"crs": "EPSG:32631"}'}
    schema = pyarrow.schema([pyarrow.field("place", pyarrow.string(), metadata=marks)])
    table = pyarrow.table([[*points.geometry.to_wkt(rounding_precision=-1), None]], schema=schema)
    assert figures(table, town) == pytest.approx(figures(points, town))
    with pytest.raises(nearstat.InputError, match="'here' in row 0 is not well-known text"):
        nearstat.analyze(pyarrow.table([["here"]], schema=schema))


def test_duckdb(burglaries, town):
    sheds = duckdb.sql("select * from 'burglaries.csv' where kind = 'shed'")
    assert figures(sheds, town) == figures(burglaries, town, where="kind = 'shed'")
    dated = [duckdb.sql("from 'burglaries.csv'"), "burglaries.csv"]
    assert len({nearstat.repeats(points, "date", nsim=39).result.test.observed for points in dated}) == 1
    burglaries.to_crs(32631).to_parquet("utm.parquet")
    assert figures(duckdb.sql("from 'utm.parquet'"), town) == figures("utm.parquet", town)
    assert figures(pyarrow.parquet.read_table("utm.parquet"), town) == figures("utm.parquet", town)


def test_a_stream_that_can_be_read_once_still_gives_a_report(burglaries):
    stream = pyarrow.RecordBatchReader.from_stream(geopandas.read_file("blocks.geojson").to_arrow())
    result = nearstat.analyze(burglaries.to_arrow(), window=stream, baseline=stream, weight="population", nsim=39)
    assert result.points.used == 284 and "<h2>Methods</h2>" in result.to_html()


def test_values_of_every_kind_pass_through():
    table = pyarrow.table(
        {
            "x": [0.0, 1.0, 5.0],
            "y": pyarrow.array([decimal.Decimal("0.5"), decimal.Decimal("1.25"), decimal.Decimal(7)]),
            "kind": pyarrow.array(["a", None, "a"]).dictionary_encode(),
            "day": [datetime.date(2024, 2, 29), None, None],
            "seen": pyarrow.array([0, 1500, None], pyarrow.timestamp("ms", "UTC")),
            "tags": [[{"key": "a"}], [], None],
        }
    )
    frame = nearstat.annotate(pyarrow.concat_tables([table.slice(0, 1), table.slice(1)]))
    assert list(frame.nn_id) == [1, 0, 1] and list(frame.geometry.y) == [0.5, 1.25, 7]
    assert frame.kind[2] == "a" and pandas.isna(frame.kind[1]) and frame.day[0] == pandas.Timestamp("2024-02-29")
    assert frame.seen[1] == "1970-01-01T00:00:01.5Z" and json.loads(frame.tags[0]) == [{"key": "a"}]


def test_two_unnamed_columns_are_an_array():
    assert list(nearstat.annotate(pyarrow.table({"a": [0, 3, 9], "b": [0, 4, 4]})).nn_dist) == [5, 5, 6]


def test_what_is_no_layer_is_refused():
    with pytest.raises(nearstat.InputError, match=r"\[points\]: .*Arrow table"):
        nearstat.analyze(pyarrow.chunked_array([[1, 2, 3]]))
    with pytest.raises(nearstat.InputError, match=r"\[points\]: .*coordinate"):
        nearstat.analyze(duckdb.sql("select 'a' as name"))
