//! Finds where lines meet without sharing a vertex: ends that lie on or near a line, and crossings.

use geo::Coord;
use rayon::prelude::*;

use crate::base::error::{Error, Result};
use crate::base::words::count;
use crate::geometry::planar::{Bounds, cross, norm2};
use crate::geometry::segments::{Segment, SegmentTree};

/// Joins are refused if they are more than this in all, and for each end.
const MOST_JOINS: usize = 1_000_000;
const MOST_JOINS_EACH: usize = 20;
/// The ends from which that is estimated.
const SAMPLED_ENDS: usize = 200;

/// How lines that share no vertex are joined. Distances are in the unit of the coordinates.
#[derive(Clone, Copy)]
pub(crate) struct Joining {
    /// An end is joined to each line within this.
    pub gap: f64,
    pub at_crossings: bool,
}

/// A segment of a line, as it was drawn.
pub(super) struct Drawn {
    pub segment: Segment,
    pub line: u32,
    /// Whether its first and its second vertex are ends of the line.
    pub is_end: [bool; 2],
    /// How far along the line its first vertex is.
    pub start: f64,
}

/// An end of a line, which is so far `along` it.
struct End {
    place: Coord,
    line: u32,
    along: f64,
}

impl Drawn {
    fn ends(&self) -> impl Iterator<Item = End> {
        let Self {
            segment,
            line,
            start,
            ..
        } = *self;
        let vertices = [(segment.a, start), (segment.b, start + segment.length())];
        let ends = vertices.into_iter().zip(self.is_end);
        ends.filter_map(move |((place, along), is_end)| {
            is_end.then_some(End { place, line, along })
        })
    }
}

/// The places at which segments must be cut, and the gaps to bridge.
#[derive(Default)]
pub(super) struct Joins {
    pub cuts: Vec<(u32, Coord)>,
    pub bridges: Vec<Segment>,
    pub joined: usize,
    pub bare_crossings: usize,
}

struct Lines<'a> {
    drawn: &'a [Drawn],
    tree: SegmentTree,
    /// Places that are nearer than this are the same.
    hair: f64,
    gap: f64,
}

impl Joins {
    pub(super) fn find(drawn: &[Drawn], joining: Joining) -> Result<Self> {
        let tree = SegmentTree::new(drawn.iter().map(|drawn| drawn.segment));
        let lines = Lines {
            drawn,
            hair: tree.bounds().rounding(),
            tree,
            gap: joining.gap,
        };
        let mut joins = Self::default();
        if joining.gap > 0.0 {
            let ends = Vec::from_iter(drawn.iter().flat_map(Drawn::ends));
            lines.check_number(&ends)?;
            let ends = ends.par_iter().map(|end| (end.place, lines.beside(end)));
            let ends: Vec<_> = ends.filter(|(_, places)| !places.is_empty()).collect();
            joins.joined = ends.len();
            for (end, places) in ends {
                for (segment, place) in places {
                    joins.add_end(end, segment, place, &lines);
                }
            }
        }
        let crossings: Vec<_> = (0..drawn.len())
            .into_par_iter()
            .flat_map_iter(|own| lines.crossings(own))
            .collect();
        if joining.at_crossings {
            joins.cuts.extend(
                crossings
                    .into_iter()
                    .flat_map(|(segments, place)| segments.map(|segment| (segment, place))),
            );
        } else {
            joins.bare_crossings = crossings.len();
        }
        Ok(joins)
    }

    fn add_end(&mut self, end: Coord, segment: u32, place: Coord, lines: &Lines) {
        let Segment { a, b } = lines.drawn[segment as usize].segment;
        let is_vertex = place == a || place == b;
        if !is_vertex && lines.are_same(end, place) {
            self.cuts.push((segment, end));
            return;
        }
        self.cuts.push((segment, place));
        self.bridges.push(Segment { a: end, b: place });
    }
}

impl Lines<'_> {
    fn are_same(&self, a: Coord, b: Coord) -> bool {
        norm2(a - b) <= self.hair * self.hair
    }

    /// A place that is nearly a vertex of one of the segments becomes that vertex.
    fn settled(&self, place: Coord, segments: &[Segment]) -> Coord {
        let mut vertices = segments.iter().flat_map(|segment| [segment.a, segment.b]);
        vertices
            .find(|&vertex| self.are_same(vertex, place))
            .unwrap_or(place)
    }

    /// Refuses a gap that would join every end to many lines, before that takes all the memory.
    fn check_number(&self, ends: &[End]) -> Result<()> {
        let sample = ends
            .iter()
            .step_by(ends.len().div_ceil(SAMPLED_ENDS).max(1));
        let size = sample.len().max(1);
        let each = sample.map(|end| self.beside(end).len()).sum::<usize>() / size;
        if each <= MOST_JOINS_EACH || each * ends.len() <= MOST_JOINS {
            return Ok(());
        }
        Err(Error::limit(
            format!(
                "`join` would join the end of each line to about {} others",
                count(each)
            ),
            "Check its unit. It is meant for gaps of a few metres.",
        ))
    }

    /// The nearest place of each line that an end is near and does not share a vertex with. Its own
    /// line counts only where that has come back in a loop.
    fn beside(
        &self,
        &End {
            place: end,
            line,
            along,
        }: &End,
    ) -> Vec<(u32, Coord)> {
        let limit2 = self.gap * self.gap;
        let mut near: Vec<(u32, f64, u32)> = Vec::new();
        self.tree
            .search(end, limit2, &mut |segment, position, distance2| {
                let other = &self.drawn[position];
                let there = other.start + segment.position(end).clamp(0.0, 1.0) * segment.length();
                if other.line != line || (there - along).abs() > 4.0 * self.gap {
                    let shares_it = segment.a == end || segment.b == end;
                    near.push((
                        other.line,
                        if shares_it { -1.0 } else { distance2 },
                        position as u32,
                    ));
                }
                limit2
            });
        near.sort_by(|a, b| a.partial_cmp(b).expect("distances are numbers"));
        near.dedup_by_key(|&mut (line, ..)| line);
        let apart = near
            .into_iter()
            .filter(|&(_, distance2, _)| distance2 >= 0.0);
        apart
            .map(|(_, _, position)| {
                let segment = self.drawn[position as usize].segment;
                (position, self.settled(segment.nearest(end), &[segment]))
            })
            .collect()
    }

    /// Where a segment crosses later ones, unless they share a vertex or an end is joined there.
    fn crossings(&self, own: usize) -> Vec<([u32; 2], Coord)> {
        let first = self.drawn[own].segment;
        let mut crossings = Vec::new();
        self.tree
            .visit(&Bounds::of([first.a, first.b]), &mut |&second, other| {
                let share_a_vertex = [first.a, first.b]
                    .iter()
                    .any(|&vertex| vertex == second.a || vertex == second.b);
                if other <= own || share_a_vertex {
                    return;
                }
                let [along, across] = [first.b - first.a, second.b - second.a];
                let turn = cross(along, across);
                let shares = [
                    cross(second.a - first.a, across) / turn,
                    cross(second.a - first.a, along) / turn,
                ];
                if !shares
                    .iter()
                    .all(|share| (-1e-9..=1.0 + 1e-9).contains(share))
                {
                    return;
                }
                let place = self.settled(first.at(shares[0].clamp(0.0, 1.0)), &[first, second]);
                let is_by_an_end = |drawn: &Drawn| {
                    let ends = [drawn.segment.a, drawn.segment.b]
                        .into_iter()
                        .zip(drawn.is_end);
                    ends.into_iter()
                        .any(|(end, is_end)| is_end && norm2(end - place) < self.gap * self.gap)
                };
                if !is_by_an_end(&self.drawn[own]) && !is_by_an_end(&self.drawn[other]) {
                    crossings.push(([own as u32, other as u32], place));
                }
            });
        crossings
    }
}
