//! Counts, for any assignment of types, whose nearest neighbours are of which type.

use std::ops::Range;

use geo::Coord;
use rayon::prelude::*;

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::distance::edge_index::EdgeIndex;
use crate::distance::finder::Finder;
use crate::distance::space::Space;
use crate::stats::sites::TIE;

/// Who is nearest to whom. The points are renumbered, so that those at one location are in a run.
pub(crate) struct Links {
    /// The position among the points given of each.
    pub order: Vec<u32>,
    /// The locations that hold several points. Each of those has the others as its neighbours.
    stacks: Vec<Range<u32>>,
    /// The points that stand alone, once for each location that is nearest.
    singles: Vec<Single>,
}

struct Single {
    from: u32,
    to: Range<u32>,
    /// One over the number of its tied neighbours.
    share: f64,
}

impl Links {
    pub(crate) fn of(points: &[Coord], space: &Space, progress: &Progress) -> Result<Self> {
        let mut sorted: Vec<(Coord, u32)> =
            points.iter().map(|&p| p + Coord::zero()).zip(0..).collect();
        sorted.par_sort_unstable_by(|(a, first), (b, second)| {
            a.y.total_cmp(&b.y)
                .then_with(|| a.x.total_cmp(&b.x).then(first.cmp(second)))
        });
        let mut sites = Vec::new();
        let mut members: Vec<Range<u32>> = Vec::new();
        for run in sorted.chunk_by(|a, b| a.0 == b.0) {
            let start = members.last().map_or(0, |last| last.end);
            sites.push(run[0].0);
            members.push(start..start + run.len() as u32);
        }
        let order = sorted.iter().map(|&(_, position)| position).collect();
        drop(sorted);
        let singles = if sites.len() > 1 {
            singles(&sites, &members, space, progress)?
        } else {
            Vec::new()
        };
        members.retain(|run| run.len() > 1);

        Ok(Self {
            order,
            stacks: members,
            singles,
        })
    }

    /// For each type and then each type, the points of the first whose neighbour is of the second.
    pub(crate) fn table(&self, types: &[u16], count: usize) -> Vec<f64> {
        let of = |run: &Range<u32>| &types[run.start as usize..run.end as usize];
        let mut table = vec![0.0; count * count];
        for Single { from, to, share } in &self.singles {
            let row = usize::from(types[*from as usize]) * count;
            for &other in of(to) {
                table[row + usize::from(other)] += share;
            }
        }
        let mut tally = vec![0.0; count];
        let mut present = Vec::new();
        for stack in &self.stacks {
            for own in of(stack).iter().copied().map(usize::from) {
                if tally[own] == 0.0 {
                    present.push(own);
                }
                tally[own] += 1.0;
            }
            for &from in &present {
                for &to in &present {
                    let others = tally[to] - f64::from(from == to);
                    table[from * count + to] += tally[from] * others / (stack.len() - 1) as f64;
                }
            }
            for own in present.drain(..) {
                tally[own] = 0.0;
            }
        }
        table
    }
}

/// For each site that holds one point alone, each of its nearest sites, with the share of that point's
/// neighbour that one point there is.
pub(crate) fn nearest_to_singles(
    sites: &[Coord],
    sizes: &[f64],
    space: &Space,
    progress: &Progress,
) -> Result<Vec<(usize, usize, f64)>> {
    if sites.len() < 2 {
        return Ok(Vec::new());
    }
    let mut members: Vec<Range<u32>> = Vec::new();
    for &size in sizes {
        let start = members.last().map_or(0, |last| last.end);
        members.push(start..start + size as u32);
    }
    let site = |member: u32| members.partition_point(|run| run.end <= member);
    let singles = singles(sites, &members, space, progress)?.into_iter();
    Ok(singles
        .map(|Single { from, to, share }| (site(from), site(to.start), share))
        .collect())
}

fn singles(
    sites: &[Coord],
    members: &[Range<u32>],
    space: &Space,
    progress: &Progress,
) -> Result<Vec<Single>> {
    let k = 2.min(sites.len() - 1);
    let nearest = Finder::numbered(sites, space, progress)?.among_themselves(sites.len(), k)?;
    let limit = |site: usize| nearest.distances[site * k] * (1.0 + TIE);
    let has_tie = |site: usize| k > 1 && nearest.distances[site * k + 1] <= limit(site);
    let tree = (0..sites.len())
        .any(has_tie)
        .then(|| EdgeIndex::of_points(sites, space));
    let alone = (0..sites.len())
        .into_par_iter()
        .filter(|&site| members[site].len() == 1);
    let singles = alone.flat_map_iter(|site| {
        let limit2 = limit(site).powi(2);
        let mut tied = Vec::new();
        match tree.as_ref().filter(|_| has_tie(site)) {
            Some(tree) => tree.search(sites[site], limit2, usize::MAX, &mut |_, other, _| {
                if other != site {
                    tied.push(members[other].clone());
                }
                limit2
            }),
            None => tied.push(members[nearest.rows[site * k] as usize].clone()),
        }
        let share = 1.0 / tied.iter().map(Range::len).sum::<usize>() as f64;
        tied.into_iter().map(move |to| Single {
            from: members[site].start,
            to,
            share,
        })
    });
    Ok(singles.collect())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::planar::norm2;

    proptest! {
        #![proptest_config(crate::geometry::window::tests::seeded(200))]

        #[test]
        fn the_table_equals_brute_force(
            marked in prop::collection::vec((-4..4, -4..4, 0..3_u16), 2..70),
        ) {
            let points: Vec<Coord> =
                marked.iter().map(|&(x, y, _)| (f64::from(x), f64::from(y)).into()).collect();
            let mut wanted = [0.0; 9];
            for (own, &p) in points.iter().enumerate() {
                let others = (0..points.len()).filter(|&other| other != own);
                let gap = |other: usize| norm2(points[other] - p);
                let least = others.clone().map(gap).fold(f64::INFINITY, f64::min);
                let tied: Vec<usize> = others.filter(|&other| gap(other) == least).collect();
                for &other in &tied {
                    let cell = usize::from(3 * marked[own].2 + marked[other].2);
                    wanted[cell] += 1.0 / tied.len() as f64;
                }
            }
            let links = Links::of(&points, &Space::Plane, &Progress::default()).unwrap();
            let types: Vec<u16> = links.order.iter().map(|&at| marked[at as usize].2).collect();
            for (found, wanted) in links.table(&types, 3).into_iter().zip(wanted) {
                prop_assert!((found - wanted).abs() < 1e-9);
            }
        }
    }
}
