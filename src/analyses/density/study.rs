//! The surface of a layer, and its GeoTIFF.

use super::result::{Density, DensityOptions};
use crate::base::error::Result;
use crate::io::outputs::{Output, Outputs};
use crate::io::raster::write::Band;
use crate::io::staged::Staged;
use crate::load::outcome::Outcome;
use crate::load::study::Study;
use crate::stats::rescale::multiply;

impl Study {
    /// As [`Pattern::density`](crate::Pattern::density). Lengths and areas, given and returned, are
    /// in the unit that the options name.
    ///
    /// ```
    /// use nearstat::{DensityOptions, Study, StudyOptions};
    ///
    /// let study = Study::open("testdata/nests.csv", &StudyOptions::default())?;
    /// let mut options = DensityOptions::default();
    /// options.bandwidth = Some(100.0);
    /// let per_square_metre = study.density(&options)?.result.max.unwrap();
    /// assert!((1e-4..2e-4).contains(&per_square_metre));
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn density(&self, options: &DensityOptions) -> Result<Outcome<Density>> {
        let factor = self.inputs.frame.factor();
        let in_plane = DensityOptions {
            bandwidth: options.bandwidth.map(|length| length / factor),
            cell: options.cell.map(|length| length / factor),
        };
        let mut density = self.pattern.density(&in_plane)?;
        density.rescale(factor);
        self.inputs.describe((
            &mut density.points,
            &mut density.window,
            &mut density.warnings,
        ));
        let frame = &self.inputs.frame;
        if let Some(peak) = &mut density.peak {
            let mut place = [(peak.x, peak.y).into()];
            frame.unproject(&mut place)?;
            (peak.x, peak.y) = place[0].x_y();
        }
        density
            .warnings
            .extend(frame.chart_warning("The cells and the kernel lie"));
        Ok(frame.planar_outcome(density))
    }

    /// Writes a density as the `raster`: a GeoTIFF in the plane of the analysis.
    pub fn write_density(&self, outcome: &Outcome<Density>, outputs: &Outputs) -> Result<()> {
        let density = &outcome.result;
        let possible = [Output::Raster];
        let targets = self.inputs.output_files(outputs, &possible, false)?;
        let band = Band {
            values: &density.values,
            columns: density.columns,
            corner: density.corner,
            cell: density.side,
            crs: self.inputs.frame.plane().map(|plane| &plane.crs),
        };
        if let Some(kept) = &outputs.kept {
            kept.write_band(&band);
        } else if let Some(target) = targets.get(Output::Raster) {
            Staged::commit_all(vec![target.write_bytes(band.to_geotiff()?)?])?;
        }
        Ok(())
    }
}

impl Density {
    pub(crate) fn rescale(&mut self, factor: f64) {
        self.window.rescale(factor);
        multiply([&mut self.bandwidth, &mut self.cell], factor);
        if !self.null.has_baseline() {
            let per_area = factor.powi(-2);
            multiply(&mut self.max, per_area);
            multiply(self.peak.iter_mut().map(|peak| &mut peak.value), per_area);
            for value in &mut self.values {
                *value *= per_area as f32;
            }
        }
    }
}
