//! A bounding-box tree over the edges of a boundary.
//!
//! With rstar in its place, envelopes of G and F take 1.3 times as long. rstar also keeps no counts in
//! its nodes, so counting the points within a wide circle would visit each of them.

use geo::Coord;

use super::planar::{Bounds, cross, dot, is_left, norm2};

const LEAF: usize = 6;

/// A directed edge. In a window the inside is on its left.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Segment {
    pub a: Coord,
    pub b: Coord,
}

impl Segment {
    /// An edge of no length.
    pub(crate) fn point(p: Coord) -> Self {
        Self { a: p, b: p }
    }

    pub(crate) fn length(&self) -> f64 {
        norm2(self.b - self.a).sqrt()
    }

    /// The place that is a `share` of the way from `a` to `b`.
    pub(crate) fn at(&self, share: f64) -> Coord {
        self.a + (self.b - self.a) * share
    }

    /// Its nearest place to `p`.
    pub(crate) fn nearest(&self, p: Coord) -> Coord {
        match self.position(p) {
            share if share >= 1.0 => self.b,
            share if share > 0.0 => self.at(share),
            _ => self.a,
        }
    }

    /// The edges of a ring, whether or not it repeats its first vertex.
    pub(crate) fn around(ring: &[Coord]) -> impl Iterator<Item = Self> {
        (0..ring.len()).map(|i| Self {
            a: ring[i],
            b: ring[(i + 1) % ring.len()],
        })
    }

    /// Where the foot of the perpendicular from `p` falls: 0 at `a`, 1 at `b`.
    pub(crate) fn position(&self, p: Coord) -> f64 {
        dot(p - self.a, self.b - self.a) / norm2(self.b - self.a)
    }

    pub(crate) fn distance2(&self, p: Coord) -> f64 {
        let edge = self.b - self.a;
        let offset = p - self.a;
        let along = dot(offset, edge);
        let length2 = norm2(edge);
        if along <= 0.0 {
            norm2(offset)
        } else if along >= length2 {
            norm2(p - self.b)
        } else {
            cross(edge, offset).powi(2) / length2
        }
    }

    /// Whether the ray from `p` towards +x crosses the edge. The predicate is exact, and the
    /// edge includes only its lower end, so a ray through a vertex counts once.
    fn crosses_ray(&self, p: Coord) -> bool {
        let (low, high) = if self.a.y < self.b.y {
            (self.a, self.b)
        } else {
            (self.b, self.a)
        };
        low.y <= p.y && p.y < high.y && is_left(low, high, p)
    }
}

/// A balanced tree in heap order: node `i` has children `2i + 1` and `2i + 2`, each with half
/// of its edges. Its searches allocate nothing and take a distance limit, since every point of
/// every simulation may make one.
#[derive(Debug)]
pub(crate) struct SegmentTree {
    /// Each edge with its position in the input.
    edges: Vec<(Segment, usize)>,
    boxes: Vec<Bounds>,
}

type Edges = [(Segment, usize)];

impl SegmentTree {
    pub(crate) fn new(segments: impl IntoIterator<Item = Segment>) -> Self {
        let mut edges: Vec<_> = segments.into_iter().zip(0..).collect();
        let mut boxes = vec![Bounds::EMPTY; 2 * edges.len().div_ceil(LEAF).next_power_of_two()];
        build(&mut edges, &mut boxes, 0);
        Self { edges, boxes }
    }

    pub(crate) fn bounds(&self) -> Bounds {
        self.boxes[0]
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &Segment> + Clone {
        self.edges.iter().map(|(segment, _)| segment)
    }

    pub(crate) fn in_given_order(&self) -> Vec<Segment> {
        let mut ordered = vec![Segment::point(Coord::zero()); self.edges.len()];
        for &(edge, position) in &self.edges {
            ordered[position] = edge;
        }
        ordered
    }

    /// Visits at least the edges that meet `area`, each with its position in the input.
    pub(crate) fn visit(&self, area: &Bounds, visit: &mut impl FnMut(&Segment, usize)) {
        self.visit_while(&|bounds| bounds.meets(area), &mut |edge, position| {
            visit(edge, position);
            true
        });
    }

    /// Visits the edges in the boxes that are wanted, while `visit` answers true. Returns whether
    /// it came to the end.
    pub(crate) fn visit_while(
        &self,
        is_wanted: &impl Fn(&Bounds) -> bool,
        visit: &mut impl FnMut(&Segment, usize) -> bool,
    ) -> bool {
        self.visit_node(0, &self.edges, is_wanted, visit)
    }

    fn visit_node(
        &self,
        node: usize,
        edges: &Edges,
        is_wanted: &impl Fn(&Bounds) -> bool,
        visit: &mut impl FnMut(&Segment, usize) -> bool,
    ) -> bool {
        if !is_wanted(&self.boxes[node]) {
            return true;
        }
        if edges.len() <= LEAF {
            return edges.iter().all(|(segment, id)| visit(segment, *id));
        }
        let (low, high) = edges.split_at(edges.len() / 2);
        self.visit_node(2 * node + 1, low, is_wanted, visit)
            && self.visit_node(2 * node + 2, high, is_wanted, visit)
    }

    /// Whether the boundary is crossed an odd number of times going right from `p` to `x`.
    pub(crate) fn separates(&self, p: Coord, x: f64) -> bool {
        let end = Coord { x, y: p.y };
        let mut odd = false;
        self.visit(&Bounds { min: p, max: end }, &mut |edge, _| {
            odd ^= edge.crosses_ray(p) && !edge.crosses_ray(end);
        });
        odd
    }

    /// Whether `p` is inside by the even-odd rule. On the boundary it may go either way.
    pub(crate) fn encloses(&self, p: Coord) -> bool {
        let bounds = self.bounds();
        p.x <= bounds.max.x && self.separates(p, bounds.max.x)
    }

    /// Offers the edges within a squared distance of `p`, the nearer ones early, each with its
    /// position and its squared distance. `offer` answers with the limit from then on.
    pub(crate) fn search(
        &self,
        p: Coord,
        mut limit2: f64,
        offer: &mut impl FnMut(&Segment, usize, f64) -> f64,
    ) {
        self.search_node(0, &self.edges, p, &mut limit2, offer);
    }

    fn search_node(
        &self,
        node: usize,
        edges: &Edges,
        p: Coord,
        limit2: &mut f64,
        offer: &mut impl FnMut(&Segment, usize, f64) -> f64,
    ) {
        if edges.len() <= LEAF {
            for (edge, position) in edges {
                let distance2 = edge.distance2(p);
                if distance2 <= *limit2 {
                    *limit2 = offer(edge, *position, distance2);
                }
            }
            return;
        }
        for (distance2, child, edges) in self.children(node, edges, p) {
            if distance2 <= *limit2 {
                self.search_node(child, edges, p, limit2, offer);
            }
        }
    }

    /// How many edges are within a squared distance of `p`.
    pub(crate) fn count_within(&self, p: Coord, limit2: f64) -> usize {
        self.count_node(0, &self.edges, p, limit2)
    }

    fn count_node(&self, node: usize, edges: &Edges, p: Coord, limit2: f64) -> usize {
        let bounds = self.boxes[node];
        if bounds.distance2(p) > limit2 {
            return 0;
        }
        if bounds.furthest2(p) <= limit2 {
            return edges.len();
        }
        if edges.len() <= LEAF {
            return edges
                .iter()
                .filter(|(edge, _)| edge.distance2(p) <= limit2)
                .count();
        }
        let (low, high) = edges.split_at(edges.len() / 2);
        self.count_node(2 * node + 1, low, p, limit2)
            + self.count_node(2 * node + 2, high, p, limit2)
    }

    /// The two children of a node with their squared distances from `p`, the nearer first.
    #[inline]
    fn children<'a>(
        &self,
        node: usize,
        edges: &'a Edges,
        p: Coord,
    ) -> [(f64, usize, &'a Edges); 2] {
        let (low, high) = edges.split_at(edges.len() / 2);
        let mut children = [(2 * node + 1, low), (2 * node + 2, high)]
            .map(|(child, edges)| (self.boxes[child].distance2(p), child, edges));
        if children[1].0 < children[0].0 {
            children.swap(0, 1);
        }
        children
    }

    /// The squared distance to the nearest edge, or `limit2` if none is nearer.
    pub(crate) fn distance2(&self, p: Coord, mut limit2: f64) -> f64 {
        self.search_node(0, &self.edges, p, &mut limit2, &mut |_, _, nearer2| nearer2);
        limit2
    }
}

fn build(edges: &mut Edges, boxes: &mut [Bounds], node: usize) {
    if edges.len() <= LEAF {
        boxes[node] = Bounds::of(edges.iter().flat_map(|(edge, _)| [edge.a, edge.b]));
        return;
    }
    let middles = Bounds::of(edges.iter().map(|(edge, _)| edge.a + edge.b));
    let wide = middles.width() > middles.height();
    let key = |edge: &Segment| {
        if wide {
            edge.a.x + edge.b.x
        } else {
            edge.a.y + edge.b.y
        }
    };
    let half = edges.len() / 2;
    edges.select_nth_unstable_by(half, |a, b| key(&a.0).total_cmp(&key(&b.0)));
    let (low, high) = edges.split_at_mut(half);
    build(low, boxes, 2 * node + 1);
    build(high, boxes, 2 * node + 2);
    boxes[node] = boxes[2 * node + 1].joined(&boxes[2 * node + 2]);
}
