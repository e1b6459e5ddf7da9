"""Makes the files of this folder: an imaginary town, and points in it. Needs numpy, shapely and gdal_translate."""

import csv
import datetime
import json
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

Points = NDArray[np.float64]

HERE = Path(__file__).parent
RANDOM = np.random.default_rng(7)
# The town is drawn in metres, and placed in the open North Sea, where it can be taken for no real one.
ORIGIN, METRES_IN_A_DEGREE = np.array([2.0, 55.5]), np.array([63_200.0, 111_330.0])
WARDS = {
    "Harbour": (500, -300), "Old Town": (-600, -900), "Millfield": (-1900, -200), "Lakeside": (-900, 900),
    "Northgate": (500, 1500), "Eastcliff": (2000, 1000), "Southmoor": (200, -1900),
}  # fmt: skip


def blob(x: float, y: float, radius: float, vertices: int, roughness: float) -> Any:
    angle = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    waves = sum(np.sin(k * angle + RANDOM.uniform(0, 7)) / k for k in range(2, vertices // 6))
    reach = radius * (1 + roughness * waves)
    return shapely.Polygon(np.c_[x + reach * np.cos(angle), y + reach * np.sin(angle)])


def scatter(area: Any, count: int) -> Points:
    candidates = RANDOM.uniform(area.bounds[:2], area.bounds[2:], (20 * count, 2))
    return np.asarray(candidates[shapely.contains_xy(area, *candidates.T)][:count])


def degrees(points: Points) -> Points:
    return np.asarray(np.round(ORIGIN + points / METRES_IN_A_DEGREE, 7))


def write_shapes(name: str, shapes: dict[str, Any], **columns: Sequence[int | str]) -> None:
    def feature(row: int, title: str, area: Any) -> str:
        properties = {"name": title, **{column: values[row] for column, values in columns.items()}}
        geometry = shapely.geometry.mapping(shapely.orient_polygons(shapely.transform(area, degrees)))
        return json.dumps({"type": "Feature", "properties": properties, "geometry": geometry}, separators=(",", ":"))

    features = ",\n".join(feature(row, title, area) for row, (title, area) in enumerate(shapes.items()))
    (HERE / name).write_text(f'{{"type":"FeatureCollection","features":[\n{features}\n]}}\n')


def write_points(name: str, points: Points, **columns: Iterable[object]) -> None:
    with (HERE / name).open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow([*columns, "longitude", "latitude"])
        table.writerows(zip(*columns.values(), *degrees(points).T, strict=True))


def with_sprees(days: NDArray[np.int64], places: Points, is_home: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Some homes follow their nearest neighbour within a week, and one district has a spree as the year ends."""
    random = np.random.default_rng(8)
    days = days.copy()
    homes = np.flatnonzero(is_home)
    for home in random.choice(homes, 30, replace=False):
        nearest = np.argsort(np.hypot(*(places - places[home]).T), kind="stable")[:2]
        days[home] = min(days[nearest[nearest != home][0]] + random.integers(1, 7), 364)
    spree = homes[np.argsort(np.hypot(*(places[homes] - (600, 1400)).T))[:9]]
    days[spree] = random.integers(351, 365, len(spree))
    return days


def burglaries(town: Any) -> None:
    """Hot spots on a thin background, with repeat addresses and three records placed in the bay."""
    centres = np.array([(100, -500), (-700, -1000), (-1700, 100), (600, 1400), (1700, 1200)])
    homes = centres[RANDOM.integers(len(centres), size=190)] + RANDOM.normal(0, 150, (190, 2))
    homes = np.vstack([homes[shapely.contains_xy(town, *homes.T)], scatter(town, 45)])
    homes = np.vstack(
        [homes, homes[RANDOM.choice(len(homes), 9, replace=False)], [(1500, -500), (1750, -750), (1300, -650)]]
    )
    shops = scatter(town, 40)
    kinds = np.array(["home"] * len(homes) + ["shed"] * len(shops))
    order = RANDOM.permutation(len(kinds))
    places = np.vstack([homes, shops])[order]
    days = with_sprees(np.sort(RANDOM.integers(365, size=len(kinds))), places, kinds[order] == "home")
    write_points(
        "burglaries.csv",
        places,
        case=[f"{number:04}" for number in range(1, len(kinds) + 1)],
        date=[datetime.date(2025, 1, 1) + datetime.timedelta(int(day)) for day in days],
        kind=kinds[order],
    )


def nests(town: Any, colonies: Sequence[tuple[float, float]]) -> None:
    """Colonies, within which each pair keeps 70 m from the next."""
    ground = shapely.union_all([shapely.Point(centre).buffer(330) for centre in colonies]).intersection(town)
    kept: list[Points] = []
    for candidate in scatter(ground, 3000):
        if all(np.hypot(*(candidate - other)) >= 70 for other in kept):
            kept.append(candidate)
    write_points("nests.csv", np.array(kept), nest=range(1, len(kept) + 1))


def residents(town: Any, wards: dict[str, Any]) -> None:
    """Blocks with their people, an illness that only follows them, and one that also has a source.

    The wards get the totals of all three."""
    seeds = shapely.multipoints(scatter(town, 90))
    blocks = [cell & town for cell in shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=town))]
    centres = shapely.get_coordinates(shapely.centroid(blocks))
    gaps = np.minimum(np.hypot(*(centres - (-200, -700)).T), 1.6 * np.hypot(*(centres - (900, 1300)).T))
    people = np.round(shapely.area(blocks) * (1e-4 + 0.012 * np.exp(-((gaps / 650) ** 2))))
    names = {f"B{number:02}": block for number, block in enumerate(blocks, 1)}
    write_shapes("blocks.geojson", names, population=people.astype(int).tolist())

    def cases(count: int) -> Points:
        return np.vstack([scatter(blocks[at], 20)[:1] for at in RANDOM.choice(90, count, p=people / people.sum())])

    flu = cases(250)
    write_points("flu.csv", flu, case=range(1, 251))
    well = scatter(shapely.Point(-1700, 300).buffer(130), 55)
    cholera = RANDOM.permutation(np.vstack([cases(95), well]))
    write_points("cholera.csv", cholera, case=range(1, 151))

    def in_each_ward(points: Points) -> list[int]:
        return [int(shapely.contains_xy(ward, *points.T).sum()) for ward in wards.values()]

    shares = [shapely.area(shapely.intersection(blocks, ward)) / shapely.area(blocks) for ward in wards.values()]
    totals = [round(people @ share) for share in shares]
    write_shapes("wards.geojson", wards, people=totals, flu=in_each_ward(flu), cholera=in_each_ward(cholera))
    by_age(dict(zip(wards, totals, strict=True)))


def by_age(people: dict[str, int]) -> None:
    """An illness of the old, in a table with no shapes. Many more are old in the first ward."""
    random = np.random.default_rng(8)
    lines = ["ward,age,people,cases"]
    for number, (ward, total) in enumerate(people.items()):
        old = round(total * (0.45 if number == 0 else 0.12))
        for age, size, rate in [("under 65", total - old, 0.001), ("65 and over", old, 0.02)]:
            lines.append(f"{ward},{age},{size},{random.binomial(size, rate)}")
    (HERE / "strokes.csv").write_text("\n".join(lines) + "\n")


def streets(town: Any) -> None:
    """A bent grid of streets, and crashes that only follow them, a few metres off the centre line."""
    along = np.linspace(-3000, 3000, 31)
    roads = {}
    for number, offset in enumerate(range(-2000, 2001, 500), 1):
        across = offset + 120 * np.sin(along / 700 + number)
        roads[f"Street {number}"] = shapely.LineString(np.c_[along, across]) & town
        roads[f"Avenue {number}"] = shapely.LineString(np.c_[across, along]) & town
    write_shapes("streets.geojson", roads)
    network = shapely.multilinestrings(shapely.get_parts(list(roads.values())))
    places = shapely.line_interpolate_point(network, RANDOM.random(400), normalized=True)
    crashes = shapely.get_coordinates(places) + RANDOM.normal(0, 4, (400, 2))
    crashes = crashes[shapely.contains_xy(town, *crashes.T)]
    write_points("crashes.csv", crashes, crash=range(1, len(crashes) + 1))


def plots() -> None:
    """Twelve plots of 50 m by 50 m. Hazel grows under oak, and deer leave it little else in the grazed ones."""
    random = np.random.default_rng(12)
    rows = []
    for plot in range(12):
        treatment, sheltered = ("grazed", 0.75) if plot % 2 else ("fenced", 0.3)
        oaks = random.uniform(0, 50, (random.integers(10, 16), 2))
        hazels = random.uniform(0, 50, (random.integers(30, 60), 2))
        under = random.random(len(hazels)) < sheltered
        hazels[under] = (random.choice(oaks, under.sum()) + random.normal(0, 1.5, (under.sum(), 2))) % 50
        birches = random.uniform(0, 50, (random.integers(20, 35), 2))
        for species, places in (("oak", oaks), ("hazel", hazels), ("birch", birches)):
            rows += [(f"P{plot + 1:02}", treatment, species, f"{x:.2f}", f"{y:.2f}") for x, y in places]
    with (HERE / "plots.csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([("plot", "treatment", "species", "x", "y"), *rows])


def hill() -> Callable[[Points], Points]:
    """A hill in the north, with knolls and hollows on it. Gives the height of the cell at some places."""
    random = np.random.default_rng(13)
    step = np.array([0.0004, 0.0002])
    corner, cells = ORIGIN - (0.048, 0.027), (240, 270)
    grid = np.stack(np.meshgrid(*map(np.arange, cells), indexing="ij"), axis=-1)
    places = (corner + (grid + 0.5) * step - ORIGIN) * METRES_IN_A_DEGREE

    def bump(centre: Any, width: float) -> Any:
        return np.exp(-((places - centre) ** 2).sum(axis=-1) / (2 * width**2))

    knolls = sum(random.normal(0, 7) * bump(centre, 55) for centre in random.normal((400, 1300), 450, (260, 2)))
    heights = np.round(5 + bump((400, 1300), 800) * (110 + knolls))
    with tempfile.TemporaryDirectory() as folder:
        header = f"ncols {cells[0]}\nnrows {cells[1]}\nxllcorner {corner[0]}\nyllcorner {corner[1]}"
        text = Path(folder, "hill.asc")
        np.savetxt(text, heights.T[::-1], "%d", header=f"{header}\ndx {step[0]}\ndy {step[1]}", comments="")
        options = ["-q", "-a_srs", "EPSG:4326", "-ot", "Int16", "-co", "COMPRESS=DEFLATE"]
        subprocess.run(["gdal_translate", *options, text, HERE / "hill.tif"], check=True)
    return lambda points: heights[tuple(((degrees(points) - corner) // step).astype(int).T)]


def stand(height_at: Callable[[Points], Points]) -> None:
    """A wood on the hill. Its trees favour high ground and shun peat, and some have saplings beside them.

    Their diameters follow the age of their part of the wood, and are smaller where they are crowded."""
    random = np.random.default_rng(14)
    wood = shapely.box(-50, 1000, 850, 1600)
    seeds = shapely.multipoints(random.uniform(wood.bounds[:2], wood.bounds[2:], (36, 2)))
    parts = [cell & wood for cell in shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=wood))]
    soils = random.choice(["loam", "peat", "sand"], len(parts))
    write_shapes("wood.geojson", {f"W{number:02}": part for number, part in enumerate(parts, 1)}, soil=soils.tolist())

    sites = random.uniform(wood.bounds[:2], wood.bounds[2:], (20_000, 2))
    is_peat = shapely.contains_xy(shapely.union_all(np.array(parts)[soils == "peat"]), *sites.T)
    chances = np.exp(0.035 * height_at(sites)) * np.where(is_peat, 0.35, 1)
    trees = sites[random.choice(len(sites), 480, replace=False, p=chances / chances.sum())]
    trees = np.vstack([trees, trees[:60].repeat(2, axis=0) + random.normal(0, 5, (120, 2))])
    trees = trees[shapely.contains_xy(wood.buffer(-0.1), *trees.T)]

    gaps = np.hypot(*(trees[:, None] - trees).T) + np.diag(np.full(len(trees), np.inf))
    age = 0.5 * np.exp(-((np.hypot(*(trees - (200, 1400)).T) / 130) ** 2))
    age -= 0.5 * np.exp(-((np.hypot(*(trees - (600, 1200)).T) / 130) ** 2))
    dbh = 22 * gaps.min(axis=0) ** 0.12 * np.exp(age + random.normal(0, 0.25, len(trees)))
    write_points("stand.csv", trees, tree=range(1, len(trees) + 1), dbh=dbh.round(1))


def main() -> None:
    bay, lake = blob(1900, -700, 1150, 150, 0.16), blob(-700, 500, 420, 60, 0.2)
    mainland = max(shapely.get_parts(blob(0, 0, 2400, 300, 0.14) - bay - lake), key=shapely.area)
    town = mainland | blob(2350, -1150, 290, 48, 0.2)
    write_shapes("town.geojson", {"Aldermouth": town})
    cells = shapely.get_parts(
        shapely.voronoi_polygons(shapely.multipoints(list(WARDS.values())), extend_to=town, ordered=True)
    )
    wards = {name: cell & town for name, cell in zip(WARDS, cells, strict=True)}
    burglaries(town)
    write_points("lightning.csv", scatter(town, 300), strike=range(1, 301))
    nests(town, [(-1500, -700), (300, 1300), (-100, -1500), (1600, 1100)])
    residents(town, wards)
    streets(town)
    plots()
    stand(hill())


if __name__ == "__main__":
    main()
