"""The fastest script that we found for the same jobs: pyogrio with Arrow, GEOS, pykdtree on every core, and SciPy.

Usage: peer.py POINTS WINDOW index | annotate OUTPUT | test NSIM | baseline NSIM | pairs NSIM | globe
Prints the uncorrected index, and for a test the share of simulated means at most the observed one.
"""

import sys
from collections.abc import Iterator
from typing import Any

import geopandas
import numpy as np
import pyproj
import shapely
from inputs import Points
from pykdtree.kdtree import KDTree
from scipy.spatial import cKDTree

# In metres and square metres.
PAIR_REACH = 3000
WGS_84_AREA = 5.10065621724e14


def neighbours(points: Points) -> tuple[Points, Any]:
    distances, rows = KDTree(points).query(points, k=2)
    return distances[:, 1], rows[:, 1]


def simulations(polygons: Any, totals: Any, count: int, nsim: int) -> Iterator[Points]:
    """Draws from the polygons' triangles, so that no point is rejected."""
    random = np.random.default_rng(1)
    triangles, polygon = shapely.get_parts(shapely.constrained_delaunay_triangles(polygons), return_index=True)
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    weights = shapely.area(triangles) * (totals / shapely.area(polygons))[polygon]
    for _ in range(nsim):
        chosen = corners[random.choice(len(corners), count, p=weights / weights.sum())]
        yield np.einsum("ij,ijk->ik", random.dirichlet([1, 1, 1], count), chosen)


def pairs_by_distance(points: Points) -> Any:
    """It makes no edge correction, and so does less than nearstat."""
    pairs = cKDTree(points).query_pairs(PAIR_REACH, output_type="ndarray")
    distances = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    return np.cumsum(np.bincount((distances * 256 / PAIR_REACH).astype(int), minlength=257))


def index_on_globe(points: Points) -> float:
    """Finds the neighbours on a sphere, and measures to them on the ellipsoid."""
    east, north = np.radians(points.T)
    _, rows = neighbours(np.stack([np.cos(east) * np.cos(north), np.sin(east) * np.cos(north), np.sin(north)], axis=1))
    others = points[rows]
    _, _, distances = pyproj.Geod(ellps="WGS84").inv(points[:, 0], points[:, 1], others[:, 0], others[:, 1])
    return float(2 * distances.mean() * np.sqrt(len(points) / WGS_84_AREA))


def main(points_file: str, window_file: str, job: str, argument: str = "") -> None:
    layer = geopandas.read_file(points_file, use_arrow=True, columns=None if job == "annotate" else [])
    points = shapely.get_coordinates(layer.geometry.values)
    if job == "globe":
        print(index_on_globe(points))
        return
    parts = geopandas.read_file(window_file)
    window = parts.union_all()
    shapely.prepare(window)
    inside = shapely.intersects_xy(window, *points.T)
    distances, rows = neighbours(points[inside])
    print(2 * distances.mean() * np.sqrt(len(distances) / window.area))
    if job == "annotate":
        layer[inside].assign(nn_dist=distances, nn_id=rows).to_file(argument, use_arrow=True)
    elif job != "index":
        totals = parts["people"] if job == "baseline" else parts.area
        patterns = simulations(parts.geometry.to_numpy(), totals.to_numpy(), len(distances), int(argument))
        if job == "pairs":
            print(np.max([pairs_by_distance(pattern) for pattern in patterns]))
        else:
            print(np.mean([neighbours(pattern)[0].mean() <= distances.mean() for pattern in patterns]))


if __name__ == "__main__":
    main(*sys.argv[1:])
