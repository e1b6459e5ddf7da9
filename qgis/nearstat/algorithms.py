"""The algorithms. Their docstrings are their help in QGIS."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterVectorDestination,
)

from .base import DOUBLE, INTEGER, LINES, POLYGONS, Algorithm, Values
from .styles import (
    Style,
    by_chain,
    by_density,
    by_distance,
    by_gap,
    by_observed,
    by_part,
    by_patch,
    by_ratio,
    by_residual,
    by_risk,
    by_spot,
    by_value,
    by_verdict,
)

STUDY_AREA = "Study area (estimated from the points if not set)"
INCIDENT = "Field of the incident (by default, rows with one place and one date are one)"
VERDICTS = {
    "clustered": "The points are clustered",
    "regular": "The points are regular",
    "regular-and-clustered": "The points are evenly spaced close by, and clustered further out",
    "repeated": "Only the repeated locations stand out",
    "near": "The points are near the targets",
    "far": "The points are far from the targets",
    "segregated": "The types are segregated",
    "mixed": "The types are mixed",
    "repeats": "Events are followed by others nearby",
    "random": "There is no evidence against randomness",
}
FUNCTIONS = ["G", "F", "J", "K", "L", "pcf"]


def announce(printed: Values, feedback: QgsProcessingFeedback) -> str:
    """Logs the verdict with its figures, and returns it."""
    test, wider = printed["test"], printed.get("wider")
    verdict: str = printed.get("verdict", test["verdict"])
    is_undecided = verdict == "random" and (test["undecided"] or (wider and wider["undecided"]))
    words = "The test could not decide" if is_undecided else VERDICTS[verdict]
    feedback.pushInfo(f"{words}: R = {test['index']:.3f}, p = {test['p']:.3g}.")
    if wider:
        is_uneven = wider["verdict"] == "clustered"
        finding = (
            f"Uneven over about {wider['scale']:.3g}" if is_uneven else "No evidence of unevenness at wider scales"
        )
        feedback.pushInfo(f"{finding}: p = {wider['p']:.3g}.")
    if effect := test.get("effect"):
        counts = f"{effect['observed']:.0f} where chance would give {effect['expected']:.3g}"
        feedback.pushInfo(f"p comes from {test['statistic']}: {counts}, within about {effect['within']:.3g}.")
    for own in printed.get("covariates", []):
        sizes = [f"{one['name']} {one['ratio']:.2f}" for one in own["classes"] if one["ratio"] is not None]
        size = f"{own['effect']:.3g} across its middle half" if own["effect"] else ", ".join(sizes)
        if own["p"] is not None:
            feedback.pushInfo(f"Ratio of densities by {own['name']}: {size} (p = {own['p']:.3g}).")
    return verdict


class Analyze(Algorithm):
    """Tests whether points are clustered, random or evenly spaced, against random patterns in the true study area.
    The observed and expected distance, the index and the Z-score are uncorrected, as in QGIS's own analysis;
    the p-value allows for the edge, and the verdict also sees unevenness at wider scales."""

    identifier = subcommand = "analyze"
    title = "Nearest neighbour analysis in a study area"
    styles = {"OUTPUT": by_distance, "OUTPUT_LINKS": by_distance}

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_points()
        self.add_window(STUDY_AREA, optional=True, estimated=True)
        self.add_network()
        self.add_baseline()
        self.add_test(with_alternative=True)
        self.add_field("ID_FIELD", "Field that names a neighbour", "INPUT", advanced=True)
        self.add_neighbours(optional=True)
        self.add_report()
        self.add_extra_layer("OUTPUT_LINKS", "Lines to the neighbours")
        for name, title in [
            ("OBSERVED_MD", "Observed mean distance"),
            ("EXPECTED_MD", "Expected mean distance"),
            ("NN_INDEX", "Nearest neighbour index"),
            ("POINT_COUNT", "Number of points"),
            ("Z_SCORE", "Z-score"),
            ("P_VALUE", "p-value"),
        ]:
            self.addOutput(QgsProcessingOutputNumber(name, title))
        self.addOutput(QgsProcessingOutputString("VERDICT", "Verdict"))

    def results(self, printed: Values, outputs: Values, feedback: QgsProcessingFeedback) -> Values:
        test = printed["test"]
        # On a network no formula holds, so these figures are those of the simulations.
        z = (test["observed"] - test["expected"]) / test["se"] if test["se"] else None
        plain = printed["clark_evans"]["none"] if printed["clark_evans"] else {**test, "z": z}
        return {
            "OBSERVED_MD": plain["observed"],
            "EXPECTED_MD": plain["expected"],
            "NN_INDEX": plain["index"],
            "POINT_COUNT": printed["points"]["used"],
            "Z_SCORE": plain["z"],
            "P_VALUE": test["p"],
            "VERDICT": announce(printed, feedback),
        }


class Annotate(Algorithm):
    """Copies the points with the id, distance and bearing of their nearest neighbours, in the same layer or another."""

    identifier = subcommand = "annotate"
    title = "Add nearest neighbours to points"
    styles = {"OUTPUT": by_distance, "OUTPUT_LINKS": by_distance, "OUTPUT_PARTS": by_part, "OUTPUT_LOOSE_ENDS": by_gap}

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_points()
        self.add_targets("Find the neighbours in this layer", optional=True)
        self.add_field("BY", "Only among those with the same value of this field", "INPUT")
        self.add_distance("MAX_DISTANCE", "Leave out neighbours further than")
        self.add_distance("COUNT_WITHIN", "Count the neighbours within")
        self.add_text("TALLY", "Field of those neighbours to count by value, or to add up", advanced=True)
        self.add_sample()
        self.add_text("ID_FIELD", "Field of the neighbours' layer that names them", advanced=True)
        self.add_window("Study area", optional=True, estimated=False)
        self.add_network(weighted=False)
        self.add_neighbours(optional=False)
        self.add_extra_layer("OUTPUT_LINKS", "Lines to the neighbours")
        self.add_extra_layer("OUTPUT_PARTS", "Parts of the network")
        self.add_extra_layer("OUTPUT_LOOSE_ENDS", "Loose ends of the network")


class Curves(Algorithm):
    """Computes the G, F, J, K, L and pair correlation functions with global envelopes, to show at which distances the
    points are clustered or regular."""

    identifier = subcommand = "curves"
    title = "Distance functions (G, F, J, K, L, pcf)"
    styles = {}

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_points()
        self.add_window(STUDY_AREA, optional=True, estimated=True)
        self.add_text("FUNCTIONS", "Functions (from G,F,J,K,L,pcf)", "G,F,J")
        self.add_targets("Measure to this layer", optional=True)
        self.add_distance("RMAX", "Largest distance")
        self.add_text("R", "Distances to give (as 50,100)", advanced=True)
        self.add_sample()
        self.add_field("BY", "Divide the points by this field", "INPUT", advanced=True)
        self.add_field("ZONE_FIELD", "Divide the study area by this field", "WINDOW", advanced=True)
        grid = QgsProcessingParameterNumber("GRID", "Test places of F along a side", INTEGER, optional=True, minValue=1)
        self.add(grid, advanced=True)
        self.add_network()
        self.add_baseline()
        self.add_test(with_alternative=False)
        self.add(QgsProcessingParameterBoolean("POINTWISE", "Pointwise bands (which are not tests)", False), True)
        self.add(QgsProcessingParameterFileDestination("OUTPUT_PLOT", "Plot", "SVG files (*.svg)", optional=True))
        self.add(
            QgsProcessingParameterFileDestination(
                "OUTPUT_TABLE", "Table of the curves", "CSV files (*.csv)", optional=True
            )
        )
        for function in FUNCTIONS:
            self.addOutput(QgsProcessingOutputNumber(f"P_VALUE_{function.upper()}", f"p-value of {function}"))

    def results(self, printed: Values, outputs: Values, feedback: QgsProcessingFeedback) -> Values:
        printed = printed.get("pooled") or printed
        curves = {function: printed[function] for function in FUNCTIONS if function in printed}
        envelopes = {function: curve["envelope"] for function, curve in curves.items() if curve["envelope"]}
        for function, envelope in envelopes.items():
            sides = [
                f"{side['verdict']} from {side['from']:.4g} to {side['to']:.4g}" for side in envelope["departures"]
            ]
            feedback.pushInfo(
                f"{function}: {'; '.join(sides) or 'no evidence against randomness'} (p = {envelope['p']:.3g})"
            )
        return {f"P_VALUE_{function.upper()}": envelope["p"] for function, envelope in envelopes.items()}


class Zones(Algorithm):
    """Runs one analysis in each zone, and copies the zones with n, R, z, p and the verdict.
    The zones are coloured by their verdict after allowing for multiple tests."""

    identifier = "zones"
    subcommand = "analyze"
    title = "Nearest neighbour analysis by zone"
    styles = {"OUTPUT": by_distance, "OUTPUT_ZONES": by_verdict}

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_points()
        self.add_window("Zones", optional=False, estimated=False)
        self.add_field("ZONE_FIELD", "Field that names a zone", "WINDOW", optional=False)
        self.add_field("BY", "Also divide the points by this field", "INPUT")
        self.add_network()
        self.add_baseline()
        self.add_test(with_alternative=True)
        self.add(QgsProcessingParameterVectorDestination("OUTPUT_ZONES", "Zones with their results", POLYGONS))
        self.add_neighbours(optional=True, by_default=False)
        self.add_report()


class Periods(Algorithm):
    """Runs one analysis for each week, month, quarter or year, in one study area.
    The report has the index over time."""

    identifier = "periods"
    subcommand = "analyze"
    title = "Nearest neighbour analysis by period"
    styles = {"OUTPUT": by_distance}

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_points()
        self.add_time("Field of dates", optional=False)
        self.add_choice("PER", "Period", ["week", "month", "quarter", "year"], advanced=False)
        self.add_window(STUDY_AREA, optional=True, estimated=True)
        self.add_network()
        self.add_baseline()
        self.add_test(with_alternative=True)
        self.add_neighbours(optional=True, by_default=False)
        self.add_report()


class Tested(Algorithm):
    """An algorithm whose results are a report and the figures of one test, or of its samples together."""

    styles: dict[str, Style] = {}

    def add_results(self) -> None:
        self.add_report()
        self.addOutput(QgsProcessingOutputNumber("INDEX", "Observed over expected"))
        self.addOutput(QgsProcessingOutputNumber("P_VALUE", "p-value"))
        self.addOutput(QgsProcessingOutputString("VERDICT", "Verdict"))

    def results(self, printed: Values, outputs: Values, feedback: QgsProcessingFeedback) -> Values:
        if "groups" in printed:
            if not (pooled := printed.get("pooled")):
                return {}
            feedback.pushInfo(f"{VERDICTS[pooled['verdict']]}: R = {pooled['index']:.3f}, p = {pooled['p']:.3g}.")
            return {"INDEX": pooled["index"], "P_VALUE": pooled["p"], "VERDICT": pooled["verdict"]}
        test = printed["test"]
        return {"INDEX": test["index"], "P_VALUE": test["p"], "VERDICT": announce(printed, feedback)}


class Samples(Tested):
    """Runs one analysis in each plot or image, and says what they show together.
    A study area that has the same field gives each its own outline."""

    identifier = "samples"
    subcommand = "analyze"
    title = "Nearest neighbour analysis by plot or image"

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_points()
        self.add_sample(optional=False)
        self.add_window(STUDY_AREA, optional=True, estimated=True)
        self.add_baseline()
        self.add_test(with_alternative=True)
        self.add_results()


class Compare(Algorithm):
    """Tests whether groups of plots or images differ in their pattern, or in their nearness to another layer.
    A group that is only denser is not different. With nested samples, the outermost are the units."""

    identifier = subcommand = "compare"
    title = "Compare groups of plots or images"
    styles = {}

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_points()
        self.add_sample(optional=False)
        self.add_field("BY", "Field of the groups", "INPUT", optional=False)
        self.add_window(STUDY_AREA, optional=True, estimated=True, guarded=False)
        self.add_targets("Measure to these points", optional=True)
        self.add_distance("RMAX", "Largest distance")
        self.add_test(with_alternative=False)
        self.add_report()
        self.addOutput(QgsProcessingOutputNumber("P_VALUE", "p-value"))
        self.addOutput(QgsProcessingOutputString("VERDICT", "Verdict"))

    def results(self, printed: Values, outputs: Values, feedback: QgsProcessingFeedback) -> Values:
        test = printed["test"]
        words = "The groups differ" if printed["verdict"] == "different" else "No evidence that the groups differ"
        feedback.pushInfo(f"{'The test could not decide' if test['undecided'] else words}: p = {test['p']:.3g}.")
        return {"P_VALUE": test["p"], "VERDICT": printed["verdict"]}


class Near(Tested):
    """Tests whether points are nearer to other points, lines or polygons than chance would put them.
    Two layers that both follow people look near each other until a baseline is given."""

    identifier = subcommand = "near"
    title = "Nearness to another layer"

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_points()
        self.add_targets("Targets", optional=False)
        self.add_sample()
        self.add_window(STUDY_AREA, optional=True, estimated=True)
        self.add_network()
        self.add_baseline()
        self.add_test(with_alternative=False)
        self.add_choice("ALTERNATIVE", "Departure to look for", ["two-sided", "near", "far"])
        self.add_results()


class Types(Tested):
    """Tests which types of points go together or keep apart, and which are each other's nearest neighbours.
    The report has a heat map of all the pairs."""

    identifier = subcommand = "types"
    title = "Colocation of types"

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_points()
        self.add_field("BY", "Field of the types", "INPUT", optional=False)
        self.add_sample()
        self.add_distance("R", "Count the pairs within (about 10 neighbours if not set)")
        self.add_window("Study area (only its points are used)", optional=True, estimated=False, guarded=False)
        self.add_test(with_alternative=False)
        self.add_results()

    def results(self, printed: Values, outputs: Values, feedback: QgsProcessingFeedback) -> Values:
        for pair in printed["pairs"]:
            found = pair["association"]
            if pair["from"] < pair["to"] and found["verdict"] != "random":
                feedback.pushInfo(f"{pair['from']} and {pair['to']}: {found['verdict']} ({found['index']:.2f}).")
        return super().results(printed, outputs, feedback)


class PointValues(Algorithm):
    """Tests whether neighbours have like values, such as diameters or prices, and whether crowded points differ.
    The points are copied with their high and low patches marked."""

    identifier = subcommand = "values"
    title = "Values of neighbours"
    styles = {"OUTPUT": by_patch}

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_points()
        self.add_field("VALUE", "Field of the values", "INPUT", optional=False)
        self.add_field("BY", "Divide the points by this field", "INPUT")
        self.add_sample()
        self.add_text("R", "Distances of the mark correlation (as 5,10,20)", advanced=True)
        self.add_window("Study area (only its points are used)", optional=True, estimated=False, guarded=False)
        self.add_network(weighted=False)
        self.add_test(with_alternative=False)
        self.add(QgsProcessingParameterVectorDestination("OUTPUT", "Points with their patches"))
        self.add_report()
        self.addOutput(QgsProcessingOutputNumber("P_VALUE", "p-value"))
        self.addOutput(QgsProcessingOutputString("VERDICT", "Verdict on the neighbours"))
        self.addOutput(QgsProcessingOutputString("CROWDING", "Verdict on the crowded points"))

    def results(self, printed: Values, outputs: Values, feedback: QgsProcessingFeedback) -> Values:
        if "groups" in printed:
            for group in printed["groups"]:
                feedback.pushInfo(f"{group['name']}: {group['verdict_adjusted'] or 'failed'}.")
            return {}
        test, crowding = printed["test"], printed["crowding"]
        for subject, own in (("Neighbours' values", test), ("The values of crowded points", crowding)):
            finding = "show no evidence of a pattern" if own["verdict"] == "random" else f"are {own['verdict']}"
            feedback.pushInfo(f"{subject} {finding}: p = {own['p']:.3g}.")
        return {"P_VALUE": test["p"], "VERDICT": printed["verdict"], "CROWDING": crowding["verdict"]}


class Quadrats(Tested):
    """Tests whether the counts in the cells of a grid vary more or less than chance would make them.
    The answer depends on the size of the cells, and the report shows how."""

    identifier = subcommand = "quadrats"
    title = "Quadrat counts"
    styles = {"OUTPUT": by_residual}

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_points()
        self.add_window(STUDY_AREA, optional=True, estimated=True, guarded=False)
        self.add_distance("CELL", "Side of a cell (about 10 points to a cell if not set)")
        self.add_text("CELLS", "Columns and rows (as 5x4, in place of a side)")
        self.add_baseline()
        self.add_test(with_alternative=True)
        self.add(QgsProcessingParameterVectorDestination("OUTPUT", "Cells with their counts", POLYGONS))
        self.add_results()


class Repeats(Tested):
    """Tests whether one event is followed by others nearby, by shuffling the dates (Knox; near repeats).
    It needs no population, and the rows of one incident count once."""

    identifier = subcommand = "repeats"
    title = "Near repeats"
    styles = {"OUTPUT": by_chain}

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_points()
        self.add_time("Field of dates", optional=False)
        self.add_window("Study area (only its points are used)", optional=True, estimated=False, guarded=False)
        self.add_field("INCIDENT", INCIDENT, "INPUT", advanced=True)
        self.add_text("R", "Bands of distance (their ends, as 100,200,400)")
        self.add_text("LAGS", "Bands of time (their ends, as 7d,14d)")
        self.add_test(with_alternative=False)
        self.add(QgsProcessingParameterVectorDestination("OUTPUT", "Events with their chains"))
        self.add_results()


class HotSpots(Algorithm):
    """Finds the circles that hold more points than chance would put in any (Kulldorff's scan).
    Without a baseline, a hot spot may only show where people live."""

    identifier = subcommand = "hotspots"
    title = "Hot spots"
    styles = {"OUTPUT": by_ratio, "OUTPUT_AREAS": by_risk, "OUTPUT_POINTS": by_spot, "OUTPUT_JUNCTIONS": by_observed}

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_points(counts_are_usual=True)
        self.add_window(STUDY_AREA, optional=True, estimated=True, guarded=False)
        self.add_network()
        self.add_baseline(counts_are_usual=True)
        self.add_field("BY", "Scan each value of this field apart (such as a disease)", "INPUT", advanced=True)
        self.add_text("ID_FIELD", "Field that names the streets, areas or places", advanced=True)
        share = "Largest share of the expected points in one circle (chosen by the data if not set)"
        self.add(QgsProcessingParameterNumber("MAX_SHARE", share, DOUBLE, optional=True, minValue=0, maxValue=1), True)
        self.add_distance("MAX_RADIUS", "Largest radius of a circle", advanced=True)
        self.add_time("Field of dates (to scan in space and time)", optional=True)
        self.add_field("INCIDENT", INCIDENT, "INPUT", advanced=True)
        self.add_text("MAX_DURATION", "Longest period (as 7d or 2w)", advanced=True)
        self.add(
            QgsProcessingParameterBoolean("ONGOING", "Only hot spots that reach the last day", False), advanced=True
        )
        self.add_test(with_alternative=False)
        self.add(QgsProcessingParameterVectorDestination("OUTPUT", "Hot spots"))
        self.add_extra_layer("OUTPUT_POINTS", "Points with the rank of their hot spot")
        self.add_extra_layer("OUTPUT_AREAS", "Areas or streets with their relative risk")
        self.add_extra_layer("OUTPUT_JUNCTIONS", "Junctions ranked by their points")
        self.add_report()
        self.addOutput(QgsProcessingOutputNumber("COUNT", "Number of hot spots"))

    def results(self, printed: Values, outputs: Values, feedback: QgsProcessingFeedback) -> Values:
        count = sum(len(scan.get("hotspots", [])) for scan in printed.get("groups", [printed]))
        feedback.pushInfo(f"Hot spots found: {count}.")
        return {"COUNT": count}


class Smoothed(Algorithm):
    """An algorithm that smooths the points with a kernel."""

    subcommand = "density"

    def add_smoothing(self, cell: str, output: QgsProcessingParameterDefinition) -> None:
        self.add_distance("BANDWIDTH", "Bandwidth (by cross-validation if not set)")
        self.add_distance("CELL", cell)
        self.add(output)
        self.add_report(by_default=False)
        self.addOutput(QgsProcessingOutputNumber("BANDWIDTH_USED", "Bandwidth"))

    def results(self, printed: Values, outputs: Values, feedback: QgsProcessingFeedback) -> Values:
        return {"BANDWIDTH_USED": printed["bandwidth"]}


class Density(Smoothed):
    """Writes a kernel surface of points per square unit, corrected for the edge.
    With a baseline or controls it is the observed density over the expected one.
    With covariates and no bandwidth it is the density that they predict."""

    identifier = "density"
    title = "Density or relative risk"
    styles = {"OUTPUT": by_value}

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_points()
        self.add_window(STUDY_AREA, optional=True, estimated=True, guarded=False)
        self.add_baseline()
        self.add_smoothing("Cell size", QgsProcessingParameterRasterDestination("OUTPUT", "Surface"))


class DensestPlaces(Smoothed):
    """Writes the densest share of the study area as ranked polygons, and forecasts the share of new points that they
    would catch. With dates, the forecast is tried on the latest points."""

    identifier = "top"
    title = "Densest places"
    styles = {"OUTPUT": by_ratio}

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_points()
        self.add_window(STUDY_AREA, optional=True, estimated=True, guarded=False)
        self.add_text("TOP", "Share of the study area", "2%")
        self.add_time("Field of dates (to try the forecast on the latest points)", optional=True)
        self.add_smoothing("Cell size", QgsProcessingParameterVectorDestination("OUTPUT", "Densest places", POLYGONS))
        self.addOutput(QgsProcessingOutputNumber("FORECAST", "Share of new points that they would catch"))

    def results(self, printed: Values, outputs: Values, feedback: QgsProcessingFeedback) -> Values:
        forecast = printed["top"]["forecast"]
        feedback.pushInfo(f"These places would catch about {forecast:.0%} of new points.")
        return {**super().results(printed, outputs, feedback), "FORECAST": forecast}


class NetworkDensity(Smoothed):
    """Writes short pieces of a network with their points per unit of length. The kernel follows the lines, splits at
    junctions and turns back at dead ends."""

    identifier = "networkdensity"
    title = "Density along a network"
    styles = {"OUTPUT": by_density}

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_points()
        self.add_network(optional=False)
        self.add_window("Study area", optional=True, estimated=False, guarded=False)
        self.add_controls()
        self.add_smoothing("Longest piece", QgsProcessingParameterVectorDestination("OUTPUT", "Pieces of line", LINES))


ALGORITHMS = (
    Analyze,
    Annotate,
    Compare,
    Curves,
    DensestPlaces,
    Density,
    HotSpots,
    Near,
    NetworkDensity,
    Periods,
    PointValues,
    Quadrats,
    Repeats,
    Samples,
    Types,
    Zones,
)
