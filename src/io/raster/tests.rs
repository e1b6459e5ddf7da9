//! Holds the GeoTIFF reader equal to GDAL, over files that GDAL writes in every way it can.

use std::path::Path;
use std::process::Command;

use super::{Block, Raster, RasterFile, geotiff};
use crate::io::reader::{Request, Role};
use crate::io::source::Source;

/// Neither is a multiple of the tiles.
const COLUMNS: usize = 37;
const ROWS: usize = 35;

/// The lower rows are empty, so that a sparse file leaves them out.
fn stored(cell: usize, levels: usize) -> f64 {
    if cell / COLUMNS < 16 {
        (cell * cell / 7 % levels) as f64
    } else {
        0.0
    }
}

fn write_grid(folder: &Path, levels: usize) {
    let cells: Vec<String> = (0..COLUMNS * ROWS)
        .map(|cell| stored(cell, levels).to_string())
        .collect();
    let head =
        format!("ncols {COLUMNS}\nnrows {ROWS}\nxllcorner 400000\nyllcorner 5000000\ncellsize 10");
    std::fs::write(
        folder.join("grid.asc"),
        format!("{head}\n{}\n", cells.join(" ")),
    )
    .unwrap();
}

/// What our own reader makes of the grid once GDAL has translated it.
fn translated(folder: &Path, name: &str, options: &str) -> Raster {
    let mut command = Command::new("gdal_translate");
    command
        .current_dir(folder)
        .args(["-q", "-a_srs", "EPSG:32632", "grid.asc", name])
        .args(options.split_whitespace());
    assert!(
        command
            .status()
            .expect("the tests need gdal_translate")
            .success(),
        "{options}"
    );
    let source = Source::parse(folder.join(name)).unwrap();
    let source = if options.contains("-b ") && !options.contains("ALPHA") {
        source.with("band", "2").unwrap()
    } else {
        source
    };
    let raster = Raster::open(&Request::new(source, Role::Baseline).unwrap()).unwrap();
    let file = RasterFile {
        path: folder.join(name),
        band: 0,
        layer: None,
    };
    assert!(geotiff::header(&file).is_ok(), "{options}");
    raster
}

#[track_caller]
fn assert_values(raster: &Raster, wanted: impl Fn(usize) -> f64, options: &str) {
    assert_eq!(
        raster.placement.origin,
        (400_000.0, 5_000_350.0).into(),
        "{options}"
    );
    for (columns, rows) in [(0..COLUMNS, 0..ROWS), (15..34, 3..18)] {
        let cells = rows
            .clone()
            .flat_map(|row| columns.clone().map(move |column| row * COLUMNS + column));
        let wanted: Vec<f64> = cells.map(&wanted).collect();
        let found = raster.values(&Block { columns, rows }).unwrap().into_iter();
        let or_zero = |value: f64| if value.is_nan() { 0.0 } else { value };
        assert!(found.map(or_zero).eq(wanted), "{options}");
    }
}

#[test]
fn every_way_of_storing_cells_gives_the_same_values() {
    let types = [
        "Byte",
        "Byte -co NBITS=1",
        "Byte -co NBITS=2",
        "Byte -co NBITS=4",
        "UInt16 -co NBITS=12",
        "UInt16",
        "Int16",
        "UInt32",
        "Int32",
        "Float32",
        "Float32 -co NBITS=16",
        "Float64",
    ];
    let compressions = ["NONE", "LZW", "DEFLATE", "PACKBITS", "ZSTD"];
    let layouts = [
        "-co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16 -co SPARSE_OK=YES",
        "-co BLOCKYSIZE=4 -co ENDIANNESS=BIG -co PHOTOMETRIC=MINISWHITE",
        "-co TILED=YES -co BIGTIFF=YES -b 1 -b 1 -scale_1 0 1 1 0 -co INTERLEAVE=BAND",
        "-b 1 -b 1 -scale_1 0 1 1 0 -co INTERLEAVE=PIXEL -co ENDIANNESS=BIG",
    ];
    let folder = tempfile::tempdir().unwrap();
    for (row, kind) in types.iter().enumerate() {
        let levels = match kind.split_once("NBITS=") {
            Some((_, bits)) => 1 << bits.parse::<u32>().unwrap().min(7),
            None => 200,
        };
        write_grid(folder.path(), levels);
        // Every type meets every compression and every layout, though not in every pairing.
        for (column, compression) in compressions.iter().enumerate() {
            let layout = layouts[(row + column) % layouts.len()];
            let predictor = match (*compression, kind.starts_with("Float")) {
                // Versions of libtiff differ on the floating-point predictor in a big-endian file.
                _ if kind.contains("NBITS")
                    || kind.starts_with("Float") && layout.contains("=BIG") =>
                {
                    1
                }
                ("LZW" | "ZSTD", false) => 2,
                ("LZW" | "DEFLATE", true) => 3,
                _ => 1,
            };
            let options =
                format!("-ot {kind} -co COMPRESS={compression} -co PREDICTOR={predictor} {layout}");
            assert_values(
                &translated(folder.path(), "cells.tif", &options),
                |cell| stored(cell, levels),
                &options,
            );
        }
    }
}

#[test]
fn masks_sidecars_scales_and_offsets_are_applied() {
    let folder = tempfile::tempdir().unwrap();
    write_grid(folder.path(), 200);
    let hidden = [
        "-a_nodata 0",
        "-a_nodata 0 -co SPARSE_OK=YES -co BLOCKYSIZE=4",
        "-a_nodata 0 -co PROFILE=BASELINE",
        "-a_nodata 0 -co PROFILE=GeoTIFF",
        "-mask 1 --config GDAL_TIFF_INTERNAL_MASK YES",
        "-mask 1 --config GDAL_TIFF_INTERNAL_MASK NO",
        "-b 1 -b 1 -co ALPHA=YES",
    ];
    for (number, how) in hidden.iter().enumerate() {
        // With the offset, a cell that is not hidden cannot pass for an empty one.
        let options = format!("-ot Byte -a_scale 0.5 -a_offset 3 {how}");
        let wanted = |cell| match stored(cell, 200) {
            0.0 => 0.0,
            value => 0.5 * value + 3.0,
        };
        let raster = translated(folder.path(), &format!("{number}.tif"), &options);
        assert!(
            raster.warnings.is_empty() && raster.crs.is_some(),
            "{options}"
        );
        assert_values(&raster, wanted, &options);
    }
    let lowest = "-ot Float32 -scale 0 1 0 -3.4028234e38 -a_nodata -3.40282e38";
    write_grid(folder.path(), 2);
    assert_values(
        &translated(folder.path(), "lowest.tif", lowest),
        |_| 0.0,
        lowest,
    );
}
