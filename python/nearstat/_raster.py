"""A raster in memory: what `density` gives, and what `baseline` takes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ._errors import InputError
from ._result import Result


class Raster:
    """Cells with their place on the map. NumPy takes it for its `values`.

    values: rows × columns. NaN and masked cells have no data.
    transform: an Affine of rasterio, or its six numbers (a, b, c, d, e, f), where the corner of a cell is at
        x = a·column + b·row + c and y = d·column + e·row + f.
    crs: text such as "EPSG:27700", an EPSG number, or a CRS of pyproj or rasterio.
    """

    result: Result

    def __init__(self, values: Any, transform: Iterable[float], crs: Any = None) -> None:
        import numpy

        self.values = numpy.asanyarray(values)
        # rasterio reads even one band as a stack.
        if self.values.ndim == 3 and len(self.values) == 1:
            self.values = self.values[0]
        if self.values.ndim != 2 or not self.values.size or self.values.dtype.kind not in "biuf":
            found = f"{self.values.dtype}, in the shape {self.values.shape}"
            raise InputError(f"The raster's values are {found}. Give the numbers of one band, as rows × columns.")
        self.transform = tuple(map(float, transform))[:6]
        if len(self.transform) != 6 or is_in_gdals_order(self.transform):
            raise InputError(
                f"The raster's transform is {self.transform}. Give (width of a cell, 0, left, 0, -height, top), "
                "as rasterio does; GDAL has another order."
            )
        self.crs = crs

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """(left, right, bottom, top), for Matplotlib's imshow. It holds unless the raster is turned."""
        width, _, left, _, height, top = self.transform
        rows, columns = self.values.shape
        return left, left + width * columns, top + height * rows, top

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return self.values.astype(dtype or self.values.dtype, copy=bool(copy))

    def __repr__(self) -> str:
        rows, columns = self.values.shape
        return repr(self.result) if hasattr(self, "result") else f"Raster of {rows} rows and {columns} columns"


def is_in_gdals_order(transform: tuple[float, ...]) -> bool:
    """GDAL lists left, width, 0, top, 0, -height. Read in our order, that would be a sliver, not a map."""
    return transform[1] != 0 and transform[2] == transform[4] == 0
