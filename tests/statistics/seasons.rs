//! Tests of place and time together, on a year with a crowded centre, a busy season and a weekly rhythm.

use nearstat::{RepeatOptions, ScanOptions, Study, StudyOptions, TestOptions, Verdict};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256StarStar as Random;

use super::towns::percent;

/// A place in a square of 5,000, and a day of the year.
type Event = (f64, f64, u32);
type Plant = fn(&mut [Event], &mut Random);
type Finds = fn(&Study, &TestOptions) -> bool;

/// Each test, with the effect that it should find.
pub const TESTS: [(&str, Finds, Plant); 3] = [
    ("repeats", repeats, plant_followers),
    (
        "hotspots",
        |study, test| scan(study, test, false),
        |events, random| plant_outbreak(events, random, 100),
    ),
    (
        "hotspots, ongoing",
        |study, test| scan(study, test, true),
        |events, random| plant_outbreak(events, random, 354),
    ),
];

/// Half are in the centre, where they share addresses. Place and day are drawn apart.
fn event(random: &mut Random) -> Event {
    let (x, y) = if random.random_bool(0.5) {
        let mut address = || 2200.0 + 30.0 * f64::from(random.random_range(0..20));
        (address(), address())
    } else {
        (
            random.random_range(0.0..5000.0),
            random.random_range(0.0..5000.0),
        )
    };
    loop {
        let day = random.random_range(0..364);
        let season = if (150..240).contains(&day) { 1.0 } else { 0.4 };
        let weekday = if day % 7 >= 5 { 1.0 } else { 0.5 };
        if random.random_bool(season * weekday) {
            return (x, y, day);
        }
    }
}

/// 20 events each follow another within 6 days and about 30.
fn plant_followers(events: &mut [Event], random: &mut Random) {
    for row in 0..20 {
        let (x, y, day) = events[row + 20];
        let mut aside = || random.random_range(-30.0..30.0);
        events[row] = (x + aside(), y + aside(), day + random.random_range(0..7));
    }
}

/// 6 events in a square of 400 and the ten days from `first`.
fn plant_outbreak(events: &mut [Event], random: &mut Random, first: u32) {
    for event in &mut events[..6] {
        let mut along = || random.random_range(1000.0..1400.0);
        *event = (along(), along(), first + random.random_range(0..10));
    }
}

/// The percentage of years of 200 events in which a test makes its finding.
pub fn rate(finds: Finds, plant: Option<Plant>, patterns: u64, nsim: usize) -> f64 {
    percent(patterns, Some(nsim), |test| {
        let random = &mut Random::seed_from_u64(test.seed + 1);
        let mut events: Vec<Event> = (0..200).map(|_| event(random)).collect();
        if let Some(plant) = plant {
            plant(&mut events, random);
        }
        let rows: Vec<String> = events
            .iter()
            .map(|(x, y, day)| format!("{x},{y},{}", day + 1))
            .collect();
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("events.csv");
        std::fs::write(&path, format!("x,y,day\n{}\n", rows.join("\n"))).unwrap();
        let mut options = StudyOptions::default();
        options.time = Some("day".into());
        let mut test = *test;
        // p is a multiple of 1/(nsim + 1), so this lets it reach 0.05.
        test.alpha = 0.0501;
        finds(&Study::open(path, &options).unwrap(), &test)
    })
}

fn repeats(study: &Study, test: &TestOptions) -> bool {
    let mut options = RepeatOptions::default();
    options.test = *test;
    study.repeats(&options).unwrap().result.test.verdict == Verdict::Repeats
}

fn scan(study: &Study, test: &TestOptions, is_ongoing: bool) -> bool {
    let mut options = ScanOptions::default();
    options.test = *test;
    options.ongoing = is_ongoing;
    options.max_radius = Some(500.0);
    !study
        .hot_spots(&options)
        .unwrap()
        .result
        .hotspots
        .is_empty()
}
