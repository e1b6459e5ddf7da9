use std::path::Path;

use proptest::prelude::*;
use rusqlite::Connection;
use rusqlite::types::{Value, ValueRef};

use super::read::TableReader;
use super::root_of;
use super::write::{Record, TableWriter};
use crate::geometry::window::tests::seeded;

type Rows = Vec<(i64, Value, Vec<u8>)>;

/// Makes a database with an empty table, and gives its root.
fn empty(path: &Path, page_size: usize) -> u32 {
    let db = Connection::open(path).unwrap();
    let schema = "CREATE TABLE t (key INTEGER PRIMARY KEY, any, blob)";
    db.execute_batch(&format!(
        "PRAGMA synchronous = OFF; PRAGMA page_size = {page_size}; {schema}"
    ))
    .unwrap();
    root_of(&db, "t").unwrap()
}

fn write(path: &Path, root: u32, rows: &Rows) {
    let mut table = TableWriter::open(path, root).unwrap();
    let mut record = Record::default();
    for (key, any, blob) in rows {
        for value in [ValueRef::Null, any.into(), ValueRef::Blob(blob)] {
            record.push(value);
        }
        table.push(*key, &mut record).unwrap();
    }
    table.finish().unwrap();
}

fn read(path: &Path, root: u32) -> Option<Vec<(i64, Vec<u8>)>> {
    let add = |rows: &mut Vec<_>, key, blob: &[u8]| {
        rows.push((key, blob.to_vec()));
        Some(())
    };
    Some(
        TableReader::new(&std::fs::File::open(path).ok()?, root)?
            .gather(2, Vec::new, add)?
            .concat(),
    )
}

fn as_sqlite_reads(db: &Connection) -> Rows {
    let mut query = db.prepare("SELECT * FROM t").unwrap();
    query
        .query_map([], |row| row.try_into())
        .unwrap()
        .map(Result::unwrap)
        .collect()
}

fn verdict(db: &Connection) -> String {
    db.query_row("PRAGMA integrity_check", [], |row| row.get(0))
        .unwrap()
}

fn rows(longest: usize, most: usize) -> impl Strategy<Value = Rows> {
    let whole = || (any::<i64>(), 0..64_u32).prop_map(|(number, shift)| number >> shift);
    let value = prop_oneof![
        Just(Value::Null),
        whole().prop_map(Value::Integer),
        (-1e9..1e9).prop_map(Value::Real),
        (0..20_usize).prop_map(|length| Value::Text("é".repeat(length))),
    ];
    let blob = (0..longest).prop_map(|length| (0..length).map(|at| (at % 251) as u8).collect());
    prop::collection::btree_map(whole(), (value, blob), 0..most).prop_map(|rows| {
        rows.into_iter()
            .map(|(key, (any, blob))| (key, any, blob))
            .collect()
    })
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn sqlite_reads_and_extends_what_is_written(
        rows in prop_oneof![rows(30, 4), rows(2000, 300), rows(400, 4000)],
        page_size in prop::sample::select(vec![512, 512, 4096, 65_536]),
    ) {
        let file = tempfile::NamedTempFile::new().unwrap();
        write(file.path(), empty(file.path(), page_size), &rows);
        let db = Connection::open(file.path()).unwrap();
        prop_assert_eq!(verdict(&db), "ok");
        prop_assert!(as_sqlite_reads(&db) == rows);
        db.execute_batch("PRAGMA synchronous = OFF; DELETE FROM t WHERE key % 3 = 0; INSERT INTO t VALUES (3, 3, zeroblob(9000))").unwrap();
        prop_assert_eq!(verdict(&db), "ok");
    }

    #[test]
    fn what_sqlite_wrote_is_read_and_damage_causes_no_panic(
        rows in rows(60, 2000),
        damage in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 30),
    ) {
        let file = tempfile::NamedTempFile::new().unwrap();
        let root = empty(file.path(), 512);
        let db = Connection::open(file.path()).unwrap();
        db.execute_batch("PRAGMA synchronous = OFF; BEGIN; INSERT INTO t VALUES (1, 1, x'00')").unwrap();
        for (key, any, blob) in rows.iter().rev() {
            db.execute("REPLACE INTO t VALUES (?, ?, ?)", (key, any, blob)).unwrap();
        }
        db.execute_batch("DELETE FROM t WHERE key % 5 = 0; COMMIT").unwrap();
        let wanted = as_sqlite_reads(&db).into_iter().map(|(key, _, blob)| (key, blob));
        prop_assert!(read(file.path(), root) == Some(wanted.collect()));

        let whole = std::fs::read(file.path()).unwrap();
        for (place, byte) in damage {
            let mut damaged = whole.clone();
            // The first bytes of a page are those that say where the others are.
            damaged[place.index(whole.len() / 512) * 512 + usize::from(byte) % 24] = byte;
            std::fs::write(file.path(), damaged).unwrap();
            read(file.path(), root);
        }
    }
}

#[test]
fn the_page_that_sqlite_locks_is_left_out() {
    let rows: Rows = (1..9)
        .map(|key| (key, Value::Null, vec![key as u8; 9000]))
        .collect();
    for pages_before in 0..4 {
        let file = tempfile::NamedTempFile::new().unwrap();
        let root = empty(file.path(), 4096);
        // The file is sparse, and so takes no room.
        file.as_file()
            .set_len((1 << 30) - 4096 * pages_before)
            .unwrap();
        write(file.path(), root, &rows);
        assert!(as_sqlite_reads(&Connection::open(file.path()).unwrap()) == rows);
    }
}
