//! The surface of a layer, and its GeoTIFF or its layer.

use super::result::{Density, DensityOptions};
use crate::base::error::{Error, Result};
use crate::base::warning::Warning;
use crate::io::feature::{FieldKind, Value};
use crate::io::geometry::GeometryType;
use crate::io::outputs::{Output, Outputs};
use crate::io::raster::write::Band;
use crate::io::staged::Staged;
use crate::io::target::Target;
use crate::load::drawn_layer::Drawn;
use crate::load::outcome::Outcome;
use crate::load::study::Study;
use crate::stats::rescale::multiply;

impl Study {
    /// As [`Pattern::density`](crate::Pattern::density). Lengths and areas, given and returned, are
    /// in the unit that the options name. If the points have dates, the forecast of a `top` is tried on the latest.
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
            ..*options
        };
        let dated = self
            .inputs
            .frame
            .time
            .as_ref()
            .map(|_| self.dated())
            .transpose()?;
        let mut density = self
            .pattern
            .density_at(&in_plane, &dated.map_or(Vec::new(), |dated| dated.times))?;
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

    /// Writes a density as the `raster`: a GeoTIFF in the plane of the analysis. It also writes any `report`.
    pub fn write_density(&self, outcome: &Outcome<Density>, outputs: &Outputs) -> Result<()> {
        let density = &outcome.result;
        if density.pieces.is_some() {
            return Err(Error::usage(
                "the density along a network is no raster",
                "Write it with write_density_layer.",
            ));
        }
        let possible = [Output::Raster, Output::Report];
        let targets = self.inputs.output_files(outputs, &possible, false)?;
        let band = Band {
            values: &density.values,
            columns: density.columns,
            corner: density.corner,
            cell: density.side,
            crs: self.inputs.frame.plane().map(|plane| &plane.crs),
        };
        let mut staged = Vec::new();
        if let Some(kept) = &outputs.kept {
            kept.write_band(&band);
        } else if let Some(target) = targets.get(Output::Raster) {
            staged.push(target.write_bytes(band.to_geotiff()?)?);
        }
        if let Some(target) = targets.get(Output::Report) {
            staged.push(target.write_bytes(self.density_report(outcome, &outputs.command)?)?);
        }
        Staged::commit_all(staged).map(drop)
    }

    /// Writes the places of a `top`, or the pieces of a network, as `output`, and any `report`. Returns the
    /// warnings of the formats.
    pub fn write_density_layer(
        &self,
        outcome: &Outcome<Density>,
        outputs: &Outputs,
    ) -> Result<Vec<Warning>> {
        let density = &outcome.result;
        let targets = self
            .inputs
            .output_files(outputs, &[Output::Layer, Output::Report], false)?;
        let mut staged = Vec::new();
        if let Some(target) = targets.get(Output::Layer) {
            staged.push(match (density.top, density.pieces) {
                (Some(_), _) => self.stage_top(density, target)?,
                (_, Some(_)) => self.stage_pieces(density, target)?,
                _ => {
                    return Err(Error::usage(
                        "a surface is no layer",
                        "Write it with write_density, or give `top`.",
                    ));
                }
            });
        }
        if let Some(target) = targets.get(Output::Report) {
            staged.push(target.write_bytes(self.density_report(outcome, &outputs.command)?)?);
        }
        Staged::commit_all(staged)
    }

    fn stage_top(&self, density: &Density, target: &Target) -> Result<Staged> {
        let fields = [
            ("rank", FieldKind::Int32),
            ("points", FieldKind::Int32),
            ("area", FieldKind::Real),
            ("density", FieldKind::Real),
            ("ratio", FieldKind::Real),
        ];
        let features = (1..).zip(&density.top_places).map(|(rank, place)| {
            let own = place.points as f64 / place.area;
            let mut values = vec![Value::Int(rank), Value::Int(place.points as i64)];
            values.extend([place.area, own, own / density.usual()].map(Value::number));
            (Drawn::Polygons(place.outline.clone()), values)
        });
        self.inputs.stage_drawn(
            GeometryType::MultiPolygon,
            &fields,
            features.collect(),
            target,
        )
    }

    fn stage_pieces(&self, density: &Density, target: &Target) -> Result<Staged> {
        let mut fields = vec![("length", FieldKind::Real), ("density", FieldKind::Real)];
        fields.extend(
            density
                .has_ratios_along()
                .then_some(("ratio", FieldKind::Real)),
        );
        let features = density.along.iter().map(|piece| {
            let values = [
                piece.length.into(),
                piece.density.into(),
                piece.ratio.into(),
            ];
            (
                Drawn::Lines(piece.lines.clone()),
                values[..fields.len()].to_vec(),
            )
        });
        self.inputs.stage_drawn(
            GeometryType::MultiLineString,
            &fields,
            features.collect(),
            target,
        )
    }
}

impl Density {
    /// Its value where the points are as dense as chance would have them.
    pub(super) fn usual(&self) -> f64 {
        match self.pieces {
            Some(_) => {
                self.points.used as f64 / self.along.iter().map(|piece| piece.length).sum::<f64>()
            }
            None if self.is_relative() => 1.0,
            None => self.points.used as f64 / self.window.area,
        }
    }

    pub(super) fn has_ratios_along(&self) -> bool {
        self.along.iter().any(|piece| piece.ratio.is_some())
    }

    pub(crate) fn rescale(&mut self, factor: f64) {
        self.window.rescale(factor);
        multiply([&mut self.bandwidth, &mut self.cell], factor);
        multiply(
            self.top_places.iter_mut().map(|place| &mut place.area),
            factor * factor,
        );
        for piece in &mut self.along {
            (piece.length, piece.density) = (piece.length * factor, piece.density / factor);
        }
        if !self.is_relative() || self.pieces.is_some() {
            let per_unit = factor.powi(if self.pieces.is_some() { -1 } else { -2 });
            multiply(&mut self.max, per_unit);
            multiply(self.peak.iter_mut().map(|peak| &mut peak.value), per_unit);
            for value in &mut self.values {
                *value *= per_unit as f32;
            }
        }
    }
}
