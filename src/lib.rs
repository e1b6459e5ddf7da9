//! Are these points clustered, random or evenly spaced, in this study area?
//!
//! nearstat answers with the Clark-Evans index and the G, F, J, K and L functions, tested against
//! random patterns in the true polygon. It takes [`geo_types`] geometry
//! in a plane, and gives results in the unit of the coordinates.
//!
//! ```
//! use nearstat::geo_types::{Point, polygon};
//! use nearstat::{Pattern, TestOptions, Verdict, Window};
//!
//! let plot = polygon![(x: 0.0, y: 0.0), (x: 100.0, y: 0.0), (x: 0.0, y: 100.0)];
//! let trees = (0..40).map(|i| Point::new(10.0 + f64::from(i % 8), 20.0 + f64::from(i / 8)));
//!
//! let result = Pattern::new(trees, Window::new(plot)?)?.analyze(&TestOptions::default())?;
//! println!("R = {:.2}, p = {}", result.test.index, result.test.p);
//! assert_eq!(result.verdict, Verdict::Clustered);
//! # Ok::<(), nearstat::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | describe the study area | [`Window`], or an [`Estimate`] |
//! | place points in it | [`Pattern`], under [`Rules`] |
//! | say where chance would put them | [`Baseline`], which may be fitted to each [`Covariate`] |
//! | get an index and a verdict | [`Pattern::analyze`], or [`calculate`] from summary figures |
//! | learn who is whose neighbour | [`Pattern::neighbours`] |
//! | see the pattern at every scale | [`Pattern::curves`] |
//! | measure to a second layer | [`Pattern::near`] and [`Pattern::curves_to`], with [`Targets`] |
//! | learn which types go together | [`colocation`] |
//! | test a number that each point carries | [`Pattern::values`] |
//! | find where the clusters are | [`Pattern::hot_spots`] and [`Pattern::density`] |
//! | compare the counts in cells | [`Pattern::quadrats`] |
//! | make patterns | [`Process`] |
//! | follow or cancel the work | [`Progress`] |
//!
//! With `default-features = false` the crate is pure Rust. The `formats` feature adds GIS files,
//! through PROJ and SQLite, and `files` adds GDAL for the rarer formats:
//!
//! | to | use |
//! |---|---|
//! | name a layer with its settings | `Source` |
//! | give a layer that is in memory | `MemoryLayer` |
//! | analyse files | `Study`, `GroupedStudy` for groups, zones and samples, `TypeStudy` or `ValueStudy` |
//! | compare groups of plots or images | `GroupedStudy::compare` |
//! | write layers and reports | `Outputs`, `annotate` and `simulate` |
//! | show a result as text or CSV | `Render` |
//! | read a file of jobs | `batch` |
//!
//! Errors and warnings name an option by its field, in backticks. [`rename_options`] respells them.

mod analyses;
mod base;
mod distance;
mod geometry;
mod null;
mod stats;

#[cfg(feature = "formats")]
pub mod batch;
#[cfg(feature = "command")]
#[doc(hidden)]
pub mod command;
#[cfg(feature = "formats")]
mod crs;
#[cfg(feature = "formats")]
mod groups;
#[cfg(feature = "formats")]
mod io;
#[cfg(feature = "formats")]
mod load;
#[cfg(feature = "formats")]
mod render;

pub use geo_types;

pub use crate::analyses::analyze::result::{Analysis, Order};
pub use crate::analyses::calc::run::{Calculation, calculate};
pub use crate::analyses::curves::result::{
    Curve, CurveOptions, Curves, Departure, Envelope, Estimator, Function,
};
pub use crate::analyses::density::result::{Density, DensityOptions, Peak, Top};
pub use crate::analyses::hotspots::result::{HotSpot, HotSpots, ScanOptions};
pub use crate::analyses::near::result::Nearness;
pub use crate::analyses::quadrats::result::{Cells, ChiSquare, Quadrat, QuadratOptions, Quadrats};
pub use crate::analyses::repeats::result::{Closeness, RepeatOptions, Repeats};
pub use crate::analyses::types::result::{Association, Colocation, TypeCount, TypePair};
pub use crate::analyses::types::run::colocation;
pub use crate::analyses::values::result::{PatchCounts, ValueEnvelope, ValueOptions, Values};
pub use crate::base::day::Day;
pub use crate::base::error::{Error, ErrorKind, Result};
pub use crate::base::progress::{Progress, Update};
pub use crate::base::spelling::rename_options;
pub use crate::base::warning::{Warning, WarningCode};
pub use crate::distance::targets::Targets;
pub use crate::geometry::window::{Estimate, Window};
pub use crate::null::Null;
pub use crate::null::baseline::Baseline;
pub use crate::null::covariate::Covariate;
pub use crate::null::lattice::Resolution;
pub use crate::null::processes::Process;
pub use crate::stats::habitat::{ClassCount, CovariateEffect};
pub use crate::stats::hypothesis::{Alternative, Method, Test, TestOptions, Verdict};
pub use crate::stats::marks::crowding::Crowding;
pub use crate::stats::marks::patches::Surroundings;
pub use crate::stats::nearest::clark_evans::{ClarkEvans, ZTest};
pub use crate::stats::nearest::explained::BaselineSummary;
pub use crate::stats::pattern::baseline::Moves;
pub use crate::stats::pattern::selection::{Coincident, Outside};
pub use crate::stats::pattern::summary::{Counts, WindowSummary};
pub use crate::stats::pattern::{Guard, Link, Pattern, Rules, StudyArea};
pub use crate::stats::statistic::{Distance, Effect, ScaleScore, Statistic};
pub use crate::stats::summary::Distances;
pub use crate::stats::time::strata::Shuffling;
pub use crate::stats::wider::Wider;
#[cfg(feature = "formats")]
pub use crate::{
    analyses::analyze::groups::{Group, Groups},
    analyses::annotate::run::{AnnotateOptions, annotate},
    analyses::calc::text::Calculated,
    analyses::compare::result::{
        CompareOptions, ComparedGroup, ComparedSample, Comparison, ComparisonTest, Difference,
    },
    analyses::curves::groups::CurveGroups,
    analyses::simulate::run::{Simulation, simulate},
    analyses::types::study::{TypeStudy, Types},
    analyses::values::study::ValueStudy,
    analyses::written::Written,
    base::units::{Area, Length, Unit},
    groups::periods::Period,
    groups::pooled::Pooled,
    groups::{GroupedStudy, Grouping},
    io::feature::Value as FieldValue,
    io::memory::MemoryLayer,
    io::outputs::Outputs,
    io::scratch::remove_temporary_files,
    io::source::{Decimal, Source},
    io::target::Destination,
    load::dates::TimeSummary,
    load::network::{Crossings, NetworkSummary},
    load::options::StudyOptions,
    load::outcome::{CrsSummary, Named, Outcome, Status},
    load::provenance::library_versions,
    load::strays::Strays,
    load::study::Study,
    load::weights::Negative,
    render::finding::Render,
};
