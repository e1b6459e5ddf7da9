//! Many points that stand for where chance would put a pattern's own.

use geo::Coord;
use rayon::prelude::*;

use super::pattern::Pattern;
use super::simulation::Simulator;
use crate::base::error::Result;
use crate::base::random::{Stream, random};
use crate::null::Weighted;

impl Pattern {
    /// Everyone who could have been a case, if the baseline is one of controls or of hosts.
    pub(crate) fn pool(&self) -> Option<&[Weighted]> {
        self.baseline.as_ref()?.model.pool()
    }

    pub(crate) fn references_wanted(&self) -> usize {
        let n = self.selection.used;
        (2000 * n)
            .clamp(200_000, 1_000_000)
            .max((20 * n).min(4_000_000))
    }

    /// From 200,000 to 4 million. A lattice stands for a uniform null better than random points do.
    pub(crate) fn references(&self, simulator: &Simulator, seed: u64) -> Result<Vec<Coord>> {
        let n = self.selection.used;
        let wanted = self.references_wanted();
        if simulator.as_uniform().is_some() {
            let step = (self.window.area() / wanted as f64).sqrt();
            let step = Coord { x: step, y: step };
            let lattice = self
                .window
                .lattice(self.window.bounds().min + step / 2.0, step);
            // A window of slivers can fall between its lines.
            if lattice.len().abs_diff(wanted) < wanted / 100 {
                return Ok(lattice);
            }
        }
        let patterns = (0..wanted.div_ceil(n)).into_par_iter();
        let drawn = patterns
            .map(|number| simulator.points(n, &mut random(seed, Stream::Reference(number))));
        Ok(drawn.collect::<Result<Vec<_>>>()?.concat())
    }
}
