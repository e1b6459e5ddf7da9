//! The table of a GeoPackage that defines its coordinate systems.

use std::path::Path;

use rusqlite::{Connection, params};
use sha2::{Digest, Sha256};

use crate::crs::system::Crs;
use crate::io::kept_open;

/// The column that the standard's extension adds for WKT 2. The usual one may hold only WKT 1.
const WKT2: &str = "definition_12_063";
const UNDEFINED: &str = "undefined";

/// A row of the table.
struct System {
    name: String,
    id: i32,
    organization: String,
    code: i32,
    wkt1: String,
    wkt2: String,
}

/// The EPSG code, unless there is none or `destination` uses that number for something else.
/// Then it is a hash of the definition, on which layers written at the same time agree.
pub(super) fn id_of(crs: &Crs, destination: &Path) -> i32 {
    let clash = "SELECT 1 FROM gpkg_spatial_ref_sys
        WHERE srs_id = ?1 AND NOT (upper(organization) = 'EPSG' AND organization_coordsys_id = ?1)";
    let is_taken = |code: i32| {
        kept_open::read(destination, |db| db.prepare(clash)?.exists([code])) == Ok(true)
    };
    match &crs.authority {
        Some((authority, code)) if authority == "EPSG" && !is_taken(*code) => *code,
        _ => {
            let hash = Sha256::digest(crs.wkt());
            1_000_000 + i32::from_be_bytes([0, hash[0], hash[1], hash[2]])
        }
    }
}

/// Fills a new table with the standard's two rows for no CRS, and with these systems and their ids.
pub(super) fn fill<'a>(
    db: &Connection,
    systems: impl Iterator<Item = (&'a Crs, i32)>,
) -> rusqlite::Result<()> {
    let none = [
        ("Undefined Cartesian SRS", -1),
        ("Undefined geographic SRS", 0),
    ];
    let none = none.map(|(name, id)| System {
        name: name.into(),
        id,
        organization: "NONE".into(),
        code: id,
        wkt1: UNDEFINED.into(),
        wkt2: UNDEFINED.into(),
    });
    let given = systems.map(|(crs, id)| {
        let (organization, code) = crs.authority.clone().unwrap_or(("NONE".into(), id));
        let (wkt1, wkt2) = match crs.wkt1() {
            Some(wkt1) => (wkt1, UNDEFINED.into()),
            None => (UNDEFINED.into(), crs.wkt()),
        };
        System {
            name: crs.name.clone(),
            id,
            organization,
            code,
            wkt1,
            wkt2,
        }
    });
    none.into_iter()
        .chain(given)
        .try_for_each(|system| add(db, &system))
}

/// Adds the systems of the database that is attached as `staged`.
pub(super) fn copy(db: &Connection, staged: &str) -> rusqlite::Result<()> {
    let wkt2 = if has_wkt2(db, staged)? {
        WKT2
    } else {
        "'undefined'"
    };
    let query = format!(
        "SELECT srs_name, srs_id, organization, organization_coordsys_id, definition, {wkt2}
         FROM {staged}.gpkg_spatial_ref_sys"
    );
    let read = |row: &rusqlite::Row| {
        let (name, id, organization, code, wkt1, wkt2) = row.try_into()?;
        Ok(System {
            name,
            id,
            organization,
            code,
            wkt1,
            wkt2,
        })
    };
    let systems: Vec<System> = db
        .prepare(&query)?
        .query_map([], read)?
        .collect::<Result<_, _>>()?;
    systems.iter().try_for_each(|system| add(db, system))
}

fn has_wkt2(db: &Connection, schema: &str) -> rusqlite::Result<bool> {
    db.prepare("SELECT 1 FROM pragma_table_info('gpkg_spatial_ref_sys', ?) WHERE name = ?")?
        .exists([schema, WKT2])
}

/// A system whose id is there already stays as it is.
fn add(db: &Connection, system: &System) -> rusqlite::Result<()> {
    let mut known = db.prepare("SELECT 1 FROM main.gpkg_spatial_ref_sys WHERE srs_id = ?")?;
    if known.exists([system.id])? {
        return Ok(());
    }
    if system.wkt2 != UNDEFINED && !has_wkt2(db, "main")? {
        db.execute_batch(&format!(
            "ALTER TABLE main.gpkg_spatial_ref_sys ADD COLUMN {WKT2} TEXT NOT NULL DEFAULT 'undefined';
             INSERT INTO main.gpkg_extensions (table_name, column_name, extension_name, definition, scope)
             VALUES ('gpkg_spatial_ref_sys', '{WKT2}', 'gpkg_crs_wkt',
                     'http://www.geopackage.org/spec120/#extension_crs_wkt', 'read-write')"
        ))?;
    }
    let System {
        name,
        id,
        organization,
        code,
        wkt1,
        wkt2,
    } = system;
    let mut values = params![name, id, organization, code, wkt1].to_vec();
    let mut columns =
        "srs_name, srs_id, organization, organization_coordsys_id, definition".to_string();
    if has_wkt2(db, "main")? {
        values.push(wkt2);
        columns += &format!(", {WKT2}");
    }
    let slots = vec!["?"; values.len()].join(", ");
    let insert = format!("INSERT INTO main.gpkg_spatial_ref_sys ({columns}) VALUES ({slots})");
    db.execute(&insert, &values[..]).map(drop)
}
