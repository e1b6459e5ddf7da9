//! Reads a layer that is in memory.

use std::sync::Arc;

use rusqlite::types::ToSqlOutput;
use rusqlite::{Connection, params_from_iter};

use super::filter;
use super::table::{self, Located};
use crate::base::error::Result;
use crate::crs::system::Crs;
use crate::io::feature::{Feature, Field, Names, Value, Visitor};
use crate::io::geometry::{Geometry, Shape, vertex};
use crate::io::memory::{Locations, MemoryLayer};
use crate::io::reader::{PlainPoints, Reader, Request};
use crate::io::sqlite::{COLUMN_TYPES, quoted, with_strict_names};

pub(super) struct Memory {
    layer: Arc<MemoryLayer>,
    /// The positions of the features that meet the condition, if there is one.
    chosen: Option<Vec<usize>>,
    /// For coordinates in fields.
    located: Located,
}

impl Memory {
    pub(super) fn open(layer: &Arc<MemoryLayer>, request: &Request) -> Result<Self> {
        let mut memory = Self {
            layer: Arc::clone(layer),
            chosen: None,
            located: Located::default(),
        };
        if let Some(condition) = request
            .source
            .subset
            .as_ref()
            .filter(|_| !memory.is_table())
        {
            filter::check_dates_for_sqlite(condition, &layer.fields)?;
        }
        // A condition means what it does in the like kind of file: a table, or a GeoPackage.
        memory.chosen =
            match &request.source.subset {
                Some(condition) if memory.is_table() => Some(memory.meeting(condition)?),
                Some(condition) => Some(meeting_in_sqlite(layer, condition).map_err(|error| {
                    filter::rejected(condition, &error.to_string(), &layer.fields)
                })?),
                None => None,
            };
        if memory.is_table() {
            memory.located = memory.locate(request)?;
        }
        Ok(memory)
    }

    fn rows(&self) -> impl Iterator<Item = usize> {
        let all = if self.chosen.is_some() {
            0
        } else {
            self.layer.ids.len()
        };
        (0..all).chain(self.chosen.iter().flatten().copied())
    }

    fn fill(&self, feature: &mut Feature, row: usize, attributes: bool) {
        feature.id = self.layer.ids[row];
        feature.values.clear();
        if attributes {
            feature.values.extend(self.layer.values(row).cloned());
        }
    }

    fn meeting(&self, condition: &str) -> Result<Vec<usize>> {
        let holds_for = filter::predicate(condition, &self.layer.fields)?;
        let mut feature = Feature::default();
        let mut rows = Vec::new();
        for row in self.rows() {
            self.fill(&mut feature, row, true);
            if holds_for(&feature)? {
                rows.push(row);
            }
        }
        Ok(rows)
    }

    /// Lets the reader of tables find and read the coordinates.
    fn locate(&self, request: &Request) -> Result<Located> {
        let names = self.layer.fields.iter().map(|field| &field.name).collect();
        let cells = |row| {
            self.layer
                .values(row)
                .map(|value| value.text().into_owned())
                .collect()
        };
        table::locate(
            names,
            self.rows().map(|row| (row, cells(row))).collect(),
            request,
        )
    }
}

fn meeting_in_sqlite(layer: &MemoryLayer, condition: &str) -> rusqlite::Result<Vec<usize>> {
    let mut db = Connection::open_in_memory()?;
    let condition = with_strict_names(condition);
    let filling = db.transaction()?;
    // The ids are the key, as in a GeoPackage, and the positions get a name that no field has.
    let position = quoted(&Names::of(&layer.fields).claim("position"));
    let mut names = vec!["_rowid_".to_string(), position.clone()];
    let mut declared = vec![position.clone()];
    for field in &layer.fields {
        let sql_type = COLUMN_TYPES.iter().find(|(kind, _)| *kind == field.kind);
        names.push(quoted(&field.name));
        declared.push(format!(
            "{} {}",
            quoted(&field.name),
            sql_type.map_or("", |(_, name)| name)
        ));
    }
    filling.execute_batch(&format!("CREATE TABLE layer ({})", declared.join(", ")))?;
    let slots = vec!["?"; names.len()].join(", ");
    let mut insert = filling.prepare(&format!(
        "INSERT INTO layer ({}) VALUES ({slots})",
        names.join(", ")
    ))?;
    for (row, &id) in layer.ids.iter().enumerate() {
        let keys = [id, row as i64].map(ToSqlOutput::from);
        insert.execute(params_from_iter(
            keys.into_iter().chain(layer.values(row).map(as_sql)),
        ))?;
    }
    // The line break ends any comment in the condition.
    let mut query = filling.prepare(&format!(
        "SELECT {position} FROM layer WHERE ({condition}\n) ORDER BY 1"
    ))?;
    query
        .query_map([], |found| Ok(found.get::<_, i64>(0)? as usize))?
        .collect()
}

fn as_sql(value: &Value) -> ToSqlOutput<'_> {
    match value {
        Value::Null => rusqlite::types::Null.into(),
        Value::Bool(truth) => (*truth).into(),
        Value::Int(number) => (*number).into(),
        Value::Real(number) => (*number).into(),
        Value::Text(text) | Value::Json(text) => text.as_str().into(),
        Value::Bytes(bytes) => bytes.as_slice().into(),
    }
}

impl Reader for Memory {
    fn fields(&self) -> Result<Vec<Field>> {
        Ok(self.layer.fields.clone())
    }

    fn crs(&self) -> Result<Option<Crs>> {
        match &self.layer.crs {
            Some(text) => Ok(Crs::parse(text)?.map(Crs::identified)),
            None => Ok(self.located.crs.clone()),
        }
    }

    fn scan(&self, attributes: bool, visit: Visitor) -> Result<()> {
        let mut feature = Feature::default();
        for row in self.rows() {
            self.fill(&mut feature, row, attributes);
            feature.geometry = match &self.layer.locations {
                Locations::Points(points) => Geometry::flat(Shape::Point(vertex(points[row]))),
                Locations::Shapes(shapes) => shapes[row].clone(),
                Locations::InFields => self.located.geometries[row].clone(),
            };
            visit(&mut feature)?;
        }
        Ok(())
    }

    fn plain_points(&self, ids: bool) -> Option<PlainPoints> {
        let (Locations::Points(coords), None) = (&self.layer.locations, &self.chosen) else {
            return None;
        };
        let mut points = PlainPoints::new(coords.clone());
        if ids {
            points.ids.clone_from(&self.layer.ids);
        }
        Some(points).filter(|_| !coords.is_empty())
    }

    fn has_own_ids(&self) -> bool {
        true
    }

    fn is_table(&self) -> bool {
        matches!(self.layer.locations, Locations::InFields)
    }
}
