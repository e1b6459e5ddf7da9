"""What the algorithms share: declaring parameters, and turning their values into options."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterBand,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorDestination,
    QgsRasterLayer,
)

from . import command, rasters, sources
from .styles import Style, Styler
from .wording import Label, Wording

Values = dict[str, Any]
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
LINES = QgsProcessing.SourceType.TypeVectorLine
ANY_TABLE = QgsProcessing.SourceType.TypeVector
INTEGER, DOUBLE = QgsProcessingParameterNumber.Type.Integer, QgsProcessingParameterNumber.Type.Double
LAYER_DESTINATIONS = (QgsProcessingParameterVectorDestination, QgsProcessingParameterRasterDestination)
# A parameter stands for the option of its own name, but for these.
OPTIONS = {
    "ZONE_FIELD": "zones",
    "COUNT_FIELD": "count",
    "OWN_WEIGHT": "weight",
    "NETWORK_WEIGHT": "weight",
    "OUTPUT_PARTS": "parts-output",
    "OUTPUT_LOOSE_ENDS": "loose-ends-output",
    "OUTPUT_POINTS": "points-output",
    "OUTPUT_JUNCTIONS": "junctions-output",
    "OUTPUT_AREAS": "areas-output",
    "OUTPUT_ZONES": "zones-output",
    "OUTPUT_HTML_FILE": "report",
    "OUTPUT_PLOT": "plot",
    "OUTPUT_TABLE": "table",
    "OUTPUT_LINKS": "links",
    "ESTIMATE": "window",
    "INPUT": "points",
    "SHAPES": "points",
    "KEY": "points",
    "BASELINE_RASTER": "baseline",
    "BASELINE_BAND": "baseline",
    "COVARIATE_AREAS": "covariates",
    "COVARIATE_FIELD": "covariates",
}


def option_of(parameter: str) -> str:
    return OPTIONS.get(parameter, parameter.split()[0].lower().replace("_", "-"))


class FieldParameter(QgsProcessingParameterField):
    def valueAsJsonObject(self, value: Any, context: QgsProcessingContext) -> Any:
        """QGIS 3.44 gives a null of Qt's for a field that is not set, which its batch dialog then cannot save."""
        return super().valueAsJsonObject(value, context) if value else None


class Algorithm(QgsProcessingAlgorithm):
    """A subclass declares parameters, and picks its results out of the command's JSON."""

    identifier: str
    subcommand: str
    title: str
    styles: dict[str, Style]

    def name(self) -> str:
        return self.identifier

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return " ".join((self.__doc__ or "").split())

    def createInstance(self) -> Algorithm:
        return type(self)()

    def add(self, parameter: QgsProcessingParameterDefinition, advanced: bool = False) -> None:
        if advanced:
            parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(parameter)

    def add_choice(self, name: str, title: str, choices: list[str], advanced: bool = True) -> None:
        self.add(
            QgsProcessingParameterEnum(name, title, choices, defaultValue=choices[0], usesStaticStrings=True), advanced
        )

    def add_points(self, counts_are_usual: bool = False) -> None:
        self.add(QgsProcessingParameterFeatureSource("INPUT", "Points", [ANY_TABLE]))
        counts = "Field of counts (if a row stands for several points)"
        self.add_field("COUNT_FIELD", counts, "INPUT", advanced=not counts_are_usual)
        self.add_field("X_FIELD", "Field of x or longitude (for a table)", "INPUT", advanced=True)
        self.add_field("Y_FIELD", "Field of y or latitude (for a table)", "INPUT", advanced=True)
        shapes = "Shapes of the rows (for a table with no coordinates)"
        self.add(QgsProcessingParameterFeatureSource("SHAPES", shapes, optional=True), advanced=True)
        key = "Field that joins the rows to their shapes (or A:B if its names differ)"
        self.add_text("KEY", key, advanced=True)
        crs = QgsProcessingParameterCrs("POINTS_CRS", "CRS of the points (if not the layer's)", optional=True)
        self.add(crs, advanced=True)
        self.add(
            QgsProcessingParameterBoolean("CENTROIDS", "Use the centroids of lines and polygons", False), advanced=True
        )
        self.add_choice("COINCIDENT", "Points at the same location", ["keep", "merge"])
        self.add_choice("STRAYS", "Placeholders such as 0,0, and points far from all the rest", ["drop", "keep"])
        self.add(
            QgsProcessingParameterString(
                "RESOLUTION", "Rounding of the coordinates (a step, none or grid)", optional=True
            ),
            advanced=True,
        )

    def add_window(self, title: str, optional: bool, estimated: bool, guarded: bool = True) -> None:
        self.add(QgsProcessingParameterFeatureSource("WINDOW", title, [POLYGONS], optional=optional))
        if estimated:
            self.add_choice(
                "ESTIMATE",
                "Estimate of the study area (if no layer is chosen)",
                ["ripley-rasson", "hull", "min-rect", "bbox"],
            )
        self.add_choice("UNITS", "Unit of distances", ["m", "km", "ft", "us-ft", "mi", "cm", "mm", "um", "px"])
        if guarded:
            self.add_distance("GUARD", "Guard distance", advanced=True)
            region = QgsProcessingParameterFeatureSource("GUARD_REGION", "Guard region", [POLYGONS], optional=True)
            self.add(region, advanced=True)
        self.add(QgsProcessingParameterNumber("BUFFER", "Grow the study area by", DOUBLE, optional=True), advanced=True)
        self.add_choice("OUTSIDE", "Points outside the study area", ["drop", "neighbours", "error"])

    def add_targets(self, title: str, optional: bool) -> None:
        self.add(QgsProcessingParameterFeatureSource("TO", title, [ANY_TABLE], optional=optional))

    def add_distance(self, name: str, title: str, advanced: bool = False) -> None:
        self.add(QgsProcessingParameterNumber(name, title, DOUBLE, optional=True, minValue=0), advanced)

    def add_network(self, weighted: bool = True, optional: bool = True) -> None:
        title = "Network (measure along these lines)"
        self.add(QgsProcessingParameterFeatureSource("NETWORK", title, [LINES], optional=optional))
        if weighted:
            self.add_field(
                "NETWORK_WEIGHT", "Weights of the lines (such as kilometres driven)", "NETWORK", advanced=True
            )
        self.add_distance("JOIN", "Join the ends of lines across gaps of up to (0.5 m if not set)", advanced=True)
        self.add_choice("CROSSINGS", "Lines that cross without a shared vertex", ["flyover", "join"])
        self.add_distance("MAX_MOVE", "Leave out points further from the lines than", advanced=True)

    def add_baseline(self, counts_are_usual: bool = False) -> None:
        people = "Field of people (with counts in the same layer)"
        self.add_field("OWN_WEIGHT", people, "INPUT", advanced=not counts_are_usual)
        title = "Baseline (where chance would put points)"
        self.add(QgsProcessingParameterFeatureSource("BASELINE", title, [ANY_TABLE], optional=True))
        self.add_field("WEIGHT", "Weights of the baseline (such as population)", "BASELINE")
        self.add(QgsProcessingParameterRasterLayer("BASELINE_RASTER", "Raster baseline", optional=True), advanced=True)
        band = QgsProcessingParameterBand("BASELINE_BAND", "Band of the raster", None, "BASELINE_RASTER", True)
        self.add(band, advanced=True)
        self.add_text("STRATA", "Fields of the strata (as age,sex)", advanced=True)
        self.add_choice("NEGATIVE", "Weights and cells below 0", ["error", "zero"])
        self.add_controls()
        title = "Covariates (rasters, or lines and points for the distance from them)"
        any_layer = QgsProcessing.SourceType.TypeMapLayer
        self.add(QgsProcessingParameterMultipleLayers("COVARIATES", title, any_layer, optional=True), advanced=True)
        title = "Polygons of a covariate (such as soils)"
        self.add(QgsProcessingParameterFeatureSource("COVARIATE_AREAS", title, [POLYGONS], optional=True), True)
        self.add_field("COVARIATE_FIELD", "Field of that covariate", "COVARIATE_AREAS", advanced=True)
        self.add_distance("TREND", "Trend (keep any unevenness wider than this)", advanced=True)

    def add_controls(self) -> None:
        self.add(QgsProcessingParameterFeatureSource("CONTROLS", "Controls", [ANY_TABLE], optional=True), advanced=True)
        self.add_field("CONTROL_COUNT", "Counts of the controls", "CONTROLS", advanced=True)

    def add_test(self, with_alternative: bool) -> None:
        self.add(
            QgsProcessingParameterNumber(
                "NSIM", "Simulations (as many as needed if not set)", INTEGER, optional=True, minValue=0
            ),
            advanced=True,
        )
        self.add(QgsProcessingParameterNumber("SEED", "Seed", INTEGER, optional=True, minValue=0), advanced=True)
        self.add(
            QgsProcessingParameterNumber("ALPHA", "Significance level", DOUBLE, 0.05, minValue=0, maxValue=1),
            advanced=True,
        )
        if with_alternative:
            self.add_choice("ALTERNATIVE", "Departure to look for", ["two-sided", "clustered", "regular"])

    def add_neighbours(self, optional: bool, by_default: bool = True) -> None:
        self.add(QgsProcessingParameterNumber("K", "Neighbour orders", INTEGER, 1, minValue=1), advanced=True)
        self.add(
            QgsProcessingParameterVectorDestination(
                "OUTPUT", "Points with their neighbours", optional=optional, createByDefault=by_default
            )
        )

    def add_field(self, name: str, title: str, layer: str, optional: bool = True, advanced: bool = False) -> None:
        self.add(FieldParameter(name, title, parentLayerParameterName=layer, optional=optional), advanced)

    def add_text(self, name: str, title: str, default: str | None = None, advanced: bool = False) -> None:
        self.add(QgsProcessingParameterString(name, title, default, optional=default is None), advanced)

    def add_sample(self, optional: bool = True) -> None:
        title = "Field of the plots or images (or nested ones, as patient,image)"
        self.add(QgsProcessingParameterString("SAMPLE", title, optional=optional), advanced=optional)

    def add_time(self, title: str, optional: bool) -> None:
        self.add_field("TIME", title, "INPUT", optional)
        self.add_text("TIME_FORMAT", "Format of the dates (as %d/%m/%Y)", advanced=True)
        self.add_text("UNTIL", "Last day of the period (as 2024-05-01)", advanced=True)

    def add_extra_layer(self, name: str, title: str) -> None:
        self.add(
            QgsProcessingParameterVectorDestination(name, title, optional=True, createByDefault=False), advanced=True
        )

    def add_report(self, by_default: bool = True) -> None:
        self.add(
            QgsProcessingParameterFileDestination(
                "OUTPUT_HTML_FILE", "Report", "HTML files (*.html)", optional=True, createByDefault=by_default
            )
        )

    def results(self, printed: Values, outputs: Values, feedback: QgsProcessingFeedback) -> Values:
        return {}

    def prepareAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Only this step runs on the main thread, which owns the project's layers. Copying them is left for later."""
        self.failure: QgsProcessingException | None = None
        try:
            self.read_parameters(parameters, context)
        except QgsProcessingException as failure:
            # A script gets the message of an error only if the next step raises it.
            self.failure = failure
        return True

    def read_parameters(self, parameters: Values, context: QgsProcessingContext) -> None:
        self.binary = command.find_binary()
        # These are by the name of their parameter. A layer of a list has its number after that.
        self.rasters: dict[str, rasters.Raster] = {}
        self.copies: dict[str, sources.Copy] = {}
        self.wording = Wording()
        values: dict[str, str] = {}
        options: list[str] = []
        outputs: Values = {}
        for definition in self.parameterDefinitions():
            name = definition.name()
            if isinstance(definition, QgsProcessingParameterFeatureSource):
                values[name] = self.layer_file(parameters, name, context)
            elif isinstance(definition, QgsProcessingParameterRasterLayer):
                if layer := self.parameterAsRasterLayer(parameters, name, context):
                    chosen = parameters.get("BASELINE_BAND")
                    band = self.parameterAsInt(parameters, "BASELINE_BAND", context) if chosen else 0
                    self.rasters[name] = rasters.describe(layer, band if band > 0 else None)
                elif parameters.get(name):
                    raise QgsProcessingException(self.invalidRasterError(parameters, name))
            elif isinstance(definition, QgsProcessingParameterMultipleLayers):
                for number, layer in enumerate(self.parameterAsLayerList(parameters, name, context)):
                    if isinstance(layer, QgsRasterLayer):
                        self.rasters[f"{name} {number}"] = rasters.describe(layer, None)
                    else:
                        values[f"{name} {number}"] = self.layer_file({name: layer}, name, context, f"{name} {number}")
            elif isinstance(definition, QgsProcessingParameterBand):
                continue
            elif isinstance(definition, LAYER_DESTINATIONS):
                values[name] = outputs[name] = self.layer_destination(parameters, name, context)
            elif definition.isDestination():
                values[name] = outputs[name] = self.parameterAsFileOutput(parameters, name, context)
            elif isinstance(definition, QgsProcessingParameterBoolean):
                options += [f"--{option_of(name)}"] if self.parameterAsBoolean(parameters, name, context) else []
            else:
                values[name] = self.plain_value(parameters, definition, context)
        # The default estimate is left unsaid, so that the extent of a baseline can be the window.
        if values.get("WINDOW") or "WINDOW" in self.copies or values.get("ESTIMATE") == "ripley-rasson":
            values.pop("ESTIMATE", None)
        # So is the default unit, which would otherwise be taken for that of a layer with no CRS.
        if values.get("UNITS") == "m":
            del values["UNITS"]
        self.values = {name: value for name, value in values.items() if value}
        self.flags = options
        self.outputs = {name: path for name, path in outputs.items() if path}
        self.label_options()

    def label_options(self) -> None:
        """Of several parameters for one option, a message names the one in use, or else a plain one."""
        in_use = {*self.values, *self.copies}

        def rank(definition: QgsProcessingParameterDefinition) -> tuple[bool, bool]:
            return definition.name() not in in_use, definition.name() in OPTIONS

        for definition in sorted(self.parameterDefinitions(), key=rank):
            choices = definition.options() if isinstance(definition, QgsProcessingParameterEnum) else []
            label = Label(definition.description(), choices)
            self.wording.labels.setdefault(option_of(definition.name()), []).append(label)

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        if self.failure:
            raise self.failure
        values = dict(self.values)
        while self.copies:
            name, copy = self.copies.popitem()
            values[name] = copy.save(feedback)
            self.wording.add_layer(values[name], copy.name)
        for name, raster in self.rasters.items():
            values[name] = rasters.readable(raster, feedback)
            self.wording.add_layer(values[name], raster.name)
        if (field := values.pop("COVARIATE_FIELD", None)) and "COVARIATE_AREAS" in values:
            values["COVARIATE_AREAS"] += f"|field={field}"
        points = values.pop("INPUT")
        points += "".join(f"|{name.lower()}={values.pop(name)}" for name in ("KEY", "SHAPES") if name in values)
        options = self.flags + [f"--{option_of(name)}={value}" for name, value in values.items()]
        printed = command.run(self.binary, self.subcommand, points, options, feedback, self.wording)
        return {**self.outputs, **self.results(printed, self.outputs, feedback)}

    def plain_value(
        self, parameters: Values, definition: QgsProcessingParameterDefinition, context: QgsProcessingContext
    ) -> str:
        name = definition.name()
        if isinstance(definition, QgsProcessingParameterCrs):
            crs = self.parameterAsCrs(parameters, name, context)
            return sources.crs_text(crs) if crs.isValid() else ""
        text = str(self.parameterAsString(parameters, name, context))
        if not text or not isinstance(definition, QgsProcessingParameterNumber):
            return text
        number = float(self.parameterAsDouble(parameters, name, context))
        return str(int(number) if definition.dataType() == INTEGER else number)

    def layer_file(self, parameters: Values, name: str, context: QgsProcessingContext, key: str = "") -> str:
        """The file for an input. It is empty if that is not set, or is to be copied under a `key` or its name."""
        source = self.parameterAsSource(parameters, name, context)
        if source is None:
            if name == "INPUT" or parameters.get(name):
                raise QgsProcessingException(self.invalidSourceError(parameters, name))
            return ""
        layer = self.parameterAsVectorLayer(parameters, name, context)
        path = sources.file_behind(layer, parameters[name])
        if not path:
            self.copies[key or name] = sources.Copy(source, context)
            return ""
        argument = sources.with_crs(path, layer)
        self.wording.add_layer(argument, source.sourceName())
        return argument

    def layer_destination(self, parameters: Values, name: str, context: QgsProcessingContext) -> str:
        """Where an output layer goes. QGIS is told to style it, and which layer it is in an existing GeoPackage."""
        path = destination = str(self.parameterAsOutputLayer(parameters, name, context))
        if path.lower().endswith(".gpkg") and Path(path).exists():
            destination = f"{path}|layername={Path(path).stem}"
        if path and context.willLoadLayerOnCompletion(path):
            if destination != path:
                to_load = context.layersToLoadOnCompletion()
                to_load[destination] = to_load.pop(path)
                context.setLayersToLoadOnCompletion(to_load)
            if name in self.styles:
                context.layerToLoadOnCompletionDetails(destination).setPostProcessor(Styler(self.styles[name]))
        return destination
