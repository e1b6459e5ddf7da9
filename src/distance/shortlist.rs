//! The k best neighbours found so far.

/// Candidates in order of squared distance, and then of row, so that a tie goes to the earlier.
pub(crate) struct Shortlist {
    k: usize,
    /// The row that asks, which is not its own neighbour.
    asker: Option<u32>,
    found: Vec<(f64, u32)>,
}

impl Shortlist {
    pub(crate) fn new(k: usize) -> Self {
        Self {
            k,
            asker: None,
            found: Vec::with_capacity(k + 1),
        }
    }

    pub(crate) fn restart(&mut self, asker: Option<u32>) {
        self.asker = asker;
        self.found.clear();
    }

    pub(crate) fn k(&self) -> usize {
        self.k
    }

    pub(crate) fn found(&self) -> &[(f64, u32)] {
        &self.found
    }

    /// The squared distance beyond which nothing can enter the list.
    #[inline]
    pub(crate) fn bound2(&self) -> f64 {
        self.found
            .get(self.k - 1)
            .map_or(f64::INFINITY, |last| last.0)
    }

    /// Offers the points of one location, whose rows ascend.
    #[inline]
    pub(crate) fn offer(&mut self, distance2: f64, rows: impl Iterator<Item = u32>) {
        for row in rows {
            let candidate = (distance2, row);
            if Some(row) == self.asker {
                continue;
            }
            if self.found.len() == self.k && self.found.pop_if(|last| candidate < *last).is_none() {
                return;
            }
            let mut place = self.found.len();
            self.found.push(candidate);
            while place > 0 && candidate < self.found[place - 1] {
                self.found.swap(place, place - 1);
                place -= 1;
            }
        }
    }
}
