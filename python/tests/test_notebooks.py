"""What a notebook gets back: tables, rasters and batches."""

import html
from pathlib import Path

import nearstat
import numpy
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::nearstat.NearstatWarning")
TOWN = {"window": "town.geojson", "nsim": 39}


def test_curves_as_a_frame():
    result = nearstat.curves("nests.csv", functions="L", r=[10, 50, 90], nsim=39)
    frame = result.to_frame()
    assert list(frame.r) == [10, 50, 90] and frame.select_dtypes("number").shape[1] >= 4


def test_groups_and_pairs_keep_their_labels(burglaries):
    labels = ["007", "=1+1", "12"]
    burglaries["code"] = [labels[row % 3] for row in range(len(burglaries))]
    result = nearstat.analyze(burglaries, by="code", **TOWN)
    groups = result.to_frame()
    assert set(groups.iloc[:, 0]) == set(labels) and list(groups.p) == [group.test.p for group in result.groups]
    pairs = nearstat.types(burglaries[burglaries.code != "=1+1"], "code", nsim=39).to_frame()
    assert len(pairs) == 4 and set(pairs["from"]) == {"007", "12"}


def test_the_table_of_repeats_as_a_frame():
    table = nearstat.repeats("burglaries.csv", "date", r=[100, 200], lags=[7, 14], nsim=39).result.to_frame()
    assert len(table) >= 4 and table.observed.sum() > 0


def test_the_densest_places_and_the_pieces_of_a_network_are_frames():
    places = nearstat.density("burglaries.csv", window="town.geojson", top=0.02, time="date")
    assert len(places) == places.result.top.places and 0.2 < places.result.top.forecast < places.result.top.points
    pieces = nearstat.density("crashes.csv", network="streets.geojson", bandwidth=100)
    assert (pieces["length"] * pieces["density"]).sum() == pytest.approx(400)


def test_a_table_with_strata_and_groups_of_hot_spots():
    table = "strokes.csv|shapes=wards.geojson|key=ward:name"
    spots = nearstat.hotspots(table, count="cases", weight="people", strata=["age"], nsim=39)
    assert spots.empty and spots.result.strongest_areas == ["Harbour"]
    spots = nearstat.hotspots("burglaries.csv", window="town.geojson", by="kind", nsim=99)
    assert set(spots["group"]) == {"home"} and len(spots.result.to_frame()) == len(spots)


def test_density_as_an_array():
    surface = nearstat.density("nests.csv", bandwidth=80)
    result = surface.result
    assert numpy.asarray(surface).shape == (result.rows, result.columns) and surface.transform[0] == result.cell
    assert numpy.nansum(surface) * result.cell**2 == pytest.approx(result.points.used, rel=0.1)
    left, right, bottom, top = surface.extent
    assert left < right and bottom < top and not list(Path().glob("*output*"))
    assert nearstat.density("nests.csv", "same.tif", bandwidth=80) == result


def test_an_array_is_the_baseline_that_its_file_is():
    smooth = {"points": "flu.csv", "window": "town.geojson", "bandwidth": 400, "cell": 100}
    nearstat.density(output="people.tif", **smooth)
    surface = nearstat.density(**smooth)
    masked = nearstat.Raster(numpy.ma.masked_invalid(surface.values)[None], surface.transform, surface.crs)
    results = [nearstat.analyze("cholera.csv", baseline=people, **TOWN) for people in ("people.tif", surface, masked)]
    assert [result.test.expected for result in results] == pytest.approx([results[0].test.expected] * 3)
    assert "[baseline]" in results[1].to_html()


def test_arrays_that_say_too_little_are_refused():
    cells = numpy.ones((5, 5))
    with pytest.raises(nearstat.InputError, match="nearstat.Raster"):
        nearstat.analyze("nests.csv", baseline=cells)
    with pytest.raises(nearstat.InputError, match="GDAL has another order"):
        nearstat.Raster(cells, (500000, 100, 0, 6200000, 0, -100))
    with pytest.raises(nearstat.InputError, match="only a baseline"):
        nearstat.analyze(nearstat.Raster(cells, (1, 0, 0, 0, -1, 5)))


def test_batch(town):
    Path("mine.csv").write_text("name,command,points\nsick,,flu.csv\nspots,hotspots,cholera.csv\nlost,,absent.csv\n")
    with pytest.warns(nearstat.NearstatWarning, match="Job 'lost' failed: absent.csv"):
        result = nearstat.batch("mine.csv", journal="journal", **TOWN)
    assert result.jobs[0].test == nearstat.analyze("flu.csv", **TOWN).test
    assert set(result.to_frame().name) == {"sick", "spots", "lost"}
    assert nearstat.batch("mine.csv", journal="journal", resume=True, **TOWN) == result
    with pytest.raises(nearstat.UsageError, match="reads only files"):
        nearstat.batch("mine.csv", window=town)


def test_the_verdict_and_the_map_come_first():
    page = html.unescape(nearstat.analyze("cholera.csv", baseline="blocks.geojson", weight="population")._repr_html_())
    assert page.index("<h1>") < page.index("<h2>Map</h2>") < page.index("<dl>") < page.index("What decided")
