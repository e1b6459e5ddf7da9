//! Hosts, such as trees, each of which is ill or not: chance picks some of them, none twice.

use std::collections::HashMap;
use std::sync::Arc;

use geo::Coord;

use super::segments::Segments;
use super::{Null, NullModel, Weighted, pick};
use crate::base::error::Result;
use crate::base::random::Random;
use crate::geometry::planar::location_key;

#[derive(Debug)]
pub(super) struct Hosts {
    /// The same points as a model that could pick one twice.
    points: Segments,
    pool: Vec<Weighted>,
}

impl Hosts {
    /// The points as hosts, unless more of the `data` stand at some place than there are points
    /// there. They are then addresses, which are drawn with replacement.
    pub(super) fn or_addresses(
        points: Segments,
        data: impl Iterator<Item = Weighted>,
        merges: bool,
    ) -> Arc<dyn NullModel> {
        let mut pool = Vec::new();
        let mut room: HashMap<[u64; 2], usize> = HashMap::new();
        for (place, _) in points.places().unwrap_or_default() {
            let hosts = room.entry(location_key(place)).or_default();
            if !merges || *hosts == 0 {
                *hosts += 1;
                pool.push((place, 1.0));
            }
        }
        let has_a_host = |(p, count): Weighted| {
            let free = room.entry(location_key(points.settle(p))).or_default();
            std::mem::replace(free, free.saturating_sub(count as usize)) >= count as usize
        };
        let mut data = data.peekable();
        if data.peek().is_some() && (merges || data.all(has_a_host)) {
            Arc::new(Self { points, pool })
        } else {
            Arc::new(points)
        }
    }
}

impl NullModel for Hosts {
    fn kind(&self) -> Null {
        Null::Points
    }

    fn points(&self, n: usize, random: &mut Random) -> Result<Vec<Coord>> {
        let picked = pick(&self.pool, n.min(self.pool.len()), random);
        Ok(picked.into_iter().map(|(p, _)| p).collect())
    }

    fn pool(&self) -> Option<&[Weighted]> {
        Some(&self.pool)
    }

    fn settle(&self, p: Coord) -> Coord {
        self.points.settle(p)
    }

    #[cfg(feature = "formats")]
    fn sketch(&self) -> Option<Vec<crate::geometry::segments::Segment>> {
        self.points.sketch()
    }
}

#[cfg(test)]
mod tests {
    use geo::{Coord, Point};

    use crate::{Baseline, Window};

    #[test]
    fn points_are_hosts_unless_they_are_weighted_or_used_twice() {
        let are_hosts = |weight: Option<f64>, data: &[f64]| {
            let trees = Baseline::new([1.0, 2.0, 3.0, 3.0].map(|x| (Point::new(x, 1.0), weight)));
            let data: Vec<Coord> = data.iter().map(|&x| (x, 1.1).into()).collect();
            let plot = Window::rectangle(0.0, 0.0, 4.0, 2.0).unwrap();
            trees
                .unwrap()
                .within(&plot, crate::null::one_each(&data), false)
                .unwrap()
                .pool()
                .is_some()
        };
        assert!(are_hosts(None, &[1.0, 2.0]) && are_hosts(None, &[3.0, 3.0]));
        assert!(!are_hosts(None, &[1.0, 1.2]) && !are_hosts(Some(1.0), &[1.0, 2.0]));
    }
}
