//! What a user says about where chance would put points.

use std::collections::HashMap;
use std::sync::Arc;

use geo::{Coord, Geometry, Rect};
use rayon::prelude::*;

use super::controls::Controls;
use super::covariate::Covariate;
use super::hosts::Hosts;
use super::patch::Patch;
use super::patches::{Patches, in_or_out_whole};
use super::segments::{Segments, Stretch};
use super::{Null, NullModel, Weighted, fitted, one_each, trend};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::words::listed;
use crate::distance::network::Network;
use crate::distance::space::Space;
use crate::geometry::overlaps::{assumed_metre, is_repeated, share_vertices};
use crate::geometry::parts::Parts;
#[cfg(feature = "formats")]
use crate::geometry::planar::Bounds;
use crate::geometry::planar::location_key;
use crate::geometry::window::Window;
use crate::geometry::window::triangles::triangles;

pub(crate) const MOST_COLUMNS: usize = 250;

/// Where chance would put points: where people live, along streets, among controls, or by habitat. It is in the
/// plane of the points, and cloning it is cheap.
///
/// ```
/// use nearstat::geo_types::Rect;
/// use nearstat::{Baseline, Pattern, Process, Rules, TestOptions, Verdict, Window};
///
/// let county = Window::rectangle(0.0, 0.0, 10.0, 10.0)?;
/// let town = Rect::new((0.0, 0.0), (3.0, 3.0));
/// let cases = Process::Random.simulate(&Window::new(town)?, 60, 1)?;
/// let mut rules = Rules::default();
/// rules.baseline = Some(Baseline::new([(town, Some(5000.0))])?);
///
/// let result = Pattern::with_rules(cases, county, rules)?.analyze(&TestOptions::default())?;
/// assert_eq!(result.test.verdict, Verdict::Random);
/// assert!(result.baseline.unwrap().uniform_index < 0.5);
/// # Ok::<(), nearstat::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Baseline {
    features: Arc<Features>,
    /// How its lines are measured.
    space: Space,
    /// The layer that it came from, and the field of its weights.
    pub(crate) source: Option<String>,
    pub(crate) weight: Option<String>,
    /// The fields of that layer that could be weights.
    pub(crate) numeric_fields: Vec<String>,
    /// If its polygons hold the counts, the point at which each one's count stands.
    pub(crate) anchors: Option<Arc<[Coord]>>,
    /// Whether it is only the lines that distances are measured along, and so explains nothing more.
    pub(crate) is_the_network: bool,
    /// Whether it is those lines, with or without weights.
    pub(crate) is_along_network: bool,
}

#[derive(Debug)]
enum Features {
    /// Polygons with no weights are a habitat, which is not meant to cover the window.
    Polygons {
        patches: Vec<Patch>,
        is_habitat: bool,
    },
    Raster(Vec<Patch>),
    Lines(Vec<Stretch>),
    Points {
        points: Vec<Stretch>,
        are_weighted: bool,
    },
    Controls(Vec<Weighted>),
    Covariates(Vec<Covariate>),
    /// The side of its squares.
    Trend(f64),
}

impl Baseline {
    /// From polygons, lines or points, each with its total weight, which is spread evenly over it.
    /// Without one, a feature weighs its area, its length or 1.
    pub fn new(
        features: impl IntoIterator<Item = (impl Into<Geometry>, Option<f64>)>,
    ) -> Result<Self> {
        let features = features
            .into_iter()
            .map(|(geometry, weight)| Ok((Parts::of(geometry.into())?, weight)));
        Self::from_parts(features.collect::<Result<_>>()?, &Space::Plane, None)
    }

    /// From the total of each cell of a raster, row by row from the top. NaN counts as 0.
    ///
    /// ```
    /// use nearstat::{Baseline, Window, geo_types::Rect};
    ///
    /// let people = Baseline::raster(Rect::new((0.0, 0.0), (2.0, 2.0)), 2, &[9.0, 0.0, 0.0, 0.0])?;
    /// let points = people.simulate(&Window::rectangle(0.0, 0.0, 2.0, 2.0)?, 10, 1)?;
    /// assert!(points.iter().all(|p| p.x < 1.0 && p.y > 1.0));
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn raster(extent: Rect, columns: usize, totals: &[f64]) -> Result<Self> {
        let has_area = [extent.min(), extent.max()]
            .into_iter()
            .all(limits::is_usable)
            && extent.width() * extent.height() > 0.0;
        if !has_area || totals.is_empty() || !totals.len().is_multiple_of(columns) {
            let cause = format!(
                "{} values do not fill a raster of {columns} columns",
                totals.len()
            );
            return Err(Error::usage(
                cause,
                "Give whole rows, and an extent that has an area.",
            ));
        }
        let across = Coord {
            x: extent.width() / columns as f64,
            y: 0.0,
        };
        let down = Coord {
            x: 0.0,
            y: -extent.height() / (totals.len() / columns) as f64,
        };
        let top_left = Coord {
            x: extent.min().x,
            y: extent.max().y,
        };
        let mut cells = Vec::new();
        for (position, &total) in totals.iter().enumerate() {
            let total = if total.is_nan() { 0.0 } else { checked(total)? };
            let corner = top_left
                + across * (position % columns) as f64
                + down * (position / columns) as f64;
            cells.push(Patch::cell(corner, [across, down], total).of(position));
        }
        Ok(Self::from_cells(cells))
    }

    /// From controls: a sample of those who could have been cases.
    pub fn controls(points: impl IntoIterator<Item = impl Into<Coord>>) -> Result<Self> {
        let points: Vec<Coord> = points.into_iter().map(Into::into).collect();
        limits::check_usable(points.iter().copied())?;
        Ok(Self::counted_controls(one_each(&points).collect()))
    }

    /// A log-linear Poisson fit to covariates, which is made for each pattern that follows it.
    ///
    /// ```
    /// use nearstat::{Baseline, Covariate, Pattern, Process, Rules, TestOptions, Verdict, Window};
    ///
    /// let plot = Window::rectangle(0.0, 0.0, 100.0, 100.0)?;
    /// let mut trees = Process::Random.simulate(&plot, 100, 1)?;
    /// trees.extend(Process::Random.simulate(&Window::rectangle(0.0, 0.0, 50.0, 100.0)?, 200, 2)?);
    /// let soil = Covariate::classes("soil", ["clay", "sand"], |p| Some(usize::from(p.x > 50.0)));
    /// let mut rules = Rules::default();
    /// rules.baseline = Some(Baseline::fitted([soil, Covariate::numbers("height", |p| p.y)])?);
    ///
    /// let result = Pattern::with_rules(trees, plot, rules)?.analyze(&TestOptions::default())?;
    /// assert!(result.covariates[0].classes[0].ratio > 1.5);
    /// assert_eq!(result.verdict, Verdict::Random);
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn fitted(covariates: impl IntoIterator<Item = Covariate>) -> Result<Self> {
        let covariates = Vec::from_iter(covariates);
        if covariates.is_empty() {
            return Err(Error::usage(
                "there is no covariate to fit",
                "Give one or more.",
            ));
        }
        let columns = covariates.iter().map(|own| own.classes.len().max(1)).sum();
        limits::check(
            "the number of covariates and their classes",
            columns,
            MOST_COLUMNS,
        )?;
        let names = Vec::from_iter(covariates.iter().map(|own| own.name.clone()));
        Ok(Self {
            source: Some(format!("fitted to {}", listed(&names))),
            ..Self::of(Features::Covariates(covariates))
        })
    }

    /// The points' own trend: chance keeps their number in each square with this `side`.
    pub fn trend(side: f64) -> Result<Self> {
        limits::check_distance("trend", Some(side), "Give the side of its squares.")?;
        Ok(Self::of(Features::Trend(side)))
    }

    /// The option that gives one of its kind.
    pub(crate) fn option(&self) -> &'static str {
        match *self.features {
            Features::Controls(_) => "controls",
            Features::Covariates(_) => "covariates",
            Features::Trend(_) => "trend",
            _ => "baseline",
        }
    }

    pub(crate) fn counted_controls(controls: Vec<Weighted>) -> Self {
        Self::of(Features::Controls(controls))
    }

    /// `n` independent points that follow it in a window, the same for the same seed.
    pub fn simulate(&self, window: &Window, n: usize, seed: u64) -> Result<Vec<Coord>> {
        limits::check("`n`", n, limits::SIMULATED_POINTS)?;
        crate::base::combinations::check(Some("simulate"), &[self.option()])?;
        self.within(window, std::iter::empty(), false)?.points(
            n,
            &mut crate::base::random::random(seed, crate::base::random::Stream::Process),
        )
    }

    fn of(features: Features) -> Self {
        Self {
            features: Arc::new(features),
            space: Space::Plane,
            source: None,
            weight: None,
            numeric_fields: Vec::new(),
            anchors: None,
            is_the_network: false,
            is_along_network: false,
        }
    }

    /// Along the lines of a network, by their weights or else by their length.
    pub(crate) fn along(network: &Network, by_weight: bool) -> Self {
        let stretches = (0..).zip(&network.edges).filter_map(|(number, edge)| {
            let weight = edge.weight?;
            Some(Stretch {
                segment: network.segment(number),
                weight: if by_weight { weight } else { edge.length },
                size: edge.size,
            })
        });
        Self {
            is_the_network: !by_weight,
            is_along_network: true,
            ..Self::of(Features::Lines(stretches.collect()))
        }
    }

    #[cfg(feature = "formats")]
    pub(crate) fn is_of_areas(&self) -> bool {
        matches!(
            *self.features,
            Features::Polygons { .. } | Features::Raster(_)
        )
    }

    pub(crate) fn from_cells(cells: Vec<Patch>) -> Self {
        Self::of(Features::Raster(cells))
    }

    /// `metre` is in the unit of the plane, if that is known.
    pub(crate) fn from_parts(
        mut features: Vec<(Parts, Option<f64>)>,
        space: &Space,
        metre: Option<f64>,
    ) -> Result<Self> {
        let metre = metre
            .unwrap_or_else(|| assumed_metre(features.iter().flat_map(|(parts, _)| &parts.lines)));
        share_vertices(
            features.iter_mut().flat_map(|(parts, _)| &mut parts.lines),
            metre,
        );
        for weight in features.iter().filter_map(|(_, weight)| *weight) {
            checked(weight)?;
        }
        let has = |count: fn(&Parts) -> usize| features.iter().any(|(parts, _)| count(parts) > 0);
        let kinds = [
            has(|parts| parts.polygons.len()),
            has(|parts| parts.lines.len()),
            has(|parts| parts.points.len()),
        ];
        let are_weighted = features.iter().any(|(_, weight)| weight.is_some());
        let stretches = || {
            features
                .iter()
                .flat_map(|(parts, weight)| stretches(parts, *weight, space))
                .collect()
        };
        let features = match kinds {
            [true, false, false] => Features::Polygons {
                patches: features
                    .par_iter()
                    .enumerate()
                    .flat_map_iter(|(row, (parts, weight))| patches(parts, *weight, row))
                    .collect(),
                is_habitat: !are_weighted,
            },
            [false, true, false] => Features::Lines(once_each(stretches())),
            [false, false, true] => Features::Points {
                points: stretches(),
                are_weighted,
            },
            [false, false, false] => return Err(no_overlap()),
            _ => {
                let remedy = "Keep one of them, as with FILE|geometrytype=Polygon.";
                return Err(Error::input(
                    "the baseline mixes points, lines and polygons",
                    remedy,
                ));
            }
        };
        Ok(Self {
            space: space.clone(),
            ..Self::of(features)
        })
    }

    /// Those that it is fitted to, if it is.
    #[cfg(feature = "formats")]
    pub(crate) fn covariates(&self) -> &[Covariate] {
        match &*self.features {
            Features::Covariates(covariates) => covariates,
            _ => &[],
        }
    }

    /// The controls, if that is what it is.
    pub(crate) fn pooled_controls(&self) -> Option<&[Weighted]> {
        match &*self.features {
            Features::Controls(controls) => Some(controls),
            _ => None,
        }
    }

    /// The share of its weight that is in features which reach into a box, if its features have weights.
    #[cfg(feature = "formats")]
    pub(crate) fn share_near(&self, bounds: &Bounds) -> Option<f64> {
        let mut near = 0.0;
        let mut all = 0.0;
        let mut add = |own: Bounds, weight: f64| {
            all += weight;
            near += if own.meets(bounds) { weight } else { 0.0 };
        };
        match &*self.features {
            Features::Polygons { patches, .. } | Features::Raster(patches) => {
                for patch in patches {
                    add(patch.bounds(), patch.weight());
                }
            }
            Features::Lines(stretches)
            | Features::Points {
                points: stretches, ..
            } => {
                for Stretch {
                    segment, weight, ..
                } in stretches
                {
                    add(Bounds::of([segment.a, segment.b]), *weight);
                }
            }
            Features::Controls(_) | Features::Covariates(_) | Features::Trend(_) => return None,
        }
        Some(near / all)
    }

    /// The null model for `data` in a window. `merges` says that no two of them may share a place.
    pub(crate) fn within(
        &self,
        window: &Window,
        data: impl Iterator<Item = Weighted>,
        merges: bool,
    ) -> Result<Arc<dyn NullModel>> {
        let model = match &*self.features {
            Features::Polygons {
                patches,
                is_habitat,
            } => {
                let whole = self
                    .anchors
                    .as_ref()
                    .map(|anchors| in_or_out_whole(patches, anchors, window));
                Patches::within(
                    window,
                    whole.as_ref().unwrap_or(patches),
                    Null::Polygons,
                    !is_habitat,
                )
            }
            Features::Raster(cells) => Patches::within(window, cells, Null::Raster, true),
            Features::Lines(stretches) => {
                Segments::within(window, stretches, Null::Lines, &self.space)
                    .map(|lines| Arc::new(lines) as _)
            }
            Features::Points {
                points,
                are_weighted,
            } => Segments::within(window, points, Null::Points, &self.space).map(|points| {
                if *are_weighted {
                    Arc::new(points)
                } else {
                    Hosts::or_addresses(points, data, merges)
                }
            }),
            Features::Controls(controls) => Controls::within(window, controls, data.collect()),
            Features::Covariates(covariates) => {
                return Ok(Arc::new(fitted::within(window, covariates, single(data)?)?));
            }
            Features::Trend(side) => {
                return Ok(Arc::new(trend::within(window, *side, single(data)?)?));
            }
        };
        let model = model.map_err(|error| error.reworded(|text| self.by_its_name(text)));
        model.map_err(|error| match &self.source {
            Some(source) => error.in_file(source),
            None => error,
        })
    }

    /// A message about the baseline, in the word that the user gave it by.
    pub(crate) fn by_its_name(&self, text: &str) -> String {
        if self.is_along_network {
            text.replace("the baseline", "the network")
        } else {
            text.into()
        }
    }

    /// The area of each feature, if they are polygons.
    pub(crate) fn areas_of_features(&self) -> Vec<f64> {
        let mut areas = Vec::new();
        if let Features::Polygons { patches, .. } = &*self.features {
            for patch in patches {
                areas.resize(areas.len().max(patch.owner as usize + 1), 0.0);
                areas[patch.owner as usize] += patch.area();
            }
        }
        areas
    }
}

/// The places of points that each stand for one.
fn single(data: impl Iterator<Item = Weighted>) -> Result<Vec<Coord>> {
    let places = data.map(|(p, count)| (count == 1.0).then_some(p));
    places.collect::<Option<_>>().ok_or_else(|| {
        Error::input(
            "the counts are too large to be points with places of their own",
            "Give what each row should expect as `weight`, in place of `covariates` or `trend`.",
        )
    })
}

pub(crate) fn checked(weight: f64) -> Result<f64> {
    if (0.0..1e30).contains(&weight) {
        return Ok(weight);
    }
    let shown = if weight.abs() < 1e15 {
        weight.to_string()
    } else {
        format!("{weight:e}")
    };
    Err(Error::input(
        format!("it has a weight of {shown}"),
        if weight < 0.0 {
            "Weights must be 0 or more. If it is a code for no data, add `negative=zero`."
        } else {
            "If it is a code for no data, make it null, or declare it as the raster's no-data value."
        },
    ))
}

pub(crate) fn no_overlap() -> Error {
    Error::window(
        "no part of the baseline is in the window",
        "Check that it covers the study area, and that its CRS is right.",
    )
}

pub(crate) fn no_weight() -> Error {
    Error::window(
        "the baseline's weight is 0 throughout the window",
        "Check that it covers the study area, and that its values are the right ones.",
    )
}

fn patches(parts: &Parts, weight: Option<f64>, row: usize) -> Vec<Patch> {
    let all = parts.polygons.iter().flat_map(triangles);
    let mut patches: Vec<Patch> = all
        .map(|corners| Patch::triangle(corners, 1.0).of(row))
        .collect();
    if let Some(weight) = weight {
        let area: f64 = patches.iter().map(Patch::area).sum();
        for patch in &mut patches {
            patch.density = weight / area;
        }
    }
    patches
}

fn stretches(parts: &Parts, weight: Option<f64>, space: &Space) -> Vec<Stretch> {
    let are_points = parts.lines.is_empty();
    let mut stretches = Vec::new();
    for segment in space.even_pieces(parts.segments()) {
        let weight = if are_points {
            1.0
        } else {
            space.distance(segment.a, segment.b)
        };
        if weight > 0.0 {
            stretches.push(Stretch {
                segment,
                weight,
                size: 0.0,
            });
        }
    }
    let size: f64 = stretches.iter().map(|stretch| stretch.weight).sum();
    let total = weight.unwrap_or(if are_points { 1.0 } else { size });
    for stretch in &mut stretches {
        stretch.weight *= total / size;
        stretch.size = size;
    }
    stretches
}

/// Street files often draw a street once for each direction. Stretches with other weights stay, and add up.
fn once_each(mut stretches: Vec<Stretch>) -> Vec<Stretch> {
    let mut seen: HashMap<_, Vec<f64>> = HashMap::new();
    stretches.retain(
        |&Stretch {
             segment, weight, ..
         }| {
            let mut ends = [segment.a, segment.b].map(location_key);
            ends.sort_unstable();
            let weights = seen.entry(ends).or_default();
            let is_new = !weights.iter().any(|&earlier| is_repeated(earlier, weight));
            weights.extend(is_new.then_some(weight));
            is_new
        },
    );
    stretches
}
