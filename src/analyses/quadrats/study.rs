//! The quadrat test of a layer, in its own unit, and the cells as a layer.

use geo::{BooleanOps, Polygon};
use rayon::prelude::*;

use super::result::{Cells, Quadrat, QuadratOptions, Quadrats};
use crate::base::error::Result;
use crate::base::warning::Warning;
use crate::io::feature::{FieldKind, Value};
use crate::io::geometry::GeometryType;
use crate::io::outputs::{Output, Outputs};
use crate::io::staged::Staged;
use crate::io::target::Target;
use crate::load::drawn_layer::Drawn;
use crate::load::outcome::Outcome;
use crate::load::study::Study;
use crate::stats::rescale::multiply;

const FIELDS: [(&str, FieldKind); 5] = [
    ("row", FieldKind::Int32),
    ("column", FieldKind::Int32),
    ("observed", FieldKind::Int32),
    ("expected", FieldKind::Real),
    ("residual", FieldKind::Real),
];

impl Study {
    /// As [`Pattern::quadrats`](crate::Pattern::quadrats), in the unit that the options name.
    ///
    /// ```
    /// use nearstat::{Cells, QuadratOptions, Study, StudyOptions, Verdict};
    ///
    /// let mut options = StudyOptions::default();
    /// options.window = Some("testdata/town.geojson".into());
    /// let mut quadrats = QuadratOptions::default();
    /// quadrats.cells = Cells::Side(500.0);
    /// let result = Study::open("testdata/nests.csv", &options)?.quadrats(&quadrats)?.result;
    /// assert_eq!(result.test.verdict, Verdict::Clustered);
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn quadrats(&self, options: &QuadratOptions) -> Result<Outcome<Quadrats>> {
        let frame = &self.inputs.frame;
        let mut in_plane = *options;
        if let Cells::Side(side) = &mut in_plane.cells {
            *side /= frame.factor();
        }
        let mut result = self.pattern.quadrats(&in_plane)?;
        result.window.rescale(frame.factor());
        multiply(
            [&mut result.cell_width, &mut result.cell_height],
            frame.factor(),
        );
        self.inputs
            .describe((&mut result.points, &mut result.window, &mut result.warnings));
        result
            .warnings
            .extend(frame.chart_warning("The cells are drawn"));
        Ok(frame.planar_outcome(result))
    }

    /// Writes the cells as `output`, clipped to the window, and their `report`. Returns the warnings
    /// of the format.
    pub fn write_quadrats(
        &self,
        outcome: &Outcome<Quadrats>,
        outputs: &Outputs,
    ) -> Result<Vec<Warning>> {
        let possible = [Output::Layer, Output::Report];
        let targets = self.inputs.output_files(outputs, &possible, false)?;
        let mut staged = Vec::new();
        if let Some(target) = targets.get(Output::Layer) {
            staged.push(self.stage_cells(&outcome.result, target)?);
        }
        if let Some(target) = targets.get(Output::Report) {
            staged.push(target.write_bytes(self.quadrats_report(outcome, &outputs.command)?)?);
        }
        Staged::commit_all(staged)
    }

    fn stage_cells(&self, result: &Quadrats, target: &Target) -> Result<Staged> {
        let window = &self.pattern.window;
        let feature = |cell: &Quadrat| {
            let number = result.number_of(cell);
            let whole = Polygon::new(result.grid.corners(number).to_vec().into(), Vec::new());
            let bounds = result.grid.bounds(number);
            let is_cut = window
                .boundary_within(bounds.centre(), bounds.diagonal() / 2.0)
                .is_some();
            let clipped = if is_cut {
                whole.intersection(window.polygons())
            } else {
                whole.into()
            };
            // In the order of the fields.
            let mut values: Vec<Value> = [cell.row, cell.column, cell.observed]
                .map(|whole| Value::Int(whole as i64))
                .into();
            values.extend([cell.expected, cell.residual].map(Value::Real));
            (Drawn::Polygons(clipped), values)
        };
        self.inputs.stage_drawn(
            GeometryType::MultiPolygon,
            &FIELDS,
            result.cells.par_iter().map(feature).collect(),
            target,
        )
    }
}

impl Quadrats {
    /// The number of a cell in the grid.
    pub(super) fn number_of(&self, cell: &Quadrat) -> usize {
        (cell.row - 1) * self.columns + cell.column - 1
    }
}
