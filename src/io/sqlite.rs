//! What reading and writing GeoPackages share.

use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::config::DbConfig;
use rusqlite::types::{ToSqlOutput, ValueRef};
use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::feature::{FieldKind, Value};
use super::read::text::head;

pub(crate) const MAGIC: &[u8] = b"SQLite format 3\0";

/// How long to wait for another program to finish its transaction.
const PATIENCE: Duration = Duration::from_secs(15);

/// The column type of each kind of field. Where a type has several kinds, it is read as the first.
pub(crate) const COLUMN_TYPES: [(FieldKind, &str); 15] = [
    (FieldKind::Bool, "BOOLEAN"),
    (FieldKind::Int16, "SMALLINT"),
    (FieldKind::Int16, "TINYINT"),
    (FieldKind::Int32, "MEDIUMINT"),
    (FieldKind::Int64, "INTEGER"),
    (FieldKind::Int64, "INT"),
    (FieldKind::Float32, "FLOAT"),
    (FieldKind::Real, "REAL"),
    (FieldKind::Real, "DOUBLE"),
    (FieldKind::Text, "TEXT"),
    (FieldKind::Json, "TEXT"),
    (FieldKind::Time, "TEXT"),
    (FieldKind::Date, "DATE"),
    (FieldKind::DateTime, "DATETIME"),
    (FieldKind::Bytes, "BLOB"),
];

/// A name as an SQL identifier, whatever it holds.
pub(crate) fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// A value as a parameter of a statement.
pub(crate) fn as_sql(value: &Value) -> ToSqlOutput<'_> {
    ToSqlOutput::Borrowed(match value {
        Value::Null => ValueRef::Null,
        Value::Bool(truth) => ValueRef::Integer((*truth).into()),
        Value::Int(number) => ValueRef::Integer(*number),
        Value::Real(number) => ValueRef::Real(*number),
        Value::Text(text) | Value::Json(text) => ValueRef::Text(text.as_bytes()),
        Value::Bytes(bytes) => ValueRef::Blob(bytes),
    })
}

/// The type of a column for a kind of field.
pub(crate) fn column_type(kind: FieldKind) -> &'static str {
    let listed = COLUMN_TYPES.iter().find(|(own, _)| *own == kind);
    listed.map_or("TEXT", |(_, name)| name)
}

/// The file that SQLite keeps beside a database, such as its `-wal`.
pub(crate) fn companion(path: &Path, suffix: &str) -> PathBuf {
    let mut name = std::fs::canonicalize(path)
        .unwrap_or_else(|_| path.into())
        .into_os_string();
    name.push(suffix);
    name.into()
}

/// Closing any handle of a file drops all the locks that this process has on it. So a transaction
/// and a plain look at a file take turns.
pub(crate) fn take_turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A connection that changes nothing, and leaves nothing beside the file.
pub(crate) struct Reading {
    db: Connection,
    uri: String,
    /// If it holds no locks, the file with the time of its last change.
    unlocked: Option<(PathBuf, Option<SystemTime>)>,
}

impl Deref for Reading {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        &self.db
    }
}

impl Reading {
    fn open(uri: String) -> rusqlite::Result<Self> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE
            | OpenFlags::SQLITE_OPEN_URI
            | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let db = Connection::open_with_flags(&uri, flags)?;
        db.busy_timeout(PATIENCE)?;
        Ok(Self {
            db,
            uri,
            unlocked: None,
        })
    }

    /// Lets another connection read the file as its `schema`. It must be detached before this one closes.
    pub(crate) fn attach_to(&self, db: &Connection, schema: &str) -> rusqlite::Result<()> {
        db.busy_timeout(PATIENCE)?;
        db.execute("ATTACH ? AS ?", [&self.uri, schema]).map(drop)
    }

    /// Whether another program may have changed the file in the middle of a statement.
    pub(crate) fn may_be_torn(&self) -> bool {
        self.unlocked
            .as_ref()
            .is_some_and(|(path, then)| last_change(path) != *then)
    }
}

fn last_change(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|found| found.modified()).ok()
}

/// Whether it is in write-ahead mode, and its log holds nothing.
///
/// The `-journal` of the other mode is never looked at: on Windows even that holds it open, just
/// when another program may be deleting it.
fn has_empty_log(path: &Path) -> bool {
    const WRITE_VERSION: usize = 18;
    let log = || companion(path, "-wal").metadata();
    head(path).is_ok_and(|head| head.get(WRITE_VERSION) == Some(&2))
        && !log().is_ok_and(|log| log.len() > 0)
}

pub(crate) fn open_read_only(path: &Path) -> rusqlite::Result<Reading> {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let name =
        percent_encode(absolute.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC).to_string();
    let open = |setting: &str| Reading::open(format!("file:{name}?{setting}"));
    if !has_empty_log(path) {
        return open("mode=ro");
    }
    // In write-ahead mode a reader keeps its locks in files of their own, and only a connection that
    // could write removes those again.
    let db = open("mode=rw")?;
    let can_lock = !db.is_readonly(rusqlite::MAIN_DB)?
        && match has_table(&db, "gpkg_contents") {
            Err(error) => !matches!(
                error.sqlite_error_code(),
                Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly)
            ),
            Ok(_) => true,
        };
    if can_lock {
        return Ok(db);
    }
    Ok(Reading {
        unlocked: Some((path.into(), last_change(path))),
        ..open("immutable=1")?
    })
}

/// Opens a database for writing, with `flags` such as whether to create it.
pub(crate) fn open_for_writing(path: &Path, flags: OpenFlags) -> rusqlite::Result<Connection> {
    // A relative name that starts with `file:` would be taken for a URI.
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let db = Connection::open_with_flags(absolute, flags)?;
    db.busy_timeout(PATIENCE)?;
    // Apple's SQLite starts in this mode, which forbids writing the tables of a spatial index.
    db.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, false)?;
    // Where this is on, dropping a layer deletes the rows of other tables that refer to it.
    db.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_FKEY, false)?;
    Ok(db)
}

pub(crate) fn has_table(db: &Connection, name: &str) -> rusqlite::Result<bool> {
    db.prepare("SELECT 1 FROM main.sqlite_master WHERE lower(name) = lower(?) AND type IN ('table', 'view')")?
        .exists([name])
}
