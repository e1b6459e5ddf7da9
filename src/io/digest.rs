//! Tells by its contents whether an output is still the one that was written.
//!
//! Sizes and times would not do: every layer of a GeoPackage changes when one of them does.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use rusqlite::Connection;
use rusqlite::types::ValueRef;
use sha2::{Digest, Sha256};

use super::paths::extension;
use super::sqlite::quoted;
use super::target::Destination;
use super::{kept_open, sidecars};

#[cfg_attr(not(feature = "command"), allow(dead_code))]
impl Destination {
    /// A digest of what is there. `None` if there is nothing, or it cannot be read.
    pub(crate) fn digest(&self) -> Option<String> {
        let mut hash = Sha256::new();
        match &self.layer {
            Some(layer) => kept_open::read(&self.file, |db| add_rows(db, layer, &mut hash)).ok()?,
            None => self.add_files(&mut hash).ok()?,
        }
        Some(hex::encode(&hash.finalize()[..12]))
    }

    fn add_files(&self, hash: &mut Sha256) -> std::io::Result<()> {
        let mut files = vec![self.file.clone()];
        if extension(&self.file) == "shp" {
            files.extend(sidecars::all(&self.file, &["dbf", "prj"]));
        }
        for file in files {
            add_file(&file, hash)?;
        }
        Ok(())
    }
}

fn add_rows(db: &Connection, layer: &str, hash: &mut Sha256) -> rusqlite::Result<()> {
    let mut names = db.prepare("SELECT table_name FROM gpkg_contents")?;
    let mut names = names.query_map([], |row| row.get::<_, String>(0))?;
    let name = names
        .find(|name| name.as_ref().is_ok_and(|name| name.to_lowercase() == layer))
        .ok_or(rusqlite::Error::QueryReturnedNoRows)??;
    let mut query = db.prepare(&format!("SELECT * FROM {} ORDER BY 1", quoted(&name)))?;
    hash.update(query.column_names().join("\0"));
    let columns = query.column_count();
    let mut rows = query.query([])?;
    while let Some(row) = rows.next()? {
        for column in 0..columns {
            let value = row.get_ref(column)?;
            hash.update([value.data_type() as u8]);
            match value {
                ValueRef::Null => {}
                ValueRef::Integer(number) => hash.update(number.to_le_bytes()),
                ValueRef::Real(number) => hash.update(number.to_le_bytes()),
                ValueRef::Text(bytes) | ValueRef::Blob(bytes) => {
                    hash.update((bytes.len() as u64).to_le_bytes());
                    hash.update(bytes);
                }
            }
        }
    }
    Ok(())
}

pub(crate) fn add_file(path: &Path, hash: &mut Sha256) -> std::io::Result<()> {
    let mut file = BufReader::with_capacity(1 << 18, File::open(path)?);
    while let piece @ [_, ..] = file.fill_buf()? {
        let length = piece.len();
        hash.update(piece);
        file.consume(length);
    }
    Ok(())
}
