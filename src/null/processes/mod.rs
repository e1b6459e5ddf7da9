//! Seeded point processes in a window.

pub(crate) mod hexagonal;
pub(crate) mod inhibition;
pub(crate) mod thomas;

use geo::Coord;

use super::NullModel;
use super::uniform::Uniform;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::progress::Progress;
use crate::base::random::{Stream, random};
use crate::geometry::window::Window;

/// A way to scatter points. Distances are in the window's unit; `None` takes the default.
///
/// ```
/// use nearstat::{Pattern, Process, Window};
///
/// let field = Window::rectangle(0.0, 0.0, 100.0, 100.0)?;
/// let points = Process::regular(Some(5.0)).simulate(&field, 150, 1)?;
/// let distances = Pattern::new(points, &field)?.nearest_distances();
/// assert!(distances.iter().all(|&distance| distance >= 5.0));
/// # Ok::<(), nearstat::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Process {
    /// Complete spatial randomness: independent, uniform points.
    Random,
    /// A Thomas process. Make one with [`Process::clustered`].
    #[non_exhaustive]
    Clustered {
        /// The mean number of cluster centres in the window. By default √n.
        clusters: Option<usize>,
        /// The standard deviation of a point's offset from its centre along each axis.
        /// By default 0.1·√(area/clusters).
        spread: Option<f64>,
    },
    /// Simple sequential inhibition. Make one with [`Process::regular`].
    #[non_exhaustive]
    Regular {
        /// The least distance between two points. By default 0.65·√(area/n).
        min_distance: Option<f64>,
    },
    /// A hexagonal lattice at a random offset.
    Hexagonal,
}

impl Process {
    /// Normal clusters around random centres, some of them outside the window.
    pub fn clustered(clusters: Option<usize>, spread: Option<f64>) -> Self {
        Self::Clustered { clusters, spread }
    }

    /// Random points that keep a distance from one another.
    pub fn regular(min_distance: Option<f64>) -> Self {
        Self::Regular { min_distance }
    }

    /// Exactly `n` points in the window, the same for the same seed. Fails if they cannot fit.
    pub fn simulate(&self, window: &Window, n: usize, seed: u64) -> Result<Vec<Coord>> {
        self.simulate_watched(window, n, seed, &Progress::default())
    }

    pub(crate) fn simulate_watched(
        &self,
        window: &Window,
        n: usize,
        seed: u64,
        progress: &Progress,
    ) -> Result<Vec<Coord>> {
        limits::check("`n`", n, limits::SIMULATED_POINTS)?;
        positive("`n`", n as f64)?;
        let random = &mut random(seed, Stream::Process);
        let spacing = |count: usize| (window.area() / count as f64).sqrt();
        match *self {
            Self::Random => Uniform::new(window)?.points(n, random),
            Self::Clustered { clusters, spread } => {
                let clusters = clusters.unwrap_or(n.isqrt());
                positive("`clusters`", clusters as f64)?;
                let spread = positive("`spread`", spread.unwrap_or(0.1 * spacing(clusters)))?;
                thomas::points(window, n, clusters, spread, random)
            }
            Self::Regular { min_distance } => {
                let distance =
                    positive("`min_distance`", min_distance.unwrap_or(0.65 * spacing(n)))?;
                inhibition::points(window, n, distance, random, progress)
            }
            Self::Hexagonal => hexagonal::points(window, n, random),
        }
    }
}

fn positive(option: &str, value: f64) -> Result<f64> {
    if value > 0.0 && value <= limits::COORDINATE {
        return Ok(value);
    }
    Err(Error::usage(
        format!("{option} is {value}"),
        "Give a finite number above 0.",
    ))
}
