//! Some rows of one leaf of the schema, as they go to and from the file.

use std::collections::VecDeque;

use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::column::writer::{ColumnWriter, ColumnWriterImpl};
use parquet::data_type::{ByteArray, DataType, Int96};
use parquet::errors::{ParquetError, Result};

/// A value in one of Parquet's physical types.
#[derive(Debug, Clone)]
pub(in crate::io) enum Stored {
    Bool(bool),
    Int32(i32),
    Int64(i64),
    Int96(Int96),
    Float(f32),
    Double(f64),
    Bytes(ByteArray),
}

/// An entry for each value, each null and each empty list. The levels are those of Parquet's
/// specification: how many of the optional or repeated fields on the way to the leaf are present,
/// and which of its lists the entry continues.
#[derive(Default)]
pub(in crate::io) struct Leaf {
    definitions: Vec<i16>,
    repetitions: Vec<i16>,
    values: VecDeque<Stored>,
    /// The number of entries that were taken.
    taken: usize,
}

impl Leaf {
    /// Replaces its entries by those of the next `rows`.
    pub(in crate::io) fn fill(&mut self, reader: &mut ColumnReader, rows: usize) -> Result<()> {
        match reader {
            ColumnReader::BoolColumnReader(reader) => self.fill_as(reader, rows, Stored::Bool),
            ColumnReader::Int32ColumnReader(reader) => self.fill_as(reader, rows, Stored::Int32),
            ColumnReader::Int64ColumnReader(reader) => self.fill_as(reader, rows, Stored::Int64),
            ColumnReader::Int96ColumnReader(reader) => self.fill_as(reader, rows, Stored::Int96),
            ColumnReader::FloatColumnReader(reader) => self.fill_as(reader, rows, Stored::Float),
            ColumnReader::DoubleColumnReader(reader) => self.fill_as(reader, rows, Stored::Double),
            ColumnReader::ByteArrayColumnReader(reader) => {
                self.fill_as(reader, rows, Stored::Bytes)
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                self.fill_as(reader, rows, |bytes| Stored::Bytes(bytes.into()))
            }
        }
    }

    fn fill_as<T: DataType>(
        &mut self,
        reader: &mut ColumnReaderImpl<T>,
        rows: usize,
        wrap: impl Fn(T::T) -> Stored,
    ) -> Result<()> {
        self.clear();
        let mut values = Vec::with_capacity(rows);
        let (read, _, entries) = reader.read_records(
            rows,
            Some(&mut self.definitions),
            Some(&mut self.repetitions),
            &mut values,
        )?;
        if read != rows {
            return Err(ParquetError::General("a column has too few rows".into()));
        }
        // A file stores no levels where they can only be 0.
        self.definitions.resize(entries, 0);
        self.repetitions.resize(entries, 0);
        self.values.extend(values.into_iter().map(wrap));
        Ok(())
    }

    /// The definition level of the next entry.
    pub(super) fn definition(&self) -> Option<i16> {
        self.definitions.get(self.taken).copied()
    }

    /// The repetition level of the next entry.
    pub(super) fn repetition(&self) -> Option<i16> {
        self.repetitions.get(self.taken).copied()
    }

    /// Passes an entry that has no value.
    pub(super) fn skip(&mut self) {
        self.taken += 1;
    }

    pub(super) fn take(&mut self) -> Option<Stored> {
        self.taken += 1;
        self.values.pop_front()
    }

    pub(super) fn push(&mut self, value: Option<Stored>, definition: i16, repetition: i16) {
        self.definitions.push(definition);
        self.repetitions.push(repetition);
        self.values.extend(value);
    }

    pub(in crate::io) fn clear(&mut self) {
        self.definitions.clear();
        self.repetitions.clear();
        self.values.clear();
        self.taken = 0;
    }

    /// Writes its entries, and is then empty.
    pub(in crate::io) fn drain(&mut self, writer: &mut ColumnWriter) -> Result<()> {
        macro_rules! drain_as {
            ($writer:ident, $variant:ident) => {
                self.drain_as($writer, |stored| match stored {
                    Stored::$variant(value) => Some(value.into()),
                    _ => None,
                })
            };
        }
        match writer {
            ColumnWriter::BoolColumnWriter(writer) => drain_as!(writer, Bool),
            ColumnWriter::Int32ColumnWriter(writer) => drain_as!(writer, Int32),
            ColumnWriter::Int64ColumnWriter(writer) => drain_as!(writer, Int64),
            ColumnWriter::Int96ColumnWriter(writer) => drain_as!(writer, Int96),
            ColumnWriter::FloatColumnWriter(writer) => drain_as!(writer, Float),
            ColumnWriter::DoubleColumnWriter(writer) => drain_as!(writer, Double),
            ColumnWriter::ByteArrayColumnWriter(writer) => drain_as!(writer, Bytes),
            ColumnWriter::FixedLenByteArrayColumnWriter(writer) => drain_as!(writer, Bytes),
        }
    }

    fn drain_as<T: DataType>(
        &mut self,
        writer: &mut ColumnWriterImpl<T>,
        unwrap: impl Fn(Stored) -> Option<T::T>,
    ) -> Result<()> {
        let values: Option<Vec<T::T>> = self.values.drain(..).map(unwrap).collect();
        let values = values
            .ok_or_else(|| ParquetError::General("a value is not of its column's type".into()))?;
        writer.write_batch(&values, Some(&self.definitions), Some(&self.repetitions))?;
        self.clear();
        Ok(())
    }
}

/// Whole pages are passed without being unpacked.
pub(in crate::io) fn skip_rows(reader: &mut ColumnReader, rows: usize) -> Result<usize> {
    match reader {
        ColumnReader::BoolColumnReader(reader) => reader.skip_records(rows),
        ColumnReader::Int32ColumnReader(reader) => reader.skip_records(rows),
        ColumnReader::Int64ColumnReader(reader) => reader.skip_records(rows),
        ColumnReader::Int96ColumnReader(reader) => reader.skip_records(rows),
        ColumnReader::FloatColumnReader(reader) => reader.skip_records(rows),
        ColumnReader::DoubleColumnReader(reader) => reader.skip_records(rows),
        ColumnReader::ByteArrayColumnReader(reader) => reader.skip_records(rows),
        ColumnReader::FixedLenByteArrayColumnReader(reader) => reader.skip_records(rows),
    }
}
