"""Opens reports in headless Chromium, through its DevTools protocol on a pipe."""

import cmath
import itertools
import json
import os
import select
import shutil
import subprocess
from pathlib import Path

import pytest

FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --remote-debugging-pipe"""
HOSTILE = "<img src=x onerror=alert(1)>&amp;\"'"


class Browser:
    def __init__(self, profile):
        (theirs_in, self.out), (self.incoming, theirs_out) = os.pipe(), os.pipe()
        flags = [*FLAGS.split(), f"--user-data-dir={profile}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        # Chromium expects the two ends as descriptors 3 and 4.
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec "$0" "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', shutil.which("chromium"), *flags],
            stdin=theirs_in,
            stdout=theirs_out,
        )
        os.close(theirs_in)
        os.close(theirs_out)
        self.buffer, self.events, self.ids, self.session = b"", [], itertools.count(1), {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Network", "Log", "Runtime"):
            self.call(f"{domain}.enable")

    def receive(self):
        while b"\0" not in self.buffer:
            assert select.select([self.incoming], [], [], 120)[0], "Chromium does not answer"
            data = os.read(self.incoming, 1 << 20)
            assert data, "Chromium has ended"
            self.buffer += data
        message, self.buffer = self.buffer.split(b"\0", 1)
        self.events.append(json.loads(message))
        return self.events[-1]

    def call(self, method, **params):
        number = next(self.ids)
        os.write(
            self.out, json.dumps({"id": number, "method": method, "params": params, **self.session}).encode() + b"\0"
        )
        while (message := self.receive()).get("id") != number:
            pass
        return message["result"]

    def heard(self, *methods):
        return [event["params"] for event in self.events if event.get("method") in methods]

    def evaluate(self, expression):
        return self.call("Runtime.evaluate", expression=expression, returnByValue=True)["result"]["value"]

    def load(self, page, width):
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=800, deviceScaleFactor=1, mobile=False)
        self.events.clear()
        self.call("Page.navigate", url=Path(page).resolve().as_uri())
        while not self.heard("Page.loadEventFired"):
            self.receive()
        self.evaluate("1")

    def problems(self):
        requests = [event["request"]["url"] for event in self.heard("Network.requestWillBeSent")]
        messages = self.heard("Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown")
        return messages + [url for url in requests[1:] if not url.startswith("data:")]

    def check(self, page):
        """Returns the page's text, having checked it at phone and desktop width."""
        for width in (360, 1200):
            self.load(page, width)
            assert self.problems() == []
            assert self.evaluate("document.documentElement.scrollWidth") <= width
            is_cut = "[...document.querySelectorAll('.scroll')].some(box => box.scrollWidth > box.clientWidth)"
            assert not self.evaluate(is_cut)
        assert self.evaluate("[...document.querySelectorAll('figure > svg')].every(svg => svg.ariaLabel.length > 20)")
        assert self.evaluate("document.querySelectorAll('img, script').length") == 0
        return self.evaluate("document.body.innerText")


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    os.close(browser.out)
    browser.process.terminate()
    browser.process.wait()


def test_the_check_sees_a_broken_page(browser, tmp_path):
    (tmp_path / "broken.html").write_text('<img src="missing.png"><svg><path d="M NaN"/></svg>')
    browser.load(tmp_path / "broken.html", 800)
    assert len(browser.problems()) >= 2


def test_the_report_has_its_parts_in_order(browser, nearstat):
    nearstat("analyze burglaries.csv --window town.geojson --guard 100 -k 3 --nsim 99 --report report.html")
    text = browser.check("report.html")
    parts = ["are clustered", "outside the window", "Guard zone", "against chance", "by neighbour order", "L, which"]
    parts += ["Bounding box as the window", "Clark and Evans (1954)", "nearstat analyze burglaries.csv", "SHA-256"]
    places = [text.index(part) for part in parts]
    assert places == sorted(places)


@pytest.mark.parametrize(
    ("command", "part"),
    [
        ("analyze flu.csv --baseline blocks.geojson --weight population", "What chance looks like"),
        ("near flu.csv --to streets.geojson --window town.geojson", "nearest target"),
        ("near burglaries.csv --to streets.geojson --window town.geojson --by kind", "From the nearest"),
        ("types burglaries.csv --by kind", "shed to shed"),
        ("types plots.csv --by species --sample plot", "All the pairs"),
        ("values stand.csv --value dbh", "High among high"),
        ("values plots.csv --value x --sample plot --by species", "The groups"),
        ("analyze stand.csv --covariates hill.tif,wood.geojson|field=soil", "What the covariates explain"),
        ("compare plots.csv --by treatment --sample plot", "One dot for each plot"),
        ("hotspots cholera.csv --controls flu.csv", "Bernoulli"),
        ("analyze crashes.csv --network streets.geojson", "shortest routes"),
        ("near crashes.csv --to nests.csv --network streets.geojson", "shortest routes"),
        ("hotspots burglaries.csv --network streets.geojson --crossings join", "Length"),
        ("hotspots burglaries.csv --window town.geojson --by kind", "Map of home"),
        ("hotspots burglaries.csv --time date --baseline blocks.geojson --weight population", "days of hot spot 1"),
        ("hotspots wards.geojson --count cholera --weight people", "points in each area"),
        ("repeats burglaries.csv --time date", "Same place"),
        ("hotspots burglaries.csv --time date --ongoing", "space-time permutation"),
        ("analyze burglaries.csv --window town.geojson --time date --per month", "Over time"),
        ("quadrats nests.csv --window town.geojson", "dispersion at each size"),
    ],
)
def test_every_command_makes_a_sound_page(browser, nearstat, command, part):
    nearstat(f"{command} --nsim 39 --report report.html")
    assert part in browser.check("report.html")


@pytest.mark.parametrize(
    ("options", "part"),
    [
        ("--window town.geojson --top 2% --time date", "would have caught"),
        ("--network streets.geojson --crossings join", "per km of line"),
        ("--controls flu.csv", "the expected density"),
    ],
)
def test_density_makes_a_sound_page(browser, nearstat, options, part):
    nearstat(f"density burglaries.csv {options} --report report.html")
    assert part in browser.check("report.html")


def test_no_line_breaks_inside_a_flag(browser, nearstat):
    command = "analyze burglaries.csv --window town.geojson --nsim 19 --report report.html"
    nearstat(command)
    lines_of_each_flag = """(() => {
        const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), lines = [];
        while (texts.nextNode()) {
            for (const flag of texts.currentNode.data.matchAll(/--[a-z]+/g)) {
                const range = new Range();
                range.setStart(texts.currentNode, flag.index);
                range.setEnd(texts.currentNode, flag.index + flag[0].length);
                lines.push(range.getClientRects().length);
            }
        }
        return lines;
    })()"""
    for width in range(320, 480, 16):
        browser.load("report.html", width)
        lines = browser.evaluate(lines_of_each_flag)
        assert len(lines) >= 6
        assert set(lines) == {1}
    assert f"nearstat {command}" in browser.evaluate("document.querySelector('pre').innerText")


def test_the_report_says_when_choices_disagree(browser, nearstat):
    nearstat("analyze lightning.csv --window town.geojson --nsim 99 --report report.html")
    assert "The choices disagree" in browser.check("report.html")


@pytest.mark.parametrize("rows", ["1,1\n2,3", "4,4\n4,4\n4,4", "1,5\n2,5\n3,5\n7,5"])
@pytest.mark.parametrize("nsim", [0, 1, 19])
def test_degenerate_patterns_make_sound_pages(browser, nearstat, rows, nsim):
    Path("few.csv").write_text(f"x,y\n{rows}\n")
    nearstat(f"analyze few.csv --window 0,0,10,10 --nsim {nsim} --report report.html")
    assert "NaN" not in browser.check("report.html")


def test_names_and_values_stay_text(browser, nearstat):
    wards = json.loads(Path("wards.geojson").read_text())
    for number, ward in enumerate(wards["features"]):
        ward["properties"] = {HOSTILE: f"{HOSTILE}{number}"}
    Path(f"{HOSTILE}.geojson").write_text(json.dumps(wards))
    shutil.copy("burglaries.csv", f"{HOSTILE}.csv")
    for more in ([], ["--zones", HOSTILE], ["--zones", HOSTILE, "--by", "kind"], ["--by", "kind"]):
        nearstat(
            "analyze --nsim 19 --report report.html --overwrite",
            f"{HOSTILE}.csv",
            "--window",
            f"{HOSTILE}.geojson",
            *more,
        )
        assert f"{HOSTILE}.csv" in browser.check("report.html")


def test_a_million_points_in_a_detailed_window_stay_under_three_megabytes(browser, nearstat):
    ring = [
        (1e4 + 3e3 * (step * 0.618034 % 1) * (step % 7 == 0) / 20) * cmath.exp(2j * cmath.pi * step / 1e5)
        for step in range(100_000)
    ]
    Path("coast.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [[[p.real, p.imag] for p in ring]]}))
    nearstat("simulate clustered --n 1000000 --spread 300 --window coast.geojson -o many.shp")
    nearstat("analyze many.shp --window coast.geojson --report report.html")
    assert Path("report.html").stat().st_size < 3_000_000
    text = browser.check("report.html")
    assert "shows their density" in text and "20,000 points drawn at random" in text
