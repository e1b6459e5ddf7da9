"""Each function against the command that the same wheel installs."""

import html
import inspect
import json
import pickle
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import geopandas
import nearstat
import pytest
from conftest import ROOT
from nearstat import _native, _options

pytestmark = pytest.mark.filterwarnings("ignore::nearstat.NearstatWarning")
TOWN = {"window": "town.geojson", "nsim": 39}
COMMANDS = [
    "analyze",
    "annotate",
    "calc",
    "compare",
    "curves",
    "density",
    "hotspots",
    "near",
    "quadrats",
    "repeats",
    "simulate",
    "types",
    "values",
]


def printed(line):
    command = [sys.executable, "-m", "nearstat", *line.split()]
    return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout


def without_messages(text):
    """Warnings name keywords in Python, and flags in the command."""
    return json.loads(text, object_hook=lambda values: {**values, "message": None})


@pytest.mark.parametrize(
    ("line", "options"),
    [
        (
            "analyze flu.csv --baseline blocks.geojson --weight population --nsim 39 -k 2 --units km",
            {"baseline": Path("blocks.geojson"), "weight": "population", "nsim": 39, "k": 2, "units": "km"},
        ),
        (
            "analyze burglaries.csv --window wards.geojson --zones name --nsim 39 --guard 20m",
            {"window": "wards.geojson", "zones": "name", "nsim": 39, "guard": "20m", "by": None},
        ),
        (
            "curves nests.csv --functions G,L --r 10,0.1km --nsim 39 --pointwise",
            {"functions": ["G", "L"], "r": (10, "0.1km"), "nsim": 39, "pointwise": True, "centroids": False},
        ),
        ("near nests.csv --to streets.geojson --window town.geojson --nsim 39", {"to": "streets.geojson", **TOWN}),
        ("analyze crashes.csv --network streets.geojson --nsim 39", {"network": "streets.geojson", "nsim": 39}),
        ("types burglaries.csv --by kind --precision 3", {"by": "kind", "precision": 3}),
        ("values stand.csv --value dbh --r 5,10 --nsim 39", {"value": "dbh", "r": [5, 10], "nsim": 39}),
        (
            "analyze stand.csv --covariates hill.tif,wood.geojson|field=soil --nsim 39",
            {"covariates": [Path("hill.tif"), "wood.geojson|field=soil"], "nsim": 39},
        ),
        ("hotspots nests.csv --nsim 19 -o a.gpkg --overwrite", {"nsim": 19, "output": "a.gpkg", "overwrite": True}),
        (
            "quadrats lightning.csv --window town.geojson --nsim 39 --cells 4x3 -o a.csv --overwrite",
            {"cells": "4x3", "output": "a.csv", "overwrite": True, **TOWN},
        ),
        (
            "repeats burglaries.csv --time date --lags 1w,2w -o a.csv --overwrite",
            {"time": "date", "lags": ["1w", 14], "output": "a.csv", "overwrite": True},
        ),
        ("density nests.csv -o a.tif --overwrite", {"output": "a.tif", "overwrite": True}),
        ("annotate nests.csv -o a.csv --overwrite", {"output": "a.csv", "overwrite": True, "threads": 1}),
        (
            "simulate random --n 9 --window=-1,0,1,1 -o a.csv --overwrite",
            {"n": 9, "window": (-1, 0, 1, 1), "output": "a.csv", "overwrite": True},
        ),
    ],
)
def test_a_function_gives_what_its_command_prints(line, options):
    name, subject, *_ = line.split()
    result = getattr(nearstat, name)(subject, **options)
    assert without_messages(json.dumps(result.to_dict())) == without_messages(printed(f"{line} --format json"))
    # Each names an option as its own callers write it.
    assert f"{result}\n".replace("`output`", "--output") == printed(line)
    assert result.to_csv() == printed(f"{line} --format csv")


def test_covariates_from_memory_give_what_their_files_give():
    wood, streets = map(geopandas.read_file, ("wood.geojson", "streets.geojson"))
    surface = nearstat.density("burglaries.csv", window="town.geojson", bandwidth=400)
    nearstat.density("burglaries.csv", "crime.tif", window="town.geojson", bandwidth=400)
    layers = {"soil": wood, "streets": streets, "crime": surface}
    files = "wood.geojson|field=soil,streets.geojson,crime.tif"
    ours, theirs = (nearstat.analyze("stand.csv", window=wood, covariates=own, nsim=39) for own in (layers, files))
    assert [own.name for own in ours.covariates] == list(layers)
    assert [own.effect for own in ours.covariates] == pytest.approx([own.effect for own in theirs.covariates])
    with pytest.raises(nearstat.UsageError, match="reads only files"):
        nearstat.batch("jobs.csv", covariates=layers)


def test_calc():
    result = nearstat.calc(n=120, area="16km2", mean_distance=140)
    assert result.to_dict() == json.loads(printed("calc --n 120 --area 16km2 --mean-distance 140 --format json"))
    assert result._repr_html_() is None


@pytest.mark.parametrize("name", COMMANDS)
def test_the_types_name_every_option(name):
    typed = set(getattr(_options, name.title()).__annotations__) | set(
        inspect.signature(getattr(nearstat, name)).parameters
    )
    assert typed - {"options"} == set(_native.keywords(name))


def test_keys_are_attributes():
    result = nearstat.analyze("burglaries.csv", by="kind", **TOWN)
    assert [group.name for group in result.groups] == ["home", "shed"]
    assert result.groups[0].test.index == result["groups"][0]["test"]["index"] < 1
    assert "groups" in dir(result) and "groups" in result
    result.to_dict()["groups"].clear()
    assert len(result.groups) == 2
    with pytest.raises(AttributeError, match="no 'test' here, only schema"):
        _ = result.test


def test_warnings_point_at_the_call_and_name_keywords():
    with pytest.warns(nearstat.NearstatWarning) as caught:
        nearstat.analyze("burglaries.csv", **TOWN)
    assert [warning.message.code for warning in caught][:2] == ["points_outside", "coincident_points"]
    assert caught[1].filename == __file__ and '`coincident="merge"`' in str(caught[1].message)


def test_warnings_of_a_layer_point_at_the_call_too(tmp_path):
    for output in (None, tmp_path / "out.gpkg"):
        with pytest.warns(nearstat.NearstatWarning) as caught:
            nearstat.annotate("burglaries.csv", output=output, window="town.geojson")
        assert {warning.filename for warning in caught if warning.category is nearstat.NearstatWarning} == {__file__}


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({"window": "absent.shp"}, nearstat.InputError, "absent.shp: there is no such file"),
        ({"report": "town.html"}, nearstat.OutputError, "Add `overwrite=True`"),
        ({"alpha": 2}, nearstat.UsageError, "alpha"),
        ({"coincident": "drop"}, ValueError, "'drop' for `coincident` .*keep, merge"),
        (
            {"guard": 1, "guard_region": "town.geojson"},
            nearstat.UsageError,
            "`guard` cannot go with `guard_region`",
        ),
        ({"overwrite": "no"}, nearstat.UsageError, "Give True or False"),
        ({"windows": "town.geojson"}, TypeError, "Did you mean 'window'"),
    ],
)
def test_errors_are_exceptions(options, kind, message):
    Path("town.html").touch()
    with pytest.raises(kind, match=message) as caught:
        nearstat.analyze("nests.csv", **options)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_notebook_shows_the_report_and_writes_nothing_again(burglaries):
    result = nearstat.analyze(burglaries, output="nn.csv", **TOWN)
    Path("nn.csv").unlink()
    frame = re.fullmatch(r'<iframe sandbox [^<>]* srcdoc="([^"<>]*)"></iframe>', result._repr_html_())
    page = html.unescape(frame[1])
    assert page == result.to_html() and "<h2>Methods</h2>" in page and not Path("nn.csv").exists()
    assert "nearstat.analyze(points, output='nn.csv', window='town.geojson', nsim=39)" in html.unescape(page)
    assert "nearstat-" not in page
    assert nearstat.curves(burglaries, **TOWN).to_html().startswith("<svg")


def test_a_report_is_never_of_other_data(burglaries):
    result = nearstat.analyze(burglaries, **TOWN)
    burglaries.loc[5, "geometry"] = burglaries.geometry[6]
    with pytest.raises(nearstat.InputError, match="changed"):
        result.to_html()
    assert result._repr_html_() is None


def test_results_pickle_without_their_layers(burglaries):
    result = nearstat.types(burglaries, "kind", nsim=39)
    assert b"geopandas" not in pickle.dumps(result)
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result and str(copy) == str(result) and copy._repr_html_() is None
    page = result.to_html()
    assert pickle.loads(pickle.dumps(result)).to_html() == page


def test_the_wheel_installs_the_command():
    command = Path(sysconfig.get_path("scripts"), "nearstat")
    done = subprocess.run([command, "analyze", "absent.csv"], capture_output=True, text=True)
    assert done.returncode == 1 and done.stderr.startswith("error: absent.csv")
    assert printed("--version").startswith(f"nearstat {nearstat.__version__} ")


def test_the_examples_of_the_manual():
    """They run as one script, which includes groups on a local Dask cluster."""
    Path("testdata").symlink_to(".")
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    checks = """
assert verdicts == {"home": "clustered", "shed": "random"}
alone = nearstat.analyze(crimes, window=town, by="kind")
assert [result.test for result in results] == [group.test for group in alone.groups]
"""
    done = subprocess.run([sys.executable, "-c", "".join(blocks) + checks], capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("The points are clustered beyond what population explains")
