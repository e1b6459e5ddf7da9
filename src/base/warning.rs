//! Things a user should know about a result that was nevertheless computed.

use serde::{Deserialize, Serialize};

/// What a [`Warning`] is about. In JSON the codes are in snake case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarningCode {
    /// Some points lie outside the window, or outside every zone.
    PointsOutside,
    /// Some points repeat an earlier location.
    CoincidentPoints,
    /// Some features have no usable location or date.
    FeaturesSkipped,
    /// The window was estimated from the points.
    EstimatedWindow,
    /// The window's polygons were not valid as given.
    WindowRepaired,
    /// No layer has a coordinate reference system.
    NoCrs,
    /// One layer took the other's coordinate reference system.
    AssumedCrs,
    /// The plane distorts ground distances by more than 1%.
    ScaleError,
    /// Fewer than 30 points are averaged, or too few units are compared, so the test has little power.
    SmallSample,
    /// The index exceeds that of a hexagonal lattice, usually from an area in the wrong unit.
    ImpossibleIndex,
    /// The guard excludes no point.
    GuardExcludesNothing,
    /// With so few simulations no p-value can fall below alpha.
    TooFewSimulations,
    /// The verdict comes from a formula that is only approximate: with a guard, outside neighbours,
    /// rounding, a remote part, a fitted box or hull, or a perimeter above 15·√area.
    ApproximateTest,
    /// The file does not say how its text is encoded.
    AssumedEncoding,
    /// Part of a Shapefile is missing.
    MissingSidecar,
    /// The output format cannot hold a name, value or geometry as it is.
    FormatLimit,
    /// Some points count in more than one zone.
    SharedBorder,
    /// Some groups could not be analysed.
    GroupsFailed,
    /// Some locations are placeholders, or lie far from all the rest.
    StrayPoints,
    /// The coordinates are rounded enough to matter.
    RoundedCoordinates,
    /// A small part of the window lies so far from the rest that it weakens the test.
    RemotePart,
    /// PROJ knows no shift between the datums of two layers, and made none.
    GuessedDatumShift,
    /// A layer was searched for its own points.
    SameLayer,
    /// Some points are where the baseline has no weight.
    PointsOffBaseline,
    /// The baseline does not cover the window, or some of its weights are null.
    BaselineGaps,
    /// The points are clustered, so curves to a second layer, which take them for independent, are too sure.
    DependentPoints,
    /// A scan among very many places tried only some of the circles.
    FewerCircles,
    /// The points are clustered within the baseline's areas, of which it knows nothing.
    FinerThanBaseline,
    /// The points cover little of the baseline that is their window, or it is too large to be that.
    BaselineExtent,
    /// The points lie on a grid, with gaps and no repeats, and were taken as planted on it.
    PlantedGrid,
    /// A raster has several bands, and the first was taken.
    BaselineBand,
    /// A baseline or a covariate seems to hold classes, such as land cover, and not amounts.
    BaselineClasses,
    /// Polygons with no weights fill the window, and so change nothing.
    BaselineIsUniform,
    /// Points lie much further from a baseline's or a network's lines than those are from each other.
    PointsMovedFar,
    /// Some labels, or a label and a text in a condition, differ only by letter case, and were kept apart.
    SimilarLabels,
    /// Most points share the place of their count, so the distances between them say little.
    SharedPlaces,
    /// The verdict comes from the χ² distribution, for which many cells expect too few points.
    SmallExpectedCounts,
    /// The network falls into more than five parts, or its lesser ones have points, targets or over 5% of its length.
    NetworkParts,
    /// Most crossings of the network's lines have no junction.
    UnjoinedCrossings,
    /// Some lines end within 2.5 m of another, and were not joined to it.
    NetworkGaps,
    /// Some points lie too far from the network, and were left out.
    PointsOffNetwork,
    /// Some dates are placeholders, or lie far from all the rest.
    StrayDates,
    /// The dates are known less finely than a lag or a duration that was asked for.
    CoarseDates,
    /// The points follow a weight far better once it is multiplied by the area or the length of its feature.
    BaselineIsDensity,
    /// A stored job gives an option that no longer exists, and ran without it.
    RetiredOption,
    /// Several rows of the baseline are of one area, and were added up.
    StackedRows,
    /// The weights seem to be expected counts, and were multiplied to add up to the points.
    ExpectedRescaled,
    /// The cells of a raster differ so little that they seem to be a covariate, and not counts.
    BaselineIsNotCounts,
    /// A class of a covariate has no point.
    EmptyClass,
    /// A covariate does not vary, or nearly repeats the others.
    WeakCovariate,
}

/// A caveat on a result, with its remedy.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Warning {
    /// A stable name for programs.
    pub code: WarningCode,
    /// What happened and what to do about it.
    pub message: String,
}

impl Warning {
    pub(crate) fn new(code: WarningCode, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
        }
    }
}
