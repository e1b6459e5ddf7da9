"""Turns a raster layer of QGIS into a GeoTIFF that nearstat reads without GDAL."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from osgeo import gdal
from qgis.core import QgsProcessingException, QgsProcessingFeedback, QgsProcessingUtils, QgsRasterLayer

from .sources import crs_text

COMPRESSIONS = {None, "LZW", "DEFLATE", "PACKBITS", "ZSTD"}


class Raster(NamedTuple):
    """What is needed of a layer, which may be used on any thread."""

    name: str
    source: str
    crs: str | None
    band: int | None


def describe(layer: QgsRasterLayer, band: int | None) -> Raster:
    if layer.providerType() != "gdal":
        raise QgsProcessingException(f"{layer.name()} is not a file. Export it as a GeoTIFF, and use that.")
    return Raster(layer.name(), layer.source(), crs_text(layer.crs()) if layer.crs().isValid() else None, band)


def is_plain_geotiff(dataset: Any) -> bool:
    """Whether it is a local GeoTIFF in a common compression."""
    path = Path(dataset.GetDescription())
    return (
        path.suffix.lower() in (".tif", ".tiff")
        and path.is_file()
        and dataset.GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE") in COMPRESSIONS
    )


def readable(raster: Raster, feedback: QgsProcessingFeedback) -> str:
    """The raster's own file or a temporary copy, with the CRS that it has in QGIS."""
    try:
        dataset = gdal.Open(raster.source)
        path = raster.source if dataset and is_plain_geotiff(dataset) else convert(dataset, feedback)
    except RuntimeError as error:
        raise QgsProcessingException(f"{raster.name} cannot be saved for nearstat: {error}") from error
    if raster.band:
        path += f"|band={raster.band}"
    return f"{path}|crs={raster.crs}" if raster.crs else path


def convert(dataset: Any, feedback: QgsProcessingFeedback) -> str:
    """GDAL raises RuntimeError or returns None, as another plugin may have chosen."""
    if dataset is None:
        raise RuntimeError(gdal.GetLastErrorMsg())
    feedback.setProgressText("Converting the raster")
    path = str(QgsProcessingUtils.generateTempFilename("raster.tif"))
    copy = gdal.Translate(
        path,
        dataset,
        format="GTiff",
        outputType=gdal.GDT_Float64,
        maskBand="mask,1",
        creationOptions=["COMPRESS=DEFLATE", "TILED=YES", "BIGTIFF=IF_SAFER", "PHOTOMETRIC=MINISBLACK"],
        callback=lambda *_: not feedback.isCanceled(),
    )
    if copy is None:
        raise RuntimeError(gdal.GetLastErrorMsg())
    return path
