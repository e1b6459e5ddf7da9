//! Keeps a GeoPackage open from one job of a batch to the next.
//!
//! A new connection first parses the definition of every table. Without this, jobs that each add a
//! layer to one file would take time as the square of their number.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rusqlite::Connection;

use super::sqlite::open_read_only;

/// A connection that holds no lock, with the size of its file and the time of its last change.
struct Idle {
    db: Connection,
    path: PathBuf,
    state: (u64, SystemTime),
}

thread_local! {
    /// The outer `None` is for work that keeps nothing open.
    static KEPT: RefCell<Option<Option<Idle>>> = const { RefCell::new(None) };
}

fn state(path: &Path) -> Option<(u64, SystemTime)> {
    let found = path.metadata().ok()?;
    Some((found.len(), found.modified().ok()?))
}

/// While it lives, this thread keeps open the GeoPackage that it last wrote to.
#[cfg(feature = "command")]
pub(crate) struct Keeping(());

#[cfg(feature = "command")]
impl Keeping {
    pub(crate) fn start() -> Self {
        KEPT.set(Some(None));
        Self(())
    }
}

#[cfg(feature = "command")]
impl Drop for Keeping {
    fn drop(&mut self) {
        KEPT.set(None);
    }
}

/// The connection that was kept for `path`, unless another program has since changed or replaced the file.
pub(super) fn take(path: &Path) -> Option<Connection> {
    let idle = KEPT.with_borrow_mut(|kept| kept.as_mut()?.take_if(|idle| idle.path == path))?;
    (state(path) == Some(idle.state)).then_some(idle.db)
}

/// Keeps a connection that is in no transaction, or else closes it.
pub(super) fn keep(path: &Path, db: Connection) {
    KEPT.with_borrow_mut(|kept| {
        let Some(kept) = kept else { return };
        // In write-ahead mode even an idle connection holds a lock, which a plain look at the file would drop.
        let mode = db.pragma_query_value(None, "journal_mode", |row| row.get::<_, String>(0));
        let state = state(path).filter(|_| mode.is_ok_and(|mode| mode != "wal"));
        *kept = state.map(|state| Idle {
            db,
            path: path.into(),
            state,
        });
    });
}

/// Reads through the connection that is kept, or else through one that changes nothing.
pub(super) fn read<T>(
    path: &Path,
    query: impl FnOnce(&Connection) -> rusqlite::Result<T>,
) -> rusqlite::Result<T> {
    let Some(db) = take(path) else {
        return query(&*open_read_only(path)?);
    };
    let answer = query(&db);
    keep(path, db);
    answer
}

#[cfg(all(test, feature = "command"))]
mod tests {
    use super::*;

    #[test]
    fn a_connection_is_kept_only_while_that_is_safe() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.gpkg");
        let run = |sql| {
            let db = Connection::open(&path).unwrap();
            db.execute_batch(sql).unwrap();
            db
        };
        keep(&path, run("CREATE TABLE a (x)"));
        assert!(take(&path).is_none());

        let _keeping = Keeping::start();
        keep(&path, run(""));
        assert!(take(&folder.path().join("b.gpkg")).is_none());
        keep(&path, take(&path).unwrap());
        std::fs::remove_file(&path).unwrap_or_default();
        run("CREATE TABLE b (x); CREATE TABLE c (x)");
        assert!(take(&path).is_none());
        keep(&path, run("PRAGMA journal_mode = WAL"));
        assert!(take(&path).is_none());
    }
}
