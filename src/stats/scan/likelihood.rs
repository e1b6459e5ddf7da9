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

    /// The share of the references that are not points, where points are drawn from among them.
    fn not_drawn(&self) -> f64 {
        if self.is_pooled {
            1.0 - self.n / self.references
        } else {
            1.0
        }
    }

    /// The score if it is above `floor`. A bound that needs no logarithm rules out nearly all circles first:
    /// the score is at most Pearson's χ² less half the term of the points inside.
    #[inline]
    pub(crate) fn above(&self, floor: f64, observed: u32, reference: f64) -> Option<f64> {
        let share = reference * self.references.recip();
        let excess = f64::from(observed) - self.n * share;
        let rest = (1.0 - share) * self.not_drawn();
        if excess * excess.abs() * (1.0 - rest / 2.0) <= floor * self.n * share * rest {
            return None;
        }
        Some(self.llr(observed, reference)).filter(|&llr| llr > floor)
    }

    /// The same bound in single precision, so that many circles can be held to it at once. It passes every
    /// count and weight that may score above `floor`.
    #[inline(always)]
    pub(crate) fn sieve(&self, floor: f64) -> impl Fn(i32, i32) -> bool + use<> {
        let [n, each, not_drawn, floor] =
            [self.n, self.references.recip(), self.not_drawn(), floor].map(|value| value as f32);
        move |observed, reference| {
            // The margins are for rounding.
            let share = each * reference as f32;
            let excess = observed as f32 - 0.999_999 * n * share;
            let rest = (0.999_999 - share) * not_drawn;
            excess * excess.abs() * (1.0 - rest / 2.0) > 0.99 * floor * n * share * rest
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::window::tests::seeded;

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn neither_bound_rules_out_a_circle_above_the_floor(
            n in prop::sample::select(vec![20, 3000, 400_000_000]),
            (share, excess) in (0.0..0.9_f64, 0.0..1.0_f64),
            is_pooled in any::<bool>(),
        ) {
            let (n, references) = (f64::from(n), 3.0 * f64::from(n));
            let likelihood = Likelihood { n, references, is_pooled };
            let reference = (share.powi(4) * references).ceil();
            let expected = likelihood.expected(reference);
            let observed = (expected + excess.powi(8) * (n.min(reference) - expected)).ceil() as u32;
            let llr = likelihood.llr(observed, reference);
            prop_assume!(llr > 0.01);
            prop_assert_eq!(likelihood.above(0.999 * llr, observed, reference), Some(llr));
            prop_assert!(likelihood.sieve(0.999 * llr)(observed as i32, reference as i32));
        }
    }
}
