//! One Parquet file: its footer, and the values of its columns, a row group at a time.

use std::collections::HashMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_ipc::convert::try_schema_from_ipc_buffer;
use arrow_schema::DataType;
use base64::prelude::{BASE64_STANDARD, Engine};
use geo::Coord;
use jiff::tz::TimeZone;
use parquet::column::reader::{ColumnReader, get_column_reader};
use parquet::errors::ParquetError;
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, ParquetMetaDataReader};
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::TypePtr;

use super::pages::CheckedPages;
use crate::base::contained::contained;
use crate::base::error::{Error, Result};
use crate::io::dates::zone_named;
use crate::io::errors::{damaged, unreadable};
use crate::io::feature::{FieldKind, Value};
use crate::io::geometry::wkb;
use crate::io::parquet::MAGIC;
use crate::io::parquet::leaf::{Leaf, Stored, skip_rows};
use crate::io::parquet::nesting::Node;

/// How many rows are decoded at once.
const BATCH: usize = 4096;

pub(super) struct Part {
    pub path: PathBuf,
    pub metadata: ParquetMetaData,
    pub columns: Vec<Column>,
    bytes: u64,
}

/// A field at the top of the schema.
pub(super) struct Column {
    pub declared: TypePtr,
    pub node: Node,
    /// The position of its first leaf among all those of the file.
    pub first_leaf: usize,
}

/// Runs a step of the parquet crate, which trusts some of the lengths in a file.
fn decoding<T>(step: impl FnOnce() -> Result<T, ParquetError>) -> Result<T> {
    let outcome = contained(step).ok_or_else(|| damaged("its Parquet data cannot be decoded"))?;
    outcome.map_err(undecodable)
}

fn undecodable(error: ParquetError) -> Error {
    match error {
        ParquetError::NYI(feature) => Error::input(
            format!("it uses a part of Parquet that nearstat cannot read ({feature})"),
            "Write it again with GeoPandas or DuckDB, with their default settings.",
        ),
        error => damaged(format!("its Parquet data cannot be decoded ({error})")).caused_by(error),
    }
}

impl Part {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let mut file = File::open(path).map_err(unreadable)?;
        let bytes = file.metadata().map_err(unreadable)?.len();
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
        let metadata = decoding(|| ParquetMetaDataReader::new().parse_and_finish(&file))?;
        if metadata
            .row_groups()
            .iter()
            .any(|group| u32::try_from(group.num_rows()).is_err())
        {
            return Err(damaged("its footer gives an impossible number of rows"));
        }
        let mut columns = Vec::new();
        let mut first_leaf = 0;
        for declared in metadata.file_metadata().schema().get_fields() {
            let node = Node::of(declared);
            let leaves = node.leaf_count();
            columns.push(Column {
                declared: declared.clone(),
                node,
                first_leaf,
            });
            first_leaf += leaves;
        }
        Ok(Self {
            path: path.into(),
            metadata,
            columns,
            bytes,
        })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.columns.iter().map(|column| column.declared.name())
    }

    pub(super) fn position_of(&self, name: &str) -> Option<usize> {
        self.names().position(|own| own == name)
    }

    /// The zone of each column of timestamps that has one. Parquet stores only UTC, and Arrow's
    /// writers add their own schema, which has the zone.
    pub(super) fn time_zones(&self) -> Result<HashMap<String, TimeZone>> {
        let mut zones = HashMap::new();
        let Some(note) = self.note("ARROW:schema") else {
            return Ok(zones);
        };
        let bytes = BASE64_STANDARD.decode(note).unwrap_or_default();
        let schema = contained(|| try_schema_from_ipc_buffer(&bytes).ok()).flatten();
        let has_times = self
            .columns
            .iter()
            .any(|column| column.node.kind() == FieldKind::DateTime);
        if schema.is_none() && has_times {
            return Err(damaged(
                "its Arrow schema, which has its time zones, cannot be read",
            ));
        }
        for field in schema.iter().flat_map(|schema| schema.fields()) {
            if let DataType::Timestamp(_, Some(name)) = field.data_type() {
                zones.extend(zone_named(name)?.map(|zone| (field.name().clone(), zone)));
            }
        }
        Ok(zones)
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
        for index in 0..self.metadata.num_row_groups() {
            let group = self.group(index, 0..self.rows_in(index))?;
            let mut cursor = group.cursor(column)?;
            for _ in 0..self.rows_in(index) {
                if let Value::Bytes(bytes) = cursor.value()? {
                    return Ok(Some(bytes));
                }
            }
        }
        Ok(None)
    }

    /// What the footer holds under a key.
    pub(super) fn note(&self, key: &str) -> Option<&str> {
        let notes = self.metadata.file_metadata().key_value_metadata()?;
        notes.iter().find(|note| note.key == key)?.value.as_deref()
    }

    pub(super) fn rows_in(&self, group: usize) -> usize {
        self.metadata.row_group(group).num_rows() as usize
    }

    /// The piece of a row group that holds the leaf at the end of a path of names.
    pub(super) fn chunk(&self, group: usize, path: &[&str]) -> Option<&ColumnChunkMetaData> {
        self.metadata
            .row_group(group)
            .columns()
            .iter()
            .find(|chunk| chunk.column_path().parts() == path)
    }

    /// Opens some rows of a row group. Each has its own handle, so that threads share no position in the file.
    pub(super) fn group(&self, group: usize, rows: Range<usize>) -> Result<OpenGroup<'_>> {
        let file = Arc::new(File::open(&self.path).map_err(unreadable)?);
        Ok(OpenGroup {
            part: self,
            group,
            rows,
            file,
        })
    }
}

pub(super) struct OpenGroup<'a> {
    part: &'a Part,
    group: usize,
    rows: Range<usize>,
    file: Arc<File>,
}

impl<'a> OpenGroup<'a> {
    pub(super) fn cursor(&self, column: usize) -> Result<Cursor<'a>> {
        let Column {
            node, first_leaf, ..
        } = &self.part.columns[column];
        let readers = (0..node.leaf_count())
            .map(|leaf| self.reader(first_leaf + leaf))
            .collect::<Result<Vec<_>>>()?;
        Ok(Cursor {
            node,
            leaves: readers.iter().map(|_| Leaf::default()).collect(),
            readers,
            undecoded: self.rows.len(),
            decoded: 0,
        })
    }

    /// The rows of a column of WKB, unless one of them is anything but a flat point.
    pub(super) fn plain_points(&self, column: usize) -> Option<Vec<Coord>> {
        let reader = self.reader(self.part.columns[column].first_leaf).ok()?;
        let ColumnReader::ByteArrayColumnReader(mut reader) = reader else {
            return None;
        };
        let mut points = Vec::with_capacity(self.rows.len());
        let (mut levels, mut blobs) = (Vec::new(), Vec::new());
        while points.len() < self.rows.len() {
            let rows = (self.rows.len() - points.len()).min(BATCH);
            levels.clear();
            decoding(|| reader.read_records(rows, Some(&mut levels), None, &mut blobs)).ok()?;
            // A null has no blob.
            if blobs.len() != rows {
                return None;
            }
            for blob in blobs.drain(..) {
                points.push(wkb::plain_point(blob.data())?);
            }
        }
        Some(points)
    }

    fn reader(&self, leaf: usize) -> Result<ColumnReader> {
        let is_in_file = |chunk: &&ColumnChunkMetaData| {
            let start = chunk
                .dictionary_page_offset()
                .unwrap_or(chunk.data_page_offset());
            [start, chunk.compressed_size()]
                .iter()
                .all(|&bytes| (0..=self.part.bytes as i64).contains(&bytes))
        };
        let chunk = self
            .part
            .metadata
            .row_group(self.group)
            .columns()
            .get(leaf)
            .filter(is_in_file);
        let chunk = chunk.ok_or_else(|| damaged("its footer points beyond the file"))?;
        let rows = self.part.rows_in(self.group);
        let pages = decoding(|| SerializedPageReader::new(self.file.clone(), chunk, rows, None))?;
        let pages = CheckedPages {
            pages,
            entries: chunk.num_values(),
        };
        let mut reader = get_column_reader(chunk.column_descr_ptr(), Box::new(pages));
        decoding(|| skip_rows(&mut reader, self.rows.start))?;
        Ok(reader)
    }
}

/// Gives the values of one column in a row group, in order.
pub(super) struct Cursor<'a> {
    node: &'a Node,
    readers: Vec<ColumnReader>,
    leaves: Vec<Leaf>,
    /// The rows that are still in the file, and those that wait in the leaves.
    undecoded: usize,
    decoded: usize,
}

impl Cursor<'_> {
    fn next<T>(&mut self, read: impl Fn(&Node, &mut [Leaf]) -> Option<T>) -> Result<T> {
        if self.decoded == 0 {
            self.decoded = self.undecoded.min(BATCH);
            self.undecoded -= self.decoded;
            for (leaf, reader) in self.leaves.iter_mut().zip(&mut self.readers) {
                decoding(|| leaf.fill(reader, self.decoded))?;
            }
        }
        self.decoded = self.decoded.saturating_sub(1);
        read(self.node, &mut self.leaves)
            .ok_or_else(|| damaged("the parts of a column do not match"))
    }

    pub(super) fn value(&mut self) -> Result<Value> {
        self.next(Node::read)
    }

    pub(super) fn json(&mut self) -> Result<serde_json::Value> {
        self.next(Node::read_json)
    }

    pub(super) fn stored(&mut self) -> Result<Option<Stored>> {
        self.next(Node::read_stored)
    }
}
