//! A second layer, to which distances are measured.

use std::collections::HashSet;
use std::sync::Arc;

use geo::{Coord, CoordsIter, Geometry, Intersects, Polygon};
use rayon::prelude::*;

use super::edge_index::EdgeIndex;
use super::network::Labels;
use super::network::sites::NetworkSites;
use super::space::Space;
use crate::base::error::{Error, ErrorKind, Result};
use crate::geometry::boxes::BoxTree;
use crate::geometry::nearby_edges::NearbyEdges;
use crate::geometry::parts::Parts;
use crate::geometry::planar::{Bounds, location_key};
#[cfg(feature = "formats")]
use crate::geometry::segments::Segment;
use crate::geometry::window::Window;

/// The fewest places that are worth a thread.
const AT_ONCE: usize = 4096;
/// A polygon with more vertices than this is worth an index of its own.
const DETAILED: usize = 200;

/// Points, lines and polygons to measure distances to. A place inside a polygon is at distance 0.
/// Cloning is cheap.
///
/// ```
/// use nearstat::geo_types::line_string;
/// use nearstat::Targets;
///
/// let river = line_string![(x: 0.0, y: 0.0), (x: 10.0, y: 0.0)];
/// assert_eq!(Targets::new([river])?.distances(&[(4.0, 3.0).into()]), [3.0]);
/// # Ok::<(), nearstat::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Targets(Arc<Indexed>, Option<Arc<NearbyEdges>>, Arc<Places>);

/// The locations of the targets that are among the points too, and are not their own neighbours.
pub(crate) type Places = HashSet<[u64; 2]>;

#[derive(Debug)]
struct Indexed {
    edges: EdgeIndex,
    /// The feature of each edge, by its position in the input.
    #[cfg_attr(not(feature = "formats"), allow(dead_code))]
    owners: Vec<u32>,
    areas: Vec<(u32, Area)>,
    /// The box around each area.
    boxes: BoxTree,
    are_points: bool,
    /// On a network, the targets there and the nearest of them to each node.
    routes: Option<(NetworkSites, Labels)>,
}

#[derive(Debug)]
enum Area {
    Simple(Polygon),
    Detailed(Window),
}

impl Area {
    fn new(polygon: &Polygon) -> Self {
        if polygon.coords_count() > DETAILED
            && let Ok(window) = Window::new(polygon.clone())
        {
            return Self::Detailed(window);
        }
        Self::Simple(polygon.clone())
    }

    fn contains(&self, p: Coord) -> bool {
        match self {
            Self::Simple(polygon) => polygon.intersects(&p),
            Self::Detailed(window) => window.contains(p),
        }
    }
}

/// A feature near a point.
#[cfg(feature = "formats")]
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Hit {
    pub distance: f64,
    pub feature: u32,
    /// Its nearest place.
    pub place: Coord,
}

impl Targets {
    /// Fails if there is no feature, or a coordinate is not finite.
    pub fn new(features: impl IntoIterator<Item = impl Into<Geometry>>) -> Result<Self> {
        let features = features
            .into_iter()
            .map(|geometry| Parts::of(geometry.into()));
        Self::from_parts(&features.collect::<Result<Vec<_>>>()?, &Space::Plane)
    }

    pub(crate) fn from_parts(features: &[Parts], space: &Space) -> Result<Self> {
        let mut edges = Vec::new();
        let mut owners = Vec::new();
        let mut polygons = Vec::new();
        for (feature, parts) in (0..).zip(features) {
            edges.extend(parts.segments());
            owners.resize(edges.len(), feature);
            polygons.extend(parts.polygons.iter().map(|polygon| (feature, polygon)));
        }
        if edges.is_empty() {
            return Err(Error::new(
                ErrorKind::TooFewPoints,
                "there is no target to measure to",
                "Check the layer of `to`, and its CRS.",
            ));
        }
        let boxes = polygons
            .iter()
            .map(|(_, polygon)| Bounds::of(polygon.coords_iter()));
        let (edges, areas) = rayon::join(
            || EdgeIndex::new(edges, space),
            || {
                polygons
                    .par_iter()
                    .map(|&(feature, polygon)| (feature, Area::new(polygon)))
                    .collect()
            },
        );
        let are_points = features.iter().all(|parts| {
            parts.lines.is_empty() && parts.polygons.is_empty() && parts.points.len() < 2
        });
        let routes = match space.network() {
            Some(_)
                if features
                    .iter()
                    .any(|parts| !parts.lines.is_empty() || !parts.polygons.is_empty()) =>
            {
                return Err(no_route_to_shapes());
            }
            Some(network) => {
                let points: Vec<Coord> = features
                    .iter()
                    .flat_map(|parts| parts.points.iter().copied())
                    .collect();
                let sites = NetworkSites::new(network, &points, 0..);
                let labels = sites.labels();
                Some((sites, labels))
            }
            None => None,
        };
        Ok(Self(
            Arc::new(Indexed {
                routes,
                edges,
                owners,
                areas,
                boxes: BoxTree::new(boxes),
                are_points,
            }),
            None,
            Arc::default(),
        ))
    }

    /// The same targets, of which those at some `places` are among the points. They must be single points.
    #[cfg(feature = "formats")]
    pub(crate) fn sharing(self, places: impl Iterator<Item = Coord>) -> Self {
        Self(self.0, self.1, Arc::new(places.map(location_key).collect()))
    }

    pub(crate) fn shared_places(&self) -> &Places {
        &self.2
    }

    /// The same targets, made quicker for measuring about so many `places` in a window.
    pub(crate) fn ready_for(&self, places: usize, window: &Window) -> Self {
        let nearby = match &self.0.edges {
            EdgeIndex::Plane(tree) if self.0.routes.is_none() => {
                NearbyEdges::new(tree, window.bounds(), places)
            }
            _ => None,
        };
        Self(
            Arc::clone(&self.0),
            nearby.map(Arc::new),
            Arc::clone(&self.2),
        )
    }

    /// The distance from each place to the nearest target.
    pub fn distances(&self, places: &[Coord]) -> Vec<f64> {
        match &self.0.routes {
            Some((sites, labels)) => sites.distances_from(places, labels),
            None => places
                .par_iter()
                .with_min_len(AT_ONCE)
                .map(|&p| self.distance(p))
                .collect(),
        }
    }

    fn distance(&self, p: Coord) -> f64 {
        if !self.2.is_empty() && self.2.contains(&location_key(p)) {
            let (mut itself, mut nearest2) = (None, f64::INFINITY);
            self.0.edges.search(
                p,
                f64::INFINITY,
                usize::MAX,
                &mut |place, position, distance2| {
                    if place != p && distance2 > 0.0 || *itself.get_or_insert(position) != position
                    {
                        nearest2 = nearest2.min(distance2);
                    }
                    nearest2
                },
            );
            // The only target has no other, as a point that no route leads from has none.
            return if nearest2.is_finite() {
                nearest2.sqrt()
            } else {
                f64::NAN
            };
        }
        let mut is_inside = false;
        self.each_around(p, |_| is_inside = true);
        if is_inside {
            return 0.0;
        }
        let listed = self.1.as_ref().and_then(|nearby| nearby.distance2(p));
        listed.unwrap_or_else(|| self.0.edges.distance2(p)).sqrt()
    }

    /// Visits the feature of each polygon that a place is in.
    fn each_around(&self, p: Coord, mut visit: impl FnMut(u32)) {
        self.0.boxes.visit(&Bounds::of([p]), |_, position| {
            let (feature, area) = &self.0.areas[position];
            if area.contains(p) {
                visit(*feature);
            }
        });
    }

    /// Their places, if each is one point.
    pub(crate) fn points(&self) -> Option<Vec<Coord>> {
        self.0
            .are_points
            .then(|| self.0.edges.segments().iter().map(|edge| edge.a).collect())
    }
}

pub(crate) fn no_route_to_shapes() -> Error {
    Error::input(
        "a route along a network needs a place to end at, and the targets are lines or polygons",
        "Give their entrances as points, or add `centroids`.",
    )
}

#[cfg(feature = "formats")]
impl Targets {
    pub(crate) fn edges(&self) -> Vec<Segment> {
        self.0.edges.segments()
    }

    /// Up to `k` features, nearest first. A tie goes to the earlier.
    pub(crate) fn nearest(&self, p: Coord, k: usize) -> Vec<Hit> {
        // Until the end, the distances are squared.
        let mut hits: Vec<Hit> = Vec::with_capacity(k + 1);
        let offer = |hits: &mut Vec<Hit>, new: Hit| {
            if hits
                .iter()
                .all(|hit| hit.feature != new.feature || hit.distance > new.distance)
            {
                hits.retain(|hit| hit.feature != new.feature);
                let rank = hits.partition_point(|hit| {
                    (hit.distance, hit.feature) < (new.distance, new.feature)
                });
                hits.insert(rank, new);
                hits.truncate(k);
            }
        };
        let limit2 = |hits: &[Hit]| hits.get(k - 1).map_or(f64::INFINITY, |last| last.distance);
        self.each_around(p, |feature| {
            offer(
                &mut hits,
                Hit {
                    distance: 0.0,
                    feature,
                    place: p,
                },
            )
        });
        self.0.edges.search(
            p,
            limit2(&hits),
            if self.0.are_points { k } else { usize::MAX },
            &mut |place, position, distance2| {
                offer(
                    &mut hits,
                    Hit {
                        distance: distance2,
                        feature: self.0.owners[position],
                        place,
                    },
                );
                limit2(&hits)
            },
        );
        for hit in &mut hits {
            hit.distance = hit.distance.sqrt();
        }
        hits
    }

    /// How many features are within a squared distance of a place.
    pub(crate) fn count_within(&self, p: Coord, limit2: f64) -> usize {
        if self.0.are_points {
            return self.0.edges.count_within(p, limit2);
        }
        let mut features = Vec::new();
        self.each_around(p, |feature| features.push(feature));
        self.0
            .edges
            .search(p, limit2, usize::MAX, &mut |_, position, _| {
                features.push(self.0.owners[position]);
                limit2
            });
        features.sort_unstable();
        features.dedup();
        features.len()
    }
}

#[cfg(all(test, feature = "formats"))]
mod tests {
    use geo::{Distance, Euclidean, LineString, Point};
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::window::tests::seeded;

    /// On a lattice, where ties and touching are common.
    fn features(kinds: std::ops::Range<u8>) -> impl Strategy<Value = Vec<Geometry>> {
        let feature = (kinds, -20..20, -20..20, 1..9, -5..5).prop_map(|(kind, x, y, right, up)| {
            let [x, y, right, up] = [x, y, right, up].map(f64::from);
            let path = LineString::from(vec![(x, y), (x + right, y + up), (x, y + 6.0)]);
            match kind {
                0 => Point::new(x, y).into(),
                1 => path.into(),
                _ => Polygon::new(path, Vec::new()).into(),
            }
        });
        prop::collection::vec(feature, 1..60)
    }

    proptest! {
        #![proptest_config(seeded(150))]

        #[test]
        fn distances_and_counts_equal_brute_force(
            features in prop_oneof![features(0..1), features(0..3)],
            places in prop::collection::vec((-25..25, -25..25), 20),
            radius in 0..30,
        ) {
            let targets = Targets::new(features.clone()).unwrap();
            for (x, y) in places {
                let p = Point::new(f64::from(x), f64::from(y));
                let own: Vec<f64> = features.iter().map(|to| Euclidean.distance(&p, to)).collect();
                let mut all = own.clone();
                all.sort_by(f64::total_cmp);
                prop_assert!((targets.distances(&[p.0])[0] - all[0]).abs() < 1e-9);
                let hits = targets.nearest(p.0, 3);
                prop_assert_eq!(hits.len(), all.len().min(3));
                for (hit, wanted) in hits.iter().zip(&all) {
                    let reached = Euclidean.distance(p, Point(hit.place));
                    for distance in [hit.distance, own[hit.feature as usize], reached] {
                        prop_assert!((distance - wanted).abs() < 1e-9);
                    }
                }
                let within = all.iter().filter(|&&d| d <= f64::from(radius) + 1e-9).count();
                prop_assert_eq!(targets.count_within(p.0, f64::from(radius * radius) + 1e-9), within);
            }
        }
    }

    #[test]
    fn many_places_and_a_detailed_polygon_take_shortcuts_that_change_nothing() {
        let lake = Window::rectangle(2.0, 2.0, 3.0, 3.0)
            .unwrap()
            .buffer(2.0)
            .unwrap();
        let lake = lake.buffer(0.5).unwrap().polygons().0[0].clone();
        let land = Window::rectangle(-5.0, -5.0, 9.0, 9.0).unwrap();
        let places = crate::Process::Random.simulate(&land, 10_000, 1).unwrap();
        let lake = geo::Densify::densify(&Euclidean, &lake, 0.05);
        assert!(lake.coords_count() > DETAILED);
        for (p, found) in places
            .iter()
            .zip(Targets::new([lake.clone()]).unwrap().distances(&places))
        {
            assert!((found - Euclidean.distance(&Point(*p), &lake)).abs() < 1e-9);
        }
    }
}
