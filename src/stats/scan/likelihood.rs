//! The log likelihood ratio of an excess in a circle (Kulldorff, 1997).

#[derive(Debug, Clone, Copy)]
pub(crate) struct Likelihood {
    /// The points, and the whole weight of the null: its reference points, or its places' weights.
    pub n: f64,
    pub references: f64,
    /// Whether the points are among the references, as cases are among all subjects. That is the
    /// Bernoulli model, and otherwise it is the Poisson model given n.
    pub is_pooled: bool,
}

/// count·ln(count/expected), which is 0 for a count of 0.
fn term(count: f64, expected: f64) -> f64 {
    if count > 0.0 {
        count * (count / expected).ln()
    } else {
        0.0
    }
}

impl Likelihood {
    pub(crate) fn expected(&self, reference: f64) -> f64 {
        self.n * reference / self.references
    }

    /// 0 where there is no excess.
    pub(crate) fn llr(&self, observed: u32, reference: f64) -> f64 {
        self.llr_of(observed.into(), reference)
    }

    /// The same for a count that need not be whole.
    pub(crate) fn llr_of(&self, inside: f64, reference: f64) -> f64 {
        let expected = self.expected(reference);
        if inside <= expected {
            return 0.0;
        }
        let mut llr = term(inside, expected) + term(self.n - inside, self.n - expected);
        if self.is_pooled {
            let within = reference;
            let others_beyond = self.references - within - self.n;
            llr += term(within - inside, within - expected)
                + term(others_beyond + inside, others_beyond + expected);
        }
        llr
    }

    /// The most points with which a circle of this weight scores no more than `floor`, given that
    /// `known` points do not. Any heavier circle needs more than that too.
    pub(crate) fn most_below(&self, floor: f64, reference: f64, known: u32) -> u32 {
        let possible = if self.is_pooled {
            self.n.min(reference)
        } else {
            self.n
        } as u32;
        let mut most = known;
        let mut stride = 1_u32;
        while stride > 0 {
            let more = most.saturating_add(stride);
            if more <= possible && self.llr(more, reference) <= floor {
                most = more;
                stride = stride.saturating_mul(2);
            } else {
                stride /= 2;
            }
        }
        most
    }

    /// The score if it is above `floor`. Pearson's χ² is never below it and needs no logarithm, so
    /// that rules out nearly all circles first.
    #[inline]
    pub(crate) fn above(&self, floor: f64, observed: u32, reference: f64) -> Option<f64> {
        let share = reference * self.references.recip();
        let excess = f64::from(observed) - self.n * share;
        let not_drawn = if self.is_pooled {
            1.0 - self.n / self.references
        } else {
            1.0
        };
        if excess * excess.abs() <= floor * self.n * share * (1.0 - share) * not_drawn {
            return None;
        }
        Some(self.llr(observed, reference)).filter(|&llr| llr > floor)
    }
}
