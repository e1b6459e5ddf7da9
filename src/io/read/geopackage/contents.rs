//! What a GeoPackage says of its layers: their geometry, key, fields and CRS.

use rusqlite::Connection;

use super::blob;
use crate::base::error::Result;
use crate::crs::system::Crs;
use crate::io::choose::{Holds, PEEKED_FEATURES};
use crate::io::feature::{Field, FieldKind};
use crate::io::sqlite::{COLUMN_TYPES, quoted};

/// A table or view with geometry.
#[derive(Clone)]
pub(super) struct Entry {
    pub table: String,
    pub geometry: String,
    geometry_type: String,
    pub srs_id: i64,
}

pub(super) struct Column {
    pub name: String,
    /// Its declared type, in capitals.
    declared: String,
    is_key: bool,
}

/// The layers, in the order in which GDAL numbers them. A table that was dropped may still be listed.
pub(super) fn entries(db: &Connection) -> rusqlite::Result<Vec<Entry>> {
    let query = "SELECT table_name, column_name, geometry_type_name, listed.srs_id
        FROM gpkg_geometry_columns AS listed LEFT JOIN gpkg_contents USING (table_name)
        WHERE lower(table_name) IN (SELECT lower(name) FROM sqlite_master WHERE type IN ('table', 'view'))
        ORDER BY listed.rowid";
    let mut query = db.prepare(query)?;
    let rows = query.query_map([], |row| {
        Ok(Entry {
            table: row.get(0)?,
            geometry: row.get(1)?,
            geometry_type: row.get(2)?,
            srs_id: row.get(3)?,
        })
    })?;
    rows.collect()
}

impl Entry {
    /// What it holds, by its declared type or else by its first features.
    pub(super) fn holds(&self, db: &Connection) -> Holds {
        Holds::named(&self.geometry_type)
            .or_else(|| self.peek(db))
            .unwrap_or(Holds::ANYTHING)
    }

    fn peek(&self, db: &Connection) -> Option<Holds> {
        let query = format!(
            "SELECT {} FROM {} LIMIT {PEEKED_FEATURES}",
            quoted(&self.geometry),
            quoted(&self.table)
        );
        let mut query = db.prepare(&query).ok()?;
        let mut rows = query.query([]).ok()?;
        let mut holds = Holds::default();
        while let Some(row) = rows.next().ok()? {
            holds.include(blob::decode(row.get_ref(0).ok()?).ok()?.as_ref());
        }
        Some(holds)
    }

    pub(super) fn columns(&self, db: &Connection) -> rusqlite::Result<Vec<Column>> {
        let mut query =
            db.prepare("SELECT name, upper(type), pk > 0 FROM pragma_table_xinfo(?)")?;
        let rows = query.query_map([&self.table], |row| {
            Ok(Column {
                name: row.get(0)?,
                declared: row.get(1)?,
                is_key: row.get(2)?,
            })
        })?;
        rows.collect()
    }

    pub(super) fn is_view(&self, db: &Connection) -> rusqlite::Result<bool> {
        let query = "SELECT 1 FROM sqlite_master WHERE type = 'view' AND lower(name) = lower(?)";
        db.prepare(query)?.exists([&self.table])
    }

    /// The column of feature ids. In a view it is the key of the table that the geometry comes from,
    /// or one named OGC_FID, unless a join repeats its values.
    pub(super) fn key(
        &self,
        db: &Connection,
        columns: &[Column],
    ) -> rusqlite::Result<Option<String>> {
        if !self.is_view(db)? {
            let keys: Vec<&Column> = columns.iter().filter(|column| column.is_key).collect();
            return Ok(match keys[..] {
                [key] if key.declared == "INTEGER" => Some(key.name.clone()),
                _ => None,
            });
        }
        let view = quoted(&self.table);
        let all = db.prepare(&format!("SELECT * FROM {view}"))?;
        let origins = all.columns_with_metadata();
        let home = origins
            .iter()
            .find(|column| column.name().eq_ignore_ascii_case(&self.geometry))
            .and_then(|column| column.table_name());
        let mut is_key = db.prepare("SELECT 1 FROM pragma_table_info(?) WHERE pk AND name = ?")?;
        for (column, origin) in columns.iter().zip(&origins) {
            let is_candidate = column.name.eq_ignore_ascii_case("OGC_FID")
                || origin.table_name() == home && is_key.exists([home, origin.origin_name()])?;
            let name = quoted(&column.name);
            let is_unique = format!("SELECT count(*) = count(DISTINCT {name}) FROM {view}");
            if column.declared == "INTEGER"
                && is_candidate
                && db.query_row(&is_unique, [], |row| row.get(0))?
            {
                return Ok(Some(column.name.clone()));
            }
        }
        Ok(None)
    }

    pub(super) fn field(&self, db: &Connection, column: &Column) -> Field {
        let (base, width) = column
            .declared
            .split_once('(')
            .unwrap_or((&column.declared, ""));
        let listed = COLUMN_TYPES.iter().find(|(_, name)| *name == base.trim());
        let kind = match listed {
            Some((FieldKind::Text, _))
                if self.is_described(db, column, "mime_type = 'application/json'") =>
            {
                FieldKind::Json
            }
            Some(&(kind, _)) => kind,
            // Types outside the standard, by SQLite's own rules of affinity.
            None if base.contains("INT") => FieldKind::Int64,
            None if ["REAL", "FLOA", "DOUB", "NUMERIC", "DECIMAL"]
                .iter()
                .any(|word| base.contains(word)) =>
            {
                FieldKind::Real
            }
            None => FieldKind::Text,
        };
        let mut field =
            Field::new(&column.name, kind).with_width(width.trim_end_matches(')').parse().ok());
        field.has_domain = self.is_described(db, column, "constraint_name IS NOT NULL");
        field
    }

    /// Whether the schema extension has a row for the column that meets a condition.
    fn is_described(&self, db: &Connection, column: &Column, condition: &str) -> bool {
        let query = format!(
            "SELECT 1 FROM gpkg_data_columns WHERE table_name = ? AND column_name = ? AND {condition}"
        );
        db.prepare(&query)
            .and_then(|mut query| query.exists([&self.table, &column.name]))
            == Ok(true)
    }
}

pub(super) fn crs(db: &Connection, srs_id: i64) -> Result<Option<Crs>> {
    // The standard's two numbers for no CRS.
    if matches!(srs_id, 0 | -1) {
        return Ok(None);
    }
    let column = |name: &str| {
        let query =
            format!("SELECT CAST({name} AS TEXT) FROM gpkg_spatial_ref_sys WHERE srs_id = ?");
        db.query_row(&query, [srs_id], |row| row.get::<_, String>(0))
            .unwrap_or_default()
    };
    if column("organization").eq_ignore_ascii_case("EPSG")
        && let Ok(crs) = Crs::from_code("EPSG", &column("organization_coordsys_id"))
    {
        return Ok(Some(crs));
    }
    let definitions = ["definition_12_063", "definition"].map(column);
    definitions
        .iter()
        .find(|wkt| wkt.contains('['))
        .map_or(Ok(None), |wkt| Crs::parse(wkt))
}
