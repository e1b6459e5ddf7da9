//! Reads FlatGeobuf.
//!
//! The `flatgeobuf` crate verifies each table and reads its geometry. The tables are cut apart here,
//! since its reader fills as much memory as a damaged size claims, up to 4 GB.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use flatgeobuf::packed_r_tree::PackedRTree;
use flatgeobuf::{ColumnType, Header};

use super::text::decoded;
use crate::base::contained::contained;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::crs::system::Crs;
use crate::io::errors::{damaged, unreadable};
use crate::io::feature::{Feature, Field, FieldKind, Value, Visitor};
use crate::io::geometry::builder::Builder;
use crate::io::reader::Reader;

const MAGIC_BYTES: i64 = 8;

pub(super) struct FlatGeobuf {
    path: PathBuf,
    /// The header as it is stored, which has been verified.
    header: Vec<u8>,
}

pub(super) fn recognises(head: &[u8]) -> bool {
    matches!(head, [b'f', b'g', b'b', _, b'f', b'g', b'b', ..])
}

fn broken(error: impl std::error::Error + Send + Sync + 'static) -> Error {
    let reason = error.to_string();
    let reason = reason.lines().next().unwrap_or_default();
    damaged(format!("the FlatGeobuf cannot be read ({reason})")).caused_by(error)
}

fn open_past_magic(path: &Path) -> Result<BufReader<File>> {
    let mut file = BufReader::with_capacity(1 << 16, File::open(path).map_err(unreadable)?);
    file.seek_relative(MAGIC_BYTES).map_err(unreadable)?;
    Ok(file)
}

/// Reads the next table with its size in front. Says whether there was one.
fn read_table(file: &mut impl Read, table: &mut Vec<u8>) -> Result<bool> {
    table.clear();
    if file.take(4).read_to_end(table).map_err(unreadable)? == 0 {
        return Ok(false);
    }
    let cut_short = || damaged("it ends too early");
    let size = u32::from_le_bytes(*table.first_chunk().ok_or_else(cut_short)?) as usize;
    limits::check("the size of a feature in bytes", size, limits::RECORD_BYTES)?;
    if file
        .take(size as u64)
        .read_to_end(table)
        .map_err(unreadable)?
        < size
    {
        return Err(cut_short());
    }
    Ok(true)
}

impl FlatGeobuf {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let mut header = Vec::new();
        read_table(&mut open_past_magic(path)?, &mut header)?;
        let layer = Self {
            path: path.into(),
            header,
        };
        limits::check(
            "the number of fields",
            layer.fields()?.len(),
            limits::FIELDS,
        )?;
        Ok(layer)
    }

    fn header(&self) -> Result<Header<'_>> {
        flatgeobuf::size_prefixed_root_as_header(&self.header).map_err(broken)
    }

    /// The file at its first feature, which follows the header and any spatial index.
    fn open_at_features(&self, header: &Header) -> Result<BufReader<File>> {
        let mut file = open_past_magic(&self.path)?;
        let count = header.features_count();
        if count > file.get_ref().metadata().map_err(unreadable)?.len() {
            return Err(damaged(format!(
                "its header claims {count} features, more than it can hold"
            )));
        }
        let mut skipped = self.header.len();
        if count > 0 && header.index_node_size() > 0 {
            skipped += PackedRTree::index_size(count as usize, header.index_node_size().max(2));
        }
        file.seek_relative(skipped as i64).map_err(unreadable)?;
        Ok(file)
    }
}

impl Reader for FlatGeobuf {
    fn fields(&self) -> Result<Vec<Field>> {
        let columns = self.header()?.columns().into_iter().flatten();
        let fields = columns.map(|column| {
            Field::new(column.name(), field_kind(column.type_()))
                .with_width(column.width().try_into().ok())
        });
        Ok(fields.collect())
    }

    fn crs(&self) -> Result<Option<Crs>> {
        let Some(crs) = self.header()?.crs() else {
            return Ok(None);
        };
        if crs.code() != 0
            && let Ok(known) = Crs::from_code(crs.org().unwrap_or("EPSG"), &crs.code().to_string())
        {
            return Ok(Some(known));
        }
        crs.wkt()
            .filter(|wkt| !wkt.is_empty())
            .map_or(Ok(None), Crs::parse)
    }

    fn scan(&self, attributes: bool, visit: Visitor) -> Result<()> {
        let header = self.header()?;
        let types: Vec<ColumnType> = header
            .columns()
            .into_iter()
            .flatten()
            .map(|column| column.type_())
            .collect();
        let mut file = self.open_at_features(&header)?;
        let mut table = Vec::new();
        let mut count = 0;
        while read_table(&mut file, &mut table)? {
            let wanted = attributes.then_some(&types[..]);
            let mut feature = decode(&table, &header, wanted)
                .map_err(|error| error.at(format!("feature {count}")))?;
            feature.id = count;
            count += 1;
            visit(&mut feature)?;
        }
        if (count as u64) < header.features_count() {
            return Err(damaged(format!(
                "it ends after {count} of its {} features",
                header.features_count()
            )));
        }
        Ok(())
    }
}

fn field_kind(column: ColumnType) -> FieldKind {
    match column {
        ColumnType::Bool => FieldKind::Bool,
        ColumnType::Short => FieldKind::Int16,
        ColumnType::Byte | ColumnType::UByte | ColumnType::UShort | ColumnType::Int => {
            FieldKind::Int32
        }
        ColumnType::UInt | ColumnType::Long | ColumnType::ULong => FieldKind::Int64,
        ColumnType::Float => FieldKind::Float32,
        ColumnType::Double => FieldKind::Real,
        ColumnType::Json => FieldKind::Json,
        ColumnType::DateTime => FieldKind::DateTime,
        ColumnType::Binary => FieldKind::Bytes,
        _ => FieldKind::Text,
    }
}

/// A feature, with its attributes if their `types` are given.
fn decode(table: &[u8], header: &Header, types: Option<&[ColumnType]>) -> Result<Feature> {
    let stored = flatgeobuf::size_prefixed_root_as_feature(table).map_err(broken)?;
    let mut builder = Builder::default();
    if let Some(geometry) = stored.geometry() {
        contained(|| geometry.process(&mut builder, header.geometry_type()))
            .ok_or_else(|| damaged("a geometry has fewer vertices than it claims"))?
            .map_err(broken)?;
    }
    let mut feature = Feature {
        geometry: builder.finish(),
        ..Feature::default()
    };
    if let Some(types) = types {
        let bytes = stored
            .properties()
            .map(|properties| properties.bytes())
            .unwrap_or_default();
        feature.values =
            values(bytes, types).ok_or_else(|| damaged("its attributes do not fit its fields"))?;
    }
    Ok(feature)
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}

/// Each value that is not null is stored after the number of its column.
fn values(mut bytes: &[u8], types: &[ColumnType]) -> Option<Vec<Value>> {
    let mut values = vec![Value::Null; types.len()];
    while bytes.len() > 1 {
        let column = usize::from(u16::from_le_bytes(take(&mut bytes)?));
        *values.get_mut(column)? = value(&mut bytes, *types.get(column)?)?;
    }
    Some(values)
}

fn value(bytes: &mut &[u8], column: ColumnType) -> Option<Value> {
    Some(match column {
        ColumnType::Bool => Value::Bool(take(bytes)? != [0]),
        ColumnType::Byte => Value::Int(i8::from_le_bytes(take(bytes)?).into()),
        ColumnType::UByte => Value::Int(u8::from_le_bytes(take(bytes)?).into()),
        ColumnType::Short => Value::Int(i16::from_le_bytes(take(bytes)?).into()),
        ColumnType::UShort => Value::Int(u16::from_le_bytes(take(bytes)?).into()),
        ColumnType::Int => Value::Int(i32::from_le_bytes(take(bytes)?).into()),
        ColumnType::UInt => Value::Int(u32::from_le_bytes(take(bytes)?).into()),
        ColumnType::Long => Value::Int(i64::from_le_bytes(take(bytes)?)),
        ColumnType::ULong => {
            let number = u64::from_le_bytes(take(bytes)?);
            number
                .try_into()
                .map_or_else(|_| Value::Json(number.to_string()), Value::Int)
        }
        ColumnType::Float => Value::Real(f32::from_le_bytes(take(bytes)?).into()),
        ColumnType::Double => Value::Real(f64::from_le_bytes(take(bytes)?)),
        _ => {
            let length = u32::from_le_bytes(take(bytes)?) as usize;
            let contents = bytes.split_off(..length)?;
            match column {
                ColumnType::Binary => Value::Bytes(contents.into()),
                ColumnType::Json => Value::json(&decoded(contents)),
                _ => Value::Text(decoded(contents).into()),
            }
        }
    })
}
