//! Finds the features that meet a condition. SQLite decides, and for every format in the same way: the
//! fields that the condition names are copied to a temporary table, and it is asked there.

mod column;
#[cfg(test)]
mod tests;
mod words;

use rusqlite::{Connection, params_from_iter};

use self::column::{Column, Comparison};
use self::words::Words;
use super::geopackage::blob;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::warning::Warning;
use crate::io::dates::column::Style;
use crate::io::feature::{Field, FieldKind, Names, Value, field_names, position_named};
use crate::io::reader::{Reader, Request};
use crate::io::sqlite::{as_sql, column_type, open_read_only, quoted};

/// What a condition may call a feature's id, unless a field has that name.
const ID_NAMES: [&str; 3] = ["fid", "rowid", "_rowid_"];
const DATE_FUNCTIONS: [&str; 6] = [
    "date",
    "datetime",
    "julianday",
    "strftime",
    "time",
    "unixepoch",
];

/// The features that meet a condition.
#[derive(Default)]
pub(crate) struct Selection {
    /// Ascending.
    ids: Vec<i64>,
    /// How the dates of the points are written, if the condition had to find that out.
    pub date_style: Option<Style>,
    pub warnings: Vec<Warning>,
}

/// The error for a condition that cannot be applied, for a `reason`.
pub(super) fn rejected(condition: &str, reason: &str, fields: &[Field]) -> Error {
    // The statement that SQLite quotes is ours, and means nothing to the user.
    let reason = reason.split(" in WITH ").next().unwrap_or_default();
    let reason = reason.split_whitespace().collect::<Vec<_>>().join(" ");
    Error::input(
        format!("`filter` \"{condition:.300}\" cannot be applied ({reason})"),
        format!(
            "Write it in the SQL of SQLite, with text in single quotes, and names in double ones if they are not plain. The fields are: {}.",
            field_names(fields)
        ),
    )
}

/// One condition on one layer.
struct Question<'a> {
    condition: &'a str,
    words: Words,
    reader: &'a dyn Reader,
    fields: Vec<Field>,
    db: Connection,
}

impl Selection {
    pub(super) fn of(
        condition: &str,
        reader: &dyn Reader,
        request: &Request,
        progress: &Progress,
    ) -> Result<Self> {
        let fields = reader.fields()?;
        let db = Connection::open_in_memory()
            .map_err(|error| rejected(condition, &error.to_string(), &fields))?;
        let question = Question {
            condition,
            words: Words::of(condition),
            reader,
            fields,
            db,
        };
        question.answer(request, progress)
    }

    pub(crate) fn has(&self, id: i64) -> bool {
        self.ids.binary_search(&id).is_ok()
    }
}

impl Question<'_> {
    fn failed(&self, error: rusqlite::Error) -> Error {
        rejected(self.condition, &error.to_string(), &self.fields).caused_by(error)
    }

    fn answer(self, request: &Request, progress: &Progress) -> Result<Selection> {
        let all_names = || self.fields.iter().map(|field| field.name.as_str());
        let table = self.reader.table();
        let mut positions = Vec::new();
        let mut names = Vec::new();
        let mut others = Vec::new();
        for name in self.words.names() {
            let is = |own: &str| own.eq_ignore_ascii_case(name);
            if let Some(position) = position_named(all_names(), name) {
                positions.push(position);
                names.push(name);
            } else if ID_NAMES
                .into_iter()
                .chain(table.and_then(|table| table.key.as_deref()))
                .any(is)
            {
                others.push(("id", name));
            } else if table.is_some_and(|table| is(&table.geometry)) {
                others.push(("shape", name));
            }
        }
        let needs_shapes = others.iter().any(|&(stored, _)| stored == "shape");
        self.copy_rows(&positions, needs_shapes, progress)?;

        let mut selection = Selection::default();
        let time = request.time.as_deref().and_then(|names| {
            // Where the time of day has a field of its own, a format is that of both together.
            let first = names
                .split(',')
                .next()
                .filter(|_| request.time_format.is_none());
            position_named(all_names(), names)
                .or_else(|| position_named(all_names(), first?.trim()))
        });
        let as_iso = self.words.calls_any(&DATE_FUNCTIONS);
        let mut columns: Vec<String> = others
            .iter()
            .map(|(stored, name)| format!("{stored} AS {}", quoted(name)))
            .collect();
        for (&position, name) in positions.iter().zip(names) {
            let column = self
                .column(position, name, Some(position) == time)
                .map_err(|error| self.failed(error))?;
            let comparison = if Some(position) == time {
                column.as_time(request.time_format.as_deref())?
            } else {
                column.comparison()?
            };
            let expression =
                column.expression(&self.db, &format!("c{position}"), &comparison, as_iso);
            columns.push(format!(
                "{} AS {}",
                expression.map_err(|error| self.failed(error))?,
                quoted(name)
            ));
            match comparison {
                Comparison::Dates(style) if Some(position) == time => {
                    selection.date_style = Some(style)
                }
                _ => selection.warnings.extend(column.case_warning()),
            }
        }
        let stem = request
            .source
            .file()
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy();
        let layer = self.reader.table_name().unwrap_or(&stem);
        selection.ids = self
            .select(layer, &columns)
            .map_err(|error| self.failed(error))?;
        Ok(selection)
    }

    /// A temporary table goes to disk if it is large, so a layer of any size fits.
    fn copy_rows(&self, positions: &[usize], with_shapes: bool, progress: &Progress) -> Result<()> {
        let _task = progress.start("Selecting", 0);
        let mut create =
            "BEGIN; CREATE TEMP TABLE nearstat_rows (id INTEGER PRIMARY KEY, shape BLOB"
                .to_string();
        for &position in positions {
            let kind = match self.fields[position].kind {
                FieldKind::Date | FieldKind::DateTime => FieldKind::Text,
                other => other,
            };
            create += &format!(", c{position} {}", column_type(kind));
        }
        let insert = format!(
            "INSERT INTO nearstat_rows VALUES (?, ?{})",
            ", ?".repeat(positions.len())
        );
        let prepared = self
            .db
            .execute_batch(&(create + ")"))
            .and_then(|()| self.db.prepare(&insert));
        let mut insert = prepared.map_err(|error| self.failed(error))?;
        self.reader.scan_some(positions, &mut |feature| {
            progress.check()?;
            let shape = feature.geometry.as_ref().filter(|_| with_shapes);
            let own = [
                Value::Int(feature.id),
                shape.map_or(Value::Null, blob::encode),
            ];
            let values = own
                .iter()
                .chain(positions.iter().map(|&position| &feature.values[position]));
            let inserted = insert.execute(params_from_iter(values.map(as_sql)));
            inserted
                .map(drop)
                .map_err(|error| match error.sqlite_error_code() {
                    Some(rusqlite::ErrorCode::ConstraintViolation) => Error::input(
                        format!(
                            "two features have the id {}, so `filter` cannot tell them apart",
                            feature.id
                        ),
                        "Save it as a GeoPackage.",
                    ),
                    _ => self.failed(error),
                })
        })?;
        self.db
            .execute_batch("COMMIT")
            .map_err(|error| self.failed(error))
    }

    /// The values are left out where nothing depends on them, since there may be millions.
    fn column(&self, position: usize, name: &str, is_time: bool) -> rusqlite::Result<Column<'_>> {
        let mut column = Column {
            field: &self.fields[position],
            uses: self.words.uses_of(name),
            values: Vec::new(),
            ids: Vec::new(),
        };
        let kind = column.field.kind;
        let is_plain = kind == FieldKind::Bytes || kind.is_number() && column.uses.texts.is_empty();
        if is_time || !is_plain {
            let mut distinct = self.db.prepare(&format!(
                "SELECT CAST(c{position} AS TEXT), min(id) FROM nearstat_rows
                 WHERE typeof(c{position}) NOT IN ('null', 'blob') GROUP BY c{position} ORDER BY 2"
            ))?;
            let rows = distinct.query_map([], |row| {
                Ok((
                    row.get::<_, String>(0)?.trim().to_string(),
                    row.get::<_, i64>(1)?,
                ))
            })?;
            (column.values, column.ids) = rows.collect::<rusqlite::Result<_>>()?;
        }
        Ok(column)
    }

    /// The ids of the rows that meet the condition, which knows them as the `layer` with these `columns`.
    fn select(&self, layer: &str, columns: &[String]) -> rusqlite::Result<Vec<i64>> {
        blob::add_functions(&self.db)?;
        // A condition on a GeoPackage may also ask its other tables.
        let table = self.reader.table();
        let file = table.map(|table| open_read_only(&table.file)).transpose()?;
        if let Some(file) = &file {
            file.attach_to(&self.db, "file")?;
        }
        let id = quoted(&Names::of(&self.fields).claim("nearstat_id"));
        let layer = quoted(layer);
        let columns: String = columns.iter().map(|column| format!(", {column}")).collect();
        // The line break ends any comment in the condition.
        let query = format!(
            "WITH {layer} AS (SELECT id AS {id}{columns} FROM nearstat_rows)
             SELECT {id} FROM {layer} WHERE ({}\n) ORDER BY 1",
            self.words.sql
        );
        let ids = self
            .db
            .prepare(&query)
            .and_then(|mut query| query.query_map([], |row| row.get(0))?.collect());
        if file.is_some() {
            self.db.execute_batch("DETACH file")?;
        }
        ids
    }
}
