//! Reads the tables and views of a GeoPackage straight from SQLite, so that they need no GDAL.

pub(super) mod blob;
mod contents;

use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode};

use super::text;
use crate::base::error::{Error, Result};
use crate::crs::system::Crs;
use crate::io::choose::{Holds, Listed, choose};
use crate::io::errors::{changed, damaged};
use crate::io::feature::{Feature, Field, FieldKind, Value, Visitor, is_named_key};
use crate::io::reader::{Reader, Request, StoredTable};
use crate::io::sqlite::{Reading, has_table, open_read_only, quoted};

pub(super) struct GeoPackage {
    stored: StoredTable,
    entry: contents::Entry,
    /// These three are quoted for SQL. Without a key, the features are numbered from 0.
    table: String,
    key: Option<String>,
    geometry: String,
    is_view: bool,
    fields: Vec<Field>,
}

pub(super) enum Found {
    Layer(Box<dyn Reader>),
    /// Another kind of database, or a view with functions that only GDAL has.
    ForGdal(Box<Request>),
}

fn broken(error: rusqlite::Error) -> Error {
    let described = match error.sqlite_error_code() {
        Some(ErrorCode::DatabaseBusy | ErrorCode::ReadOnly | ErrorCode::CannotOpen) => {
            Error::input(
                format!("another program has locked it, or left changes unfinished ({error})"),
                "Save and close it there, or open it once in QGIS, and try again.",
            )
        }
        _ => damaged(format!("the GeoPackage cannot be read ({error})")),
    };
    described.caused_by(error)
}

fn connect(path: &Path) -> rusqlite::Result<Reading> {
    let db = open_read_only(path)?;
    blob::add_functions(&db)?;
    Ok(db)
}

/// Whether SQLite's complaint is of a function that GDAL may have, such as one of SpatiaLite's.
pub(super) fn needs_gdal(complaint: &str) -> bool {
    cfg!(feature = "gdal") && complaint.contains("no such function")
}

impl GeoPackage {
    pub(super) fn open(path: &Path, request: &Request) -> Result<Found> {
        let db = connect(path).map_err(broken)?;
        let mut for_gdal = Box::new(request.clone());
        if !has_table(&db, "gpkg_geometry_columns").map_err(broken)? {
            return Ok(Found::ForGdal(for_gdal));
        }
        let entries = contents::entries(&db).map_err(broken)?;
        let mut layers = Vec::new();
        for entry in &entries {
            let holds = if entries.len() > 1 {
                entry.holds(&db)
            } else {
                Holds::ANYTHING
            };
            layers.push(Listed {
                name: entry.table.clone(),
                holds,
            });
        }
        let entry = &entries[choose(&layers, request)?];
        for_gdal.source.layer = Some(entry.table.clone());

        let described = Self::describe(path, &db, entry)
            .and_then(|layer| db.prepare(&layer.query(&[])).map(|_| layer));
        match described {
            Ok(layer) => Ok(Found::Layer(Box::new(layer))),
            Err(error) if needs_gdal(&error.to_string()) => Ok(Found::ForGdal(for_gdal)),
            Err(error) => Err(broken(error)),
        }
    }

    fn describe(path: &Path, db: &Connection, entry: &contents::Entry) -> rusqlite::Result<Self> {
        let mut columns = entry.columns(db)?;
        let key = entry.key(db, &columns)?;
        columns.retain(|column| {
            let is_plain_key = Some(&column.name) == key.as_ref() && !is_named_key(&column.name);
            !is_plain_key && !column.name.eq_ignore_ascii_case(&entry.geometry)
        });
        let table = quoted(&entry.table);
        let is_view = entry.is_view(db)?;
        let has_rowid = !is_view && db.prepare(&format!("SELECT _rowid_ FROM {table}")).is_ok();
        Ok(Self {
            stored: StoredTable {
                file: path.into(),
                key: key.clone(),
                geometry: entry.geometry.clone(),
            },
            entry: entry.clone(),
            table,
            key: key
                .as_deref()
                .map(quoted)
                .or(has_rowid.then(|| "_rowid_".into())),
            geometry: quoted(&entry.geometry),
            is_view,
            fields: columns
                .iter()
                .map(|column| entry.field(db, column))
                .collect(),
        })
    }

    /// The statement that gives each feature's key, its geometry and the `fields`.
    fn query(&self, fields: &[Field]) -> String {
        let key = self.key.as_deref().unwrap_or("NULL");
        let mut query = format!("SELECT {key}, {}", self.geometry);
        for field in fields {
            query += &format!(", {}", quoted(&field.name));
        }
        query += &format!(" FROM {}", self.table);
        if self.key.is_some() && !self.is_view {
            query += &format!(" ORDER BY {key}");
        }
        query
    }
}

/// Makes `value` the contents of a cell, reusing its memory where it can.
fn read_cell(cell: ValueRef, kind: FieldKind, value: &mut Value) {
    *value = match cell {
        ValueRef::Null => Value::Null,
        ValueRef::Integer(number @ (0 | 1)) if kind == FieldKind::Bool => Value::Bool(number == 1),
        ValueRef::Integer(number) => Value::Int(number),
        ValueRef::Real(number) => Value::Real(number),
        ValueRef::Text(bytes) if kind == FieldKind::Json => {
            Value::json(&String::from_utf8_lossy(bytes))
        }
        ValueRef::Text(bytes) => return value.set_text(&text::decoded(bytes)),
        ValueRef::Blob(bytes) => Value::Bytes(bytes.into()),
    };
}

impl Reader for GeoPackage {
    fn fields(&self) -> Result<Vec<Field>> {
        Ok(self.fields.clone())
    }

    fn crs(&self) -> Result<Option<Crs>> {
        let db = open_read_only(&self.stored.file).map_err(broken)?;
        contents::crs(&db, self.entry.srs_id)
    }

    fn scan(&self, attributes: bool, visit: Visitor) -> Result<()> {
        let fields = if attributes { &self.fields[..] } else { &[] };
        let db = connect(&self.stored.file).map_err(broken)?;
        let mut query = db.prepare(&self.query(fields)).map_err(broken)?;
        let mut rows = query.query([]).map_err(broken)?;
        let mut feature = Feature::default();
        let mut position = 0;
        while let Some(row) = rows.next().map_err(broken)? {
            feature.id = row
                .get::<_, Option<i64>>(0)
                .map_err(broken)?
                .unwrap_or(position);
            position += 1;
            let geometry = blob::decode(row.get_ref(1).map_err(broken)?);
            feature.geometry =
                geometry.map_err(|error| error.at(format!("feature {}", feature.id)))?;
            feature.values.resize(fields.len(), Value::Null);
            for (column, (field, value)) in fields.iter().zip(&mut feature.values).enumerate() {
                read_cell(row.get_ref(column + 2).map_err(broken)?, field.kind, value);
            }
            visit(&mut feature)?;
        }
        if db.may_be_torn() {
            return Err(changed());
        }
        Ok(())
    }

    fn has_own_ids(&self) -> bool {
        self.key.is_some()
    }

    fn table(&self) -> Option<&StoredTable> {
        Some(&self.stored)
    }

    fn table_name(&self) -> Option<&str> {
        Some(&self.entry.table)
    }
}
