"""Turns a layer from memory into the plain values that the compiled part reads.

NumPy, pandas and Shapely are imported only once a value needs them, so the command starts quickly.
"""

from __future__ import annotations

import numbers
import sys
from typing import Any, NamedTuple, TypeAlias

from ._errors import InputError
from ._native import ArrowTable
from ._raster import Raster

KINDS = "a path, a GeoDataFrame, Shapely geometry, a table with coordinates, an Arrow stream, or an n × 2 array"
# The name of a field, its type, and its values. There are none if the work does not read it.
Column: TypeAlias = tuple[str, str, list[Any]]


class Layer(NamedTuple):
    """It has `coordinates` as pairs of doubles, or geometries as `wkb`, or else it is a table."""

    rows: int
    coordinates: bytes | None = None
    wkb: list[bytes | None] | None = None
    ids: list[int] | None = None
    columns: tuple[Column, ...] = ()
    crs: str | None = None


class Arrow(NamedTuple):
    table: ArrowTable
    # The attributes to keep, in lower case, or None for all.
    fields: list[str] | None


class Cells(NamedTuple):
    """A raster, with its transform in GDAL's order."""

    cells: bytes
    columns: int
    transform: tuple[float, ...]
    crs: str | None


Converted: TypeAlias = Layer | Arrow | Cells


def is_a(value: Any, module: str, name: str) -> bool:
    """Without importing the module: a value cannot be of its class unless it is loaded."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def drained(layer: Any, name: str) -> Any:
    """All that an Arrow stream holds, since it can be read only once. Any other value stays as it is."""
    is_pandas = is_a(layer, "pandas", "DataFrame") or is_a(layer, "pandas", "Series")
    if is_pandas or not hasattr(type(layer), "__arrow_c_stream__"):
        return layer
    return ArrowTable(layer.__arrow_c_stream__(), name)


def convert(layer: Any, name: str, fields: set[str] | None, may_be_raster: bool = False) -> Converted:
    """`fields` are the attributes to keep, in lower case, or None for all."""
    if isinstance(layer, ArrowTable):
        return Arrow(layer, None if fields is None else sorted(fields))
    if isinstance(layer, Raster):
        if not may_be_raster and name != "[baseline]":
            raise InputError(f"{name}: only a baseline or a covariate can be a raster. Give {KINDS}.")
        return from_raster(layer)
    if is_a(layer, "geopandas", "GeoSeries"):
        return from_frame(layer.to_frame("geometry"), name, fields)
    if is_a(layer, "geopandas", "GeoDataFrame"):
        return from_frame(layer, name, fields)
    if is_a(layer, "pandas", "DataFrame"):
        # Any of its columns may hold the coordinates.
        every_column = tuple(column(str(field), values) for field, values in layer.items())
        return Layer(len(layer), ids=feature_ids(layer), columns=every_column)
    return from_array(layer, name)


def from_raster(raster: Raster) -> Cells:
    import numpy

    a, b, c, d, e, f = raster.transform
    cells = numpy.ma.filled(raster.values.astype(float), numpy.nan).tobytes()
    return Cells(cells, raster.values.shape[1], (c, a, b, f, d, e), crs_text(raster.crs) if raster.crs else None)


def crs_text(crs: Any) -> str:
    """From an EPSG number, or the CRS object of pyproj or rasterio."""
    if isinstance(crs, numbers.Integral):
        return f"EPSG:{crs}"
    return str(crs.to_wkt() if hasattr(crs, "to_wkt") else crs)


def feature_ids(frame: Any) -> list[int]:
    """The index if it is of distinct whole numbers, and otherwise the positions."""
    index = frame.index
    if index.dtype.kind in "iu" and index.is_unique and not index.hasnans:
        return list(index.tolist())
    return list(range(len(frame)))


def from_frame(frame: Any, name: str, fields: set[str] | None) -> Layer:
    try:
        geometry = frame.geometry
    except AttributeError:
        raise InputError(f"{name}: it has no active geometry. Choose one with set_geometry().") from None
    attributes = [(str(field), values) for field, values in frame.items() if field != geometry.name]
    wanted = [(field, values) for field, values in attributes if fields is None or field.lower() in fields]
    names = [field.lower() for field, _ in wanted]
    if twice := [field for field in names if names.count(field) > 1]:
        raise InputError(f"{name}: it has two columns named '{twice[0]}', but for case. Rename or drop one.")
    columns = [column(field, values) for field, values in wanted]
    # The others are there without values, so that an error about a misspelt field can list them.
    columns += [(field, "text", []) for field, _ in attributes if field.lower() not in names]
    return from_shapes(geometry.to_numpy(), geometry.crs)._replace(ids=feature_ids(frame), columns=tuple(columns))


def type_name(values: Any) -> str:
    from pandas.api.types import infer_dtype

    kind = infer_dtype(values.cat.categories if hasattr(values, "cat") else values, skipna=True)
    if kind == "decimal" and all(value == value.to_integral_value() for value in values.dropna()):
        return "int"
    if kind in ("floating", "mixed-integer-float", "decimal"):
        return "float"
    return {"integer": "int", "boolean": "bool", "date": "date", "datetime64": "datetime"}.get(kind, "text")


def float_or_digits(number: Any) -> float | str:
    """A decimal keeps its digits as text if a float would round it."""
    is_rounded = is_a(number, "decimal", "Decimal") and type(number)(repr(float(number))) != number
    return format(number, "f") if is_rounded else float(number)


def column(name: str, values: Any) -> Column:
    kind = type_name(values)
    plain: Any = {"float": float_or_digits, "int": int, "bool": bool, "text": str}.get(
        kind, lambda day: day.isoformat()
    )
    pairs = zip(values.tolist(), values.isna().tolist(), strict=True)
    return name, kind, [None if is_missing else plain(value) for value, is_missing in pairs]


def from_array(layer: Any, name: str) -> Layer:
    import numpy

    unusable = InputError(f"{name}: this {type(layer).__name__} is not a layer. Give {KINDS}.")
    try:
        items = numpy.atleast_1d(numpy.asanyarray(layer))
    except ValueError:
        raise unusable from None
    if items.dtype == object and any(is_a(item, "shapely", "Geometry") for item in items.flat):
        shapes = items.ravel()
        srid = shared_srid(shapes, name)
        return from_shapes(shapes, getattr(layer, "crs", None) or srid)
    if items.ndim == 2 and items.shape[1] == 2 and items.dtype.kind in "iuf":
        return Layer(len(items), coordinates=numpy.ma.filled(items.astype(float), numpy.nan).tobytes())
    if items.ndim == 2:
        shape = " × ".join(map(str, items.shape))
        cells = " For cells, give nearstat.Raster(values, transform, crs)." if name == "[baseline]" else ""
        raise InputError(
            f"{name}: it is {shape}, of {items.dtype}. Give numbers, as one row of x and y a point.{cells}"
        )
    raise unusable


def shared_srid(shapes: Any, name: str) -> int | None:
    import shapely

    codes = set(shapely.get_srid(shapes).tolist()) - {0, -1}
    if len(codes) > 1:
        raise InputError(f"{name}: its geometries have the SRIDs {sorted(codes)}. Project them to one CRS.")
    return next(iter(codes), None)


def from_shapes(shapes: Any, crs: Any) -> Layer:
    import shapely

    layer = Layer(len(shapes), crs=crs_text(crs) if crs else None)
    is_flat_point = (shapely.get_type_id(shapes) == 0) & (shapely.get_coordinate_dimension(shapes) == 2)
    if (is_flat_point & ~shapely.is_empty(shapes)).all():
        return layer._replace(coordinates=shapely.get_coordinates(shapes).tobytes())
    return layer._replace(wkb=shapely.to_wkb(shapes, flavor="iso").tolist())
