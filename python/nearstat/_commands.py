# Made by `nearstat describe python-functions`. Edit the declarations in the library instead.
# fmt: off
# ruff: noqa: E501, F401, I001
"""One function for each command."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, overload

from ._call import Call, layer_of, raster_of, result_of
from ._result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _options
    from ._frames import Frame
    from ._options import Distance, File, Layer


def analyze(points: Layer, **options: Unpack[_options.Analyze]) -> Result:
    """Test whether points are clustered, random or evenly spaced (Clark-Evans).

    points: The points: a GIS file, a table, or - for standard input
    window: A polygon file, XMIN,YMIN,XMAX,YMAX, or an estimate from the points: bbox (as QGIS), min-rect (as ArcGIS), hull or ripley-rasson (the default)
    window_layer: The layer of the window, in a file that has several
    window_crs: Declare or override the window's CRS
    buffer: Grow the window first; a negative distance shrinks it
    units: The unit of all results, and of any distance that has none of its own (as 0.5mi has). With no CRS, it names the unit of the coordinates
    crs: The projected CRS to measure in, instead of the automatic choice
    guard: Average only over points at least this far inside the boundary; all still serve as neighbours
    guard_region: Average only over points in these polygons; all still serve as neighbours
    layer: The layer of the points, in a file that has several
    where: Use only the points that meet a condition in the SQL of SQLite: "year = 2024"
    count: The field that says how many points a row stands for. With a weight and no baseline, the layer is its own baseline: cases and people in one table, of points or of polygons
    outside: What to do with points outside the window
    coincident: What to do with points at the very same location
    strays: What to do with placeholders such as 0,0, and with a few points or dates far from all the rest
    resolution: The step to which the coordinates were rounded, in their own unit; none if they are exact; grid if they stand for the squares of an atlas
    points_crs: Declare or override the points' CRS, as EPSG:27700, WKT or a PROJ string; none means a plain plane
    centroids: Use the centroids of lines and polygons
    x_field: A table's column of x or longitude
    y_field: A table's column of y or latitude
    encoding: The encoding of the text, as windows-1250, if the file does not say or says it wrongly
    decimal: A table's decimal sign, if numbers such as 1,234 leave it in doubt
    baseline: Where chance would put points: polygons, lines, points or a raster. Its extent is the default window
    weight: The baseline's field of totals, such as population. Without it a feature weighs its area, its length or 1
    strata: Allow for these fields, such as age,sex, in a baseline with a row for each area and stratum. Each area then expects what its people would have at the rates of the whole map
    negative: What to do with a weight or a cell below 0, such as a census code for no data
    controls: Test the points as cases among these controls
    control_count: The controls' field that says how many of them a row stands for
    covariates: Chance follows a fit to these, with commas between: rasters, polygons as FILE|field=NAME, and lines or points for the distance from them. Their common extent is the default window
    trend: Keep any unevenness wider than this, and test only the finer pattern
    network: Measure along these lines, such as streets or rivers. Points move to the nearest place on one, and chance puts them along the lines, by length or by their weight
    join: Join the end of a line to any line within this distance; 0 for shared vertices only. By default 0.5 m
    crossings: What a crossing of two lines is if they share no vertex there
    max_move: Leave out the points that lie further than this from every line
    time: The field of the dates. Several may be given with commas: a date and a time, a year and a week, or a year, a month and a day
    time_format: How the dates are written, if that cannot be told from them: as %d/%m/%Y, in the codes of strftime
    until: The last day of the period, as 2024-05-01; later rows are left out. By default the last date of any row
    sample: The field that says which plot, image or survey a row is from; nothing is measured from one to another. Several nest, as patient,image. A window or another layer that has the fields is divided too
    id_field: The field whose value names a neighbour in nn_id, instead of its feature id. With a second layer it is a field of that layer
    nsim: Random patterns to compare with; 0 for none. By default 999, less work above 20,000 points, and more where the decision needs them
    seed: The seed of the random patterns. The same one gives the same result on any number of threads
    alpha: Reject randomness when p is below this
    by: Test the points of each value of this field apart. It also divides a second layer or controls that have two or more of those values
    zones: Test each value of this field of the window's layer as a zone of its own
    per: Test the points of each period apart, by their dates, in one window
    output: Write the points to this layer: .gpkg, .shp, .geojson, .fgb, .parquet or .csv
    output_layer: The name of that layer in a GeoPackage. By default the name of the file
    links: Also write a line from each point to each of its neighbours. On a network it is the route
    zones_output: Write the zones with their results
    report: Write a report with a map, plots and methods, as one HTML page
    overwrite: Replace outputs that exist; in a GeoPackage, only the one layer
    k: Find the neighbours of orders 1 to K
    alternative: The departure from chance to look for. Envelopes are always two-sided
    precision: Significant digits in text output
    threads: Use this many threads [default: one for each core]
    """
    return result_of(Call.of("analyze", {"points": points, **options}))


@overload
def annotate(points: Layer, *, output: None = None, **options: Unpack[_options.Annotate]) -> Frame: ...
@overload
def annotate(points: Layer, *, output: File, **options: Unpack[_options.Annotate]) -> Result: ...
def annotate(points: Layer, *, output: File | None = None, **options: Unpack[_options.Annotate]) -> Frame | Result:
    """Write the points with the id, distance and bearing of their nearest neighbours.

    It gives a GeoDataFrame, whose `result` is the Result.
    With `output` it writes a file and gives the Result.

    points: The points: a GIS file, a table, or - for standard input
    output: Write the points to this layer: .gpkg, .shp, .geojson, .fgb, .parquet or .csv
    by: Find the neighbours only among those with the same value of this field
    max_distance: Leave the fields null where the neighbour is further than this
    count_within: Also count the neighbours within this distance, as n_within
    tally: Also count those neighbours by their values of this text field, as n_VALUE, or give the sum and the mean of this numeric one
    window: A polygon file, XMIN,YMIN,XMAX,YMAX, or an estimate from the points: bbox (as QGIS), min-rect (as ArcGIS), hull or ripley-rasson (the default)
    window_layer: The layer of the window, in a file that has several
    window_crs: Declare or override the window's CRS
    buffer: Grow the window first; a negative distance shrinks it
    units: The unit of all results, and of any distance that has none of its own (as 0.5mi has). With no CRS, it names the unit of the coordinates
    crs: The projected CRS to measure in, instead of the automatic choice
    guard: Average only over points at least this far inside the boundary; all still serve as neighbours
    guard_region: Average only over points in these polygons; all still serve as neighbours
    layer: The layer of the points, in a file that has several
    where: Use only the points that meet a condition in the SQL of SQLite: "year = 2024"
    count: The field that says how many points a row stands for. With a weight and no baseline, the layer is its own baseline: cases and people in one table, of points or of polygons
    outside: What to do with points outside the window
    coincident: What to do with points at the very same location
    strays: What to do with placeholders such as 0,0, and with a few points or dates far from all the rest
    resolution: The step to which the coordinates were rounded, in their own unit; none if they are exact; grid if they stand for the squares of an atlas
    points_crs: Declare or override the points' CRS, as EPSG:27700, WKT or a PROJ string; none means a plain plane
    centroids: Use the centroids of lines and polygons
    x_field: A table's column of x or longitude
    y_field: A table's column of y or latitude
    encoding: The encoding of the text, as windows-1250, if the file does not say or says it wrongly
    decimal: A table's decimal sign, if numbers such as 1,234 leave it in doubt
    network: Measure along these lines, such as streets or rivers. Points move to the nearest place on one, and chance puts them along the lines, by length or by their weight
    join: Join the end of a line to any line within this distance; 0 for shared vertices only. By default 0.5 m
    crossings: What a crossing of two lines is if they share no vertex there
    max_move: Leave out the points that lie further than this from every line
    sample: The field that says which plot, image or survey a row is from; nothing is measured from one to another. Several nest, as patient,image. A window or another layer that has the fields is divided too
    to: A second layer of points, lines or polygons to measure to; it may lie outside the window
    id_field: The field whose value names a neighbour in nn_id, instead of its feature id. With a second layer it is a field of that layer
    output_layer: The name of that layer in a GeoPackage. By default the name of the file
    links: Also write a line from each point to each of its neighbours. On a network it is the route
    parts_output: Write the lines of the network as they were joined, each with the part that it is in
    loose_ends_output: Write the ends of the network that meet no line, each with its gap to another
    overwrite: Replace outputs that exist; in a GeoPackage, only the one layer
    k: Find the neighbours of orders 1 to K
    precision: Significant digits in text output
    threads: Use this many threads [default: one for each core]
    """
    return layer_of(Call.of("annotate", {"points": points, **options, "output": output}))


def curves(points: Layer, **options: Unpack[_options.Curves]) -> Result:
    """Show the pattern at every scale: G, F, J, K, L and pcf, with envelopes that are tests.

    points: The points: a GIS file, a table, or - for standard input
    functions: The functions to compute. With a baseline, G,F,J brings L with it
    r: The distances at which to compute them [default: equal steps from 0]
    rmax: The largest distance [default: enough to show each curve]
    grid: Test F at the centres of N×N cells over the window [default: about 10,000 inside it]
    pointwise: Give pointwise bands, which are not tests, instead of global envelopes
    window: A polygon file, XMIN,YMIN,XMAX,YMAX, or an estimate from the points: bbox (as QGIS), min-rect (as ArcGIS), hull or ripley-rasson (the default)
    window_layer: The layer of the window, in a file that has several
    window_crs: Declare or override the window's CRS
    buffer: Grow the window first; a negative distance shrinks it
    units: The unit of all results, and of any distance that has none of its own (as 0.5mi has). With no CRS, it names the unit of the coordinates
    crs: The projected CRS to measure in, instead of the automatic choice
    guard: Average only over points at least this far inside the boundary; all still serve as neighbours
    guard_region: Average only over points in these polygons; all still serve as neighbours
    layer: The layer of the points, in a file that has several
    where: Use only the points that meet a condition in the SQL of SQLite: "year = 2024"
    count: The field that says how many points a row stands for. With a weight and no baseline, the layer is its own baseline: cases and people in one table, of points or of polygons
    outside: What to do with points outside the window
    coincident: What to do with points at the very same location
    strays: What to do with placeholders such as 0,0, and with a few points or dates far from all the rest
    resolution: The step to which the coordinates were rounded, in their own unit; none if they are exact; grid if they stand for the squares of an atlas
    points_crs: Declare or override the points' CRS, as EPSG:27700, WKT or a PROJ string; none means a plain plane
    centroids: Use the centroids of lines and polygons
    x_field: A table's column of x or longitude
    y_field: A table's column of y or latitude
    encoding: The encoding of the text, as windows-1250, if the file does not say or says it wrongly
    decimal: A table's decimal sign, if numbers such as 1,234 leave it in doubt
    baseline: Where chance would put points: polygons, lines, points or a raster. Its extent is the default window
    weight: The baseline's field of totals, such as population. Without it a feature weighs its area, its length or 1
    strata: Allow for these fields, such as age,sex, in a baseline with a row for each area and stratum. Each area then expects what its people would have at the rates of the whole map
    negative: What to do with a weight or a cell below 0, such as a census code for no data
    controls: Test the points as cases among these controls
    control_count: The controls' field that says how many of them a row stands for
    covariates: Chance follows a fit to these, with commas between: rasters, polygons as FILE|field=NAME, and lines or points for the distance from them. Their common extent is the default window
    trend: Keep any unevenness wider than this, and test only the finer pattern
    network: Measure along these lines, such as streets or rivers. Points move to the nearest place on one, and chance puts them along the lines, by length or by their weight
    join: Join the end of a line to any line within this distance; 0 for shared vertices only. By default 0.5 m
    crossings: What a crossing of two lines is if they share no vertex there
    max_move: Leave out the points that lie further than this from every line
    sample: The field that says which plot, image or survey a row is from; nothing is measured from one to another. Several nest, as patient,image. A window or another layer that has the fields is divided too
    to: A second layer of points, lines or polygons to measure to; it may lie outside the window
    nsim: Random patterns to compare with; 0 for none. By default 999, less work above 20,000 points, and more where the decision needs them
    seed: The seed of the random patterns. The same one gives the same result on any number of threads
    alpha: Reject randomness when p is below this
    by: Test the points of each value of this field apart. It also divides a second layer or controls that have two or more of those values
    zones: Test each value of this field of the window's layer as a zone of its own
    plot: Draw the curves in this picture
    table: Write the curves as a table
    overwrite: Replace outputs that exist; in a GeoPackage, only the one layer
    precision: Significant digits in text output
    threads: Use this many threads [default: one for each core]
    """
    return result_of(Call.of("curves", {"points": points, **options}))


def near(points: Layer, to: Layer, **options: Unpack[_options.Near]) -> Result:
    """Test whether points are nearer to other points, lines or polygons than chance.

    points: The points: a GIS file, a table, or - for standard input
    to: A second layer of points, lines or polygons to measure to; it may lie outside the window
    window: A polygon file, XMIN,YMIN,XMAX,YMAX, or an estimate from the points: bbox (as QGIS), min-rect (as ArcGIS), hull or ripley-rasson (the default)
    window_layer: The layer of the window, in a file that has several
    window_crs: Declare or override the window's CRS
    buffer: Grow the window first; a negative distance shrinks it
    units: The unit of all results, and of any distance that has none of its own (as 0.5mi has). With no CRS, it names the unit of the coordinates
    crs: The projected CRS to measure in, instead of the automatic choice
    guard: Average only over points at least this far inside the boundary; all still serve as neighbours
    guard_region: Average only over points in these polygons; all still serve as neighbours
    layer: The layer of the points, in a file that has several
    where: Use only the points that meet a condition in the SQL of SQLite: "year = 2024"
    count: The field that says how many points a row stands for. With a weight and no baseline, the layer is its own baseline: cases and people in one table, of points or of polygons
    outside: What to do with points outside the window
    coincident: What to do with points at the very same location
    strays: What to do with placeholders such as 0,0, and with a few points or dates far from all the rest
    resolution: The step to which the coordinates were rounded, in their own unit; none if they are exact; grid if they stand for the squares of an atlas
    points_crs: Declare or override the points' CRS, as EPSG:27700, WKT or a PROJ string; none means a plain plane
    centroids: Use the centroids of lines and polygons
    x_field: A table's column of x or longitude
    y_field: A table's column of y or latitude
    encoding: The encoding of the text, as windows-1250, if the file does not say or says it wrongly
    decimal: A table's decimal sign, if numbers such as 1,234 leave it in doubt
    baseline: Where chance would put points: polygons, lines, points or a raster. Its extent is the default window
    weight: The baseline's field of totals, such as population. Without it a feature weighs its area, its length or 1
    strata: Allow for these fields, such as age,sex, in a baseline with a row for each area and stratum. Each area then expects what its people would have at the rates of the whole map
    negative: What to do with a weight or a cell below 0, such as a census code for no data
    controls: Test the points as cases among these controls
    control_count: The controls' field that says how many of them a row stands for
    covariates: Chance follows a fit to these, with commas between: rasters, polygons as FILE|field=NAME, and lines or points for the distance from them. Their common extent is the default window
    trend: Keep any unevenness wider than this, and test only the finer pattern
    network: Measure along these lines, such as streets or rivers. Points move to the nearest place on one, and chance puts them along the lines, by length or by their weight
    join: Join the end of a line to any line within this distance; 0 for shared vertices only. By default 0.5 m
    crossings: What a crossing of two lines is if they share no vertex there
    max_move: Leave out the points that lie further than this from every line
    time: The field of the dates. Several may be given with commas: a date and a time, a year and a week, or a year, a month and a day
    time_format: How the dates are written, if that cannot be told from them: as %d/%m/%Y, in the codes of strftime
    until: The last day of the period, as 2024-05-01; later rows are left out. By default the last date of any row
    sample: The field that says which plot, image or survey a row is from; nothing is measured from one to another. Several nest, as patient,image. A window or another layer that has the fields is divided too
    nsim: Random patterns to compare with; 0 for none. By default 999, less work above 20,000 points, and more where the decision needs them
    seed: The seed of the random patterns. The same one gives the same result on any number of threads
    alpha: Reject randomness when p is below this
    by: Test the points of each value of this field apart. It also divides a second layer or controls that have two or more of those values
    zones: Test each value of this field of the window's layer as a zone of its own
    per: Test the points of each period apart, by their dates, in one window
    report: Write a report with a map, plots and methods, as one HTML page
    overwrite: Replace outputs that exist; in a GeoPackage, only the one layer
    alternative: The departure from chance to look for. Envelopes are always two-sided
    precision: Significant digits in text output
    threads: Use this many threads [default: one for each core]
    """
    return result_of(Call.of("near", {"points": points, "to": to, **options}))


def types(points: Layer, by: str, **options: Unpack[_options.Types]) -> Result:
    """Test which types of points go together, and which keep apart.

    points: The points: a GIS file, a table, or - for standard input
    by: The field of their types
    r: Count the pairs within this distance [default: that of about 10 neighbours]
    window_layer: The layer of the window, in a file that has several
    window_crs: Declare or override the window's CRS
    buffer: Grow the window first; a negative distance shrinks it
    units: The unit of all results, and of any distance that has none of its own (as 0.5mi has). With no CRS, it names the unit of the coordinates
    crs: The projected CRS to measure in, instead of the automatic choice
    layer: The layer of the points, in a file that has several
    where: Use only the points that meet a condition in the SQL of SQLite: "year = 2024"
    count: The field that says how many points a row stands for. With a weight and no baseline, the layer is its own baseline: cases and people in one table, of points or of polygons
    outside: What to do with points outside the window
    coincident: What to do with points at the very same location
    strays: What to do with placeholders such as 0,0, and with a few points or dates far from all the rest
    resolution: The step to which the coordinates were rounded, in their own unit; none if they are exact; grid if they stand for the squares of an atlas
    points_crs: Declare or override the points' CRS, as EPSG:27700, WKT or a PROJ string; none means a plain plane
    centroids: Use the centroids of lines and polygons
    x_field: A table's column of x or longitude
    y_field: A table's column of y or latitude
    encoding: The encoding of the text, as windows-1250, if the file does not say or says it wrongly
    decimal: A table's decimal sign, if numbers such as 1,234 leave it in doubt
    sample: The field that says which plot, image or survey a row is from; nothing is measured from one to another. Several nest, as patient,image. A window or another layer that has the fields is divided too
    nsim: Random patterns to compare with; 0 for none. By default 999, less work above 20,000 points, and more where the decision needs them
    seed: The seed of the random patterns. The same one gives the same result on any number of threads
    alpha: Reject randomness when p is below this
    report: Write a report with a map, plots and methods, as one HTML page
    overwrite: Replace outputs that exist; in a GeoPackage, only the one layer
    window: Use only the points in this polygon file or rectangle
    precision: Significant digits in text output
    threads: Use this many threads [default: one for each core]
    """
    return result_of(Call.of("types", {"points": points, "by": by, **options}))


def values(points: Layer, value: str, **options: Unpack[_options.Values]) -> Result:
    """Test whether neighbours have like values, and whether crowded points differ.

    points: The points: a GIS file, a table, or - for standard input
    value: The field of their numbers, such as a diameter or a price
    by: Test the points of each value of this field apart
    r: The distances of the mark correlation [default: as far as about 100 neighbours]
    window_layer: The layer of the window, in a file that has several
    window_crs: Declare or override the window's CRS
    buffer: Grow the window first; a negative distance shrinks it
    units: The unit of all results, and of any distance that has none of its own (as 0.5mi has). With no CRS, it names the unit of the coordinates
    crs: The projected CRS to measure in, instead of the automatic choice
    layer: The layer of the points, in a file that has several
    where: Use only the points that meet a condition in the SQL of SQLite: "year = 2024"
    count: The field that says how many points a row stands for. With a weight and no baseline, the layer is its own baseline: cases and people in one table, of points or of polygons
    outside: What to do with points outside the window
    coincident: What to do with points at the very same location
    strays: What to do with placeholders such as 0,0, and with a few points or dates far from all the rest
    resolution: The step to which the coordinates were rounded, in their own unit; none if they are exact; grid if they stand for the squares of an atlas
    points_crs: Declare or override the points' CRS, as EPSG:27700, WKT or a PROJ string; none means a plain plane
    centroids: Use the centroids of lines and polygons
    x_field: A table's column of x or longitude
    y_field: A table's column of y or latitude
    encoding: The encoding of the text, as windows-1250, if the file does not say or says it wrongly
    decimal: A table's decimal sign, if numbers such as 1,234 leave it in doubt
    network: Measure along these lines, such as streets or rivers. Points move to the nearest place on one, and chance puts them along the lines, by length or by their weight
    join: Join the end of a line to any line within this distance; 0 for shared vertices only. By default 0.5 m
    crossings: What a crossing of two lines is if they share no vertex there
    max_move: Leave out the points that lie further than this from every line
    sample: The field that says which plot, image or survey a row is from; nothing is measured from one to another. Several nest, as patient,image. A window or another layer that has the fields is divided too
    nsim: Random patterns to compare with; 0 for none. By default 999, less work above 20,000 points, and more where the decision needs them
    seed: The seed of the random patterns. The same one gives the same result on any number of threads
    alpha: Reject randomness when p is below this
    output_layer: The name of that layer in a GeoPackage. By default the name of the file
    report: Write a report with a map, plots and methods, as one HTML page
    overwrite: Replace outputs that exist; in a GeoPackage, only the one layer
    window: Use only the points in this polygon file or rectangle
    output: Write the points to this layer, with the high and low patches marked
    precision: Significant digits in text output
    threads: Use this many threads [default: one for each core]
    """
    return result_of(Call.of("values", {"points": points, "value": value, **options}))


def compare(points: Layer, by: str, sample: str, **options: Unpack[_options.Compare]) -> Result:
    """Test whether groups of plots or images differ in their pattern.

    points: The points: a GIS file, a table, or - for standard input
    by: The field of the groups to compare, such as the treatment
    sample: The field that says which plot, image or survey a row is from; nothing is measured from one to another. Several nest, as patient,image. A window or another layer that has the fields is divided too
    rmax: The largest distance [default: that of about 50 neighbours, within a fifth of a sample's width]
    window: A polygon file, XMIN,YMIN,XMAX,YMAX, or an estimate from the points: bbox (as QGIS), min-rect (as ArcGIS), hull or ripley-rasson (the default)
    window_layer: The layer of the window, in a file that has several
    window_crs: Declare or override the window's CRS
    buffer: Grow the window first; a negative distance shrinks it
    units: The unit of all results, and of any distance that has none of its own (as 0.5mi has). With no CRS, it names the unit of the coordinates
    crs: The projected CRS to measure in, instead of the automatic choice
    layer: The layer of the points, in a file that has several
    where: Use only the points that meet a condition in the SQL of SQLite: "year = 2024"
    count: The field that says how many points a row stands for. With a weight and no baseline, the layer is its own baseline: cases and people in one table, of points or of polygons
    outside: What to do with points outside the window
    coincident: What to do with points at the very same location
    strays: What to do with placeholders such as 0,0, and with a few points or dates far from all the rest
    resolution: The step to which the coordinates were rounded, in their own unit; none if they are exact; grid if they stand for the squares of an atlas
    points_crs: Declare or override the points' CRS, as EPSG:27700, WKT or a PROJ string; none means a plain plane
    centroids: Use the centroids of lines and polygons
    x_field: A table's column of x or longitude
    y_field: A table's column of y or latitude
    encoding: The encoding of the text, as windows-1250, if the file does not say or says it wrongly
    decimal: A table's decimal sign, if numbers such as 1,234 leave it in doubt
    to: A second layer of points, lines or polygons to measure to; it may lie outside the window
    nsim: Random patterns to compare with; 0 for none. By default 999, less work above 20,000 points, and more where the decision needs them
    seed: The seed of the random patterns. The same one gives the same result on any number of threads
    alpha: Reject randomness when p is below this
    report: Write a report with a map, plots and methods, as one HTML page
    overwrite: Replace outputs that exist; in a GeoPackage, only the one layer
    precision: Significant digits in text output
    threads: Use this many threads [default: one for each core]
    """
    return result_of(Call.of("compare", {"points": points, "by": by, "sample": sample, **options}))


@overload
def hotspots(points: Layer, *, output: None = None, **options: Unpack[_options.Hotspots]) -> Frame: ...
@overload
def hotspots(points: Layer, *, output: File, **options: Unpack[_options.Hotspots]) -> Result: ...
def hotspots(points: Layer, *, output: File | None = None, **options: Unpack[_options.Hotspots]) -> Frame | Result:
    """Find where the clusters are, with a test that allows for the search (Kulldorff's scan).

    It gives a GeoDataFrame, whose `result` is the Result.
    With `output` it writes a file and gives the Result.

    points: The points: a GIS file, a table, or - for standard input
    max_share: The largest share of the expected points, or of cases and controls, in one circle [default: the data choose, up to 0.5]
    max_radius: The largest radius of a circle
    max_duration: With dates, the most days that a hot spot may last. By default half of them all, or for one that is ongoing 30 days, or 4 steps of coarser dates
    ongoing: With dates, look only for hot spots that reach the last day, as a daily job would
    window: A polygon file, XMIN,YMIN,XMAX,YMAX, or an estimate from the points: bbox (as QGIS), min-rect (as ArcGIS), hull or ripley-rasson (the default)
    window_layer: The layer of the window, in a file that has several
    window_crs: Declare or override the window's CRS
    buffer: Grow the window first; a negative distance shrinks it
    units: The unit of all results, and of any distance that has none of its own (as 0.5mi has). With no CRS, it names the unit of the coordinates
    crs: The projected CRS to measure in, instead of the automatic choice
    layer: The layer of the points, in a file that has several
    where: Use only the points that meet a condition in the SQL of SQLite: "year = 2024"
    count: The field that says how many points a row stands for. With a weight and no baseline, the layer is its own baseline: cases and people in one table, of points or of polygons
    outside: What to do with points outside the window
    coincident: What to do with points at the very same location
    strays: What to do with placeholders such as 0,0, and with a few points or dates far from all the rest
    resolution: The step to which the coordinates were rounded, in their own unit; none if they are exact; grid if they stand for the squares of an atlas
    points_crs: Declare or override the points' CRS, as EPSG:27700, WKT or a PROJ string; none means a plain plane
    centroids: Use the centroids of lines and polygons
    x_field: A table's column of x or longitude
    y_field: A table's column of y or latitude
    encoding: The encoding of the text, as windows-1250, if the file does not say or says it wrongly
    decimal: A table's decimal sign, if numbers such as 1,234 leave it in doubt
    baseline: Where chance would put points: polygons, lines, points or a raster. Its extent is the default window
    weight: The baseline's field of totals, such as population. Without it a feature weighs its area, its length or 1
    strata: Allow for these fields, such as age,sex, in a baseline with a row for each area and stratum. Each area then expects what its people would have at the rates of the whole map
    negative: What to do with a weight or a cell below 0, such as a census code for no data
    controls: Test the points as cases among these controls
    control_count: The controls' field that says how many of them a row stands for
    covariates: Chance follows a fit to these, with commas between: rasters, polygons as FILE|field=NAME, and lines or points for the distance from them. Their common extent is the default window
    trend: Keep any unevenness wider than this, and test only the finer pattern
    network: Measure along these lines, such as streets or rivers. Points move to the nearest place on one, and chance puts them along the lines, by length or by their weight
    join: Join the end of a line to any line within this distance; 0 for shared vertices only. By default 0.5 m
    crossings: What a crossing of two lines is if they share no vertex there
    max_move: Leave out the points that lie further than this from every line
    time: The field of the dates. Several may be given with commas: a date and a time, a year and a week, or a year, a month and a day
    time_format: How the dates are written, if that cannot be told from them: as %d/%m/%Y, in the codes of strftime
    until: The last day of the period, as 2024-05-01; later rows are left out. By default the last date of any row
    incident: The field of an incident's id; only its first row counts in the test. By default the rows with one place and one date are one incident, unless the places are areas
    nsim: Random patterns to compare with; 0 for none. By default 999, less work above 20,000 points, and more where the decision needs them
    seed: The seed of the random patterns. The same one gives the same result on any number of threads
    alpha: Reject randomness when p is below this
    output_layer: The name of that layer in a GeoPackage. By default the name of the file
    points_output: Write the points, each with the rank of its hot spot
    junctions_output: Write the junctions of the network, ranked by the points within 20 m
    areas_output: Write the baseline's areas or points, or the network's lines, each with its relative risk and the rank of its hot spot
    report: Write a report with a map, plots and methods, as one HTML page
    overwrite: Replace outputs that exist; in a GeoPackage, only the one layer
    by: Scan the points of each value of this field apart, as for several diseases
    id_field: The field of the network, the baseline or the points that names the hot spots. By default one called name
    output: Write the hot spots as polygons to this layer
    precision: Significant digits in text output
    threads: Use this many threads [default: one for each core]
    """
    return layer_of(Call.of("hotspots", {"points": points, **options, "output": output}))


@overload
def density(points: Layer, output: None = None, **options: Unpack[_options.Density]) -> Any: ...
@overload
def density(points: Layer, output: File, **options: Unpack[_options.Density]) -> Result: ...
def density(points: Layer, output: File | None = None, **options: Unpack[_options.Density]) -> Any | Result:
    """Map the density or the relative risk, in an area or along lines, and find the densest places.

    It gives a Raster, or with `top` or `network` a GeoDataFrame, whose `result` is the Result.
    With `output` it writes a file and gives the Result.

    points: The points: a GIS file, a table, or - for standard input
    bandwidth: The standard deviation of the kernel [default: by cross-validation; with covariates none, for the fitted surface]
    cell: The side of a cell, or the longest piece of line [default: a 500th of the window, or half the bandwidth]
    top: Write the densest share of the study area, such as 2%, as ranked polygons, and forecast how many new points they would catch
    window: A polygon file, XMIN,YMIN,XMAX,YMAX, or an estimate from the points: bbox (as QGIS), min-rect (as ArcGIS), hull or ripley-rasson (the default)
    window_layer: The layer of the window, in a file that has several
    window_crs: Declare or override the window's CRS
    buffer: Grow the window first; a negative distance shrinks it
    units: The unit of all results, and of any distance that has none of its own (as 0.5mi has). With no CRS, it names the unit of the coordinates
    crs: The projected CRS to measure in, instead of the automatic choice
    layer: The layer of the points, in a file that has several
    where: Use only the points that meet a condition in the SQL of SQLite: "year = 2024"
    count: The field that says how many points a row stands for. With a weight and no baseline, the layer is its own baseline: cases and people in one table, of points or of polygons
    outside: What to do with points outside the window
    coincident: What to do with points at the very same location
    strays: What to do with placeholders such as 0,0, and with a few points or dates far from all the rest
    resolution: The step to which the coordinates were rounded, in their own unit; none if they are exact; grid if they stand for the squares of an atlas
    points_crs: Declare or override the points' CRS, as EPSG:27700, WKT or a PROJ string; none means a plain plane
    centroids: Use the centroids of lines and polygons
    x_field: A table's column of x or longitude
    y_field: A table's column of y or latitude
    encoding: The encoding of the text, as windows-1250, if the file does not say or says it wrongly
    decimal: A table's decimal sign, if numbers such as 1,234 leave it in doubt
    baseline: Where chance would put points: polygons, lines, points or a raster. Its extent is the default window
    weight: The baseline's field of totals, such as population. Without it a feature weighs its area, its length or 1
    strata: Allow for these fields, such as age,sex, in a baseline with a row for each area and stratum. Each area then expects what its people would have at the rates of the whole map
    negative: What to do with a weight or a cell below 0, such as a census code for no data
    controls: Test the points as cases among these controls
    control_count: The controls' field that says how many of them a row stands for
    covariates: Chance follows a fit to these, with commas between: rasters, polygons as FILE|field=NAME, and lines or points for the distance from them. Their common extent is the default window
    trend: Keep any unevenness wider than this, and test only the finer pattern
    network: Measure along these lines, such as streets or rivers. Points move to the nearest place on one, and chance puts them along the lines, by length or by their weight
    join: Join the end of a line to any line within this distance; 0 for shared vertices only. By default 0.5 m
    crossings: What a crossing of two lines is if they share no vertex there
    max_move: Leave out the points that lie further than this from every line
    time: The field of the dates. Several may be given with commas: a date and a time, a year and a week, or a year, a month and a day
    time_format: How the dates are written, if that cannot be told from them: as %d/%m/%Y, in the codes of strftime
    until: The last day of the period, as 2024-05-01; later rows are left out. By default the last date of any row
    output_layer: The name of that layer in a GeoPackage. By default the name of the file
    report: Write a report with a map, plots and methods, as one HTML page
    overwrite: Replace outputs that exist; in a GeoPackage, only the one layer
    output: Write the surface to this GeoTIFF, or the densest places or the pieces of a network to this layer
    precision: Significant digits in text output
    threads: Use this many threads [default: one for each core]
    """
    return raster_of(Call.of("density", {"points": points, **options, "output": output}))


@overload
def quadrats(points: Layer, *, output: None = None, **options: Unpack[_options.Quadrats]) -> Frame: ...
@overload
def quadrats(points: Layer, *, output: File, **options: Unpack[_options.Quadrats]) -> Result: ...
def quadrats(points: Layer, *, output: File | None = None, **options: Unpack[_options.Quadrats]) -> Frame | Result:
    """Test whether the counts in the cells of a grid vary more or less than by chance.

    It gives a GeoDataFrame, whose `result` is the Result.
    With `output` it writes a file and gives the Result.

    points: The points: a GIS file, a table, or - for standard input
    cells: The columns and rows of the grid, as 5x4 [default: about 10 points to a cell]
    cell: Or the side of a square cell
    window: A polygon file, XMIN,YMIN,XMAX,YMAX, or an estimate from the points: bbox (as QGIS), min-rect (as ArcGIS), hull or ripley-rasson (the default)
    window_layer: The layer of the window, in a file that has several
    window_crs: Declare or override the window's CRS
    buffer: Grow the window first; a negative distance shrinks it
    units: The unit of all results, and of any distance that has none of its own (as 0.5mi has). With no CRS, it names the unit of the coordinates
    crs: The projected CRS to measure in, instead of the automatic choice
    layer: The layer of the points, in a file that has several
    where: Use only the points that meet a condition in the SQL of SQLite: "year = 2024"
    count: The field that says how many points a row stands for. With a weight and no baseline, the layer is its own baseline: cases and people in one table, of points or of polygons
    outside: What to do with points outside the window
    coincident: What to do with points at the very same location
    strays: What to do with placeholders such as 0,0, and with a few points or dates far from all the rest
    resolution: The step to which the coordinates were rounded, in their own unit; none if they are exact; grid if they stand for the squares of an atlas
    points_crs: Declare or override the points' CRS, as EPSG:27700, WKT or a PROJ string; none means a plain plane
    centroids: Use the centroids of lines and polygons
    x_field: A table's column of x or longitude
    y_field: A table's column of y or latitude
    encoding: The encoding of the text, as windows-1250, if the file does not say or says it wrongly
    decimal: A table's decimal sign, if numbers such as 1,234 leave it in doubt
    baseline: Where chance would put points: polygons, lines, points or a raster. Its extent is the default window
    weight: The baseline's field of totals, such as population. Without it a feature weighs its area, its length or 1
    strata: Allow for these fields, such as age,sex, in a baseline with a row for each area and stratum. Each area then expects what its people would have at the rates of the whole map
    negative: What to do with a weight or a cell below 0, such as a census code for no data
    controls: Test the points as cases among these controls
    control_count: The controls' field that says how many of them a row stands for
    covariates: Chance follows a fit to these, with commas between: rasters, polygons as FILE|field=NAME, and lines or points for the distance from them. Their common extent is the default window
    trend: Keep any unevenness wider than this, and test only the finer pattern
    nsim: Random patterns to compare with; 0 for none. By default 999, less work above 20,000 points, and more where the decision needs them
    seed: The seed of the random patterns. The same one gives the same result on any number of threads
    alpha: Reject randomness when p is below this
    output_layer: The name of that layer in a GeoPackage. By default the name of the file
    report: Write a report with a map, plots and methods, as one HTML page
    overwrite: Replace outputs that exist; in a GeoPackage, only the one layer
    alternative: The departure from chance to look for. Envelopes are always two-sided
    output: Write the cells with their counts to this layer
    precision: Significant digits in text output
    threads: Use this many threads [default: one for each core]
    """
    return layer_of(Call.of("quadrats", {"points": points, **options, "output": output}))


@overload
def repeats(points: Layer, time: str, *, output: None = None, **options: Unpack[_options.Repeats]) -> Frame: ...
@overload
def repeats(points: Layer, time: str, *, output: File, **options: Unpack[_options.Repeats]) -> Result: ...
def repeats(points: Layer, time: str, *, output: File | None = None, **options: Unpack[_options.Repeats]) -> Frame | Result:
    """Test whether one event is followed by others nearby (Knox; near repeats).

    It gives a GeoDataFrame, whose `result` is the Result.
    With `output` it writes a file and gives the Result.

    points: The points: a GIS file, a table, or - for standard input
    time: The field of the dates. Several may be given with commas: a date and a time, a year and a week, or a year, a month and a day
    r: The distances at which the bands end [default: four that suit the points]
    lags: The lags at which the bands of time end, as 36h, 7d or 2w [default: four weeks, if the dates suit]
    window_layer: The layer of the window, in a file that has several
    window_crs: Declare or override the window's CRS
    buffer: Grow the window first; a negative distance shrinks it
    units: The unit of all results, and of any distance that has none of its own (as 0.5mi has). With no CRS, it names the unit of the coordinates
    crs: The projected CRS to measure in, instead of the automatic choice
    layer: The layer of the points, in a file that has several
    where: Use only the points that meet a condition in the SQL of SQLite: "year = 2024"
    count: The field that says how many points a row stands for. With a weight and no baseline, the layer is its own baseline: cases and people in one table, of points or of polygons
    outside: What to do with points outside the window
    coincident: What to do with points at the very same location
    strays: What to do with placeholders such as 0,0, and with a few points or dates far from all the rest
    resolution: The step to which the coordinates were rounded, in their own unit; none if they are exact; grid if they stand for the squares of an atlas
    points_crs: Declare or override the points' CRS, as EPSG:27700, WKT or a PROJ string; none means a plain plane
    centroids: Use the centroids of lines and polygons
    x_field: A table's column of x or longitude
    y_field: A table's column of y or latitude
    encoding: The encoding of the text, as windows-1250, if the file does not say or says it wrongly
    decimal: A table's decimal sign, if numbers such as 1,234 leave it in doubt
    time_format: How the dates are written, if that cannot be told from them: as %d/%m/%Y, in the codes of strftime
    until: The last day of the period, as 2024-05-01; later rows are left out. By default the last date of any row
    incident: The field of an incident's id; only its first row counts in the test. By default the rows with one place and one date are one incident, unless the places are areas
    nsim: Random patterns to compare with; 0 for none. By default 999, less work above 20,000 points, and more where the decision needs them
    seed: The seed of the random patterns. The same one gives the same result on any number of threads
    alpha: Reject randomness when p is below this
    output_layer: The name of that layer in a GeoPackage. By default the name of the file
    report: Write a report with a map, plots and methods, as one HTML page
    overwrite: Replace outputs that exist; in a GeoPackage, only the one layer
    window: Use only the points in this polygon file or rectangle
    output: Write the events to this layer, each with its close ones and its chain
    precision: Significant digits in text output
    threads: Use this many threads [default: one for each core]
    """
    return layer_of(Call.of("repeats", {"points": points, "time": time, **options, "output": output}))


def calc(n: int, area: float | str, mean_distance: Distance, **options: Unpack[_options.Calc]) -> Result:
    """Test from summary figures alone: a count, an area and a mean distance.

    n: The number of points
    area: The study area, as 16km2, 40ha, 12acre or a bare number
    mean_distance: The mean distance to the nearest neighbour, as 140m or a bare number
    perimeter: The length of the boundary, which adds Donnelly's edge correction
    units: The unit of the results and of bare numbers [default: m, if any figure has a unit]
    alpha: Reject randomness when p is below this
    alternative: The departure from chance to look for. Envelopes are always two-sided
    precision: Significant digits in text output
    threads: Use this many threads [default: one for each core]
    """
    return result_of(Call.of("calc", {"n": n, "area": area, "mean_distance": mean_distance, **options}))


@overload
def simulate(kind: Literal["random", "clustered", "regular", "hexagonal"], n: int, *, output: None = None, **options: Unpack[_options.Simulate]) -> Frame: ...
@overload
def simulate(kind: Literal["random", "clustered", "regular", "hexagonal"], n: int, *, output: File, **options: Unpack[_options.Simulate]) -> Result: ...
def simulate(kind: Literal["random", "clustered", "regular", "hexagonal"], n: int, *, output: File | None = None, **options: Unpack[_options.Simulate]) -> Frame | Result:
    """Write a random, clustered, regular or hexagonal pattern in any window.

    It gives a GeoDataFrame, whose `result` is the Result.
    With `output` it writes a file and gives the Result.

    kind: The kind of pattern
    n: The number of points
    output: Write the points to this layer: .gpkg, .shp, .geojson, .fgb, .parquet or .csv
    clusters: Clustered: the mean number of clusters in the window [default: √n]
    spread: Clustered: the standard deviation about a centre [default: 0.1·√(area/clusters)]
    min_distance: Regular: the least distance between points [default: 0.65·√(area/n)]
    window_layer: The layer of the window, in a file that has several
    window_crs: Declare or override the window's CRS
    buffer: Grow the window first; a negative distance shrinks it
    units: The unit of all results, and of any distance that has none of its own (as 0.5mi has). With no CRS, it names the unit of the coordinates
    crs: The projected CRS to measure in, instead of the automatic choice
    baseline: Where chance would put points: polygons, lines, points or a raster. Its extent is the default window
    weight: The baseline's field of totals, such as population. Without it a feature weighs its area, its length or 1
    strata: Allow for these fields, such as age,sex, in a baseline with a row for each area and stratum. Each area then expects what its people would have at the rates of the whole map
    negative: What to do with a weight or a cell below 0, such as a census code for no data
    control_count: The controls' field that says how many of them a row stands for
    output_layer: The name of that layer in a GeoPackage. By default the name of the file
    overwrite: Replace outputs that exist; in a GeoPackage, only the one layer
    window: A polygon file, or XMIN,YMIN,XMAX,YMAX
    seed: The seed; the same one gives the same points
    precision: Significant digits in text output
    threads: Use this many threads [default: one for each core]
    """
    return layer_of(Call.of("simulate", {"kind": kind, "n": n, **options, "output": output}))


def batch(jobs: File, **options: Unpack[_options.Batch]) -> Result:
    """Run many analyses from one file.

    jobs: The table of jobs, or a QGIS batch file
    resume: Keep the results of an earlier run, and run only the jobs that are unfinished or changed
    shard: Run only every Nth job, starting with the Ith (I from 1 to N)
    journal: Where to record progress for --resume [default: in the user's state folder]
    window: A polygon file, XMIN,YMIN,XMAX,YMAX, or an estimate from the points: bbox (as QGIS), min-rect (as ArcGIS), hull or ripley-rasson (the default)
    window_layer: The layer of the window, in a file that has several
    window_crs: Declare or override the window's CRS
    buffer: Grow the window first; a negative distance shrinks it
    units: The unit of all results, and of any distance that has none of its own (as 0.5mi has). With no CRS, it names the unit of the coordinates
    crs: The projected CRS to measure in, instead of the automatic choice
    guard: Average only over points at least this far inside the boundary; all still serve as neighbours
    guard_region: Average only over points in these polygons; all still serve as neighbours
    layer: The layer of the points, in a file that has several
    where: Use only the points that meet a condition in the SQL of SQLite: "year = 2024"
    count: The field that says how many points a row stands for. With a weight and no baseline, the layer is its own baseline: cases and people in one table, of points or of polygons
    outside: What to do with points outside the window
    coincident: What to do with points at the very same location
    strays: What to do with placeholders such as 0,0, and with a few points or dates far from all the rest
    resolution: The step to which the coordinates were rounded, in their own unit; none if they are exact; grid if they stand for the squares of an atlas
    points_crs: Declare or override the points' CRS, as EPSG:27700, WKT or a PROJ string; none means a plain plane
    centroids: Use the centroids of lines and polygons
    x_field: A table's column of x or longitude
    y_field: A table's column of y or latitude
    encoding: The encoding of the text, as windows-1250, if the file does not say or says it wrongly
    decimal: A table's decimal sign, if numbers such as 1,234 leave it in doubt
    baseline: Where chance would put points: polygons, lines, points or a raster. Its extent is the default window
    weight: The baseline's field of totals, such as population. Without it a feature weighs its area, its length or 1
    strata: Allow for these fields, such as age,sex, in a baseline with a row for each area and stratum. Each area then expects what its people would have at the rates of the whole map
    negative: What to do with a weight or a cell below 0, such as a census code for no data
    controls: Test the points as cases among these controls
    control_count: The controls' field that says how many of them a row stands for
    covariates: Chance follows a fit to these, with commas between: rasters, polygons as FILE|field=NAME, and lines or points for the distance from them. Their common extent is the default window
    trend: Keep any unevenness wider than this, and test only the finer pattern
    network: Measure along these lines, such as streets or rivers. Points move to the nearest place on one, and chance puts them along the lines, by length or by their weight
    join: Join the end of a line to any line within this distance; 0 for shared vertices only. By default 0.5 m
    crossings: What a crossing of two lines is if they share no vertex there
    max_move: Leave out the points that lie further than this from every line
    time: The field of the dates. Several may be given with commas: a date and a time, a year and a week, or a year, a month and a day
    time_format: How the dates are written, if that cannot be told from them: as %d/%m/%Y, in the codes of strftime
    until: The last day of the period, as 2024-05-01; later rows are left out. By default the last date of any row
    incident: The field of an incident's id; only its first row counts in the test. By default the rows with one place and one date are one incident, unless the places are areas
    sample: The field that says which plot, image or survey a row is from; nothing is measured from one to another. Several nest, as patient,image. A window or another layer that has the fields is divided too
    to: A second layer of points, lines or polygons to measure to; it may lie outside the window
    id_field: The field whose value names a neighbour in nn_id, instead of its feature id. With a second layer it is a field of that layer
    nsim: Random patterns to compare with; 0 for none. By default 999, less work above 20,000 points, and more where the decision needs them
    seed: The seed of the random patterns. The same one gives the same result on any number of threads
    alpha: Reject randomness when p is below this
    alternative: The departure from chance to look for. Envelopes are always two-sided
    by: Test the points of each value of this field apart. It also divides a second layer or controls that have two or more of those values
    zones: Test each value of this field of the window's layer as a zone of its own
    per: Test the points of each period apart, by their dates, in one window
    output: Write the points to this layer: .gpkg, .shp, .geojson, .fgb, .parquet or .csv
    output_layer: The name of that layer in a GeoPackage. By default the name of the file
    links: Also write a line from each point to each of its neighbours. On a network it is the route
    zones_output: Write the zones with their results
    points_output: Write the points, each with the rank of its hot spot
    junctions_output: Write the junctions of the network, ranked by the points within 20 m
    areas_output: Write the baseline's areas or points, or the network's lines, each with its relative risk and the rank of its hot spot
    parts_output: Write the lines of the network as they were joined, each with the part that it is in
    loose_ends_output: Write the ends of the network that meet no line, each with its gap to another
    report: Write a report with a map, plots and methods, as one HTML page
    plot: Draw the curves in this picture
    table: Write the curves as a table
    overwrite: Replace outputs that exist; in a GeoPackage, only the one layer
    k: Find the neighbours of orders 1 to K
    precision: Significant digits in text output
    threads: Use this many threads [default: one for each core]
    """
    return result_of(Call.of("batch", {"jobs": jobs, **options}))
