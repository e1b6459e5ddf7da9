"""The layers that the benchmarks read, made on first use."""

import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas
import shapely
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

Points = NDArray[np.float64]

CRS = "EPSG:32618"
CENTRE = np.array([500_000.0, 4_570_000.0])
RADIUS = 20_000.0


def coast(vertices: int) -> Any:
    """Five bays, a shore that is ragged at every scale that the vertices allow, and a lake."""
    angle = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    reach = 0.75 + 0.2 * np.sin(5 * angle) + 0.03 * np.sin(61 * angle)
    for waves in (1_009, 10_007, 60_013):
        if 8 * waves <= vertices:
            reach += 2 / waves * np.sin(waves * angle)
    shore = CENTRE + RADIUS * np.c_[reach * np.cos(angle), reach * np.sin(angle)]
    return shapely.Polygon(shore).difference(shapely.Point(CENTRE + 2000).buffer(3000))


def cells(count: int) -> Any:
    """Irregular parcels that tile the square around the coast."""
    square = shapely.box(*(CENTRE - RADIUS), *(CENTRE + RADIUS))
    seeds = CENTRE + np.random.default_rng(2).uniform(-RADIUS, RADIUS, (count, 2))
    diagram = shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=square)
    return shapely.intersection(shapely.get_parts(diagram), square)


def blocks(count: int) -> Any:
    """Those of the parcels that are on land, cut at the coast."""
    parts = shapely.intersection(cells(count), coast(5000))
    return parts[shapely.area(parts) > 0]


def roads(count: int) -> Any:
    """Short roads of five vertices each, which wander about the square around the coast."""
    random = np.random.default_rng(3)
    starts = CENTRE + random.uniform(-RADIUS, RADIUS, (count, 1, 2))
    steps = random.normal(scale=RADIUS / count**0.5, size=(count, 5, 2))
    return shapely.linestrings(starts + np.cumsum(steps, axis=1))


def streets(count: int) -> Any:
    """A crooked grid of about so many segments over the square around the coast, with a tenth missing."""
    random = np.random.default_rng(4)
    side = int((count / 1.8) ** 0.5)
    lattice = np.stack(np.meshgrid(np.arange(side), np.arange(side)), axis=-1)
    corners = CENTRE - RADIUS + (lattice + random.uniform(-0.3, 0.3, lattice.shape)) * (2 * RADIUS / side)
    ways = [(corners[:-1], corners[1:]), (corners[:, :-1], corners[:, 1:])]
    ends = np.vstack([np.stack(way, axis=2).reshape(-1, 2, 2) for way in ways])
    return shapely.linestrings(ends[random.random(len(ends)) < 0.9])


def within_coast(count: int, draw: Callable[[int], Points]) -> Points:
    land = coast(5000)
    shapely.prepare(land)
    parts: list[Points] = []
    while sum(map(len, parts)) < count:
        candidates = CENTRE + draw(min(count, 4_000_000))
        parts.append(candidates[shapely.contains_xy(land, *candidates.T)])
    return np.vstack(parts)[:count]


def layout(name: str, count: int) -> Points:
    """Points that all lie within the coast, or for the forms of `world` anywhere on the globe."""
    random = np.random.default_rng(1)
    if name in ("uniform", "dated", "busy_day"):
        return within_coast(count, lambda n: random.uniform(-RADIUS, RADIUS, (n, 2)))
    if name in ("one_address", "dense_centre"):
        points = layout("uniform", count)
        width = 0 if name == "one_address" else RADIUS / 50
        points[::3] = (CENTRE - 4000 + random.normal(0, width, points[::3].shape)).round(2)
        return points
    if name == "world":
        return np.column_stack([random.uniform(-180, 180, count), np.degrees(np.arcsin(random.uniform(-1, 1, count)))])
    if name in ("world_address", "world_centre"):
        points = layout("world", count)
        points[::3] = np.array([10, 50]) + random.normal(0, 0 if name == "world_address" else 1, points[::3].shape)
        return points
    if name == "clustered":
        towns, spread = random.uniform(-RADIUS, RADIUS, (200, 2)), random.lognormal(4.5, 1.0, (200, 1))

        def around_towns(n: int) -> Points:
            town = random.integers(200, size=n)
            return np.asarray(towns[town] + random.normal(size=(n, 2)) * spread[town])

        return within_coast(count, around_towns)

    step, along, side = np.arange(count), random.uniform(0, 4000, count), int(count**0.5)
    turn = 2 * np.pi * step / count
    shapes: dict[str, Callable[[], Points]] = {
        "line": lambda: np.c_[along, 0 * along],
        "slanted_line": lambda: np.c_[along * 0.8, along * 0.6],
        "line_and_stray": lambda: np.c_[along, np.where(step == 0, 900.0, 0.0)],
        "transects": lambda: np.c_[along, step % 5 * 1000.0],
        "lattice": lambda: np.c_[step % side, step // side] * (4000.0 / side),
        "decimal_lattice": lambda: np.c_[step % side, step // side] * 0.1,
        "ring_and_centre": lambda: 2000 + np.c_[np.cos(turn), np.sin(turn)] * np.where(step == 0, 0, 2000.0)[:, None],
        "few_addresses": lambda: random.uniform(0, 4000, (7, 2))[step % 7],
        "crowded_block": lambda: random.uniform(0, 1, (count, 2)) * np.where(step % 20 < 9, 100, 4000)[:, None],
        "dense_spot": lambda: random.uniform(0, 1, (count, 2)) * np.where(step % 20 == 0, 4000, 0.01)[:, None],
    }
    return np.asarray(random.permutation(shapes[name]()) + CENTRE - 6000)


def images(count: int) -> Any:
    """So many images of 2,000 cells of 20 types, in patients of five images. Half of each type are in nests."""
    random = np.random.default_rng(5)
    image, kind = np.repeat(np.arange(count), 2000), random.integers(20, size=2000 * count)
    nests = random.uniform(0, 1000, (count, 10, 4, 2))[image, kind // 2, random.integers(4, size=len(kind))]
    nested = (nests + random.normal(0, 40, nests.shape)) % 1000
    x, y = np.where(random.random((len(kind), 1)) < 0.5, nested, random.uniform(0, 1000, nests.shape)).T
    columns = {"patient": image // 5, "image": image, "arm": image // 5 % 2, "type": kind, "x": x, "y": y}
    return pandas.DataFrame(columns)


def hills(seed: int, path: Path) -> None:
    """A raster of a million cells over the whole coast."""
    heights = gaussian_filter(np.random.default_rng(seed).normal(size=(1000, 1000)), 15)
    x, y = CENTRE - 1.5 * RADIUS
    text = path.with_suffix(".asc")
    header = f"ncols 1000\nnrows 1000\nxllcorner {x}\nyllcorner {y}\ncellsize {3 * RADIUS / 1000}"
    np.savetxt(text, 300 + 40 * heights / heights.std(), "%.2f", header=header, comments="")
    subprocess.run(["gdal_translate", "-q", "-a_srs", CRS, text, path], check=True)
    text.unlink()


def make(path: Path) -> Path:
    """Writes the layer that a name such as `uniform-1000.gpkg`, `coast-5000.gpkg` or `cells-50.gpkg` stands for."""
    if path.exists():
        return path
    name, number = path.stem.split("-")
    count = int(number)
    partial = path.parent / "partial"
    partial.mkdir(parents=True, exist_ok=True)
    makers: dict[str, Callable[[int], Any]] = {
        "coast": lambda vertices: [coast(vertices)],
        "shore": lambda vertices: [shapely.LineString(coast(vertices).exterior.coords)],
        "cells": cells,
        "blocks": blocks,
        "roads": roads,
        "streets": streets,
    }
    if name == "images":
        images(count).to_csv(partial / path.name, index=False, float_format="%.3f")
    elif name == "hills":
        hills(count, partial / path.name)
    elif name in makers:
        shapes = makers[name](count)
        zone = np.arange(len(shapes))
        nearest_to_centre = np.argmin(shapely.distance(shapes, shapely.Point(CENTRE - 4000)))
        columns = {"zone": zone, "people": 1 + zone % 100, "crowd": np.where(zone == nearest_to_centre, 10**9, 1)}
        geopandas.GeoDataFrame(columns, geometry=shapes, crs=CRS).to_file(partial / path.name)
    else:
        points, chunk = layout(name, count), 5_000_000
        for start in range(0, count, chunk):
            row = np.arange(start, min(start + chunk, count))
            columns = {"tag": row, "kind": np.array(["oak", "ash", "elm", "yew"])[row % 4], "height": row % 400 / 10}
            if name in ("dated", "one_address", "dense_centre", "busy_day"):
                days = 1 + np.random.default_rng(start).integers(365, size=len(row))
                columns["day"] = np.where(row % 3 == 0, 200, days) if name == "busy_day" else days
            crs = "EPSG:4326" if name.startswith("world") else CRS
            table = geopandas.GeoDataFrame(columns, geometry=shapely.points(points[row]), crs=crs)
            options = {"SPATIAL_INDEX": "NO"} if count > chunk else {}
            table.to_file(partial / path.name, mode="a" if start else "w", use_arrow=True, **options)
    for part in partial.iterdir():
        part.rename(path.parent / part.name)
    return path


if __name__ == "__main__":
    make(Path(sys.argv[1]))
