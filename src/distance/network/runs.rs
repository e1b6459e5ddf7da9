//! Runs of edges: the blocks from one junction to the next, or the lines as they were drawn.

use geo::Coord;

use super::{Link, Network, Place};

/// Where a run ends.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Division {
    /// At a junction or a dead end.
    Blocks,
    /// Where its line does.
    Lines,
}

#[derive(Debug)]
pub(crate) struct Run {
    pub length: f64,
    pub ends: [Coord; 2],
    pub nodes: [u32; 2],
    pub middle: Coord,
}

#[derive(Debug)]
pub(crate) struct Runs {
    pub runs: Vec<Run>,
    /// The nodes at which some run ends.
    pub ends: usize,
    /// For each edge its run, and the distance along that to its first end. The distance is negative
    /// if the edge points against the run.
    of_edge: Vec<(u32, f64)>,
}

impl Runs {
    /// The run that a place is on, and how far along it.
    pub(crate) fn at(&self, place: Place) -> (&Run, f64) {
        let (run, along) = self.position(place);
        (&self.runs[run], along)
    }

    /// The same with the number of the run.
    pub(super) fn position(&self, place: Place) -> (usize, f64) {
        let (run, start) = self.of_edge[place.edge as usize];
        (run as usize, (start + place.along).abs())
    }
}

impl Network {
    /// They are made when first asked for.
    pub(crate) fn runs(&self, division: Division) -> &Runs {
        self.runs[division as usize].get_or_init(|| self.divide(division))
    }

    /// The link by which a run goes on from a `node` that it has reached along an `edge`.
    fn onwards(&self, node: u32, edge: u32, division: Division) -> Option<Link> {
        let line = |edge: u32| self.edges[edge as usize].line;
        let mut others = self.links(node).iter().filter(|link| {
            link.edge != edge
                && (matches!(division, Division::Blocks) || line(link.edge) == line(edge))
        });
        others.next().copied().filter(|_| others.next().is_none())
    }

    fn divide(&self, division: Division) -> Runs {
        const UNSEEN: u32 = u32::MAX;
        let mut all = Runs {
            runs: Vec::new(),
            ends: 0,
            of_edge: vec![(UNSEEN, 0.0); self.edges.len()],
        };
        let mut path: Vec<u32> = Vec::new();
        // The first turn starts from ends. The second takes the rings that are left, from anywhere.
        for takes_rings in [false, true] {
            for start in 0..self.nodes.len() as u32 {
                let mut is_end = false;
                for &first in self.links(start) {
                    let ends_here =
                        !takes_rings && self.onwards(start, first.edge, division).is_none();
                    is_end |= ends_here;
                    if !ends_here && !takes_rings || all.of_edge[first.edge as usize].0 != UNSEEN {
                        continue;
                    }
                    let (mut node, mut length, mut next) = (start, 0.0, Some(first));
                    path.clear();
                    while let Some(link) =
                        next.filter(|link| all.of_edge[link.edge as usize].0 == UNSEEN)
                    {
                        // An edge runs from its lower node.
                        let to_first_end = if node < link.to {
                            length
                        } else {
                            -(length + link.length)
                        };
                        all.of_edge[link.edge as usize] = (all.runs.len() as u32, to_first_end);
                        path.push(link.edge);
                        (node, length) = (link.to, length + link.length);
                        next = self.onwards(node, link.edge, division);
                    }
                    let middle = path.iter().find_map(|&edge| {
                        let start = all.of_edge[edge as usize].1;
                        let along = (length / 2.0).copysign(start) - start;
                        (0.0..=self.edges[edge as usize].length)
                            .contains(&along)
                            .then_some(Place { edge, along })
                    });
                    all.runs.push(Run {
                        length,
                        ends: [start, node].map(|end| self.nodes[end as usize]),
                        nodes: [start, node],
                        middle: self.coordinates(middle.expect("lengths add up exactly")),
                    });
                }
                all.ends += usize::from(is_end);
            }
        }
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distance::network::tests::network;

    #[test]
    fn a_block_ends_at_junctions_and_a_line_where_it_was_drawn_to() {
        // A bent street in two features, with a side street off the second, and a ring apart.
        let town = network(
            &[
                vec![(4.0, 2.0), (4.0, 0.0), (0.0, 0.0)],
                vec![(4.0, 2.0), (4.0, 4.0), (4.0, 10.0)],
                vec![(4.0, 4.0), (9.0, 4.0)],
                vec![
                    (20.0, 0.0),
                    (22.0, 0.0),
                    (22.0, 2.0),
                    (20.0, 2.0),
                    (20.0, 0.0),
                ],
            ],
            0.0,
            false,
        );
        let seen_from = |p: (f64, f64), division| {
            let (run, along) = town.runs(division).at(town.locate(p.into()));
            (run.length, run.middle.x_y(), along.min(run.length - along))
        };
        assert_eq!(
            seen_from((4.0, 3.0), Division::Blocks),
            (8.0, (4.0, 0.0), 1.0)
        );
        assert_eq!(
            seen_from((4.0, 3.0), Division::Lines),
            (8.0, (4.0, 6.0), 1.0)
        );
        assert_eq!(
            seen_from((1.0, 0.0), Division::Lines),
            (6.0, (3.0, 0.0), 1.0)
        );
        assert_eq!(seen_from((21.0, 0.0), Division::Blocks).0, 8.0);
        assert_eq!(
            [Division::Blocks, Division::Lines].map(|division| town.runs(division).ends),
            [4, 5]
        );
    }
}
