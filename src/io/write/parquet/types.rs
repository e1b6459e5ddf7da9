//! The Parquet types that a field may be written as.

use parquet::basic::{LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::errors::Result;
use parquet::schema::types::Type;

use crate::io::feature::{Field, FieldKind};

/// The types to try, in order: the one that it was read as, those of its kind, and last text,
/// which holds anything. A field of a GeoPackage may have values of any type.
pub(super) fn candidates(field: &Field, name: &str) -> Result<Vec<Type>> {
    let timestamp = |utc| {
        (
            Physical::INT64,
            Some(LogicalType::timestamp(utc, TimeUnit::MICROS)),
        )
    };
    let [long, double] = [Physical::INT64, Physical::DOUBLE].map(|physical| (physical, None));
    let mut leaves = match field.kind {
        FieldKind::Bool => vec![(Physical::BOOLEAN, None)],
        FieldKind::Int16 => vec![
            (Physical::INT32, Some(LogicalType::integer(16, true))),
            long,
            double,
        ],
        FieldKind::Int32 => vec![(Physical::INT32, None), long, double],
        FieldKind::Int64 => vec![long, double],
        FieldKind::Float32 => vec![(Physical::FLOAT, None), double],
        FieldKind::Real => vec![double],
        FieldKind::Text => Vec::new(),
        FieldKind::Json => vec![(Physical::BYTE_ARRAY, Some(LogicalType::Json))],
        FieldKind::Date => vec![
            (Physical::INT32, Some(LogicalType::Date)),
            timestamp(false),
            timestamp(true),
        ],
        FieldKind::Time => vec![(
            Physical::INT64,
            Some(LogicalType::time(false, TimeUnit::MICROS)),
        )],
        FieldKind::DateTime => vec![timestamp(false), timestamp(true)],
        FieldKind::Bytes => vec![(Physical::BYTE_ARRAY, None)],
    };
    leaves.push((Physical::BYTE_ARRAY, Some(LogicalType::String)));
    let own = field.parquet_type.iter().map(|own| renamed(own, name));
    own.chain(
        leaves
            .into_iter()
            .map(|(physical, logical)| leaf(name, physical, logical)),
    )
    .collect()
}

pub(super) fn leaf(name: &str, physical: Physical, logical: Option<LogicalType>) -> Result<Type> {
    Type::primitive_type_builder(name, physical)
        .with_repetition(Repetition::OPTIONAL)
        .with_logical_type(logical)
        .build()
}

/// It also becomes optional, since a field of neighbours' names has nulls where its model has none.
fn renamed(own: &Type, name: &str) -> Result<Type> {
    let info = own.get_basic_info();
    let repetition = match info.repetition() {
        Repetition::REPEATED => Repetition::REPEATED,
        _ => Repetition::OPTIONAL,
    };
    match own {
        Type::PrimitiveType {
            physical_type,
            type_length,
            scale,
            precision,
            ..
        } => Type::primitive_type_builder(name, *physical_type)
            .with_repetition(repetition)
            .with_converted_type(info.converted_type())
            .with_logical_type(info.logical_type_ref().cloned())
            .with_length(*type_length)
            .with_precision(*precision)
            .with_scale(*scale)
            .build(),
        Type::GroupType { fields, .. } => Type::group_type_builder(name)
            .with_repetition(repetition)
            .with_converted_type(info.converted_type())
            .with_logical_type(info.logical_type_ref().cloned())
            .with_fields(fields.clone())
            .build(),
    }
}
