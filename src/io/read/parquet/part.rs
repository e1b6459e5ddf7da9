//! One Parquet file: its footer, and the values of its columns, a row group at a time.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_ipc::convert::try_schema_from_ipc_buffer;
use arrow_schema::{DataType, FieldRef, Schema, TimeUnit};
use base64::prelude::{BASE64_STANDARD, Engine};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};
use parquet::basic::{ConvertedType, Type as Physical};
use parquet::errors::ParquetError;
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData};
use parquet::schema::types::TypePtr;

use super::MAGIC;
use crate::base::contained::contained;
use crate::base::error::{Error, Result};
use crate::io::arrow::{self, read::values};
use crate::io::errors::{damaged, unreadable};
use crate::io::feature::{FieldKind, Value};

/// How many rows are decoded at once.
const BATCH: usize = 4096;

pub(super) struct Part {
    pub path: PathBuf,
    footer: ArrowReaderMetadata,
    pub columns: Vec<Column>,
}

/// A field at the top of the schema, in Parquet's terms and in Arrow's.
pub(super) struct Column {
    pub declared: TypePtr,
    pub field: FieldRef,
}

impl Column {
    pub(super) fn kind(&self) -> FieldKind {
        arrow::kind_of(&self.field)
    }
}

/// Runs a step of the parquet crate, which trusts some of the lengths in a file.
fn decoding<T>(step: impl FnOnce() -> Result<T, ParquetError>) -> Result<T> {
    let outcome = contained(step).ok_or_else(|| damaged("its Parquet data cannot be decoded"))?;
    outcome.map_err(|error| match error {
        ParquetError::NYI(feature) => Error::input(
            format!("it uses a part of Parquet that nearstat cannot read ({feature})"),
            "Write it again with GeoPandas or DuckDB, with their default settings.",
        ),
        error => damaged(format!("its Parquet data cannot be decoded ({error})")).caused_by(error),
    })
}

/// The footer, with Spark's timestamps in microseconds. In nanoseconds the year 9999 would wrap round.
fn footer_of(file: &File) -> Result<ArrowReaderMetadata, ParquetError> {
    let footer = ArrowReaderMetadata::load(file, ArrowReaderOptions::new())?;
    let declared = footer.parquet_schema().root_schema().get_fields();
    let is_of_spark =
        |own: &TypePtr| own.is_primitive() && own.get_physical_type() == Physical::INT96;
    if !declared.iter().any(is_of_spark) {
        return Ok(footer);
    }
    let fields = footer
        .schema()
        .fields()
        .iter()
        .zip(declared)
        .map(|(field, own)| match field.data_type() {
            DataType::Timestamp(_, zone) if is_of_spark(own) => retyped(
                field,
                DataType::Timestamp(TimeUnit::Microsecond, zone.clone()),
            ),
            _ => field.clone(),
        });
    let options =
        ArrowReaderOptions::new().with_schema(Arc::new(Schema::new(fields.collect::<Vec<_>>())));
    ArrowReaderMetadata::try_new(footer.metadata().clone(), options)
}

fn retyped(field: &FieldRef, new: DataType) -> FieldRef {
    Arc::new(field.as_ref().clone().with_data_type(new))
}

impl Part {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let mut file = File::open(path).map_err(unreadable)?;
        let bytes = file.metadata().map_err(unreadable)?.len() as i64;
        let mut end = [0; 4];
        let was_read = file
            .seek(SeekFrom::End(-4))
            .and_then(|_| file.read_exact(&mut end));
        if &end == b"PARE" {
            return Err(Error::input(
                "it is an encrypted Parquet file",
                "Decrypt it with the program that wrote it.",
            ));
        }
        if was_read.is_err() || end != MAGIC {
            return Err(damaged(
                "it is cut short, or is not Parquet: the footer is missing",
            ));
        }
        let footer = decoding(|| footer_of(&file))?;
        let is_in_file = |chunk: &ColumnChunkMetaData| {
            let start = chunk
                .dictionary_page_offset()
                .unwrap_or(chunk.data_page_offset());
            [start, chunk.compressed_size()]
                .iter()
                .all(|figure| (0..=bytes).contains(figure))
        };
        let mut groups = footer.metadata().row_groups().iter();
        if !groups.all(|group| {
            u32::try_from(group.num_rows()).is_ok() && group.columns().iter().all(is_in_file)
        }) {
            return Err(damaged("its footer gives impossible sizes"));
        }
        let mut part = Self {
            path: path.into(),
            footer,
            columns: Vec::new(),
        };
        part.columns = part.columns_as_meant();
        Ok(part)
    }

    /// The crate takes enumerations for bytes, and drops a time zone if the writer changed the unit.
    fn columns_as_meant(&self) -> Vec<Column> {
        let note = self
            .note("ARROW:schema")
            .and_then(|note| BASE64_STANDARD.decode(note).ok());
        let written = note.and_then(|bytes| contained(|| try_schema_from_ipc_buffer(&bytes).ok())?);
        let declared = self.footer.parquet_schema().root_schema().get_fields();
        let columns =
            declared
                .iter()
                .zip(self.footer.schema().fields())
                .map(|(declared, field)| {
                    let original = written
                        .as_ref()
                        .and_then(|schema| schema.field_with_name(field.name()).ok());
                    let field = match (field.data_type(), original.map(|field| field.data_type())) {
                        (DataType::Timestamp(unit, _), Some(DataType::Timestamp(_, zone))) => {
                            retyped(field, DataType::Timestamp(*unit, zone.clone()))
                        }
                        _ if declared.get_basic_info().converted_type() == ConvertedType::ENUM => {
                            retyped(field, DataType::Utf8)
                        }
                        (stored, _) => retyped(field, arrow::plain(stored).clone()),
                    };
                    Column {
                        declared: declared.clone(),
                        field,
                    }
                });
        columns.collect()
    }

    pub(super) fn metadata(&self) -> &ParquetMetaData {
        self.footer.metadata()
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.columns.iter().map(|column| column.declared.name())
    }

    pub(super) fn position_of(&self, name: &str) -> Option<usize> {
        self.names().position(|own| own == name)
    }

    /// What GeoParquet's metadata says of a column, but for what holds only of this file's rows.
    pub(super) fn other_geometry(&self, name: &str) -> Option<serde_json::Value> {
        let mut note: serde_json::Value = serde_json::from_str(self.note("geo")?).ok()?;
        let mut about = note.get_mut("columns")?.get_mut(name)?.take();
        about.as_object_mut()?.shift_remove("bbox");
        about["geometry_types"] = serde_json::json!([]);
        Some(about)
    }

    /// The first value of a column of bytes that is not null.
    pub(super) fn first_bytes(&self, column: usize) -> Result<Option<Vec<u8>>> {
        for group in 0..self.metadata().num_row_groups() {
            for batch in self.batches(group, &[column])? {
                if let Some(Value::Bytes(bytes)) = batch?
                    .values(column)?
                    .into_iter()
                    .find(|value| *value != Value::Null)
                {
                    return Ok(Some(bytes));
                }
            }
        }
        Ok(None)
    }

    /// What the footer holds under a key.
    pub(super) fn note(&self, key: &str) -> Option<&str> {
        let notes = self.metadata().file_metadata().key_value_metadata()?;
        notes.iter().find(|note| note.key == key)?.value.as_deref()
    }

    pub(super) fn rows_in(&self, group: usize) -> usize {
        self.metadata().row_group(group).num_rows() as usize
    }

    /// The piece of a row group that holds the leaf at the end of a path of names.
    pub(super) fn chunk(&self, group: usize, path: &[&str]) -> Option<&ColumnChunkMetaData> {
        self.metadata()
            .row_group(group)
            .columns()
            .iter()
            .find(|chunk| chunk.column_path().parts() == path)
    }

    /// Some columns of a row group, a few thousand rows at a time.
    pub(super) fn batches(
        &self,
        group: usize,
        columns: &[usize],
    ) -> Result<impl Iterator<Item = Result<Batch<'_>>>> {
        let file = File::open(&self.path).map_err(unreadable)?;
        let mut columns = columns.to_vec();
        columns.sort_unstable();
        columns.dedup();
        let builder = ParquetRecordBatchReaderBuilder::new_with_metadata(file, self.footer.clone())
            .with_projection(ProjectionMask::roots(
                self.footer.parquet_schema(),
                columns.iter().copied(),
            ))
            .with_row_groups(vec![group])
            .with_batch_size(BATCH);
        let rows = self.rows_in(group);
        let mut reader = decoding(|| builder.build())?;
        Ok((0..rows).step_by(BATCH).map(move |start| {
            let arrays = decoding(|| Ok(reader.next().transpose()?))?;
            let arrays = arrays.filter(|arrays| arrays.num_rows() == BATCH.min(rows - start));
            Ok(Batch {
                part: self,
                columns: columns.clone(),
                arrays: arrays.ok_or_else(|| damaged("a column has too few rows"))?,
            })
        }))
    }
}

/// A run of rows. Its columns are known by their positions in the whole part.
pub(super) struct Batch<'a> {
    pub part: &'a Part,
    columns: Vec<usize>,
    arrays: RecordBatch,
}

impl Batch<'_> {
    pub(super) fn rows(&self) -> usize {
        self.arrays.num_rows()
    }

    pub(super) fn array(&self, column: usize) -> &dyn arrow_array::Array {
        self.arrays
            .column(self.columns.partition_point(|&other| other < column))
    }

    pub(super) fn values(&self, column: usize) -> Result<Vec<Value>> {
        values(self.array(column), &self.part.columns[column].field)
    }
}
