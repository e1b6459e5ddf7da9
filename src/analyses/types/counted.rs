//! The table of whose neighbour is whose for rows with large counts, at a cost that follows the rows.

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::distance::space::Space;
use crate::null::Weighted;
use crate::stats::nearest::nearest_table::nearest_to_singles;
use crate::stats::sites::Sites;

pub(super) struct CountedTypes {
    /// The points at each site.
    sizes: Vec<f64>,
    singles: Vec<(usize, usize, f64)>,
    /// For each type, its points at each site.
    pub observed: Vec<Vec<u32>>,
}

impl CountedTypes {
    /// `types` gives each row's position among `count` types.
    pub(super) fn new(
        rows: &[Weighted],
        types: &[u32],
        count: usize,
        space: &Space,
        progress: &Progress,
    ) -> Result<Self> {
        let (sites, sizes) = Sites::weighing(rows);
        let mut observed = vec![vec![0; sizes.len()]; count];
        for (&(p, points), &own) in rows.iter().zip(types) {
            observed[own as usize][sites.position(p)] += points as u32;
        }
        Ok(Self {
            singles: nearest_to_singles(&sites.places, &sizes, space, progress)?,
            sizes,
            observed,
        })
    }

    /// For each type and then each type, the points of the first whose neighbour is of the second.
    pub(super) fn table(&self, counts: &[Vec<u32>]) -> Vec<f64> {
        let mut table = vec![0.0; counts.len() * counts.len()];
        let mut add = |from_site: usize, to_site: usize, share: f64| {
            let present = counts
                .iter()
                .enumerate()
                .filter(|(_, own)| own[from_site] > 0);
            for (from, own) in present {
                for (to, others) in counts.iter().enumerate() {
                    let others = others[to_site] - u32::from(from == to && from_site == to_site);
                    table[from * counts.len() + to] +=
                        f64::from(own[from_site]) * f64::from(others) * share;
                }
            }
        };
        for (site, size) in self
            .sizes
            .iter()
            .enumerate()
            .filter(|&(_, &size)| size > 1.0)
        {
            add(site, site, 1.0 / (size - 1.0));
        }
        for &(from, to, share) in &self.singles {
            add(from, to, share);
        }
        table
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::window::tests::seeded;
    use crate::stats::nearest::nearest_table::Links;

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn it_equals_the_table_of_the_rows_repeated(rows in prop::collection::vec(((0..6, 0..6), 1..4_usize, 0..3_u32), 2..40)) {
            let place = |(x, y): (i32, i32)| geo::Coord { x: x.into(), y: y.into() };
            let weighted: Vec<Weighted> = rows.iter().map(|&(at, count, _)| (place(at), count as f64)).collect();
            let types: Vec<u32> = rows.iter().map(|&(_, _, own)| own).collect();
            let found = CountedTypes::new(&weighted, &types, 3, &Space::Plane, &Progress::default()).unwrap();
            let found = found.table(&found.observed);

            let repeated = rows.iter().flat_map(|&(at, count, own)| std::iter::repeat_n((place(at), own as u16), count));
            let (points, types): (Vec<_>, Vec<_>) = repeated.unzip();
            let links = Links::of(&points, &Space::Plane, &Progress::default()).unwrap();
            let in_order: Vec<u16> = links.order.iter().map(|&at| types[at as usize]).collect();
            for (found, wanted) in found.into_iter().zip(links.table(&in_order, 3)) {
                prop_assert!((found - wanted).abs() < 1e-9);
            }
        }
    }
}
