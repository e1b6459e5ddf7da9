//! Tables from any object with Arrow's stream interface, such as those of DuckDB and Polars.

mod geometry;

use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::{Array, RecordBatch, RecordBatchReader};
use arrow_schema::{ArrowError, SchemaRef};
use nearstat::command::python::layers::{
    add_column, arrow_type, arrow_values, declare_edges, from_wkb, from_wkt, input_error,
    names_a_location,
};
use nearstat::{Error, FieldValue, MemoryLayer};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use self::geometry::GeometryColumn;
use crate::call::failure;

/// All that a stream held, since a stream can be read only once.
#[pyclass(frozen)]
pub struct ArrowTable {
    schema: SchemaRef,
    batches: Vec<RecordBatch>,
}

fn unreadable(error: ArrowError) -> Error {
    input_error(
        format!("it cannot be read as an Arrow table ({error})"),
        "Give a table with a geometry column or with coordinates.",
    )
}

#[pymethods]
impl ArrowTable {
    /// Takes what `__arrow_c_stream__()` gave. Errors call it by its `name`.
    #[new]
    fn read(py: Python, capsule: &Bound<PyCapsule>, name: &str) -> PyResult<Self> {
        let pointer = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
        // SAFETY: by Arrow's protocol, a capsule of this name holds such a stream. Moving it out
        // leaves one that is marked as released, which the capsule's destructor then ignores.
        let stream = unsafe { FFI_ArrowArrayStream::from_raw(pointer.as_ptr().cast()) };
        let read = || {
            let reader = RecordBatchStreamReader::try_new(stream)?;
            Ok(Self {
                schema: reader.schema(),
                batches: reader.collect::<Result<_, _>>()?,
            })
        };
        // A producer may call Python from threads of its own.
        py.detach(read)
            .map_err(|error| failure(unreadable(error).in_file(name)))
    }
}

impl ArrowTable {
    /// Its rows have ids from 0. Only the `fields`, in lower case, need their values.
    pub fn layer(&self, fields: Option<&[String]>) -> nearstat::Result<MemoryLayer> {
        let geometry = GeometryColumn::find(&self.schema);
        let mut layer = match &geometry {
            Some(column) => {
                let mut layer = self.shapes(column)?;
                declare_edges(&mut layer, &column.edges);
                match &column.crs {
                    Some(crs) => layer.with_crs(crs),
                    None => layer,
                }
            }
            None if self.is_bare_pairs() => {
                let [x, y] =
                    [self.values(0)?, self.values(1)?].map(|values| values.into_iter().map(number));
                MemoryLayer::points(x.zip(y))
            }
            None => MemoryLayer::table(self.batches.iter().map(RecordBatch::num_rows).sum()),
        };
        for (position, field) in self.schema.fields().iter().enumerate() {
            // In a table any column may hold the coordinates.
            let is_read = match &geometry {
                Some(column) if column.position == position => continue,
                Some(_) => {
                    fields.is_none_or(|fields| fields.contains(&field.name().to_lowercase()))
                }
                None => true,
            };
            let values = if is_read {
                self.values(position)?
            } else {
                Vec::new()
            };
            add_column(
                &mut layer,
                (field.name().clone(), arrow_type(field).into(), values),
            );
        }
        Ok(layer)
    }

    fn shapes(&self, column: &GeometryColumn) -> nearstat::Result<MemoryLayer> {
        if column.is_text {
            return from_wkt(&self.values(column.position)?);
        }
        let mut shapes = Vec::new();
        for array in self.pieces(column.position) {
            for row in 0..array.len() {
                shapes.push(column.wkb(array, row)?);
            }
        }
        from_wkb(&shapes)
    }

    /// Two columns of numbers whose names say nothing are x and y, as in an array.
    fn is_bare_pairs(&self) -> bool {
        let fields = self.schema.fields();
        fields.len() == 2
            && fields
                .iter()
                .all(|field| field.data_type().is_numeric() && !names_a_location(field.name()))
    }

    fn pieces(&self, column: usize) -> impl Iterator<Item = &dyn Array> {
        self.batches
            .iter()
            .map(move |batch| batch.column(column).as_ref())
    }

    fn values(&self, column: usize) -> nearstat::Result<Vec<FieldValue>> {
        let mut values = Vec::new();
        for array in self.pieces(column) {
            values.extend(arrow_values(array, self.schema.field(column))?);
        }
        Ok(values)
    }
}

/// NaN for anything but a number. A long decimal comes as its digits.
fn number(value: FieldValue) -> f64 {
    match value {
        FieldValue::Int(number) => number as f64,
        FieldValue::Real(number) => number,
        FieldValue::Json(digits) => digits.parse().unwrap_or(f64::NAN),
        _ => f64::NAN,
    }
}
