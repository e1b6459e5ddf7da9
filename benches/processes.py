"""Times the nearstat command as a whole process, and prints the tables of docs/performance.md.

Usage: processes.py BINARY CACHE [SUITE...]
The suites are those of USUAL; `huge` runs only when named.
"""

import json
import os
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
RUNS = int(os.environ.get("RUNS", "3"))
MILLION = 1_000_000
LAYOUTS = [
    "line", "slanted_line", "line_and_stray", "transects", "lattice", "decimal_lattice", "ring_and_centre",
    "few_addresses", "dense_spot",
]  # fmt: skip

USUAL = ["peers", "scale", "growth", "reports", "layouts", "windows", "zones", "defaults", "baselines"]
USUAL += ["crowds", "networks", "dates", "samples", "habitat", "lopsided"]
COAST = "coast-5000.gpkg"
WORLD = "-180,-90,180,90"
# The columns of the lopsided suite. The points on the globe have no dates.
IN_TOWN = ["dated-20000", "one_address-20000", "dense_centre-20000", "busy_day-20000", "dated-200000"]
ON_THE_GLOBE = ["world-20000", "world_address-20000", "world_centre-20000", None, "world-200000"]

Command = Sequence[str | Path]


@dataclass
class Run:
    seconds: float
    peak_bytes: int
    printed: str


def run(command: Command) -> Run:
    with tempfile.TemporaryFile("w+") as printed, tempfile.TemporaryFile("w+") as complaints:
        start = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=printed, stderr=complaints).pid, 0)
        seconds = time.perf_counter() - start
        printed.seek(0)
        complaints.seek(0)
        if status:
            sys.exit(f"{' '.join(map(str, command))} failed: {complaints.read()}")
        return Run(seconds, usage.ru_maxrss * 1024, printed.read())


def median_run(command: Command) -> Run:
    return sorted((run(command) for _ in range(RUNS)), key=lambda one: one.seconds)[RUNS // 2]


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


class Bench:
    def __init__(self, binary: Path, cache: Path) -> None:
        self.binary, self.cache = binary, cache

    def layer(self, name: str) -> Path:
        """Made in another process, whose memory the timed ones then cannot inherit."""
        if not (self.cache / name).exists():
            subprocess.run([sys.executable, HERE / "inputs.py", self.cache / name], check=True)
        return self.cache / name

    def window(self, name: str) -> str | Path:
        return name if name == WORLD else self.layer(name)

    def command(self, words: str, points: str, window: str = COAST) -> Command:
        return [self.binary, *words.split(), self.layer(points), f"--window={self.window(window)}", "--format", "json"]

    def median(self, words: str, points: str, window: str = COAST) -> Run:
        return median_run(self.command(words, points, window))

    def written(self) -> float:
        """The mean distance in the annotated layer, which is checked for its index and removed."""
        with closing(sqlite3.connect(self.cache / "out.gpkg")) as db:
            mean, indexed = db.execute("SELECT avg(nn_dist), (SELECT count(*) FROM rtree_out_geom) FROM out").fetchone()
        (self.cache / "out.gpkg").unlink()
        return float(mean) if indexed == MILLION else 0.0

    def race(self, title: str, words: str, points: str, peer: Command, job: Command, window: str = COAST) -> None:
        """Takes turns with the peer. A time counts only if the two agree."""
        command, pairs = self.command(words, points, window), []
        annotates = words.startswith("annotate")
        (self.cache / "out.gpkg").unlink(missing_ok=True)
        for _ in range(RUNS):
            ours = run([*command, "-o", self.cache / "out.gpkg"] if annotates else command)
            answer = self.written() if annotates else self.index(json.loads(ours.printed), points)
            theirs = run([*peer, self.layer(points), self.window(window), *job])
            wanted = self.written() if annotates else float(theirs.printed.split()[0])
            # The nearest point on a sphere is now and then not the nearest on the ellipsoid.
            if not abs(answer / wanted - 1) < (1e-4 if window == WORLD else 1e-6):
                sys.exit(f"{title}: nearstat gives {answer} and its peer {wanted}")
            pairs.append((ours.seconds, theirs.seconds, theirs.seconds / ours.seconds))
        seconds, peer_seconds, ratio = map(statistics.median, zip(*pairs, strict=True))
        row(title, f"{seconds:.2f} s", f"{peer_seconds:.1f} s", f"{ratio:.1f}")

    def index(self, result: dict[str, Any], points: str) -> float:
        if "clark_evans" not in result:
            result = json.loads(run(self.command("analyze --nsim 0", points)).printed)
        return float(result["clark_evans"]["none"]["index"])

    def peers(self) -> None:
        scipy: Command = [sys.executable, HERE / "peer.py"]
        header("job", "nearstat", "peer", "times faster")
        for title, points in [
            ("1M uniform points, GeoPackage", f"uniform-{MILLION}.gpkg"),
            ("1M clustered points, GeoPackage", f"clustered-{MILLION}.gpkg"),
            ("1M points, Shapefile", f"uniform-{MILLION}.shp"),
            ("1M points, GeoJSON", f"uniform-{MILLION}.geojson"),
        ]:
            self.race(title, "analyze --nsim 0", points, scipy, ["index"])
        self.race(
            "annotate 1M points", "annotate", f"uniform-{MILLION}.gpkg", scipy, ["annotate", self.cache / "out.gpkg"]
        )
        self.race("999 simulations of 2,000 points", "analyze --nsim 999", "uniform-2000.gpkg", scipy, ["test", "999"])
        words = "curves --functions G,F --grid 128 --nsim 99"
        self.race("G and F envelopes, 99 simulations", words, "uniform-2000.gpkg", ["Rscript", HERE / "peer.R"], ["99"])
        words = "curves --functions L --rmax 3000 --nsim 999"
        self.race("L envelope, 999 simulations", words, "uniform-2000.gpkg", scipy, ["pairs", "999"])
        blocks = "blocks-4000.gpkg"
        words = f"analyze --nsim 999 --baseline {self.layer(blocks)} --weight people"
        self.race("999 simulations of a baseline", words, "uniform-2000.gpkg", scipy, ["baseline", "999"], blocks)
        self.race("1M points on the globe", "analyze --nsim 0", f"world-{MILLION}.gpkg", scipy, ["globe"], WORLD)

    def sizes(self, counts: Sequence[int], measure: Callable[[str], Run]) -> None:
        header("points", "time", "peak memory", "bytes a point")
        for count in counts:
            result = measure(f"uniform-{count}.gpkg")
            row(
                f"{count:,}",
                f"{result.seconds:.2f} s",
                f"{result.peak_bytes / 1e6:,.0f} MB",
                result.peak_bytes // count,
            )

    def scale(self) -> None:
        self.sizes([MILLION, 10 * MILLION], lambda points: self.median("analyze", points))

    def huge(self) -> None:
        self.sizes([100 * MILLION], lambda points: run(self.command("analyze", points)))

    def growth(self) -> None:
        header("job", "2,000 points", "100,000 points", "1,000,000 points", "peak memory then")
        roads = self.layer("roads-100000.gpkg")
        for title, words in [
            ("`analyze --baseline`", f"analyze --baseline {self.layer('cells-5000.gpkg')} --weight people"),
            ("`near`, a shore of 500,000 vertices", f"near --to {self.layer('shore-500000.gpkg')}"),
            ("`near`, 100,000 roads", f"near --to {roads}"),
            ("`annotate`, the same roads", f"annotate --to {roads} --overwrite -o {self.cache}/roads.gpkg"),
            ("L, with 19 simulations", "curves --functions L --nsim 19"),
            ("`types`", "types --by kind"),
            ("`hotspots`", "hotspots"),
            ("`quadrats`", "quadrats"),
            ("`density`", f"density --overwrite -o {self.cache}/out.tif"),
        ]:
            runs = [run(self.command(words, f"uniform-{count}.gpkg")) for count in (2_000, 100_000, MILLION)]
            row(title, *(f"{one.seconds:.2f} s" for one in runs), f"{runs[-1].peak_bytes / 1e6:,.0f} MB")

    def reports(self) -> None:
        header("points", "`analyze`", "with `--report`", "times as long")
        for count in (2_000, MILLION):
            plain, report = (
                self.median(f"analyze {words}", f"uniform-{count}.gpkg").seconds
                for words in ("", f"--overwrite --report {self.cache}/out.html")
            )
            row(f"{count:,}", f"{plain:.2f} s", f"{report:.2f} s", f"{report / plain:.1f}")

    def layouts(self) -> None:
        def seconds(name: str) -> list[float]:
            return [self.median(f"analyze --nsim 0 -k {k}", f"{name}-{MILLION}.gpkg").seconds for k in (1, 3)]

        header("layout of 1M points", "against uniform", "with `-k 3`")
        uniform = seconds("uniform")
        for name in LAYOUTS:
            row(
                name.replace("_", " "),
                *(f"{own / plain:.1f}" for own, plain in zip(seconds(name), uniform, strict=True)),
            )

    def crowds(self) -> None:
        header("L of points of which 45% share a block, `--nsim 0`", "time")
        for count in (100_000, MILLION):
            result = self.median("curves --functions L --nsim 0", f"crowded_block-{count}.gpkg")
            row(f"{count:,}", f"{result.seconds:.2f} s")

    def windows(self) -> None:
        header("window, with 2,000 points and the default test", "time")
        for kind, title in [("coast", "a coast of {:,} vertices"), ("cells", "{:,} parcels, dissolved")]:
            for count in (50_000, 500_000) if kind == "coast" else (5_000, 50_000):
                row(
                    title.format(count),
                    f"{self.median('analyze', 'uniform-2000.gpkg', f'{kind}-{count}.gpkg').seconds:.2f} s",
                )
        for metres in (1, 10, 100, 1000, -100):
            result = self.median(f"analyze --buffer {metres}", "uniform-2000.gpkg", "coast-500000.gpkg")
            row(f"the larger coast with `--buffer {metres}`", f"{result.seconds:.2f} s")

    def zones(self) -> None:
        header("1M points in 1,000 parcels, `--nsim 0`", "time")
        for title, words in [("one analysis of them all", ""), ("one for each parcel", "--zones zone")]:
            result = self.median(f"analyze --nsim 0 {words}", f"uniform-{MILLION}.gpkg", "cells-1000.gpkg")
            row(title, f"{result.seconds:.2f} s")

    def defaults(self) -> None:
        header("default test", "method", "time")
        for count, words in [(20_000, ""), (20_001, ""), (MILLION, ""), (MILLION, "--guard 100")]:
            result = self.median(f"analyze {words}", f"uniform-{count}.gpkg")
            title = f"{count:,} points" + (" with a guard" if words else "")
            row(title, f"`{json.loads(result.printed)['test']['method']}`", f"{result.seconds:.2f} s")

    def baselines(self) -> None:
        header("baseline, with 2,000 points and the default test", "time")
        for title, layer, weight in [
            ("5,000 parcels with residents", "cells-5000.gpkg", "--weight people"),
            ("the same, with nearly everybody in one", "cells-5000.gpkg", "--weight crowd"),
            ("10,000 roads", "roads-10000.gpkg", ""),
            ("100,000 addresses", "uniform-100000.gpkg", ""),
            ("100,000 addresses at seven places", "few_addresses-100000.gpkg", ""),
        ]:
            result = self.median(f"analyze --baseline {self.layer(layer)} {weight}", "uniform-2000.gpkg")
            row(title, f"{result.seconds:.2f} s")

    def row_with_memory(self, title: str, words: str, points: str) -> None:
        result = self.median(words, points)
        row(title, f"{result.seconds:.2f} s", f"{result.peak_bytes / 1e6:,.0f} MB")

    def networks(self) -> None:
        header("along streets", "time", "peak memory")
        annotate = f"annotate --overwrite -o {self.cache}/routes.gpkg"
        for title, words, layout, points, segments in [
            ("`annotate`", annotate, "uniform", 10_000, 100_000),
            ("`annotate`", annotate, "uniform", 100_000, MILLION),
            ("`annotate`, nearly all on one segment", annotate, "dense_spot", 100_000, 100_000),
            ("`hotspots --nsim 999`", "hotspots --nsim 999", "uniform", 2_000, 90_000),
        ]:
            words += f" --network {self.layer(f'streets-{segments}.gpkg')}"
            self.row_with_memory(f"{title}, {points:,} points, {segments:,} segments", words, f"{layout}-{points}.gpkg")

    def dates(self) -> None:
        header("a year of events", "time", "peak memory")
        for words, counts in [
            ("repeats --nsim 999", (100_000, MILLION)),
            ("hotspots --nsim 99", (10_000, 100_000)),
            ("hotspots --ongoing --nsim 99", (10_000, 100_000)),
        ]:
            for count in counts:
                self.row_with_memory(f"`{words}`, {count:,} events", f"{words} --time day", f"dated-{count}.gpkg")

    def samples(self) -> None:
        def on_images(words: str, count: int) -> Run:
            options = ["--window", "0,0,1000,1000", "--units", "um", "--nsim", "999"]
            return run([self.binary, *words.split(), self.layer(f"images-{count}.csv"), *options])

        header("images of 2,000 cells, with 999 shuffles", "time", "peak memory")
        for title, one in [
            ("`types`, 20 types in 500 images", on_images("types --by type --sample image", 500)),
            ("`compare`, 500 images", on_images("compare --by arm --sample patient,image", 500)),
            ("`compare`, 30 images", on_images("compare --by arm --sample image --rmax 90", 30)),
            ("spatstat's `studpermu.test`", run(["Rscript", HERE / "compare.R", self.layer("images-30.csv")])),
        ]:
            row(title, f"{one.seconds:.2f} s", f"{one.peak_bytes / 1e6:,.0f} MB")

    def habitat(self) -> None:
        header("habitat and values, with 999 simulations", "time", "peak memory")
        five = ",".join(str(self.layer(f"hills-{seed}.tif")) for seed in range(5))
        self.row_with_memory("five rasters, 10,000 points", f"analyze --covariates {five}", "uniform-10000.gpkg")
        self.row_with_memory("`values`, 100,000 points", "values --value height", "uniform-100000.gpkg")
        run(["Rscript", HERE / "fit.R", self.cache])
        trees: Command = [self.cache / "bei.csv", f"--covariates={self.cache}/elev.tif,{self.cache}/grad.tif"]
        options = ["--window", "0,0,1000,500", "--functions", "L", "--rmax", "50"]
        jobs: list[tuple[str, Command]] = [
            ("Barro Colorado's trees, the fit and L to 50 m", [self.binary, "curves", *trees, *options]),
            ("spatstat's `ppm` and an envelope of `Linhom`", ["Rscript", HERE / "fit.R", "Linhom"]),
            ("the same with the plain `Lest`", ["Rscript", HERE / "fit.R", "Lest"]),
        ]
        for title, command in jobs:
            one = median_run(command)
            row(title, f"{one.seconds:.2f} s", f"{one.peak_bytes / 1e6:,.0f} MB")

    def lopsided(self) -> None:
        """A third of the points are moved to one address, to the middle of the town, or to one day."""
        streets = self.layer("streets-90000.gpkg")
        header("job", "20,000 even points", "one address", "a dense centre", "a busy day", "200,000 even points")
        for words in [
            "analyze --nsim 0",
            "analyze --nsim 99",
            f"analyze --nsim 99 --baseline {self.layer('cells-5000.gpkg')} --weight people",
            f"analyze --nsim 99 --covariates {self.layer('hills-0.tif')}",
            f"analyze --nsim 99 --network {streets}",
            f"hotspots --nsim 99 --network {streets}",
            f"annotate --overwrite -o {self.cache}/lopsided.gpkg",
            "curves --functions G,F --nsim 99",
            "curves --functions L --nsim 19",
            f"near --to {self.layer('roads-1000.gpkg')} --nsim 99",
            "types --by kind --nsim 99",
            "values --value height --nsim 99",
            "hotspots --nsim 99",
            "hotspots --time day --nsim 19",
            "repeats --time day --nsim 99",
            "quadrats --nsim 99",
            f"density --overwrite -o {self.cache}/out.tif",
        ]:
            self.against_even(words, IN_TOWN, COAST)
        for words in ("analyze --nsim 0", "analyze --nsim 99"):
            self.against_even(words, ON_THE_GLOBE, WORLD)

    def against_even(self, words: str, forms: Sequence[str | None], window: str) -> None:
        """The time of the first form, and each of the others as a multiple of that."""
        even, *others = (self.median(words, f"{form}.gpkg", window).seconds if form else 0.0 for form in forms)
        title = f"`{words.replace(f'{self.cache}/', '')}`" + (" on the globe" if window == WORLD else "")
        row(title, f"{even:.2f} s", *(f"{one / even:.1f}" if one else "" for one in others))


def main(binary: str, cache: str, *suites: str) -> None:
    bench = Bench(Path(binary).resolve(), Path(cache))
    for suite in suites or USUAL:
        getattr(bench, suite)()


if __name__ == "__main__":
    main(*sys.argv[1:])
