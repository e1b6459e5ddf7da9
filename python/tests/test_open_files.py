"""A GeoPackage that the notebook itself has open."""

import sqlite3
import subprocess
import sys
from contextlib import closing

import nearstat
import pytest

COUNT = "import sqlite3; print(sqlite3.connect('town.gpkg').execute('SELECT count(*) FROM notes').fetchone()[0])"


def notes_seen_from_outside():
    return int(subprocess.run([sys.executable, "-c", COUNT], capture_output=True, check=True).stdout)


@pytest.mark.parametrize("work", ["read", "write", "page", "batch"])
def test_its_later_changes_are_not_lost(work, tmp_path):
    nearstat.annotate("nests.csv", output="town.gpkg", output_layer="nests")
    options = {"window": "town.geojson", "nsim": 99}
    earlier = nearstat.analyze("town.gpkg", **options)
    with closing(sqlite3.connect("town.gpkg", isolation_level=None)) as notebook:
        notebook.executescript("PRAGMA journal_mode = WAL; CREATE TABLE notes (text); INSERT INTO notes VALUES (1)")
        if work == "read":
            assert nearstat.analyze("town.gpkg|layername=nests", **options).test == earlier.test
            with pytest.raises(nearstat.InputError, match="no layer 'eggs'"):
                nearstat.analyze("town.gpkg", layer="eggs")
        elif work == "write":
            nearstat.annotate("lightning.csv", output="town.gpkg", output_layer="lightning")
            assert notebook.execute("SELECT count(*) FROM lightning").fetchone() == (300,)
        elif work == "page":
            assert "<h1>" in earlier.to_html()
        else:
            with open("open.csv", "w") as jobs:
                jobs.write("points\ntown.gpkg\n")
            assert nearstat.batch("open.csv", journal=tmp_path / "journal", **options).jobs[0].status == "ok"
        # Whoever closes the file last deletes its log, and only the notebook's locks say that it is not the last.
        assert notes_seen_from_outside() == 1
        notebook.execute("INSERT INTO notes VALUES (2)")
        assert notes_seen_from_outside() == 2
