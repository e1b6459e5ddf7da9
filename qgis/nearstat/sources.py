"""Turns a vector layer of QGIS into a file that nearstat reads."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

READ_IN_PLACE = {".gpkg", ".shp", ".geojson", ".fgb", ".parquet"}
# Those are read in place only if QGIS found no geometry in them, since it may have chosen other columns.
TABLES = {".csv", ".tsv", ".txt"}


def file_behind(layer: QgsVectorLayer | None, value: Any) -> str | None:
    """The layer's own file, if that holds exactly the features that QGIS would give."""
    is_part = isinstance(value, QgsProcessingFeatureSourceDefinition) and (
        value.selectedFeaturesOnly or value.featureLimit != -1 or getattr(value, "filterExpression", "")
    )
    if layer is None or is_part or layer.providerType() != "ogr" or layer.subsetString() or layer.isModified():
        return None
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    path = Path(parts.get("path") or "")
    # Joins and expressions add fields that the file lacks.
    has_more_fields = layer.fields().count() != layer.dataProvider().fields().count()
    readable = READ_IN_PLACE if layer.isSpatial() else TABLES
    if has_more_fields or parts.get("geometryType") or path.suffix.lower() not in readable or not path.is_file():
        return None
    if path.suffix.lower() == ".shp" and has_arc_info_crs(path):
        return None
    if path.suffix.lower() != ".gpkg":
        return str(path)
    if parts.get("layerName"):
        return f"{path}|layername={parts['layerName']}"
    return str(path) if len(layer.dataProvider().subLayers()) == 1 else None


def has_arc_info_crs(shapefile: Path) -> bool:
    """Whether its .prj is in the old form of keywords, which only GDAL reads."""
    parts = (shapefile.with_suffix(suffix) for suffix in (".prj", ".PRJ"))
    return any(part.is_file() and b"[" not in part.read_bytes() for part in parts)


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    return str(crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt())


def with_crs(path: str, layer: QgsVectorLayer) -> str:
    """The layer's file, with the CRS that was assigned in QGIS if that is not the file's own."""
    crs = layer.crs()
    if crs == layer.dataProvider().crs() or not crs.isValid():
        return path
    return f"{path}|crs={crs_text(crs)}"


class Copy:
    """The features of a layer as they are now, which any thread can save, even once the layer is gone."""

    def __init__(self, source: QgsProcessingFeatureSource, context: QgsProcessingContext) -> None:
        self.name, self.kind, self.crs = source.sourceName(), source.wkbType(), source.sourceCrs()
        self.transforms = context.transformContext()
        self.count = source.featureCount()
        self.key = "qgis_fid"
        while source.fields().lookupField(self.key) >= 0:
            self.key += "_"
        # A layer makes the field, since the type that QgsField takes differs between Qt 5 and Qt 6.
        self.fields = QgsFields(QgsVectorLayer(f"None?field={self.key}:long", "", "memory").fields())
        self.fields.extend(source.fields())
        # nearstat repairs invalid polygons itself, and says so.
        source.setInvalidGeometryCheck(QgsFeatureRequest.InvalidGeometryCheck.GeometryNoCheck)
        # An iterator holds a snapshot of the layer's state. That of a selection is the source's.
        self.source = source
        self.features = source.getFeatures()

    def save(self, feedback: QgsProcessingFeedback) -> str:
        """To a temporary GeoPackage, each feature under the id that it has in QGIS. A plain table becomes CSV."""
        options = QgsVectorFileWriter.SaveVectorOptions()
        if self.kind == QgsWkbTypes.Type.NoGeometry:
            options.driverName, options.fileEncoding = "CSV", "UTF-8"
        else:
            options.driverName, options.layerOptions = "GPKG", [f"FID={self.key}", "SPATIAL_INDEX=NO"]
        stem = "".join(c if c.isalnum() else "_" for c in self.name)[:40]
        path = str(QgsProcessingUtils.generateTempFilename(f"layer_{stem}.{options.driverName.lower()}"))
        writer = QgsVectorFileWriter.create(path, self.fields, self.kind, self.crs, self.transforms, options)
        feedback.setProgressText(f"Copying {self.name}")
        for done, feature in enumerate(self.features):
            if feedback.isCanceled():
                raise QgsProcessingException("Cancelled.")
            if done % 1000 == 0 and self.count > 0:
                feedback.setProgress(100 * done / self.count)
            copy = QgsFeature(self.fields)
            copy.setGeometry(feature.geometry())
            copy.setAttributes([feature.id(), *feature.attributes()])
            if not writer.addFeature(copy):
                raise QgsProcessingException(f"{self.name} cannot be saved for nearstat: {writer.errorMessage()}")
        del writer
        return path
