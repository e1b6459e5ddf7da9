//! One analysis for each value of a point field, each zone of the window, or each pair of them.

pub(crate) mod layer;
pub(crate) mod map;
mod others;
pub(crate) mod periods;
pub(crate) mod report;
pub(crate) mod results;
pub(crate) mod rows;
pub(crate) mod tested;
pub(crate) mod text;

use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

use geo::Coord;
use rayon::prelude::*;

use self::others::Others;
use self::periods::Period;
use self::results::{Group, Groups, adjust, summarise};
use self::tested::Tested;
#[cfg(feature = "command")]
use crate::base::combinations::Set;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::warning::{Warning, WarningCode};
use crate::distance::plane::grid::Grid;
use crate::distance::targets::Targets;
use crate::io::feature::Value;
use crate::load::inputs::{Inputs, no_targets};
use crate::load::layers::Purpose;
use crate::load::options::StudyOptions;
use crate::load::outcome::{Named, Outcome};
use crate::load::zones::{Classes, Zone, classify};
use crate::stats::hypothesis::{TestOptions, needs_simulations};
use crate::stats::pattern::selection::Outside;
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
    /// The area of each zone, or else the one study area.
    pub(crate) areas: Vec<Result<StudyArea>>,
    /// Every point in the plane, and its class by the field that groups them.
    pub(crate) points: Vec<Coord>,
    classes: Classes,
    /// What the classes are, if they are periods.
    pub(crate) per: Option<Period>,
    /// The rows of each group. Groups run through the classes within each area.
    pub(crate) rows: Vec<Vec<u32>>,
    /// For finding the points around a zone.
    grid: OnceLock<Grid>,
    pub(crate) targets: Option<Targets>,
    others: Others,
}

/// Tests the pattern of the group with a number, with enough simulations for p to fall below a level.
pub(crate) type TestOfOne<'a, T> = &'a (dyn Fn(usize, &Pattern, f64) -> Result<T> + Sync);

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
        if grouping.zones.is_some() {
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
        let rows = split_by_class(rows_by_area, &classes)?;
        Ok(Self {
            targets: inputs.targets()?,
            others: Others::of(&inputs, &classes)?,
            inputs,
            zones,
            areas,
            points,
            classes,
            per: grouping.per,
            rows,
            grid: OnceLock::new(),
        })
    }

    pub(crate) fn test_each<T: Tested>(
        &self,
        test: TestOfOne<T>,
        k: usize,
        options: &TestOptions,
    ) -> Result<Outcome<Groups<T>>> {
        options.check()?;
        if options.nsim == Some(0)
            && (self.targets.is_some() || self.inputs.rules.baseline.is_some())
        {
            return Err(needs_simulations());
        }
        let all: Vec<usize> = (0..self.rows.len()).collect();
        let mut groups = self.test_some(&all, options.alpha, k, test)?;
        adjust(&mut groups, options.alpha);
        if options.nsim.is_none() {
            self.decide(&mut groups, options.alpha, k, test)?;
        }
        Ok(self.gather(groups, |own| own.common().warnings, k, options.seed))
    }

    /// The result of all the groups, with their warnings said once.
    pub(crate) fn gather<T>(
        &self,
        groups: Vec<Group<T>>,
        warnings_of: fn(&T) -> &[Warning],
        k: usize,
        seed: u64,
    ) -> Outcome<Groups<T>> {
        let warnings = [
            self.inputs.layers.warnings.clone(),
            summarise(&groups, warnings_of),
        ]
        .concat();
        self.inputs.frame.outcome(Groups {
            groups,
            warnings,
            divided: self.others.labels.clone(),
            k,
            seed,
        })
    }

    fn test_some<T: Tested>(
        &self,
        numbers: &[usize],
        level: f64,
        k: usize,
        test: TestOfOne<T>,
    ) -> Result<Vec<Group<T>>> {
        let task = self
            .inputs
            .progress
            .start("Analysing groups", numbers.len());
        let groups = numbers.par_iter().map(|&number| {
            let analysis = self
                .pattern(number, k)
                .and_then(|group| test(number, &group.pattern, level))
                .and_then(|mut result| result.orient(&self.inputs.frame).map(|()| result));
            task.advance(1)?;
            Ok(self.describe(number, analysis))
        });
        groups.collect()
    }

    /// Simulates more for the groups that the adjustment leaves undecided.
    fn decide<T: Tested>(
        &self,
        groups: &mut [Group<T>],
        alpha: f64,
        k: usize,
        test: TestOfOne<T>,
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
            for (&number, group) in open.iter().zip(self.test_some(&open, level, k, test)?) {
                groups[number] = group;
            }
            adjust(groups, alpha);
        }
    }

    /// The distinct values of the field that groups the points, or one null without it.
    pub(crate) fn values(&self) -> &[Value] {
        &self.classes.values
    }

    pub(crate) fn zone(&self, number: usize) -> Option<&Zone> {
        self.zones.get(number / self.values().len())
    }

    pub(crate) fn value(&self, number: usize) -> &Value {
        &self.values()[number % self.values().len()]
    }

    /// The targets that a group is measured to.
    pub(crate) fn targets_of(&self, number: usize) -> Result<Targets> {
        match self.others.targets.get(number % self.values().len()) {
            Some(own) => own.clone(),
            None => self.targets.clone().ok_or_else(no_targets),
        }
    }

    pub(crate) fn pattern(&self, number: usize, k: usize) -> Result<GroupPattern> {
        let area = self.areas[number / self.values().len()].clone()?;
        let rows = self.rows_with_surroundings(number, k);
        let points = rows.iter().map(|&row| self.points[row as usize]).collect();
        let mut rules = self.inputs.rules_for(&area);
        if let Some(own) = self.others.baselines.get(number % self.values().len()) {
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
        let mut n = self.rows[number].len();
        if let Ok(analysis) = &mut analysis {
            analysis.rescale(self.inputs.frame.factor());
            let (points, window, warnings) = analysis.facts();
            if let Some(label) = self.inputs.window_label() {
                window.source = label;
            } else if self.per.is_some() {
                window.source = self.inputs.estimate.name().into();
            }
            // The points around a zone are not its own, even where they serve as neighbours.
            if self.zone(number).is_some() {
                points.read = n;
                points.outside = 0;
                warnings.retain(|warning| warning.code != WarningCode::PointsOutside);
            }
            n = points.used;
        }
        self.named(
            number,
            n,
            analysis.map(|analysis| self.inputs.frame.outcome(analysis)),
        )
    }

    /// The group with a number, which has `n` points.
    pub(crate) fn named<T>(
        &self,
        number: usize,
        n: usize,
        outcome: Result<Outcome<T>>,
    ) -> Group<T> {
        let zone = self.zone(number).map(|zone| label(&zone.key));
        let by = (self.inputs.layers.points.by.is_some() || self.per.is_some())
            .then(|| label(self.value(number)));
        let names: Vec<&str> = zone.iter().chain(&by).map(String::as_str).collect();
        Group {
            analysis: Named::new(names.join(" / "), outcome),
            zone,
            by,
            n,
            p_adjusted: None,
            wider_p_adjusted: None,
            verdict_adjusted: None,
            undecided_adjusted: false,
        }
    }

    pub(crate) fn check_own<T>(&self, outcome: &Outcome<Groups<T>>) -> Result<()> {
        if outcome.result.groups.len() == self.rows.len() && outcome.result.k > 0 {
            return Ok(());
        }
        let cause = "the results are not those of this study";
        Err(Error::usage(cause, "Give what its own analysis returned."))
    }
}

fn split_by_class(rows_by_area: Vec<Vec<u32>>, classes: &Classes) -> Result<Vec<Vec<u32>>> {
    let per_area = classes.values.len();
    let count = rows_by_area.len().saturating_mul(per_area);
    limits::check("the number of groups", count, MOST_GROUPS)?;
    let mut groups = vec![Vec::new(); count];
    for (area, rows) in rows_by_area.into_iter().enumerate() {
        for row in rows {
            groups[area * per_area + classes.of[row as usize] as usize].push(row);
        }
    }
    Ok(groups)
}

pub(crate) fn label(value: &Value) -> String {
    if *value == Value::Null {
        "(no value)".into()
    } else {
        value.text().into()
    }
}
