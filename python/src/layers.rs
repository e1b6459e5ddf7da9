//! Layers between Python's values and the library's.

use nearstat::command::python::InMemory;
use nearstat::command::python::layers::{MemoryRaster, Pieces, add_column, from_wkb};
use nearstat::{FieldValue, MemoryLayer};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBool, PyByteArray, PyFloat, PyInt};

use crate::arrow::ArrowTable;

/// One of the three kinds of _layers.py.
#[derive(FromPyObject)]
pub enum AnyGiven {
    Arrow {
        table: Py<ArrowTable>,
        /// The attributes to keep, in lower case, or `None` for all.
        fields: Option<Vec<String>>,
    },
    Cells {
        /// Doubles, row by row.
        cells: PyBackedBytes,
        columns: usize,
        transform: [f64; 6],
        crs: Option<String>,
    },
    Layer(Given),
}

impl AnyGiven {
    pub fn into_memory(self) -> nearstat::Result<InMemory> {
        Ok(match self {
            Self::Arrow { table, fields } => InMemory::Layer(table.get().layer(fields.as_deref())?),
            Self::Cells {
                cells,
                columns,
                transform,
                crs,
            } => {
                let values = cells
                    .as_chunks()
                    .0
                    .iter()
                    .copied()
                    .map(f64::from_ne_bytes)
                    .collect();
                InMemory::Raster(MemoryRaster {
                    values,
                    columns,
                    transform,
                    crs,
                })
            }
            Self::Layer(given) => InMemory::Layer(given.into_layer()?),
        })
    }
}

/// `Layer` of _layers.py. It has coordinates, geometries, or neither if it is a table.
#[derive(FromPyObject)]
pub struct Given {
    rows: usize,
    /// Pairs of doubles.
    coordinates: Option<PyBackedBytes>,
    wkb: Option<Vec<Option<PyBackedBytes>>>,
    ids: Option<Vec<i64>>,
    #[pyo3(from_py_with = columns)]
    columns: Vec<(String, String, Vec<FieldValue>)>,
    crs: Option<String>,
}

fn columns(given: &Bound<PyAny>) -> PyResult<Vec<(String, String, Vec<FieldValue>)>> {
    let mut columns = Vec::new();
    for (name, kind, values) in given.extract::<Vec<(String, String, Vec<Bound<PyAny>>)>>()? {
        columns.push((
            name,
            kind,
            values.iter().map(field_value).collect::<PyResult<_>>()?,
        ));
    }
    Ok(columns)
}

fn field_value(value: &Bound<PyAny>) -> PyResult<FieldValue> {
    Ok(if value.is_none() {
        FieldValue::Null
    } else if value.is_instance_of::<PyBool>() {
        value.extract::<bool>()?.into()
    } else if value.is_instance_of::<PyInt>() {
        // A number too long for 64 bits keeps its digits as text.
        value
            .extract::<i64>()
            .map_or_else(|_| value.to_string().into(), Into::into)
    } else if value.is_instance_of::<PyFloat>() {
        value.extract::<f64>()?.into()
    } else {
        value.extract::<String>()?.into()
    })
}

impl Given {
    fn into_layer(self) -> nearstat::Result<MemoryLayer> {
        let mut layer = match (self.coordinates, self.wkb) {
            (Some(bytes), _) => {
                let pairs = bytes.as_chunks::<8>().0.as_chunks::<2>().0;
                MemoryLayer::points(pairs.iter().map(|pair| pair.map(f64::from_ne_bytes)))
            }
            (_, Some(geometries)) => from_wkb(&geometries)?,
            (None, None) => MemoryLayer::table(self.rows),
        };
        if let Some(ids) = self.ids {
            layer = layer.with_ids(ids)?;
        }
        if let Some(crs) = self.crs {
            layer = layer.with_crs(crs);
        }
        for column in self.columns {
            add_column(&mut layer, column);
        }
        Ok(layer)
    }
}

pub fn for_python(py: Python, kept: InMemory) -> PyResult<Py<PyAny>> {
    match kept {
        InMemory::Layer(layer) => layer_for_python(py, layer),
        InMemory::Raster(MemoryRaster {
            values,
            columns,
            transform,
            crs,
        }) => {
            let cells: Vec<u8> = values.into_iter().flat_map(f64::to_ne_bytes).collect();
            (PyByteArray::new(py, &cells), columns, transform, crs).into_py_any(py)
        }
    }
}

/// A tuple of its geometries, ids, columns and CRS.
fn layer_for_python(py: Python, layer: MemoryLayer) -> PyResult<Py<PyAny>> {
    let Pieces {
        wkb,
        ids,
        columns,
        crs,
    } = layer.into();
    let mut converted = Vec::new();
    for (name, kind, values) in columns {
        let values = values.into_iter().map(|value| match value {
            FieldValue::Bool(truth) => truth.into_py_any(py),
            FieldValue::Int(number) => number.into_py_any(py),
            FieldValue::Real(number) => number.into_py_any(py),
            FieldValue::Text(text) | FieldValue::Json(text) => text.into_py_any(py),
            FieldValue::Bytes(bytes) => bytes.into_py_any(py),
            _ => Ok(py.None()),
        });
        converted.push((name, kind, values.collect::<PyResult<Vec<_>>>()?));
    }
    (wkb, ids, converted, crs).into_py_any(py)
}
