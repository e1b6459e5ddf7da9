//! The attribute table of a Shapefile.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use crate::base::error::{Error, Result};
use crate::io::dates::temporal;
use crate::io::feature::{Field, FieldKind, Value, crop};
use crate::io::write::{Contents, Losses, create, unwritable};

const WIDEST: usize = 254;
const NAME_BYTES: usize = 10;
/// More than this and ArcGIS cannot open the table.
const PORTABLE_FIELDS: usize = 255;

struct Column<'a> {
    field: &'a Field,
    /// dBASE's letter for the type.
    letter: u8,
    width: usize,
    decimals: u8,
}

/// The cell for a value in a column of a type, or `None` if that type cannot hold it.
fn cell(value: &Value, letter: u8) -> Option<Cow<'_, str>> {
    Some(match (letter, value) {
        (b'L', Value::Null) => "?".into(),
        (b'D', Value::Null) => "00000000".into(),
        (_, Value::Null) | (b'C', _) | (b'N', Value::Int(_)) => value.text(),
        (b'N', Value::Real(number)) if number.is_finite() => value.text(),
        (b'N', Value::Bool(truth)) => if *truth { "1" } else { "0" }.into(),
        (b'L', Value::Bool(truth)) => if *truth { "T" } else { "F" }.into(),
        (b'D', Value::Text(text)) if temporal(text) == Some(FieldKind::Date) => {
            text.replace('-', "").into()
        }
        _ => return None,
    })
}

impl<'a> Column<'a> {
    /// The widths are those from which GDAL and ArcGIS infer the same type again.
    fn new(field: &'a Field) -> Self {
        let (letter, width, decimals) = match field.kind {
            // GDAL before 3.9, and so QGIS, reads dBASE's logical type as text, with "?" for null.
            FieldKind::Bool => (if field.width.is_some() { b'L' } else { b'N' }, 1, 0),
            FieldKind::Int16 | FieldKind::Int32 => (b'N', 9, 0),
            FieldKind::Int64 => (b'N', 18, 0),
            FieldKind::Float32 | FieldKind::Real => (b'N', 24, 15),
            FieldKind::Date => (b'D', 8, 0),
            _ => (b'C', field.width.unwrap_or(1).min(WIDEST), 0),
        };
        Self {
            field,
            letter,
            width,
            decimals,
        }
    }

    fn measure(&mut self, value: &Value, losses: &mut Losses) {
        let name = &self.field.name;
        let Some(cell) = cell(value, self.letter) else {
            losses.note("fields with values of another type became text", name);
            // Wide enough for any number or date that came before.
            self.letter = b'C';
            self.width = self.width.max(24);
            self.decimals = 0;
            return self.measure(value, losses);
        };
        self.width = self.width.max(cell.len().min(WIDEST));
        match (self.field.kind, value) {
            (_, Value::Null) => {}
            _ if cell.len() > WIDEST => {
                losses.note("text was cut to the 254 bytes that a Shapefile holds", name)
            }
            (_, Value::Int(_)) if self.decimals == 0 && cell.len() > 18 => {
                losses.note("integers of more than 18 digits are stored whole, but GDAL and QGIS will round them", name);
            }
            (FieldKind::DateTime | FieldKind::Time | FieldKind::Json | FieldKind::Bytes, _) => {
                losses.note(
                    "a Shapefile has no times, lists or binary values, so these became text",
                    name,
                );
            }
            (_, Value::Text(text)) if text.is_empty() || text.ends_with(' ') => {
                losses.note(
                    "a Shapefile cannot tell empty text from null, or keep spaces at its end",
                    name,
                );
            }
            _ => {}
        }
    }
}

pub(super) struct Table<'a> {
    out: BufWriter<File>,
    columns: Vec<Column<'a>>,
}

impl<'a> Table<'a> {
    pub(super) fn create(path: &Path, contents: &'a Contents, losses: &mut Losses) -> Result<Self> {
        let mut columns: Vec<Column> = contents.fields.iter().map(Column::new).collect();
        let count = contents.each(|feature| {
            columns
                .iter_mut()
                .zip(&feature.values)
                .for_each(|(column, value)| column.measure(value, losses));
            Ok(())
        })?;
        for column in columns[..contents.given]
            .iter()
            .filter(|column| (column.field.kind, column.letter) == (FieldKind::Bool, b'N'))
        {
            losses.note("truth values became 1 and 0", &column.field.name);
        }
        let sizes = [
            33 + 32 * columns.len(),
            1 + columns.iter().map(|column| column.width).sum::<usize>(),
        ];
        let (Ok(header_size), Ok(row_size), Ok(count)) = (
            u16::try_from(sizes[0]),
            u16::try_from(sizes[1]),
            u32::try_from(count),
        ) else {
            return Err(Error::limit(
                "the layer has more or wider fields than a Shapefile can hold",
                "Write a GeoPackage (.gpkg).",
            ));
        };
        if columns.len() > PORTABLE_FIELDS {
            losses.note(
                "some programs read only the first 255 fields, which leaves out those from",
                &columns[PORTABLE_FIELDS].field.name,
            );
        }
        // The date of the last change is fixed, so that the same input gives the same bytes.
        let mut header = vec![3, 70, 1, 1];
        header.extend(
            count
                .to_le_bytes()
                .into_iter()
                .chain(header_size.to_le_bytes())
                .chain(row_size.to_le_bytes()),
        );
        header.resize(32, 0);
        for (column, name) in columns
            .iter()
            .zip(contents.distinct_names(NAME_BYTES, losses))
        {
            let mut descriptor = [0; 32];
            descriptor[..name.len()].copy_from_slice(name.as_bytes());
            descriptor[11] = column.letter;
            descriptor[16] = column.width as u8;
            descriptor[17] = column.decimals;
            header.extend(descriptor);
        }
        header.push(b'\r');
        let mut out = create(path)?;
        out.write_all(&header).map_err(unwritable)?;
        Ok(Self { out, columns })
    }

    pub(super) fn push(&mut self, values: &[Value]) -> Result<()> {
        self.out.write_all(b" ").map_err(unwritable)?;
        for (column, value) in self.columns.iter().zip(values) {
            let cell = cell(value, column.letter).unwrap_or_default();
            let text = crop(&cell, column.width).as_bytes();
            let filler: &[u8; WIDEST] = if column.letter == b'N' && text.is_empty() {
                &[b'*'; WIDEST]
            } else {
                &[b' '; WIDEST]
            };
            let padding = &filler[..column.width - text.len()];
            let parts = if column.letter == b'N' {
                [padding, text]
            } else {
                [text, padding]
            };
            parts
                .iter()
                .try_for_each(|part| self.out.write_all(part))
                .map_err(unwritable)?;
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<()> {
        self.out
            .write_all(&[0x1A])
            .and_then(|()| self.out.flush())
            .map_err(unwritable)
    }
}
