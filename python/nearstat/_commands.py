"""One function for each command."""

from __future__ import annotations

import importlib.util
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias, overload

from ._call import Call, warn
from ._layers import is_a
from ._result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _options
    from ._frames import Frame
    from ._options import Distance, File, Layer

Kind: TypeAlias = Literal["random", "clustered", "regular", "hexagonal"]


def analyze(points: Layer, **options: Unpack[_options.Analyze]) -> Result:
    """Tests whether points are clustered, random or evenly spaced (Clark-Evans).

    Give the study area as `window`, and where chance would put points as `baseline` with its `weight`,
    or as `controls`. The answer is `result.test.verdict`; with `by` or `zones`, see `result.groups`.
    """
    return result_of(Call.of("analyze", points, options))


def curves(points: Layer, **options: Unpack[_options.Curves]) -> Result:
    """Shows the pattern at every scale: the `functions` G, F, J, K and L, with envelopes that are tests."""
    return result_of(Call.of("curves", points, options))


def near(points: Layer, to: Layer, **options: Unpack[_options.Near]) -> Result:
    """Tests whether points are nearer to other points, lines or polygons than chance would put them."""
    return result_of(Call.of("near", points, {"to": to, **options}))


def types(points: Layer, by: str, **options: Unpack[_options.Types]) -> Result:
    """Tests which values of the field `by` are each other's nearest neighbours."""
    return result_of(Call.of("types", points, {"by": by, **options}))


def density(points: Layer, output: File, **options: Unpack[_options.Density]) -> Result:
    """Writes a kernel surface as a GeoTIFF: the density, or with a baseline the relative risk."""
    return result_of(Call.of("density", points, {"output": output, **options}))


def calc(*, n: int, area: float | str, mean_distance: Distance, **options: Unpack[_options.Calc]) -> Result:
    """Tests from summary figures alone, such as `n=120, area="16km2", mean_distance="140m"`."""
    return result_of(Call.of("calc", None, {"n": n, "area": area, "mean_distance": mean_distance, **options}))


@overload
def annotate(points: Layer, *, output: None = None, **options: Unpack[_options.Annotate]) -> Frame: ...
@overload
def annotate(points: Layer, *, output: File, **options: Unpack[_options.Annotate]) -> Result: ...
def annotate(points: Layer, *, output: File | None = None, **options: Unpack[_options.Annotate]) -> Frame | Result:
    """The points with the id, distance and bearing of their nearest neighbours, or of the nearest in `to`.

    It gives a GeoDataFrame, or with `output` writes a file and gives a Result.
    """
    return layer_of(Call.of("annotate", points, {**options, "output": output}))


@overload
def hotspots(points: Layer, *, output: None = None, **options: Unpack[_options.Hotspots]) -> Frame: ...
@overload
def hotspots(points: Layer, *, output: File, **options: Unpack[_options.Hotspots]) -> Result: ...
def hotspots(points: Layer, *, output: File | None = None, **options: Unpack[_options.Hotspots]) -> Frame | Result:
    """Finds where the clusters are, with a test that allows for the search (Kulldorff's scan).

    It gives a GeoDataFrame of the hot spots, whose `result` has the text and the report. With `output` it
    writes a file and gives the Result.
    """
    return layer_of(Call.of("hotspots", points, {**options, "output": output}))


@overload
def simulate(kind: Kind, *, n: int, output: None = None, **options: Unpack[_options.Simulate]) -> Frame: ...
@overload
def simulate(kind: Kind, *, n: int, output: File, **options: Unpack[_options.Simulate]) -> Result: ...
def simulate(kind: Kind, *, n: int, output: File | None = None, **options: Unpack[_options.Simulate]) -> Frame | Result:
    """Makes a pattern of `n` points in a `window`.

    It gives a GeoDataFrame, or with `output` writes a file and gives a Result.
    """
    return layer_of(Call.of("simulate", kind, {"n": n, **options, "output": output}))


def result_of(call: Call) -> Result:
    result = call.run()
    warn(result)
    return result


def layer_of(call: Call) -> Frame | Result:
    if "output" in call.options:
        return result_of(call)
    if importlib.util.find_spec("geopandas") is None:
        raise ImportError(f"{call.command}() gives a GeoDataFrame. Install geopandas, or name a file with `output`.")
    from ._frames import extended, read_frame

    with tempfile.TemporaryDirectory(prefix="nearstat-") as folder:
        file = Path(folder, "layer.gpkg")
        result = result_of(call.with_options(output=file))
        frame = read_frame(file)
    keeps_every_row = call.command == "annotate" and "where" not in call.options
    if keeps_every_row and is_a(call.subject, "geopandas", "GeoDataFrame") and len(frame) == len(call.subject):
        frame = extended(call.subject, frame)
    frame.result = result
    return frame
