use std::path::{Path, PathBuf};

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use rand::{RngExt, SeedableRng};

use super::feature::{Feature, Field, FieldKind, Value, Visitor};
use super::geometry::{Census, Geometry, GeometryType, Shape, wkb, wound};
use super::layer::Layer;
use super::read;
use super::reader::{Reader, Request, Role};
use super::source::Source;
use super::staged::Staged;
use super::target::Target;
use super::write::Contents;
use crate::base::progress::Progress;
use crate::base::random::Random;
use crate::base::warning::{Warning, WarningCode};
use crate::crs::system::Crs;
use crate::geometry::window::tests::seeded;

fn write(path: &Path, fields: &[Field], features: &[Feature]) -> Vec<Warning> {
    let mut census = Census::default();
    features
        .iter()
        .flat_map(|feature| &feature.geometry)
        .for_each(|geometry| census.count(geometry));
    let stream = |visit: Visitor| {
        features
            .iter()
            .try_for_each(|feature| visit(&mut feature.clone()))
    };
    let progress = Progress::default();
    let (crs, kind) = (Crs::wgs84().ok(), GeometryType::Point);
    let contents = Contents {
        census,
        ..Contents::new(
            fields.to_vec(),
            crs,
            kind,
            features.len(),
            &progress,
            &stream,
        )
    };
    Staged::commit_all(vec![
        Target::layer(path, None, true)
            .unwrap()
            .write_layer(&contents)
            .unwrap(),
    ])
    .unwrap()
}

fn request(path: &Path) -> Request {
    Request::new(Source::parse(path).unwrap(), Role::Points).unwrap()
}

fn ours(path: &Path) -> Box<dyn Reader> {
    read::open(&request(path)).unwrap().reader
}

/// Our reader and, in a build that has it, GDAL's.
fn readers(path: &Path) -> Vec<Box<dyn Reader>> {
    // Debian's GDAL reads no Parquet. The Python module's tests check that against Arrow.
    #[cfg(feature = "gdal")]
    if path.extension().unwrap() != "csv" && path.extension().unwrap() != "parquet" {
        return vec![ours(path), read::gdal::open(path, &request(path)).unwrap()];
    }
    vec![ours(path)]
}

fn all(reader: &dyn Reader) -> Vec<Feature> {
    let mut features = Vec::new();
    let mut keep = |feature: &mut Feature| {
        features.push(feature.clone());
        Ok(())
    };
    reader.scan(true, &mut keep).unwrap();
    features
}

fn fields() -> Vec<Field> {
    use FieldKind::{Bool, Date, Int32, Int64, Real, Text};
    [
        ("flag", Bool),
        ("small", Int32),
        ("big", Int64),
        ("real", Real),
        ("tëxt \"1\"", Text),
        ("code", Text),
        ("day", Date),
    ]
    .map(|(name, kind)| Field::new(name, kind))
    .into()
}

fn values() -> impl Strategy<Value = Vec<Value>> {
    let or_null = |value: BoxedStrategy<Value>| prop_oneof![1 => Just(Value::Null), 4 => value];
    vec![
        or_null(any::<bool>().prop_map(Value::Bool).boxed()),
        or_null((-99_999_999..999_999_999_i64).prop_map(Value::Int).boxed()),
        or_null((-(1_i64 << 56)..1 << 59).prop_map(Value::Int).boxed()),
        or_null(
            (prop::num::f64::NORMAL | prop::num::f64::ZERO)
                .prop_map(Value::Real)
                .boxed(),
        ),
        or_null(
            "[a-zé雪😀]([\\PC\n\",;']{0,20}[a-z])?ø"
                .prop_map(Value::Text)
                .boxed(),
        ),
        or_null("0[0-9]{1,6}".prop_map(Value::Text).boxed()),
        or_null("20[0-9]{2}-0[1-9]-[12][0-8]".prop_map(Value::Text).boxed()),
    ]
}

/// Features of one type of geometry, a few of which have none. The first has every value.
fn layers() -> impl Strategy<Value = Vec<Feature>> {
    let feature = (-170.0..170.0, -80.0..80.0, -500.0..9000.0, 0..8, values());
    (prop::collection::vec(feature, 1..70), 0..3, any::<bool>()).prop_map(|(features, kind, z)| {
        let full = [
            Value::Bool(true),
            Value::Int(1),
            Value::Int(1 << 54),
            Value::Real(0.5),
        ]
        .into_iter()
        .chain(["a", "007", "2024-02-29"].map(|text| Value::Text(text.into())));
        let features = std::iter::once((1.0, 2.0, 3.0, 1, full.collect())).chain(features);
        let feature = |(id, (x, y, height, placed, values)): (i64, (f64, f64, f64, i32, _))| {
            let at = |right: f64, up: f64| [x + right, y + up, if z { height } else { 0.0 }, 0.0];
            let ring = |from: f64, to: f64, shell| {
                wound(
                    &[at(from, from), at(to, from), at(to, to), at(from, to)],
                    shell,
                )
            };
            let parts = || {
                vec![
                    Shape::Polygon(vec![ring(0.0, 3.0, true), ring(1.0, 2.0, false)]),
                    Shape::Polygon(vec![ring(4.0, 5.0, true)]),
                ]
            };
            let shape = [
                Shape::Point(at(0.0, 0.0)),
                Shape::Line(vec![at(0.0, 0.0), at(1.0, 2.0)]),
                Shape::Many(GeometryType::MultiPolygon, parts()),
            ][kind as usize]
                .clone();
            Feature::new(
                id,
                Geometry::new(shape, z, false).filter(|_| placed > 0),
                values,
            )
        };
        (1..).zip(features).map(feature).collect()
    })
}

/// A Shapefile winds its rings the other way.
fn normalised(mut geometry: Option<Geometry>) -> Option<Geometry> {
    if let Some(Geometry {
        shape: Shape::Many(_, parts),
        ..
    }) = &mut geometry
    {
        for part in parts {
            let Shape::Polygon(rings) = part else {
                continue;
            };
            rings
                .iter_mut()
                .enumerate()
                .for_each(|(at, ring)| *ring = wound(ring, at == 0));
        }
    }
    geometry
}

proptest! {
    #![proptest_config(seeded(12))]

    /// GDAL reads each file too, so that a fault shared by our writer and our reader cannot hide.
    #[test]
    fn every_writer_keeps_values_types_and_geometry(features in layers()) {
        let folder = tempfile::tempdir().unwrap();
        for extension in ["gpkg", "shp", "geojson", "fgb", "csv", "parquet"] {
            let path = folder.path().join(format!("layer.{extension}"));
            let warnings = write(&path, &fields(), &features);
            prop_assert!(warnings.is_empty() || ["fgb", "csv"].contains(&extension), "{warnings:?}");
            for reader in readers(&path) {
                let found = reader.fields().unwrap();
                let first = found.len() - fields().len();
                for (found, wanted) in found[first..].iter().zip(fields()) {
                    let kind = if (extension, wanted.kind) == ("fgb", FieldKind::Date) { FieldKind::DateTime } else { wanted.kind };
                    // A Shapefile gets truth values as 1 and 0.
                    let excused = extension == "shp" && (kind, found.kind) == (FieldKind::Bool, FieldKind::Int32);
                    prop_assert!(found.name == wanted.name && (found.kind == kind || excused), "{extension}: {found:?}");
                }
                prop_assert!(reader.crs().unwrap().is_some() || extension == "csv");
                let read = all(&*reader);
                prop_assert_eq!(read.len(), features.len());
                for (mut read, wanted) in read.into_iter().zip(features.clone()) {
                    for (value, field) in read.values.iter_mut().zip(&found) {
                        match value {
                            Value::Text(text) if field.name == "day" => text.truncate(10),
                            Value::Int(truth) if field.name == "flag" => *value = Value::Bool(*truth == 1),
                            _ => {}
                        }
                    }
                    prop_assert_eq!(&read.values[first..], &wanted.values[..], "{}", extension);
                    // A table's heights are a column like any other.
                    if let (3, Some(Geometry { shape: Shape::Point(at), z, .. })) = (first, &mut read.geometry) {
                        let Value::Real(height) = read.values[2] else { panic!("no height") };
                        at[2] = height;
                        *z = true;
                    }
                    prop_assert_eq!(normalised(read.geometry), wanted.geometry, "{}", extension);
                }
            }
        }
    }

}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_row_of_a_table_is_used_counted_or_refused(
        rows in prop::collection::vec(("[#\"a ]{0,3}", 0..5, "[\"a#]{0,2}"), 2..9),
        separator in "[,;\t]",
    ) {
        let mut text = "id,name,x,y,note\n".to_string();
        for (number, (name, place, note)) in rows.iter().enumerate() {
            let id = if name.len() == 1 { "#" } else { "" };
            let place = if *place == 0 { ",".into() } else { format!("{place},7") };
            text += &format!("{id}{number},{name},{place},{note}\n");
        }
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table.csv");
        std::fs::write(&path, text.replace(',', &separator)).unwrap();
        if let Ok(opened) = read::open(&request(&path)) {
            let mut count = 0;
            let outcome = opened.reader.scan(false, &mut |_| {
                count += 1;
                Ok(())
            });
            prop_assert!(outcome.is_err() || count == rows.len(), "{count} rows of\n{text}");
        }
    }
}

#[test]
fn what_a_format_cannot_hold_is_named() {
    let fields = [
        Field::new("a_very_long_name", FieldKind::Text),
        Field::new("a_very_long_other", FieldKind::DateTime),
    ];
    let values = vec![
        Value::Text("é".repeat(200)),
        Value::Text("2024-05-01T12:30:00Z".into()),
    ];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("layer.shp");
    let warnings = write(
        &path,
        &fields,
        &[Feature::new(
            1,
            Geometry::flat(Shape::Point([1.0; 4])),
            values,
        )],
    );
    assert!(
        warnings
            .iter()
            .all(|warning| warning.code == WarningCode::FormatLimit)
    );
    let said: String = warnings
        .into_iter()
        .map(|warning| warning.message)
        .collect();
    for part in [
        "a_very_long_other to a_very_l_2",
        "254 bytes that a Shapefile holds: a_very_long_name",
        "became text: a_very_long_other",
    ] {
        assert!(said.contains(part), "{said}");
    }
    assert_eq!(
        all(&*ours(&path))[0].values[0],
        Value::Text("é".repeat(127))
    );
}

fn mutate(bytes: &mut Vec<u8>, random: &mut Random) {
    const TOKENS: [&[u8]; 14] = [
        b"\xff\xff\xff\x7f",
        b"\x7f\xff\xff\xff",
        b"\0\0\0\0",
        b"\"",
        b"[[",
        b"]",
        b"{",
        b"}",
        b",",
        b"\n",
        b"\\",
        b"1e999",
        b"-",
        "é°".as_bytes(),
    ];
    for _ in 0..random.random_range(1..4) {
        let at = random.random_range(0..=bytes.len());
        let token = TOKENS[random.random_range(0..TOKENS.len())];
        let until = |length: usize| (at + length).min(bytes.len());
        match random.random_range(0..12) {
            0 => bytes.truncate(at),
            1 | 2 => drop(bytes.drain(at..until(random.random_range(1..9)))),
            3 | 4 => drop(bytes.splice(at..at, token.iter().copied())),
            5..=8 => drop(bytes.splice(at..until(token.len()), token.iter().copied())),
            _ => drop(bytes.splice(at..until(1), [random.random::<u8>()])),
        }
    }
}

/// Reads a layer in every way, and goes on to build a window of it. Says whether it was accepted.
fn survives(path: &Path) -> bool {
    let Ok(layer) = Layer::open(
        Request {
            centroids: true,
            ..request(path)
        },
        &Progress::default(),
    ) else {
        return false;
    };
    let polygons = layer
        .polygons(None)
        .unwrap_or_default()
        .into_iter()
        .flat_map(|area| area.polygons);
    let _ = crate::Window::new(polygons.collect::<Vec<_>>());
    let _ = (layer.crs(), layer.points(true, &[]));
    layer.each_row(|_, _, _| Ok(())).is_ok()
}

#[test]
fn mutated_files_are_read_or_refused_without_a_panic() {
    let folder = tempfile::tempdir().unwrap();
    let mut random = Random::seed_from_u64(1);
    let mut runner = proptest::test_runner::TestRunner::deterministic();
    let mut accepted = 0;
    let mut refused = 0;
    let rounds =
        std::env::var("NEARSTAT_MUTATION_ROUNDS").map_or(8, |rounds| rounds.parse().unwrap());
    for _ in 0..rounds {
        let mut features = layers().new_tree(&mut runner).unwrap().current();
        features.truncate(4);
        for (extension, part) in [
            ("shp", "shp"),
            ("shp", "shx"),
            ("shp", "dbf"),
            ("geojson", "geojson"),
            ("csv", "csv"),
            ("fgb", "fgb"),
            ("parquet", "parquet"),
        ] {
            let path: PathBuf = folder.path().join(format!("layer.{extension}"));
            write(&path, &fields(), &features);
            let _ = std::fs::remove_file(path.with_extension("prj"));
            let original = std::fs::read(path.with_extension(part)).unwrap();
            for _ in 0..100 {
                let mut bytes = original.clone();
                mutate(&mut bytes, &mut random);
                std::fs::write(path.with_extension(part), bytes).unwrap();
                *(if survives(&path) {
                    &mut accepted
                } else {
                    &mut refused
                }) += 1;
            }
        }
        for _ in 0..300 {
            let mut bytes = Vec::new();
            wkb::encode(features[0].geometry.as_ref().unwrap(), &mut bytes);
            mutate(&mut bytes, &mut random);
            *(if wkb::decode(&bytes).is_ok() {
                &mut accepted
            } else {
                &mut refused
            }) += 1;
        }
    }
    assert!(
        accepted > 500 && refused > 500,
        "{accepted} accepted and {refused} refused"
    );
}

#[test]
fn sqlite_confirms_the_index_of_a_large_geopackage() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("many.gpkg");
    let point = |id: i64| {
        Feature::new(
            3 * id,
            Geometry::flat(Shape::Point([id as f64 / 1000.0, 1.0, 0.0, 0.0])),
            vec![Value::Text("x".repeat(if id % 5000 == 0 {
                9000
            } else {
                3
            }))],
        )
    };
    let features: Vec<Feature> = (1..=20_000).map(point).collect();
    write(&path, &[Field::new("note", FieldKind::Text)], &features);
    let db = rusqlite::Connection::open(&path).unwrap();
    let index: String = db
        .query_row("SELECT rtreecheck('rtree_many_geom')", [], |row| row.get(0))
        .unwrap();
    assert_eq!(index, "ok");
    assert_eq!(all(&*ours(&path)).len(), 20_000);
}
