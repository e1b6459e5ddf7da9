# Made by `nearstat describe python-keywords`. Edit the declarations in the library instead.
# fmt: off
# ruff: noqa: E501, F401, I001
"""The keywords of each function, for editors and type checkers."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias, TypedDict

# A path, a GeoDataFrame, a GeoSeries, Shapely geometry, a DataFrame with coordinates, an Arrow stream,
# or an n × 2 array. A baseline or a covariate may also be a Raster.
Layer: TypeAlias = Any
File: TypeAlias = str | os.PathLike[str]
# Text such as "EPSG:27700", an EPSG number, or a CRS of pyproj.
Crs: TypeAlias = Any
# A number in `units`, or text with a unit of its own, such as "0.5mi".
Distance: TypeAlias = float | str


class Analyze(TypedDict, total=False):
    window: Layer | None
    window_layer: str | None
    window_crs: Crs | None
    buffer: Distance | None
    units: Literal["m", "km", "ft", "us-ft", "mi", "cm", "mm", "um", "px"] | None
    crs: Crs | None
    guard: Distance | None
    guard_region: Layer | None
    layer: str | None
    where: str | None
    count: str | None
    outside: Literal["drop", "neighbours", "error"] | None
    coincident: Literal["keep", "merge"] | None
    strays: Literal["drop", "keep"] | None
    resolution: float | str | None
    points_crs: Crs | None
    centroids: bool | None
    x_field: str | None
    y_field: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    baseline: Layer | None
    weight: str | None
    strata: str | None
    negative: Literal["error", "zero"] | None
    controls: Layer | None
    control_count: str | None
    covariates: File | Iterable[Layer] | Mapping[str, Layer] | None
    trend: Distance | None
    network: Layer | None
    join: Distance | None
    crossings: Literal["flyover", "join"] | None
    max_move: Distance | None
    time: str | None
    time_format: str | None
    until: str | None
    sample: str | None
    id_field: str | None
    nsim: int | None
    seed: int | None
    alpha: float | None
    by: str | None
    zones: str | None
    per: Literal["week", "month", "quarter", "year"] | None
    output: File | None
    output_layer: str | None
    links: File | None
    zones_output: File | None
    report: File | None
    overwrite: bool | None
    k: int | None
    alternative: Literal["two-sided", "clustered", "regular"] | None
    precision: int | None
    threads: int | None


class Annotate(TypedDict, total=False):
    by: str | None
    max_distance: Distance | None
    count_within: Distance | None
    tally: str | None
    window: Layer | None
    window_layer: str | None
    window_crs: Crs | None
    buffer: Distance | None
    units: Literal["m", "km", "ft", "us-ft", "mi", "cm", "mm", "um", "px"] | None
    crs: Crs | None
    guard: Distance | None
    guard_region: Layer | None
    layer: str | None
    where: str | None
    count: str | None
    outside: Literal["drop", "neighbours", "error"] | None
    coincident: Literal["keep", "merge"] | None
    strays: Literal["drop", "keep"] | None
    resolution: float | str | None
    points_crs: Crs | None
    centroids: bool | None
    x_field: str | None
    y_field: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    network: Layer | None
    join: Distance | None
    crossings: Literal["flyover", "join"] | None
    max_move: Distance | None
    sample: str | None
    to: Layer | None
    id_field: str | None
    output_layer: str | None
    links: File | None
    parts_output: File | None
    loose_ends_output: File | None
    overwrite: bool | None
    k: int | None
    precision: int | None
    threads: int | None


class Curves(TypedDict, total=False):
    functions: str | Iterable[str] | None
    r: str | Iterable[Distance] | None
    rmax: Distance | None
    grid: int | None
    pointwise: bool | None
    window: Layer | None
    window_layer: str | None
    window_crs: Crs | None
    buffer: Distance | None
    units: Literal["m", "km", "ft", "us-ft", "mi", "cm", "mm", "um", "px"] | None
    crs: Crs | None
    guard: Distance | None
    guard_region: Layer | None
    layer: str | None
    where: str | None
    count: str | None
    outside: Literal["drop", "neighbours", "error"] | None
    coincident: Literal["keep", "merge"] | None
    strays: Literal["drop", "keep"] | None
    resolution: float | str | None
    points_crs: Crs | None
    centroids: bool | None
    x_field: str | None
    y_field: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    baseline: Layer | None
    weight: str | None
    strata: str | None
    negative: Literal["error", "zero"] | None
    controls: Layer | None
    control_count: str | None
    covariates: File | Iterable[Layer] | Mapping[str, Layer] | None
    trend: Distance | None
    network: Layer | None
    join: Distance | None
    crossings: Literal["flyover", "join"] | None
    max_move: Distance | None
    sample: str | None
    to: Layer | None
    nsim: int | None
    seed: int | None
    alpha: float | None
    by: str | None
    zones: str | None
    plot: File | None
    table: File | None
    overwrite: bool | None
    precision: int | None
    threads: int | None


class Near(TypedDict, total=False):
    window: Layer | None
    window_layer: str | None
    window_crs: Crs | None
    buffer: Distance | None
    units: Literal["m", "km", "ft", "us-ft", "mi", "cm", "mm", "um", "px"] | None
    crs: Crs | None
    guard: Distance | None
    guard_region: Layer | None
    layer: str | None
    where: str | None
    count: str | None
    outside: Literal["drop", "neighbours", "error"] | None
    coincident: Literal["keep", "merge"] | None
    strays: Literal["drop", "keep"] | None
    resolution: float | str | None
    points_crs: Crs | None
    centroids: bool | None
    x_field: str | None
    y_field: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    baseline: Layer | None
    weight: str | None
    strata: str | None
    negative: Literal["error", "zero"] | None
    controls: Layer | None
    control_count: str | None
    covariates: File | Iterable[Layer] | Mapping[str, Layer] | None
    trend: Distance | None
    network: Layer | None
    join: Distance | None
    crossings: Literal["flyover", "join"] | None
    max_move: Distance | None
    time: str | None
    time_format: str | None
    until: str | None
    sample: str | None
    nsim: int | None
    seed: int | None
    alpha: float | None
    by: str | None
    zones: str | None
    per: Literal["week", "month", "quarter", "year"] | None
    report: File | None
    overwrite: bool | None
    alternative: Literal["two-sided", "near", "far"] | None
    precision: int | None
    threads: int | None


class Types(TypedDict, total=False):
    r: Distance | None
    window_layer: str | None
    window_crs: Crs | None
    buffer: Distance | None
    units: Literal["m", "km", "ft", "us-ft", "mi", "cm", "mm", "um", "px"] | None
    crs: Crs | None
    layer: str | None
    where: str | None
    count: str | None
    outside: Literal["drop", "neighbours", "error"] | None
    coincident: Literal["keep", "merge"] | None
    strays: Literal["drop", "keep"] | None
    resolution: float | str | None
    points_crs: Crs | None
    centroids: bool | None
    x_field: str | None
    y_field: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    sample: str | None
    nsim: int | None
    seed: int | None
    alpha: float | None
    report: File | None
    overwrite: bool | None
    window: Layer | None
    precision: int | None
    threads: int | None


class Values(TypedDict, total=False):
    by: str | None
    r: str | Iterable[Distance] | None
    window_layer: str | None
    window_crs: Crs | None
    buffer: Distance | None
    units: Literal["m", "km", "ft", "us-ft", "mi", "cm", "mm", "um", "px"] | None
    crs: Crs | None
    layer: str | None
    where: str | None
    count: str | None
    outside: Literal["drop", "neighbours", "error"] | None
    coincident: Literal["keep", "merge"] | None
    strays: Literal["drop", "keep"] | None
    resolution: float | str | None
    points_crs: Crs | None
    centroids: bool | None
    x_field: str | None
    y_field: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    network: Layer | None
    join: Distance | None
    crossings: Literal["flyover", "join"] | None
    max_move: Distance | None
    sample: str | None
    nsim: int | None
    seed: int | None
    alpha: float | None
    output_layer: str | None
    report: File | None
    overwrite: bool | None
    window: Layer | None
    output: File | None
    precision: int | None
    threads: int | None


class Compare(TypedDict, total=False):
    rmax: Distance | None
    window: Layer | None
    window_layer: str | None
    window_crs: Crs | None
    buffer: Distance | None
    units: Literal["m", "km", "ft", "us-ft", "mi", "cm", "mm", "um", "px"] | None
    crs: Crs | None
    layer: str | None
    where: str | None
    count: str | None
    outside: Literal["drop", "neighbours", "error"] | None
    coincident: Literal["keep", "merge"] | None
    strays: Literal["drop", "keep"] | None
    resolution: float | str | None
    points_crs: Crs | None
    centroids: bool | None
    x_field: str | None
    y_field: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    to: Layer | None
    nsim: int | None
    seed: int | None
    alpha: float | None
    report: File | None
    overwrite: bool | None
    precision: int | None
    threads: int | None


class Hotspots(TypedDict, total=False):
    max_share: float | None
    max_radius: Distance | None
    max_duration: float | None
    ongoing: bool | None
    window: Layer | None
    window_layer: str | None
    window_crs: Crs | None
    buffer: Distance | None
    units: Literal["m", "km", "ft", "us-ft", "mi", "cm", "mm", "um", "px"] | None
    crs: Crs | None
    layer: str | None
    where: str | None
    count: str | None
    outside: Literal["drop", "neighbours", "error"] | None
    coincident: Literal["keep", "merge"] | None
    strays: Literal["drop", "keep"] | None
    resolution: float | str | None
    points_crs: Crs | None
    centroids: bool | None
    x_field: str | None
    y_field: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    baseline: Layer | None
    weight: str | None
    strata: str | None
    negative: Literal["error", "zero"] | None
    controls: Layer | None
    control_count: str | None
    covariates: File | Iterable[Layer] | Mapping[str, Layer] | None
    trend: Distance | None
    network: Layer | None
    join: Distance | None
    crossings: Literal["flyover", "join"] | None
    max_move: Distance | None
    time: str | None
    time_format: str | None
    until: str | None
    incident: str | None
    nsim: int | None
    seed: int | None
    alpha: float | None
    output_layer: str | None
    points_output: File | None
    junctions_output: File | None
    areas_output: File | None
    report: File | None
    overwrite: bool | None
    by: str | None
    id_field: str | None
    precision: int | None
    threads: int | None


class Density(TypedDict, total=False):
    bandwidth: Distance | None
    cell: Distance | None
    top: float | str | None
    window: Layer | None
    window_layer: str | None
    window_crs: Crs | None
    buffer: Distance | None
    units: Literal["m", "km", "ft", "us-ft", "mi", "cm", "mm", "um", "px"] | None
    crs: Crs | None
    layer: str | None
    where: str | None
    count: str | None
    outside: Literal["drop", "neighbours", "error"] | None
    coincident: Literal["keep", "merge"] | None
    strays: Literal["drop", "keep"] | None
    resolution: float | str | None
    points_crs: Crs | None
    centroids: bool | None
    x_field: str | None
    y_field: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    baseline: Layer | None
    weight: str | None
    strata: str | None
    negative: Literal["error", "zero"] | None
    controls: Layer | None
    control_count: str | None
    covariates: File | Iterable[Layer] | Mapping[str, Layer] | None
    trend: Distance | None
    network: Layer | None
    join: Distance | None
    crossings: Literal["flyover", "join"] | None
    max_move: Distance | None
    time: str | None
    time_format: str | None
    until: str | None
    output_layer: str | None
    report: File | None
    overwrite: bool | None
    precision: int | None
    threads: int | None


class Quadrats(TypedDict, total=False):
    cells: float | str | None
    cell: Distance | None
    window: Layer | None
    window_layer: str | None
    window_crs: Crs | None
    buffer: Distance | None
    units: Literal["m", "km", "ft", "us-ft", "mi", "cm", "mm", "um", "px"] | None
    crs: Crs | None
    layer: str | None
    where: str | None
    count: str | None
    outside: Literal["drop", "neighbours", "error"] | None
    coincident: Literal["keep", "merge"] | None
    strays: Literal["drop", "keep"] | None
    resolution: float | str | None
    points_crs: Crs | None
    centroids: bool | None
    x_field: str | None
    y_field: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    baseline: Layer | None
    weight: str | None
    strata: str | None
    negative: Literal["error", "zero"] | None
    controls: Layer | None
    control_count: str | None
    covariates: File | Iterable[Layer] | Mapping[str, Layer] | None
    trend: Distance | None
    nsim: int | None
    seed: int | None
    alpha: float | None
    output_layer: str | None
    report: File | None
    overwrite: bool | None
    alternative: Literal["two-sided", "clustered", "regular"] | None
    precision: int | None
    threads: int | None


class Repeats(TypedDict, total=False):
    r: str | Iterable[Distance] | None
    lags: str | Iterable[float] | None
    window_layer: str | None
    window_crs: Crs | None
    buffer: Distance | None
    units: Literal["m", "km", "ft", "us-ft", "mi", "cm", "mm", "um", "px"] | None
    crs: Crs | None
    layer: str | None
    where: str | None
    count: str | None
    outside: Literal["drop", "neighbours", "error"] | None
    coincident: Literal["keep", "merge"] | None
    strays: Literal["drop", "keep"] | None
    resolution: float | str | None
    points_crs: Crs | None
    centroids: bool | None
    x_field: str | None
    y_field: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    time_format: str | None
    until: str | None
    incident: str | None
    nsim: int | None
    seed: int | None
    alpha: float | None
    output_layer: str | None
    report: File | None
    overwrite: bool | None
    window: Layer | None
    precision: int | None
    threads: int | None


class Calc(TypedDict, total=False):
    perimeter: Distance | None
    units: Literal["m", "km", "ft", "us-ft", "mi", "cm", "mm", "um", "px"] | None
    alpha: float | None
    alternative: Literal["two-sided", "clustered", "regular"] | None
    precision: int | None
    threads: int | None


class Simulate(TypedDict, total=False):
    clusters: int | None
    spread: Distance | None
    min_distance: Distance | None
    window_layer: str | None
    window_crs: Crs | None
    buffer: Distance | None
    units: Literal["m", "km", "ft", "us-ft", "mi", "cm", "mm", "um", "px"] | None
    crs: Crs | None
    baseline: Layer | None
    weight: str | None
    strata: str | None
    negative: Literal["error", "zero"] | None
    control_count: str | None
    output_layer: str | None
    overwrite: bool | None
    window: Layer | None
    seed: int | None
    precision: int | None
    threads: int | None


class Batch(TypedDict, total=False):
    resume: bool | None
    shard: float | str | None
    journal: File | None
    window: Layer | None
    window_layer: str | None
    window_crs: Crs | None
    buffer: Distance | None
    units: Literal["m", "km", "ft", "us-ft", "mi", "cm", "mm", "um", "px"] | None
    crs: Crs | None
    guard: Distance | None
    guard_region: Layer | None
    layer: str | None
    where: str | None
    count: str | None
    outside: Literal["drop", "neighbours", "error"] | None
    coincident: Literal["keep", "merge"] | None
    strays: Literal["drop", "keep"] | None
    resolution: float | str | None
    points_crs: Crs | None
    centroids: bool | None
    x_field: str | None
    y_field: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    baseline: Layer | None
    weight: str | None
    strata: str | None
    negative: Literal["error", "zero"] | None
    controls: Layer | None
    control_count: str | None
    covariates: File | Iterable[Layer] | Mapping[str, Layer] | None
    trend: Distance | None
    network: Layer | None
    join: Distance | None
    crossings: Literal["flyover", "join"] | None
    max_move: Distance | None
    time: str | None
    time_format: str | None
    until: str | None
    incident: str | None
    sample: str | None
    to: Layer | None
    id_field: str | None
    nsim: int | None
    seed: int | None
    alpha: float | None
    alternative: Literal["two-sided", "clustered", "regular", "near", "far"] | None
    by: str | None
    zones: str | None
    per: Literal["week", "month", "quarter", "year"] | None
    output: File | None
    output_layer: str | None
    links: File | None
    zones_output: File | None
    points_output: File | None
    junctions_output: File | None
    areas_output: File | None
    parts_output: File | None
    loose_ends_output: File | None
    report: File | None
    plot: File | None
    table: File | None
    overwrite: bool | None
    k: int | None
    precision: int | None
    threads: int | None
