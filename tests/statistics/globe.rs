//! Counts false alarms on the ellipsoid, with a sampler that shares no code with nearstat's.

use std::fmt::Write;

use nearstat::{Method, Study, StudyOptions, TestOptions, Verdict};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256StarStar;
use rayon::prelude::*;

/// West, south, east and north. East of 180° is counted on.
pub type Region = [f64; 4];

pub const REGIONS: [(&str, Region); 2] = [
    ("the whole globe", [-180.0, -90.0, 180.0, 90.0]),
    ("100° E across 180° to 70° W", [100.0, -60.0, 290.0, 60.0]),
];

/// A table of points that are uniform on WGS 84.
fn scatter([west, south, east, north]: Region, n: usize, seed: u64) -> String {
    const ECCENTRICITY2: f64 = 0.006_694_379_990;
    let mut random = Xoshiro256StarStar::seed_from_u64(seed);
    let mut table = String::from("lon,lat\n");
    let mut made = 0;
    while made < n {
        let latitude: f64 = random.random_range(south..north);
        let (sin, cos) = latitude.to_radians().sin_cos();
        if 1.02 * random.random::<f64>() < cos / (1.0 - ECCENTRICITY2 * sin * sin).powi(2) {
            let longitude = (random.random_range(west..east) + 180.0) % 360.0 - 180.0;
            writeln!(table, "{longitude},{latitude}").unwrap();
            made += 1;
        }
    }
    table
}

/// The method of the test, and the percentage of random patterns that it calls anything else.
pub fn false_alarms(region: Region, n: usize, patterns: u64, nsim: Option<usize>) -> (Method, f64) {
    let folder = tempfile::tempdir().unwrap();
    let mut study = StudyOptions::default();
    study.window = Some(region.map(|degrees| degrees.to_string()).join(",").into());
    let test = |seed: u64| {
        let path = folder.path().join(format!("{seed}.csv"));
        std::fs::write(&path, scatter(region, n, seed)).unwrap();
        let mut options = TestOptions::default();
        options.seed = seed;
        options.nsim = nsim;
        let result = Study::open(&path, &study)
            .unwrap()
            .analyze(&options)
            .unwrap()
            .result;
        std::fs::remove_file(path).unwrap();
        assert_eq!(result.points.used, n);
        (result.test.method, result.test.verdict != Verdict::Random)
    };
    let tests: Vec<(Method, bool)> = (0..patterns).into_par_iter().map(test).collect();
    let alarms = tests.iter().filter(|(_, is_alarm)| *is_alarm).count();
    (tests[0].0, 100.0 * alarms as f64 / patterns as f64)
}

#[test]
#[ignore = "it takes minutes, so only scripts/test runs it"]
fn random_points_on_the_globe_are_seldom_called_anything_else() {
    for (name, region) in REGIONS {
        let (_, rate) = false_alarms(region, 40, 200, Some(99));
        assert!((1.0..=9.0).contains(&rate), "{rate}% in {name}");
    }
}
