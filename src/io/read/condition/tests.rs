//! Each condition must keep the same rows in every format.

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::io::feature::{Feature, Visitor};
use crate::io::geometry::GeometryType;
use crate::io::layer::Layer;
use crate::io::reader::{Request, Role};
use crate::io::source::Source;
use crate::io::staged::Staged;
use crate::io::target::Target;
use crate::io::write::Contents;

const TABLE: &str = "x,y,kind,n,code,day,at,us,height
0,0,shed,1,012,2024-05-01,2024-05-01T12:00:00,5/1/2024,10
1,0,Shed,2,7,2024-05-31,2024-05-31T23:30:00+09:00,5/31/2024,n/a
2,0,,,,,,,
3,0,home,7,A3,2023-06-01,2023-06-01T00:00:00,6/1/2023,4.5
";

struct Layers(tempfile::TempDir);

impl Layers {
    const FILES: [&str; 6] = [
        "a.csv",
        "a.gpkg",
        "b.shp",
        "a.geojson",
        "a.fgb",
        "a.parquet",
    ];

    fn new() -> Self {
        let layers = Self(tempfile::tempdir().unwrap());
        std::fs::write(layers.0.path().join("a.csv"), TABLE).unwrap();
        let table = layers.open("a.csv", "1", None).unwrap();
        let features =
            |visit: Visitor| table.each_row(|feature: &mut Feature, _, _| visit(feature));
        let (crs, progress) = (crate::crs::system::Crs::wgs84().ok(), Progress::default());

        let contents = Contents::new(
            table.fields().unwrap(),
            crs,
            GeometryType::Point,
            4,
            &progress,
            &features,
        );
        for file in &Self::FILES[1..] {
            let target = Target::layer(&layers.0.path().join(file), None, false).unwrap();
            Staged::commit_all(vec![target.write_layer(&contents).unwrap()]).unwrap();
        }
        layers
    }

    fn open(&self, file: &str, condition: &str, time: Option<&str>) -> Result<Layer> {
        let source = Source::parse(self.0.path().join(file))?.with("subset", condition)?;
        let mut request = Request::new(source, Role::Points)?;
        request.time = time.map(String::from);
        Layer::open(request, &Progress::default())
    }

    /// The rows that are kept, as their x, or the error.
    fn kept(&self, file: &str, condition: &str, time: Option<&str>) -> String {
        let points = self
            .open(file, condition, time)
            .and_then(|layer| layer.points(false, &[]));
        points.map_or_else(
            |error| error.to_string(),
            |points| points.coords.iter().map(|p| p.x.to_string()).collect(),
        )
    }
}

#[test]
fn every_format_keeps_the_same_rows() {
    let layers = Layers::new();
    for (condition, wanted) in [
        ("kind <> 'shed'", "13"),
        ("kind IN ('Shed', 'home')", "13"),
        ("kind LIKE 's%'", "01"),
        ("NOT \"N\" = 1", "13"),
        ("n = '2' OR n IS NULL", "12"),
        ("n > (SELECT avg(n) FROM (SELECT 3 AS n))", "3"),
        ("code = '012' OR code = 7", "01"),
        ("height > 5", "0"),
        ("day >= '2024/5/1'", "01"),
        ("day = '2024-05'", "01"),
        ("at BETWEEN '2024-05-01' AND '2024-05-31'", "01"),
        ("at = '2024-05-31'", "1"),
        ("at > '2024-05-01 11:00' AND at < '2024-05-31T15:00Z'", "01"),
        ("strftime('%d %H', at) = '31 23'", "1"),
        ("us = '5/1/2024' OR us LIKE '%/2023'", "03"),
    ] {
        for file in Layers::FILES {
            assert_eq!(
                layers.kept(file, condition, None),
                wanted,
                "{file}: {condition}"
            );
        }
    }
}

#[test]
fn the_field_of_the_dates_is_compared_as_dates_in_any_spelling() {
    let layers = Layers::new();
    for (condition, wanted) in [
        ("us >= '2024-05-02'", "1"),
        ("us < '05/02/2024'", "03"),
        ("strftime('%Y', us) = '2023'", "3"),
    ] {
        for file in Layers::FILES {
            assert_eq!(
                layers.kept(file, condition, Some("us")),
                wanted,
                "{file}: {condition}"
            );
        }
    }
}

#[test]
fn what_would_select_the_wrong_rows_is_refused() {
    let layers = Layers::new();
    for (condition, part) in [
        ("\"knd\" <> 'shed'", "knd"),
        ("us > '2024-01-01'", "as text"),
        ("us <> '2024-05-01'", "as text"),
        ("n < '2024-05-01'", "as text"),
        ("day > '01/05/2024'", "year first"),
        ("day > 2024-01-01", "year first"),
        ("code > 5", "'A3'"),
        ("kind = 'HOME'", "letter case"),
        ("1); DROP TABLE a; SELECT (1", "cannot be applied"),
    ] {
        for file in Layers::FILES {
            let message = layers.kept(file, condition, None);
            assert!(message.contains(part), "{file}: {condition}: {message}");
        }
    }
    let layer = layers.open("a.csv", "kind <> 'HOME'", None).unwrap();
    assert!(layer.warnings(false)[0].message.contains("'home'"));
}

#[test]
fn a_geopackage_also_offers_its_geometry_and_its_other_tables() {
    let condition = "ST_MinX(geom) > 0 AND fid IN (SELECT id FROM rtree_a_geom WHERE maxx < 3)";
    assert_eq!(Layers::new().kept("a.gpkg", condition, None), "12");
}
