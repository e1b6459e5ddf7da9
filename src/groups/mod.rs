//! One analysis for each value of a point field, each zone of the window or each sample, or each pair of
//! a value with one of those.

pub(crate) mod layer;
pub(crate) mod map;
mod others;
pub(crate) mod periods;
pub(crate) mod pooled;
pub(crate) mod report;
pub(crate) mod results;
pub(crate) mod rows;
pub(crate) mod tested;
pub(crate) mod text;

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

use geo::Coord;
use rayon::prelude::*;

use self::others::Others;
use self::periods::Period;
use self::results::{Group, Groups, adjust};
use self::tested::Tested;
#[cfg(feature = "command")]
use crate::base::combinations::Set;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::warning::{Warning, WarningCode};
use crate::distance::plane::grid::Grid;
use crate::distance::targets::Targets;
use crate::io::feature::Value;
use crate::load::inputs::{Inputs, StudyFacts, no_targets};
pub(crate) use crate::load::labels::label;
use crate::load::layers::Purpose;
use crate::load::options::StudyOptions;
use crate::load::outcome::{Named, Outcome};
use crate::load::samples::Samples;
use crate::load::zones::{Classes, Zone, classify};
use crate::stats::hypothesis::{TestOptions, needs_simulations};
use crate::stats::pattern::selection::{Coincident, Outside};
use crate::stats::pattern::{Pattern, StudyArea};

const MOST_GROUPS: usize = 1_000_000;

/// How points are divided into groups. Start from `Grouping::default()` and set what is wanted.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[cfg_attr(feature = "command", derive(clap::Args))]
#[non_exhaustive]
pub struct Grouping {
    /// Test the points of each value of this field apart. It also divides a second layer or controls that
    /// have two or more of those values.
    #[cfg_attr(
        feature = "command",
        arg(long, value_name = "FIELD", help_heading = Set::Groups)
    )]
    pub by: Option<String>,
    /// Test each value of this field of the window's layer as a zone of its own.
    #[cfg_attr(feature = "command", arg(long, value_name = "FIELD"))]
    pub zones: Option<String>,
    /// Test the points of each period apart, by their dates, in one window.
    #[cfg_attr(feature = "command", arg(long, value_name = "PERIOD", value_enum))]
    pub per: Option<Period>,
}

impl Grouping {
    pub(crate) fn given(&self) -> Vec<&'static str> {
        crate::base::combinations::given([
            ("by", self.by.is_some()),
            ("zones", self.zones.is_some()),
            ("per", self.per.is_some()),
        ])
    }
}

/// A [`Study`](crate::Study) whose points are analysed in groups, all in one plane.
///
/// ```
/// use nearstat::{GroupedStudy, Grouping, StudyOptions, TestOptions, Verdict};
///
/// let mut options = StudyOptions::default();
/// options.window = Some("testdata/wards.geojson".into());
/// let mut grouping = Grouping::default();
/// grouping.zones = Some("name".into());
/// let study = GroupedStudy::open("testdata/burglaries.csv", &options, &grouping)?;
/// let groups = study.analyze(&TestOptions::default())?.result.groups;
/// assert_eq!(groups[1].zone.as_deref(), Some("Harbour"));
/// assert_eq!(groups[1].verdict_adjusted, Some(Verdict::Clustered));
/// # Ok::<(), nearstat::Error>(())
/// ```
pub struct GroupedStudy {
    pub(crate) inputs: Inputs,
    /// Empty unless the window is divided.
    pub(crate) zones: Vec<Zone>,
    pub(crate) samples: Option<Samples>,
    /// The area of each zone or sample, or else the one study area.
    pub(crate) areas: Vec<Result<StudyArea>>,
    /// Every point in the plane, and its class by the field that groups them.
    pub(crate) points: Vec<Coord>,
    classes: Classes,
    /// What the classes are, if they are periods.
    pub(crate) per: Option<Period>,
    /// The area and the class of each group, and its rows. Groups run through the classes within each area,
    /// but a sample has only those that it has points of.
    pub(crate) members: Vec<Member>,
    pub(crate) rows: Vec<Vec<u32>>,
    /// For finding the points around a zone.
    grid: OnceLock<Grid>,
    /// The targets, if all the groups share them.
    targets: Option<Targets>,
    others: Others,
}

#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub area: usize,
    pub class: usize,
}

/// Tests the pattern of the group with a number, with enough simulations for p to fall below a level.
pub(crate) type TestOfOne<'a, T> =
    &'a (dyn Fn(usize, &Pattern, f64, &TestOptions) -> Result<T> + Sync);

/// One group as a pattern, with the layer's row for each point that was given to it.
pub(crate) struct GroupPattern {
    pub(crate) pattern: Pattern,
    pub(crate) rows: Vec<u32>,
}

impl fmt::Debug for GroupedStudy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GroupedStudy")
            .field("groups", &self.rows.len())
            .finish_non_exhaustive()
    }
}

impl GroupedStudy {
    /// Reads the layers once, and divides the points.
    pub fn open(
        points: impl AsRef<Path>,
        options: &StudyOptions,
        grouping: &Grouping,
    ) -> Result<Self> {
        crate::base::combinations::check(
            None,
            &[options.given(points.as_ref())?, grouping.given()].concat(),
        )?;
        let purpose = Purpose {
            by: grouping.by.as_deref(),
            zones: grouping.zones.as_deref(),
            may_divide_others: true,
            ..Purpose::default()
        };
        let (mut inputs, points) = Inputs::read(points.as_ref(), options, purpose)?;
        let classes = match (&inputs.layers.points.by, grouping.per) {
            (_, Some(period)) => period.classes(&inputs.layers.points.times)?,
            (Some(column), None) => classify(column.values.iter()),
            (None, None) => Classes {
                values: vec![Value::Null],
                of: vec![0; points.len()],
            },
        };
        let mut zones = Vec::new();
        let areas;
        let rows_by_area;
        let samples = Samples::of(&inputs.layers.points.samples);
        if let Some(samples) = &samples {
            areas = inputs.areas_of(samples, &points, classes.values.len() > 1)?;
            rows_by_area = samples.rows.clone();
        } else if grouping.zones.is_some() {
            zones = inputs.zones()?;
            areas = zones
                .iter()
                .map(|zone| zone.window.clone().map(StudyArea::Known))
                .collect();
            rows_by_area = inputs.divide(&points, &zones)?;
        } else {
            let mut area = inputs.area(&points)?;
            if grouping.per.is_some() && matches!(area, StudyArea::Estimated(_)) {
                // Periods can only be compared in one window, so it is estimated from them all.
                let all = inputs.pattern_in(points.clone(), area)?;
                let caveats = all.warnings(0, None).into_iter();
                inputs
                    .layers
                    .warnings
                    .extend(caveats.filter(|warning| warning.code == WarningCode::EstimatedWindow));
                area = all.window.into();
            }
            areas = vec![Ok(area)];
            rows_by_area = vec![(0..points.len() as u32).collect()];
        }
        let (members, rows) = split_by_class(rows_by_area, &classes, samples.is_none())?;
        let mut study = Self {
            inputs,
            zones,
            samples,
            areas,
            points,
            classes,
            per: grouping.per,
            members,
            rows,
            grid: OnceLock::new(),
            targets: None,
            others: Others::default(),
        };
        study.others = study.divide_others(options.negative)?;
        if study.others.targets.is_empty() {
            study.targets = study.inputs.targets()?;
        }
        Ok(study)
    }

    /// Groups share a seed, so that each has the result that it would have alone. Samples do not, since the
    /// luck of one set of simulations would add up when they are pooled.
    pub(crate) fn options_of(&self, number: usize, options: &TestOptions) -> TestOptions {
        let step = if self.samples.is_some() {
            number as u64
        } else {
            0
        };
        TestOptions {
            seed: options.seed.wrapping_add(step),
            ..*options
        }
    }

    pub(crate) fn test_each<T: Tested>(
        &self,
        test: TestOfOne<T>,
        k: usize,
        options: &TestOptions,
    ) -> Result<Outcome<Groups<T>>> {
        options.check()?;
        if options.nsim == Some(0)
            && (self.inputs.layers.to.is_some() || self.inputs.rules.baseline.is_some())
        {
            return Err(needs_simulations());
        }
        let all: Vec<usize> = (0..self.rows.len()).collect();
        let test_some = |numbers: &[usize], level| {
            self.test_some(
                numbers,
                (level, options),
                (k, self.inputs.rules.coincident),
                test,
            )
        };
        let mut groups = test_some(&all, options.alpha)?;
        adjust(&mut groups, options.alpha);
        if options.nsim.is_none() {
            decide(&mut groups, options.alpha, test_some)?;
        }
        let merged =
            || self.test_some(&all, (options.alpha, options), (k, Coincident::Merge), test);
        let mut pooled = self.pool(&groups, merged, options)?;
        let mut outcome = self.gather(groups, |own| own.common().warnings, k, options.seed);
        if self.has_classes() {
            outcome.result.pooled_by = pooled;
        } else {
            outcome.result.pooled = pooled.pop();
        }
        Ok(outcome)
    }

    /// The result of all the groups, with their warnings said once.
    pub(crate) fn gather<T>(
        &self,
        groups: Vec<Group<T>>,
        warnings_of: fn(&T) -> &[Warning],
        k: usize,
        seed: u64,
    ) -> Outcome<Groups<T>> {
        self.inputs.frame.outcome(Groups {
            divided: self.divided_layers(),
            k,
            ..Groups::new(groups, &self.inputs.layers.warnings, warnings_of, seed)
        })
    }

    pub(crate) fn divided_layers(&self) -> Vec<String> {
        self.others.labels.clone()
    }

    fn test_some<T: Tested>(
        &self,
        numbers: &[usize],
        (level, options): (f64, &TestOptions),
        (k, coincident): (usize, Coincident),
        test: TestOfOne<T>,
    ) -> Result<Vec<Group<T>>> {
        let task = self
            .inputs
            .progress
            .start("Analysing groups", numbers.len());
        let groups = numbers.par_iter().map(|&number| {
            let analysis = self
                .pattern_where(coincident, number, k)
                .and_then(|group| {
                    test(
                        number,
                        &group.pattern,
                        level,
                        &self.options_of(number, options),
                    )
                })
                .and_then(|mut result| result.orient(&self.inputs.frame).map(|()| result));
            task.advance(1)?;
            Ok(self.describe(number, analysis))
        });
        groups.collect()
    }

    /// The distinct values of the field that groups the points, or one null without it.
    pub(crate) fn values(&self) -> &[Value] {
        &self.classes.values
    }

    /// The points that the rows of a group stand for.
    pub(crate) fn size(&self, number: usize) -> usize {
        let count = |&row: &u32| self.inputs.layers.points.count_in(row as usize) as usize;
        self.rows[number].iter().map(count).sum()
    }

    pub(crate) fn zone(&self, number: usize) -> Option<&Zone> {
        self.zones.get(self.members[number].area)
    }

    pub(crate) fn value(&self, number: usize) -> &Value {
        &self.values()[self.members[number].class]
    }

    /// Whether the points are divided by a field or by periods.
    pub(crate) fn has_classes(&self) -> bool {
        self.inputs.layers.points.by.is_some() || self.per.is_some()
    }

    /// The names of a group's zone, its sample and its value.
    fn names(&self, number: usize) -> [Option<String>; 3] {
        [
            self.zone(number).map(|zone| label(&zone.key)),
            self.samples
                .as_ref()
                .map(|samples| samples.name(self.members[number].area)),
            self.has_classes().then(|| label(self.value(number))),
        ]
    }

    pub(crate) fn name(&self, number: usize) -> String {
        self.names(number)
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(" / ")
    }

    /// The targets that a group is measured to.
    pub(crate) fn targets_of(&self, number: usize) -> Result<Targets> {
        match self.others.targets.get(self.slot(number)) {
            Some(own) => own.clone(),
            None => self.targets.clone().ok_or_else(no_targets),
        }
    }

    pub(crate) fn pattern(&self, number: usize, k: usize) -> Result<GroupPattern> {
        self.pattern_where(self.inputs.rules.coincident, number, k)
    }

    /// The same under another rule for `coincident` points.
    pub(crate) fn pattern_where(
        &self,
        coincident: Coincident,
        number: usize,
        k: usize,
    ) -> Result<GroupPattern> {
        let area = self.areas[self.members[number].area].clone()?;
        let rows = self.rows_with_surroundings(number, k);
        let (rows, counts) = self.inputs.layers.points.as_if_alone(rows);
        let points = rows.iter().map(|&row| self.points[row as usize]).collect();
        let mut rules = self.inputs.rules_for(&area);
        rules.coincident = coincident;
        rules.counts = counts.map(Into::into);
        if let Some(own) = self.others.baselines.get(self.slot(number)) {
            rules.baseline = Some(own.clone()?);
        }
        Ok(GroupPattern {
            pattern: self.inputs.pattern_under(rules, points, area)?,
            rows,
        })
    }

    /// A group's rows, and any around its zone that may serve as one of their `k` neighbours.
    fn rows_with_surroundings(&self, number: usize, k: usize) -> Vec<u32> {
        let own = &self.rows[number];
        let Some(Zone {
            window: Ok(window), ..
        }) = self.zone(number)
        else {
            return own.clone();
        };
        if self.inputs.rules.outside != Outside::Neighbours || own.len() < 2 {
            return own.clone();
        }
        let bounds = window.reach();
        // With k others in the zone, no neighbour is further away than the zone is wide. A chart of
        // the globe does not show how far that is.
        let reach = if own.len() > k && self.inputs.rules.space.is_to_scale() {
            1.5 * bounds.diagonal()
        } else {
            limits::COORDINATE
        };
        let class = self.classes.of[own[0] as usize];
        let grid = self.grid.get_or_init(|| Grid::new(&self.points, 0.0));
        let mut rows = Vec::new();
        grid.within(bounds.centre(), reach, &mut rows, |row, _| row);
        rows.retain(|&row| self.classes.of[row as usize] == class);
        rows.sort_unstable();
        rows
    }

    /// Names a group, and adds what only the files can tell.
    fn describe<T: Tested>(&self, number: usize, mut analysis: Result<T>) -> Group<T> {
        let mut n = self.size(number);
        if let Ok(analysis) = &mut analysis {
            analysis.rescale(self.inputs.frame.factor());
            n = self.complete(number, analysis.facts());
        }
        self.named(
            number,
            n,
            analysis.map(|analysis| self.inputs.frame.outcome(analysis)),
        )
    }

    /// Adds to the result of a group what only the files can tell, and gives the points that it used.
    pub(crate) fn complete(&self, number: usize, (points, window, warnings): StudyFacts) -> usize {
        if let Some(label) = self.inputs.window_label() {
            window.source = label;
        } else if self.per.is_some() || self.samples.is_some() {
            window.source = self.inputs.estimate.name().into();
        }
        // The points around a zone are not its own, even where they serve as neighbours.
        if self.zone(number).is_some() {
            points.read = self.size(number);
            points.outside = 0;
            warnings.retain(|warning| warning.code != WarningCode::PointsOutside);
        }
        points.used
    }

    /// The group with a number, which has `n` points.
    pub(crate) fn named<T>(
        &self,
        number: usize,
        n: usize,
        outcome: Result<Outcome<T>>,
    ) -> Group<T> {
        let [zone, sample, by] = self.names(number);
        Group {
            zone,
            sample,
            by,
            ..Group::new(Named::new(self.name(number), outcome), n)
        }
    }

    pub(crate) fn check_own<T>(&self, outcome: &Outcome<Groups<T>>) -> Result<()> {
        if outcome.result.groups.len() == self.rows.len() && outcome.result.k > 0 {
            return Ok(());
        }
        Err(not_its_results())
    }
}

pub(crate) fn not_its_results() -> Error {
    Error::usage(
        "the results are not those of this study",
        "Give what its own analysis returned.",
    )
}

/// The groups of each area in turn, which may be empty if it must `have_all` the classes.
fn split_by_class(
    rows_by_area: Vec<Vec<u32>>,
    classes: &Classes,
    have_all: bool,
) -> Result<(Vec<Member>, Vec<Vec<u32>>)> {
    let least = if have_all { classes.values.len() } else { 0 };
    limits::check(
        "the number of groups",
        rows_by_area.len().saturating_mul(least.max(1)),
        MOST_GROUPS,
    )?;
    let groups = rows_by_area
        .into_iter()
        .enumerate()
        .flat_map(|(area, rows)| {
            let mut of_classes: BTreeMap<usize, Vec<u32>> =
                (0..least).map(|class| (class, Vec::new())).collect();
            for row in rows {
                of_classes
                    .entry(classes.of[row as usize] as usize)
                    .or_default()
                    .push(row);
            }
            of_classes
                .into_iter()
                .map(move |(class, rows)| (Member { area, class }, rows))
        });
    Ok(groups.unzip())
}

/// Simulates more for the groups that the adjustment leaves undecided.
fn decide<T: Tested>(
    groups: &mut [Group<T>],
    alpha: f64,
    test_some: impl Fn(&[usize], f64) -> Result<Vec<Group<T>>>,
) -> Result<()> {
    let tests = groups.iter().filter_map(Group::result).count();
    let mut tried = usize::MAX;
    loop {
        let open: Vec<usize> = (0..groups.len())
            .filter(|&number| groups[number].undecided_adjusted)
            .collect();
        if open.is_empty() || open.len() >= tried {
            return Ok(());
        }
        tried = open.len();
        // With p below this, all of them together pass the adjustment.
        let level = alpha * open.len() as f64 / tests as f64;
        for (&number, group) in open.iter().zip(test_some(&open, level)?) {
            groups[number] = group;
        }
        adjust(groups, alpha);
    }
}
