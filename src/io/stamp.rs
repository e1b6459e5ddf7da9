//! Tells whether the files of some layers have changed, without reading their data.

use std::path::{Path, PathBuf};

use super::paths::extension;
use super::source::Source;
use super::{sidecars, sqlite};

/// What a reader may find beside a file, with the same stem in any letter case.
const SIDECARS: [&str; 21] = [
    "shp",
    "dbf",
    "prj",
    "cpg",
    "dat",
    "map",
    "mid",
    "xsd",
    "gfs",
    "csvt",
    "hdr",
    "tfw",
    "wld",
    "ige",
    "tif.aux.xml",
    "tiff.aux.xml",
    "asc.aux.xml",
    "img.aux.xml",
    "bil.aux.xml",
    "tif.msk",
    "tiff.msk",
];
/// Virtual layers may refer to one another, even without end.
const DEEPEST: usize = 8;

/// Text that is the same for as long as the files are. Journals store its digest, so what a plain
/// file adds to it must stay as it is.
pub(crate) fn stamp(sources: &[Source]) -> String {
    let mut states = Vec::new();
    for file in sources.iter().map(Source::file) {
        let mut parts =
            Vec::from(["dbf", "prj", "cpg"].map(|extension| file.with_extension(extension)));
        parts.push(file.into());
        add_what_is_read_with(file, DEEPEST, &mut parts);
        for part in parts {
            let found = std::fs::metadata(part).ok();
            states.push(found.map(|found| (found.len(), found.modified().ok())));
        }
    }
    format!("{states:?}")
}

fn add_what_is_read_with(file: &Path, depth: usize, parts: &mut Vec<PathBuf>) {
    // Beside these formats, a Shapefile of the same name is another layer, and may be an output.
    let has_parts =
        !["csv", "gpkg", "geojson", "fgb", "xlsx", "parquet"].contains(&extension(file).as_str());
    let mut others = sidecars::all(file, if has_parts { &SIDECARS } else { &["prj"] });
    // A program that only reads a GeoPackage leaves an empty log.
    let log = sqlite::companion(file, "-wal");
    if std::fs::metadata(&log).is_ok_and(|found| found.len() > 0) {
        others.push(log);
    }
    let named = crate::io::vrt::sources(file).into_iter();
    let mut within: Vec<PathBuf> = named.map(|(file, _)| file).collect();
    within.extend(
        std::fs::read_dir(file)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path()),
    );
    within.sort();
    others.retain(|other| !parts.contains(other));
    parts.append(&mut others);
    for other in within {
        if !parts.contains(&other) {
            parts.push(other.clone());
            // The files of a folder have their sidecars among them. Parquet's parts may lie deeper.
            if depth > 0 && (!file.is_dir() || other.is_dir()) {
                add_what_is_read_with(&other, depth - 1, parts);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_covers_all_that_is_read_and_no_output() {
        let folder = tempfile::tempdir().unwrap();
        let write =
            |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
        std::fs::create_dir(folder.path().join("d.gdb")).unwrap();
        write("e.vrt", "<a><SrcDataSource>f.shp</SrcDataSource></a>");
        for (source, edited, counts) in [
            ("A.SHP", "A.DBF", true),
            ("b.gpkg", "b.gpkg-wal", true),
            ("c.tif", "c.tif.aux.xml", true),
            ("d.gdb", "d.gdb/a1.gdbtable", true),
            ("e.vrt", "f.dbf", true),
            ("g.shp", "g.gpkg", false),
        ] {
            let sources = [Source::parse(folder.path().join(source)).unwrap()];
            write(edited, "before");
            let before = stamp(&sources);
            write(edited, "and after");
            assert_eq!(stamp(&sources) != before, counts, "{edited}");
        }
    }
}
