"""Styles the layers that QGIS loads when an algorithm ends."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsClassificationEqualInterval,
    QgsClassificationMethod,
    QgsClassificationQuantile,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

Style = Callable[[QgsMapLayer], None]

VERDICTS = [
    ("clustered", "Clustered", "#d55e00"),
    ("regular-and-clustered", "Regular close by, clustered further out", "#cc79a7"),
    ("regular", "Regular", "#0072b2"),
    ("repeated", "Only repeated locations", "#f0e442"),
    ("random", "No evidence against randomness", "#d4d4d4"),
    ("", "Not analysed", "#ffffff"),
]


def own_field(layer: QgsVectorLayer, name: str) -> str:
    """The field that nearstat added, which has a suffix if the input had one of that name."""
    return str([own for own in layer.fields().names() if re.fullmatch(rf"{name}(_\d+)?", own)][-1])


def graduate(
    layer: QgsVectorLayer, field: str, method: QgsClassificationMethod, classes: int, colours: QgsGradientColorRamp
) -> None:
    renderer = QgsGraduatedSymbolRenderer(own_field(layer, field))
    renderer.setSourceSymbol(QgsSymbol.defaultSymbol(layer.geometryType()))
    renderer.setClassificationMethod(method)
    renderer.updateClasses(layer, classes)
    renderer.updateColorRamp(colours)
    layer.setRenderer(renderer)


def by_distance(layer: QgsVectorLayer) -> None:
    viridis = QgsGradientColorRamp(
        QColor("#440154"), QColor("#fde725"), False, [QgsGradientStop(0.5, QColor("#21918c"))]
    )
    graduate(layer, "nn_dist", QgsClassificationQuantile(), 5, viridis)


def by_categories(layer: QgsVectorLayer, field: str, classes: Sequence[tuple[str, str, str]]) -> None:
    """Each class is its value, its label and its colour."""
    categories = []
    for value, label, colour in classes:
        symbol = QgsSymbol.defaultSymbol(layer.geometryType())
        symbol.setColor(QColor(colour))
        categories.append(QgsRendererCategory(value, symbol, label))
    layer.setRenderer(QgsCategorizedSymbolRenderer(own_field(layer, field), categories))


def by_verdict(layer: QgsVectorLayer) -> None:
    by_categories(layer, "verdict_bh", VERDICTS)


def by_patch(layer: QgsVectorLayer) -> None:
    patches = [("high", "High among high", "#d55e00"), ("low", "Low among low", "#0072b2")]
    by_categories(layer, "patch", [*patches, ("", "In no patch", "#d4d4d4")])


def heat() -> QgsGradientColorRamp:
    return QgsGradientColorRamp(QColor("#fdfbe9"), QColor("#b2182b"), False, [QgsGradientStop(0.5, QColor("#fdae61"))])


def by_ratio(layer: QgsVectorLayer) -> None:
    reds = QgsGradientColorRamp(QColor("#f58c4b"), QColor("#b2182b"))
    graduate(layer, "ratio", QgsClassificationQuantile(), max(1, min(4, layer.featureCount())), reds)
    layer.setOpacity(0.6)


def by_density(layer: QgsVectorLayer) -> None:
    grey_to_red = QgsGradientColorRamp(QColor("#d4d4d4"), QColor("#b2182b"))
    graduate(layer, "density", QgsClassificationEqualInterval(), 6, grey_to_red)


def by_observed(layer: QgsVectorLayer) -> None:
    graduate(layer, "observed", QgsClassificationEqualInterval(), 5, heat())


def by_spot(layer: QgsVectorLayer) -> None:
    classes = [
        (0, 0, "In no hot spot", "#d4d4d4"),
        (1, 1, "In the first", "#b2182b"),
        (2, 1e30, "In another", "#f4a582"),
    ]
    by_ranges(layer, f"coalesce({own_field(layer, 'spot_rank')}, 0)", classes)


def by_classes(layer: QgsVectorLayer, field: str, limits: list[float]) -> None:
    """From blue to red, in the five classes that four limits make."""
    colours = ["#4393c3", "#d1e5f0", "#f7f7f7", "#f4a582", "#d6604d"]
    labels = [
        f"Under {limits[0]:g}",
        *(f"{low:g} to {high:g}" for low, high in zip(limits, limits[1:])),
        f"Over {limits[-1]:g}",
    ]
    by_ranges(layer, own_field(layer, field), list(zip([-1e30, *limits], [*limits, 1e30], labels, colours)))


def by_ranges(layer: QgsVectorLayer, expression: str, classes: Sequence[tuple[float, float, str, str]]) -> None:
    """Each class is its least and greatest value, its label and its colour."""
    ranges = []
    for low, high, label, colour in classes:
        symbol = QgsSymbol.defaultSymbol(layer.geometryType())
        symbol.setColor(QColor(colour))
        ranges.append(QgsRendererRange(low, high, symbol, label))
    layer.setRenderer(QgsGraduatedSymbolRenderer(expression, ranges))


def by_chain(layer: QgsVectorLayer) -> None:
    classes = [(0, 1, "Alone", "#d4d4d4"), (2, 2, "In a pair", "#f4a582"), (3, 1e30, "In a longer chain", "#b2182b")]
    by_ranges(layer, own_field(layer, "chain_size"), classes)


def by_part(layer: QgsVectorLayer) -> None:
    by_ranges(layer, "part", [(1, 1, "The longest part", "#999999"), (2, 1e30, "Cut off from it", "#d55e00")])


def by_gap(layer: QgsVectorLayer) -> None:
    classes = [(-1, -1, "Dead end", "#d4d4d4"), (0, 1e30, "Just short of a line", "#d55e00")]
    by_ranges(layer, "coalesce(gap, -1)", classes)


def by_residual(layer: QgsVectorLayer) -> None:
    by_classes(layer, "residual", [-2, -1, 1, 2])


def by_risk(layer: QgsVectorLayer) -> None:
    by_classes(layer, "ratio", [0.5, 0.8, 1.25, 2])


def by_value(layer: QgsRasterLayer) -> None:
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1)
    renderer.setClassificationMin(0)
    renderer.setClassificationMax(layer.dataProvider().bandStatistics(1).maximumValue)
    renderer.createShader(heat(), classes=5)
    layer.setRenderer(renderer)


class Styler(QgsProcessingLayerPostProcessorInterface):
    # QGIS keeps only the C++ half of a post-processor, so the Python half is kept here until it has run.
    waiting: list[Styler] = []  # noqa: RUF012

    def __init__(self, style: Style) -> None:
        super().__init__()
        self.style = style
        Styler.waiting.append(self)

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        if layer.isSpatial():
            self.style(layer)
            layer.triggerRepaint()
        Styler.waiting.remove(self)
