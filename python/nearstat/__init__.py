# Made by `nearstat describe python-package`. Edit the declarations in the library instead.
# fmt: off
# ruff: noqa: E501, F401, I001
"""Are these points clustered, random or evenly spaced, in this study area?

    result = nearstat.analyze(points, window=blocks, baseline=blocks, weight="pop1990")
    print(result)
    result.verdict

Each command is a function, and each of its options a keyword: `--guard-region` is `guard_region`.
A layer is a path, a GeoDataFrame, a GeoSeries, Shapely geometry, a table, an Arrow stream or an n × 2 array.
"""

from ._commands import analyze, annotate, curves, near, types, values, compare, hotspots, density, quadrats, repeats, calc, simulate, batch
from ._errors import Error, InputError, NearstatWarning, OutputError, UsageError
from ._native import VERSION
from ._raster import Raster
from ._result import Record, Result

__version__ = VERSION
__all__ = ["Error", "InputError", "NearstatWarning", "OutputError", "UsageError", "Raster", "Record", "Result", "analyze", "annotate", "curves", "near", "types", "values", "compare", "hotspots", "density", "quadrats", "repeats", "calc", "simulate", "batch"]
