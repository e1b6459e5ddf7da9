//! Moves points and polygons from one CRS to another.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Mutex;

use geo::{Coord, InteriorPoint, Intersects, LineString, MultiPolygon, Polygon};
use proj::{Proj, ProjBuilder};
use rayon::prelude::*;

use super::sample::outline_sample;
use super::seam::Seam;
use super::system::{Axes, Crs};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::geometry::parts::Parts;
use crate::geometry::planar::{Bounds, norm2};

/// A bent edge is followed to within this share of the window's extent: 1 mm in 10 km.
const SAG: f64 = 1e-7;
const MOST_HALVINGS: u32 = 16;
/// The operations that one thread keeps for use again.
const KEPT_OPERATIONS: usize = 32;
const NOWHERE: Coord = Coord {
    x: f64::NAN,
    y: f64::NAN,
};

/// PROJ's way from one CRS to another.
struct Operation {
    from: Crs,
    to: Crs,
    /// It is there until the operation is dropped.
    way: Option<Proj>,
}

/// Dropping a `Proj` or its builder also clears PROJ's default context, which all threads share and every new
/// `Proj` copies. So threads take turns at both.
static DEFAULT_CONTEXT: Mutex<()> = Mutex::new(());

impl Drop for Operation {
    fn drop(&mut self) {
        let _turn = DEFAULT_CONTEXT.lock();
        self.way = None;
    }
}

/// The version of the PROJ that is loaded.
pub(crate) fn proj_version() -> String {
    let _turn = DEFAULT_CONTEXT.lock();
    ProjBuilder::new()
        .lib_info()
        .map(|info| info.version)
        .unwrap_or_default()
}

impl Operation {
    /// Finding the way takes PROJ milliseconds, and a study asks for the same few many times.
    fn between(from: &Crs, to: &Crs) -> Result<Rc<Self>> {
        thread_local!(static KEPT: RefCell<Vec<Rc<Operation>>> = const { RefCell::new(Vec::new()) });
        KEPT.with_borrow_mut(|kept| {
            if let Some(known) = kept
                .iter()
                .find(|known| known.from == *from && known.to == *to)
            {
                return Ok(Rc::clone(known));
            }
            let operation = Rc::new(Self::new(from, to)?);
            kept.insert(0, Rc::clone(&operation));
            kept.truncate(KEPT_OPERATIONS);
            Ok(operation)
        })
    }

    fn new(from: &Crs, to: &Crs) -> Result<Self> {
        let cause = format!("PROJ knows no way from {} to {}", from.title(), to.title());
        let remedy = "Declare the true CRS with `points_crs` or `window_crs`.";
        let no_way = Error::new(ErrorKind::Crs, cause, remedy);
        if from.is_site_grid() || to.is_site_grid() {
            return Err(no_way);
        }
        let _turn = DEFAULT_CONTEXT.lock();
        super::catalogue::stay_offline();
        let way = ProjBuilder::new()
            .proj_known_crs(&from.json(), &to.json(), None)
            .map_err(|_| no_way)?;
        Ok(Self {
            from: from.clone(),
            to: to.clone(),
            way: Some(way),
        })
    }

    fn image(&self, p: Coord) -> Coord {
        // A window that was unwrapped at the antimeridian can run on for part of another turn.
        let x = match self.from.turn() {
            Some(turn) if p.x.abs() < 1.5 * turn => p.x.rem_euclid(turn),
            _ => p.x,
        };
        // PROJ would print a complaint about an impossible latitude.
        if p.x.is_nan() || !self.from.allows(Coord { x, ..p }) {
            return NOWHERE;
        }
        (self.way.as_ref())
            .and_then(|way| way.convert(p.x_y()).ok())
            .map(Coord::from)
            .filter(|&image| limits::is_usable(image))
            .unwrap_or(NOWHERE)
    }
}

/// A transformation for one thread, in any number of stages. The default has none.
#[derive(Default)]
pub(crate) struct Transform {
    stages: Vec<Rc<Operation>>,
    /// If it leads to our chart of the whole Earth.
    seam: Option<Seam>,
}

impl Transform {
    pub(crate) fn new(from: &Crs, to: &Crs) -> Result<Self> {
        if from.same_as(to) {
            return Ok(Self::default());
        }
        // PROJ chooses a datum shift by the area of use, which a plane of our own lacks. Going
        // through its base gives each layer the shift that a GIS would use to draw it.
        let stages = match to.base.as_deref() {
            Some(base) if !base.same_as(from) => vec![
                Operation::between(from, base)?,
                Operation::between(base, to)?,
            ],
            _ => vec![Operation::between(from, to)?],
        };
        let mut seam = None;
        if let (Some(corner), Some(base)) = (to.world_corner, to.base.as_deref()) {
            let latitude = base.turn().unwrap_or(f64::NAN) / 4.0;
            let back = Self::new(base, from)?;
            seam = Some(Seam {
                world: Bounds {
                    min: -corner,
                    max: corner,
                },
                poles: [latitude, -latitude].map(|y| back.image(Coord { x: 0.0, y })),
            });
        }
        Ok(Self { stages, seam })
    }

    /// The image of a point, or NaN if it has none.
    pub(crate) fn image(&self, p: Coord) -> Coord {
        self.stages.iter().fold(p, |p, stage| stage.image(p))
    }

    pub(crate) fn apply(&self, points: &mut [Coord]) {
        for p in points {
            *p = self.image(*p);
        }
    }

    pub(crate) fn of(&self, points: impl IntoIterator<Item = Coord>) -> Vec<Coord> {
        points.into_iter().map(|p| self.image(p)).collect()
    }
}

/// Transforms many points in place, on every thread. A point that has no image becomes NaN.
pub(crate) fn transform_points(points: &mut [Coord], from: &Crs, to: &Crs) -> Result<()> {
    if from.same_as(to) {
        return Ok(());
    }
    // A thread that must first find PROJ's way starts late, and then takes fewer shares.
    let share = points
        .len()
        .div_ceil(16 * rayon::current_num_threads())
        .max(50_000);
    points
        .par_chunks_mut(share)
        .try_for_each(|points| Transform::new(from, to).map(|transform| transform.apply(points)))
}

/// Polygons in another CRS.
pub(crate) struct Transformed {
    pub polygons: MultiPolygon,
    /// How far they may be from the true boundary.
    pub tolerance: f64,
}

/// Transforms polygons whose edges are straight in their own CRS, adding vertices where they bend.
pub(crate) fn transform_polygons(
    polygons: Vec<Polygon>,
    transform: &Transform,
) -> Result<Transformed> {
    if transform.stages.is_empty() {
        return Ok(Transformed {
            polygons: MultiPolygon(polygons),
            tolerance: 0.0,
        });
    }
    let extent = Bounds::of(transform.of(outline_sample(polygons.iter()))).diagonal();
    let mut images = Vec::with_capacity(polygons.len());
    for polygon in &polygons {
        images.extend(image_of_polygon(polygon, transform, |ring| {
            transform_path(ring, transform, extent)
        })?);
    }
    Ok(Transformed {
        polygons: MultiPolygon(images),
        tolerance: 2.0 * SAG * extent,
    })
}

/// Transforms features for a study area `extent` wide, on every thread. One that has no image, as
/// on the far side of the Earth, is left empty.
pub(crate) fn transform_parts(
    features: &mut [Parts],
    from: &Crs,
    to: &Crs,
    extent: f64,
) -> Result<()> {
    if from.same_as(to) {
        return Ok(());
    }
    let share = features
        .len()
        .div_ceil(rayon::current_num_threads())
        .max(1000);
    features.par_chunks_mut(share).try_for_each(|features| {
        let transform = Transform::new(from, to)?;
        for parts in features {
            *parts = image_of_parts(parts, &transform, extent).unwrap_or_default();
        }
        Ok(())
    })
}

fn image_of_parts(parts: &Parts, transform: &Transform, extent: f64) -> Result<Parts> {
    let path = |path: &LineString| {
        // A path much larger than the study area need not be followed as closely.
        let Bounds { min, max } = Bounds::of(path.0.iter().copied());
        let own = norm2(transform.image(max) - transform.image(min)).sqrt();
        transform_path(path, transform, extent.max(own))
    };
    let mut image = Parts {
        points: transform.of(parts.points.iter().copied()),
        ..Parts::default()
    };
    image.points.retain(|p| !p.x.is_nan());
    for line in &parts.lines {
        match &transform.seam {
            Some(seam) => image.lines.extend(seam.cut_line(&path(line)?)),
            None => image.lines.push(path(line)?),
        }
    }
    for polygon in &parts.polygons {
        let mut pieces = image_of_polygon(polygon, transform, path)?;
        if transform.seam.is_none() && is_torn(polygon, &pieces[0], transform)? {
            continue;
        }
        image.polygons.append(&mut pieces);
    }
    Ok(image)
}

/// Whether an image covers ground that its polygon does not. A local plane tears at the far side of
/// the Earth, and a polygon there comes out as large as the world, over the study area.
fn is_torn(polygon: &Polygon, image: &Polygon, transform: &Transform) -> Result<bool> {
    let from = &transform.stages[0].from;
    let to = &transform.stages[transform.stages.len() - 1].to;
    let Axes::Projected(metres) = to.axes else {
        return Ok(false);
    };
    if Bounds::of(image.exterior().0.iter().copied()).diagonal() * metres < 2e7 {
        return Ok(false);
    }
    let back = Transform::new(to, from)?;
    Ok(image.interior_point().is_none_or(|inside| {
        let place = back.image(inside.0);
        place.x.is_nan() || !polygon.intersects(&place)
    }))
}

/// One polygon, or its parts on each side of a seam. `path` gives the image of a ring.
fn image_of_polygon(
    polygon: &Polygon,
    transform: &Transform,
    path: impl Fn(&LineString) -> Result<LineString>,
) -> Result<Vec<Polygon>> {
    let mut rings = crate::geometry::rings::of([polygon])
        .map(path)
        .collect::<Result<Vec<_>>>()?;
    Ok(match &transform.seam {
        Some(seam) => seam.cut_polygon(polygon, rings),
        None => vec![Polygon::new(rings.remove(0), rings)],
    })
}

/// The image of a path, followed closely enough for a study area `extent` wide.
fn transform_path(path: &LineString, transform: &Transform, extent: f64) -> Result<LineString> {
    let mut vertices: Vec<Vertex> = Vec::with_capacity(path.0.len());
    for place in transform.in_short_steps(path) {
        let end = transform.vertex(place, vertices.last());
        if let Some(&start) = vertices.last() {
            bend(start, end, transform, extent, MOST_HALVINGS, &mut vertices);
        }
        vertices.push(end);
    }
    if let Some(lost) = vertices.iter().find(|vertex| vertex.image.x.is_nan()) {
        let Coord { x, y } = lost.place;
        let from = &transform.stages[0].from;
        let cause = format!(
            "its vertex ({x}, {y}) in {} has no place in the plane of the analysis",
            from.title()
        );
        let remedy = "Declare its true CRS with `points_crs`, or choose the plane with `crs`.";
        return Err(Error::new(ErrorKind::Crs, cause, remedy));
    }
    Ok(vertices.into_iter().map(|vertex| vertex.image).collect())
}

#[derive(Clone, Copy)]
struct Vertex {
    place: Coord,
    image: Coord,
}

impl Transform {
    /// A vertex whose image makes no jump across a seam from the one before it.
    fn vertex(&self, place: Coord, before: Option<&Vertex>) -> Vertex {
        let mut image = self.image(place);
        if let (Some(seam), Some(before)) = (&self.seam, before) {
            image = seam.beside(before.image, image);
        }
        Vertex { place, image }
    }

    /// The places of a path. With a seam, more are added so that no step goes far round the Earth.
    fn in_short_steps(&self, path: &LineString) -> Vec<Coord> {
        if self.seam.is_none() {
            return path.0.clone();
        }
        let longest = match self.stages[0].from.axes {
            Axes::Geographic(degrees) => 5.0 / degrees,
            Axes::Projected(metres) | Axes::Local(metres) => 500_000.0 / metres,
        };
        let mut places = Vec::from_iter(path.0.first().copied());
        for edge in path.lines() {
            let steps = (norm2(edge.delta()).sqrt() / longest).ceil().min(1000.0);
            places.extend(
                (1..steps as u32).map(|step| edge.start + edge.delta() * (f64::from(step) / steps)),
            );
            places.push(edge.end);
        }
        places
    }
}

/// Appends the vertices that an edge needs between its ends, by halving it until it is straight.
fn bend(
    start: Vertex,
    end: Vertex,
    transform: &Transform,
    extent: f64,
    halvings: u32,
    vertices: &mut Vec<Vertex>,
) {
    if halvings == 0 {
        return;
    }
    let place = (start.place + end.place) / 2.0;
    let middle = transform.vertex(place, Some(&start));
    let sags = norm2(middle.image - (start.image + end.image) / 2.0) > (SAG * extent).powi(2);
    // A long edge can bend both ways and leave its middle in line.
    let is_long = norm2(end.image - start.image) > (extent / 8.0).powi(2);
    if sags || is_long {
        bend(start, middle, transform, extent, halvings - 1, vertices);
        vertices.push(middle);
        bend(middle, end, transform, extent, halvings - 1, vertices);
    }
}
