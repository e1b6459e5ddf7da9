//! A few hundred places that stand for a layer when a plane is chosen or a CRS is questioned.

use geo::{Coord, Intersects, LineString, Polygon};
use rayon::prelude::*;

use super::system::{Axes, Crs};
use crate::geometry::parts::Parts;
use crate::geometry::planar::Bounds;

const SAMPLE: usize = 200;

/// A few hundred of the points, among them the outermost in eight directions. Longitudes that
/// straddle the end of their range have their outermost in its middle.
pub(crate) fn point_sample(points: &[Coord]) -> Vec<Coord> {
    let pieces = points.par_chunks(1 << 16).map(outermost);
    let candidates: Vec<Coord> = pieces.flatten_iter().collect();
    if candidates.is_empty() {
        return Vec::new();
    }
    let extremes = outermost(&candidates);
    let stride = points.len().div_ceil(SAMPLE);
    let mut sample: Vec<Coord> = points.iter().step_by(stride).copied().collect();
    sample.extend(extremes);
    let [least, most] = [extremes[0].x, extremes[1].x];
    if (180.0..=360.0).contains(&(most - least)) {
        let off_middle = |p: &&Coord| (p.x - (least + most) / 2.0).abs();
        sample.extend(
            points
                .iter()
                .min_by(|a, b| off_middle(a).total_cmp(&off_middle(b))),
        );
    }
    sample
}

/// Of at least one point, the first that lies furthest in each of eight directions: west, east, and others.
fn outermost(points: &[Coord]) -> [Coord; 8] {
    let reaches = |Coord { x, y }: Coord| [-x, x, -y, y, -x - y, x + y, y - x, x - y];
    let mut furthest = reaches(points[0]);
    let mut found = [points[0]; 8];
    for &p in points {
        // Few points go further in any direction, and one branch for all eight is quicker.
        let both = reaches(p).into_iter().zip(furthest);
        if !both.fold(false, |any, (reach, furthest)| any | (reach > furthest)) {
            continue;
        }
        for (direction, reach) in reaches(p).into_iter().enumerate() {
            if reach > furthest[direction] {
                furthest[direction] = reach;
                found[direction] = p;
            }
        }
    }
    found
}

/// A few hundred places along the outlines, within long edges as well as at vertices.
pub(crate) fn outline_sample<'a>(polygons: impl Iterator<Item = &'a Polygon>) -> Vec<Coord> {
    let shells: Vec<&LineString> = polygons.map(Polygon::exterior).collect();
    let edge_count: usize = shells.iter().map(|shell| shell.lines().len()).sum();
    let pieces = (SAMPLE / edge_count.max(1)).clamp(1, 16);
    let mut places = Vec::new();
    for edge in shells.iter().flat_map(|shell| shell.lines()) {
        for piece in 0..pieces {
            places.push(edge.start + edge.delta() * (piece as f64 / pieces as f64));
        }
    }
    point_sample(&places)
}

/// Places that stand for a layer, with their CRS unless it is that of the points.
pub(crate) struct Sample<'a> {
    pub places: Vec<Coord>,
    pub crs: Option<&'a Crs>,
    /// Whether they are points, whose study area will reach beyond them.
    pub are_points: bool,
}

impl<'a> Sample<'a> {
    pub(crate) fn of_points(places: Vec<Coord>, crs: Option<&'a Crs>) -> Self {
        Self {
            places,
            crs,
            are_points: true,
        }
    }

    /// The outlines of polygons and, if they are wide, their inside too: a plane can be true all
    /// along the rim of a polar cap, and not at the pole.
    pub(crate) fn of_polygons<'b>(
        polygons: impl Iterator<Item = &'b Polygon> + Clone,
        crs: Option<&'a Crs>,
    ) -> Self {
        let mut places = outline_sample(polygons.clone());
        let bounds = Bounds::of(places.iter().copied());
        let is_wide = crs.is_some_and(|crs| match crs.axes {
            Axes::Geographic(degrees) => bounds.diagonal() * degrees > 3.0,
            Axes::Projected(metres) => bounds.diagonal() * metres > 300_000.0,
            Axes::Local(_) => false,
        });
        if is_wide {
            let mesh = bounds.mesh(12);
            let mut is_inside = vec![false; mesh.len()];
            for polygon in polygons {
                let own = Bounds::of(polygon.exterior().0.iter().copied());
                for (&p, is_inside) in mesh.iter().zip(&mut is_inside) {
                    *is_inside = *is_inside || own.distance2(p) == 0.0 && polygon.intersects(&p);
                }
            }
            places.extend(
                mesh.iter()
                    .zip(is_inside)
                    .filter(|(_, is_inside)| *is_inside)
                    .map(|(&p, _)| p),
            );
        }
        Self {
            places,
            crs,
            are_points: false,
        }
    }

    pub(crate) fn of_shapes(shapes: &[Parts], crs: Option<&'a Crs>) -> Self {
        let mut sample = Self::of_polygons(shapes.iter().flat_map(|parts| &parts.polygons), crs);
        let mut places: Vec<Coord> = shapes
            .iter()
            .flat_map(|parts| &parts.points)
            .copied()
            .collect();
        for edge in shapes
            .iter()
            .flat_map(|parts| &parts.lines)
            .flat_map(LineString::lines)
        {
            places.extend([edge.start, edge.start + edge.delta() / 2.0, edge.end]);
        }
        sample.places.extend(point_sample(&places));
        sample
    }
}
