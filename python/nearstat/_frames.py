"""Layers that come back, as GeoDataFrames. This is the only file that needs GeoPandas."""

from __future__ import annotations

from typing import Any

import geopandas
import pandas
import shapely

from ._layers import Column, feature_ids, is_a
from ._result import Result


class Frame(geopandas.GeoDataFrame):
    """A GeoDataFrame that also has the command's `result`."""

    _metadata = [*geopandas.GeoDataFrame._metadata, "result"]
    result: Result


def series(kind: str, values: list[Any]) -> Any:
    """Whole numbers and flags keep their type even with nulls, so that ids still join."""
    # A number too long for 64 bits comes as text.
    if kind in ("int", "float") and any(isinstance(value, str) for value in values):
        return pandas.Series(values, dtype=object)
    if kind == "int":
        return pandas.Series(values, dtype="Int64" if None in values else "int64")
    if kind == "bool":
        return pandas.Series(values, dtype="boolean" if None in values else "bool")
    if kind == "float":
        return pandas.Series(values, dtype="float64")
    if kind == "date":
        return pandas.to_datetime(pandas.Series(values), errors="coerce")
    return pandas.Series(values)


def frame_of(wkb: list[bytes | None], ids: list[int], columns: list[Column], crs: str | None, points: Any) -> Frame:
    """Where the rows are features of the `points` that were given, each has the label that it has there."""
    geometry = geopandas.GeoSeries(shapely.from_wkb(wkb), crs=crs)
    frame = Frame({name: series(kind, values) for name, kind, values in columns}, geometry=geometry)
    is_copy = any(name.startswith("src_id") for name, _, _ in columns)
    if not is_copy or isinstance(points, str) or hasattr(points, "__fspath__"):
        return frame
    if not is_a(points, "pandas", "DataFrame") and not is_a(points, "pandas", "Series"):
        frame.index = pandas.Index(ids)
        return frame
    own_ids = feature_ids(points)
    if ids == own_ids and is_a(points, "geopandas", "GeoDataFrame"):
        return extended(points, frame)
    frame.index = points.index[pandas.Index(own_ids).get_indexer(ids)]
    return frame


def extended(points: Any, written: Frame) -> Frame:
    """A copy of the user's frame, with its own types, and the columns that were added."""
    frame = Frame(points.copy())
    own = {str(name) for name in points.columns} | {written.geometry.name}
    for name in written.columns:
        if name not in own:
            frame[name] = written[name].array
    return frame
