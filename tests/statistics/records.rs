//! Patterns that are plain to see but not from the nearest neighbour, and patterns that only the keeping of
//! records makes. All are written as tables, and none is drawn by nearstat's samplers.

use std::path::PathBuf;

use geo::Coord;
use nearstat::{
    Coincident, CurveOptions, Function, GroupedStudy, Grouping, QuadratOptions, RepeatOptions,
    ScanOptions, Study, StudyOptions, TestOptions, Verdict,
};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, LogNormal, StandardNormal};
use rand_xoshiro::Xoshiro256StarStar as Random;

use super::streets::streets;
use super::towns::percent;

/// The side of the square that the points are in.
const SIDE: f64 = 6000.0;

/// Whether a finding is made.
pub type Situation = fn(&mut Trial) -> bool;

/// Each with the effect that it should find.
#[rustfmt::skip]
pub const SCALES: [(&str, &str, Situation); 9] = [
    ("in a known window", "five times as dense in the east", |trial| trial.points(200, gradient).square().analyze()),
    ("with no window given", "a tenth in one clump", |trial| trial.points(200, even).clump(20).analyze()),
    ("spaced nests", "in colonies", |trial| trial.nests().square().finds(Verdict::RegularAndClustered)),
    ("rounded to 200 m", "five times as dense in the east", |trial| trial.points(200, gradient).rounded().square().analyze()),
    ("30,000 points", "1.2 times as dense in the east", |trial| trial.points(30_000, |p| gradient(p).powf(0.113)).square().analyze()),
    ("among controls", "1.7 times the risk on one side", |trial| trial.homes(400, east_side).controls().analyze()),
    ("along streets", "three black spots", |trial| trial.crashes(0.0, false).black_spots().analyze()),
    ("on the globe", "twice as dense in the north", |trial| trial.globe().analyze()),
    ("a table with x and y", "a district at twice the risk", |trial| trial.table(2000, 0.0, 2.0).analyze()),
];

#[rustfmt::skip]
pub const RECORDS: [(&str, &str, Situation); 29] = [
    ("4% entered twice", "a twentieth in one clump", |trial| trial.points(500, even).clump(25).twice(20).square().analyze()),
    ("the same, by quadrats", "the same", |trial| trial.points(500, even).clump(25).twice(20).square().quadrats()),
    ("the same, by L", "the same", |trial| trial.points(500, even).clump(25).twice(20).square().curve(Some(Function::L))),
    ("all on junctions", "a busy quarter", |trial| trial.crashes(1.0, true).analyze()),
    ("the same, merged", "the same", |trial| trial.crashes(1.0, true).merged().analyze()),
    ("40% within 3 m of junctions", "the same", |trial| trial.crashes(0.4, true).jittered().analyze()),
    ("the same, by K", "the same", |trial| trial.crashes(0.4, true).jittered().curve(Some(Function::K))),
    ("the same, by the scan", "the same", |trial| trial.crashes(0.4, true).jittered().scan()),
    ("the middles of blocks", "the same", |trial| trial.middles().analyze()),
    ("the same, by the scan", "the same", |trial| trial.middles().scan()),
    ("repeats, 2% reported twice", "10 next door within two days", |trial| trial.events(500).followers(10, 20.0, 2).twice(10).repeats()),
    ("repeats, a precinct that knows only the month", "40 within a week", |trial| trial.events(500).monthly().followers(40, 50.0, 7).repeats()),
    ("repeats, a district that starts to report", "100 within a week", |trial| trial.events(5000).joining().followers(100, 15.0, 7).repeats()),
    ("outbreaks, a row for each victim", "8 within ten days", |trial| trial.events(400).outbreak(100).twice(20).twice(10).scan()),
    ("ongoing outbreaks, a district that starts to report", "the same", |trial| trial.events(1000).joining().outbreak(354).ongoing()),
    ("populations that are 10% off", "a district at 1.7 times the risk", |trial| trial.table(5000, 0.1, 1.7).analyze()),
    ("the same, by the scan", "the same", |trial| trial.table(5000, 0.1, 1.7).scan()),
    ("the same, by quadrats", "a district at twice the risk", |trial| trial.table(5000, 0.1, 2.0).square().quadrats()),
    ("tracts that differ in age, with strata", "a district at twice the risk", |trial| trial.aged().scan()),
    ("five diseases in one table", "one at three times the risk in a district", |trial| trial.diseases().any_group()),
    ("weekly counts, with people that are 10% off", "a district at three times the risk for three weeks", |trial| trial.weekly(4000, 0.1, 0.0).scan()),
    ("the same, ongoing", "the same", |trial| trial.weekly(4000, 0.1, 0.0).ongoing()),
    ("weekly counts, with a side of town that doubles", "the same", |trial| trial.weekly(1000, 0.0, 1.0).scan()),
    ("weekly counts that are few, with people that are 10% off", "the same", |trial| trial.weekly(1000, 0.1, 0.0).scan()),
    ("outbreaks at addresses, against tracts", "8 within ten days", |trial| trial.events(400).outbreak(100).twice(20).tracts().scan()),
    ("near, with small outbreaks among controls", "a fifth by the targets", |trial| trial.outbreaks_and_targets().controls().near()),
    ("near, with small outbreaks against tracts", "the same", |trial| trial.outbreaks_and_targets().tracts().near()),
    ("default curves, against tracts", "a district at three times the risk", |trial| trial.homes(1000, district).tracts().curve(None)),
    ("default curves, among controls", "the same", |trial| trial.homes(300, district).controls().curve(None)),
];

#[path = "samples.rs"]
mod samples;
pub use samples::SAMPLES;
#[path = "habitat.rs"]
mod habitat;
pub use habitat::HABITAT;

/// The percentage of patterns in which a situation makes its finding.
pub fn rate(situation: Situation, has_effect: bool, patterns: u64, nsim: usize) -> f64 {
    percent(patterns, Some(nsim), |test| {
        let mut test = *test;
        // p is a multiple of 1/(nsim + 1), so this lets it reach 0.05.
        test.alpha = 0.0501;
        situation(&mut Trial {
            has_effect,
            random: Random::seed_from_u64(test.seed + 1),
            test,
            folder: tempfile::tempdir().unwrap(),
            options: StudyOptions::default(),
            columns: "x,y,more",
            rows: Vec::new(),
        })
    })
}

/// One pattern in the making. A step that plants an effect does nothing unless it `has_effect`.
pub struct Trial {
    has_effect: bool,
    random: Random,
    test: TestOptions,
    folder: tempfile::TempDir,
    options: StudyOptions,
    columns: &'static str,
    /// Each with the text of its other columns.
    rows: Vec<(Coord, String)>,
}

// These give the risk at a place, as a share of the highest.
fn even(_: Coord) -> f64 {
    1.0
}

fn gradient(p: Coord) -> f64 {
    5.0_f64.powf(p.x / SIDE - 1.0)
}

fn east_side(p: Coord) -> f64 {
    if p.x > SIDE / 2.0 { 1.0 } else { 1.0 / 1.7 }
}

fn district(p: Coord) -> f64 {
    if apart(p, (2000.0, 3800.0).into()) < 900.0 {
        1.0
    } else {
        1.0 / 3.0
    }
}

/// People crowd the centre, and live in estates that are 300 wide with little between them.
fn people(p: Coord) -> f64 {
    let is_estate = ((p.x / 300.0) as u32 * 7 + (p.y / 300.0) as u32 * 3) % 5 < 3;
    let crowding =
        0.25 + 0.75 * (-(apart(p, (SIDE / 2.0, SIDE / 2.0).into()) / 2000.0).powi(2)).exp();
    if is_estate { crowding } else { crowding / 5.0 }
}

fn apart(a: Coord, b: Coord) -> f64 {
    (a.x - b.x).hypot(a.y - b.y)
}

fn poisson(random: &mut Random, mean: f64) -> f64 {
    random.sample(rand_distr::Poisson::new(mean).unwrap())
}

fn date(day: u32) -> String {
    let days = jiff::Span::new().days(day.min(363));
    (jiff::civil::date(2024, 1, 1) + days).to_string()
}

impl Trial {
    fn write(&self, name: &str, header: &str, rows: impl Iterator<Item = String>) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::write(
            &path,
            rows.fold(format!("{header}\n"), |text, row| text + &row + "\n"),
        )
        .unwrap();
        path
    }

    fn layer(&self, name: &str, places: &[Coord]) -> Option<PathBuf> {
        Some(self.write(
            name,
            "x,y",
            places.iter().map(|p| format!("{},{}", p.x, p.y)),
        ))
    }

    fn place(&mut self, chance: impl Fn(Coord) -> f64) -> Coord {
        loop {
            let p = Coord {
                x: self.random.random(),
                y: self.random.random(),
            } * SIDE;
            if self.random.random_bool(chance(p)) {
                return p;
            }
        }
    }

    /// A normal step from a place, which ends in the square.
    fn beside(&mut self, centre: Coord, spread: f64) -> Coord {
        loop {
            let [x, y]: [f64; 2] = [(); 2].map(|()| self.random.sample(StandardNormal));
            let p = centre + Coord { x, y } * spread;
            if (0.0..SIDE).contains(&p.x) && (0.0..SIDE).contains(&p.y) {
                return p;
            }
        }
    }

    fn add(&mut self, p: Coord) {
        self.rows.push((p, "0".into()));
    }

    fn drawn(&mut self, n: usize, density: fn(Coord) -> f64, risk: fn(Coord) -> f64) -> &mut Self {
        let risk = if self.has_effect { risk } else { even };
        for _ in 0..n {
            let p = self.place(|p| density(p) * risk(p));
            self.add(p);
        }
        self
    }

    fn points(&mut self, n: usize, risk: fn(Coord) -> f64) -> &mut Self {
        self.drawn(n, even, risk)
    }

    fn homes(&mut self, n: usize, risk: fn(Coord) -> f64) -> &mut Self {
        self.drawn(n, people, risk)
    }

    fn planted(&self, count: usize) -> std::ops::Range<usize> {
        0..if self.has_effect { count } else { 0 }
    }

    fn clump(&mut self, count: usize) -> &mut Self {
        let centre = self.place(even);
        for row in self.planted(count) {
            self.rows[row].0 = self.beside(centre, 170.0);
        }
        self
    }

    /// No two are within 140. In colonies, they are six times as likely within 650 of five centres.
    fn nests(&mut self) -> &mut Self {
        let centres: Vec<Coord> = self.planted(5).map(|_| self.place(even)).collect();
        while self.rows.len() < 200 {
            let is_in_colony =
                |p| centres.is_empty() || centres.iter().any(|&centre| apart(centre, p) < 650.0);
            let p = self.place(|p| if is_in_colony(p) { 1.0 } else { 1.0 / 6.0 });
            if self.rows.iter().all(|&(other, _)| apart(other, p) > 140.0) {
                self.add(p);
            }
        }
        self
    }

    fn rounded(&mut self) -> &mut Self {
        for (p, _) in &mut self.rows {
            *p = Coord {
                x: (p.x / 200.0).round(),
                y: (p.y / 200.0).round(),
            } * 200.0;
        }
        self
    }

    /// The last rows, again.
    fn twice(&mut self, count: usize) -> &mut Self {
        self.rows.extend_from_within(self.rows.len() - count..);
        self
    }

    fn globe(&mut self) -> &mut Self {
        while self.rows.len() < 200 {
            let y = self.random.random_range(-1.0..1.0_f64).asin().to_degrees();
            let x = self.random.random_range(-180.0..180.0);
            if !self.has_effect || y > 0.0 || self.random.random() {
                self.add(Coord { x, y });
            }
        }
        self.columns = "longitude,latitude,more";
        self.options.window = Some("-180,-90,180,90".into());
        self
    }

    fn square(&mut self) -> &mut Self {
        self.options.window = Some(format!("0,0,{SIDE},{SIDE}").into());
        self
    }

    fn merged(&mut self) -> &mut Self {
        self.options.coincident = Coincident::Merge;
        self
    }

    fn controls(&mut self) -> &mut Self {
        let controls: Vec<Coord> = (0..3 * self.rows.len())
            .map(|_| self.place(people))
            .collect();
        self.options.controls = self.layer("controls.csv", &controls);
        self
    }

    /// The centre and the true population of each of 8 by 8 tracts.
    fn census() -> Vec<(Coord, f64)> {
        let tract = |number: u32| {
            let corner = Coord {
                x: f64::from(number % 8),
                y: f64::from(number / 8),
            } * 750.0;
            let homes = (0..225).map(|at| {
                corner
                    + Coord {
                        x: f64::from(at % 15) + 0.5,
                        y: f64::from(at / 15) + 0.5,
                    } * 50.0
            });
            (
                corner + (375.0, 375.0).into(),
                40.0 * homes.map(people).sum::<f64>(),
            )
        };
        (0..64).map(tract).collect()
    }

    fn tracts(&mut self) -> &mut Self {
        let rows = Self::census().into_iter().map(|(Coord { x, y }, people)| {
            let [left, bottom, right, top] = [x - 375.0, y - 375.0, x + 375.0, y + 375.0];
            format!("\"POLYGON (({left} {bottom}, {right} {bottom}, {right} {top}, {left} {top}, {left} {bottom}))\",{people:.0}")
        });
        self.options.baseline = Some(self.write("tracts.csv", "WKT,people", rows));
        self.options.weight = Some("people".into());
        self
    }

    /// A row for each tract, whose population is known with an `error`. Five tracts have the `risk`.
    fn table(&mut self, cases: usize, error: f64, risk: f64) -> &mut Self {
        let tracts = Self::census();
        let source = tracts[8 * self.random.random_range(1..7) + self.random.random_range(1..7)].0;
        let is_raised = |centre| self.has_effect && apart(centre, source) < 800.0;
        let weights = tracts.iter().map(|&(centre, people)| {
            if is_raised(centre) {
                risk * people
            } else {
                people
            }
        });
        let lottery = rand::distr::weighted::WeightedIndex::new(weights).unwrap();
        let mut counts = [0; 64];
        (0..cases).for_each(|_| counts[lottery.sample(&mut self.random)] += 1);
        for ((centre, people), count) in tracts.into_iter().zip(counts) {
            let known = people * self.random.sample(LogNormal::new(0.0, error).unwrap());
            self.rows.push((centre, format!("{count},{known:.0}")));
        }
        self.columns = "x,y,cases,people";
        (self.options.count, self.options.weight) = (Some("cases".into()), Some("people".into()));
        self
    }

    /// Adds rows for each tract, with the fields that `row` gives from its centre, its share of the people and whether
    /// it is in a district that has the effect.
    fn by_tract(&mut self, mut row: impl FnMut(&mut Random, Coord, f64, bool) -> Vec<String>) {
        let tracts = Self::census();
        let source = tracts[8 * self.random.random_range(1..7) + self.random.random_range(1..7)].0;
        let total: f64 = tracts.iter().map(|tract| tract.1).sum();
        for (centre, people) in tracts {
            let is_raised = self.has_effect && apart(centre, source) < 800.0;
            let own = row(&mut self.random, centre, people / total, is_raised);
            self.rows
                .extend(own.into_iter().map(|fields| (centre, fields)));
        }
        (self.options.count, self.options.weight) = (Some("cases".into()), Some("people".into()));
    }

    /// The old have ten times the risk, and live in the east.
    fn aged(&mut self) -> &mut Self {
        self.by_tract(|random, centre, share, is_raised| {
            let old = 0.05 + 0.4 * centre.x / SIDE;
            let risk = if is_raised { 2.0 } else { 1.0 };
            let of_age = |(age, part, rate): (&str, f64, f64)| {
                format!(
                    "{age},{},{:.0}",
                    poisson(random, share * part * rate * risk),
                    1e5 * share * part
                )
            };
            [("young", 1.0 - old, 300.0), ("old", old, 3000.0)]
                .map(of_age)
                .into()
        });
        (self.columns, self.options.strata) = ("x,y,age,cases,people", Some("age".into()));
        self
    }

    /// A disease has no row where it has no case.
    fn diseases(&mut self) -> &mut Self {
        self.by_tract(|random, _, share, is_raised| {
            let risks = [if is_raised { 3.0 } else { 1.0 }, 1.0, 0.3, 0.3, 3.0];
            let counts = risks
                .map(|risk| poisson(random, 400.0 * share * risk))
                .into_iter()
                .enumerate();
            let rows = counts.filter(|&(_, cases)| cases > 0.0);
            rows.map(|(disease, cases)| format!("{disease},{cases},{:.0}", 1e5 * share))
                .collect()
        });
        self.columns = "x,y,disease,cases,people";
        self
    }

    /// About so many `cases` in 20 weeks with a season, of which the last three have the effect. The people are
    /// known with an `error`, and those of the east have some `growth`.
    fn weekly(&mut self, cases: usize, error: f64, growth: f64) -> &mut Self {
        self.by_tract(|random, centre, share, is_raised| {
            let known = 1e5 * random.sample(LogNormal::new(0.0, error).unwrap());
            let of_week = |week: u32| {
                let share = share
                    * if centre.x > 0.6 * SIDE {
                        1.0 + growth * f64::from(week) / 19.0
                    } else {
                        1.0
                    };
                let risk = (1.0 + 0.5 * (f64::from(week) / 3.0).sin())
                    * if is_raised && week >= 17 { 3.0 } else { 1.0 };
                format!(
                    "{},{},{:.0}",
                    date(7 * week),
                    poisson(random, cases as f64 / 20.0 * share * risk),
                    known * share
                )
            };
            (0..20).map(of_week).collect()
        });
        (self.columns, self.options.time) = ("x,y,week,cases,people", Some("week".into()));
        self
    }

    /// 30 outbreaks of five cases, and ten targets where people live.
    fn outbreaks_and_targets(&mut self) -> &mut Self {
        let targets: Vec<Coord> = (0..10).map(|_| self.place(people)).collect();
        for outbreak in 0..30 {
            let centre = match targets.get(outbreak) {
                Some(&target) if self.planted(6).contains(&outbreak) => target,
                _ => self.place(people),
            };
            for _ in 0..5 {
                let p = self.beside(centre, 50.0);
                self.add(p);
            }
        }
        self.options.to = self.layer("targets.csv", &targets);
        self
    }

    /// 80 points along the streets, each at the share of its block that `recorded` gives for the true one.
    /// In a busy quarter, those within 220 of one place are five times as likely.
    fn along_streets(
        &mut self,
        has_busy_quarter: bool,
        recorded: impl Fn(usize, f64) -> f64,
    ) -> &mut Self {
        let streets = streets();
        let lines = streets
            .iter()
            .map(|[a, b]| format!("\"LINESTRING ({} {}, {} {})\"", a.x, a.y, b.x, b.y));
        self.options.network = Some(self.write("streets.csv", "WKT", lines));
        // Tolerances are in metres, so the plane needs a unit.
        self.options.points_crs = Some("+proj=laea +ellps=WGS84".into());
        while self.rows.len() < 80 {
            let [a, b] = *streets.choose(&mut self.random).unwrap();
            let along = self.random.random::<f64>();
            let is_quiet = has_busy_quarter
                && self.has_effect
                && apart(a + (b - a) * along, (400.0, 500.0).into()) > 220.0;
            if self
                .random
                .random_bool(apart(a, b) / 140.0 * if is_quiet { 0.2 } else { 1.0 })
            {
                self.add(a + (b - a) * recorded(self.rows.len(), along));
            }
        }
        self
    }

    /// A `share` of them are recorded at the nearer end of their block.
    fn crashes(&mut self, share: f64, has_busy_quarter: bool) -> &mut Self {
        self.along_streets(has_busy_quarter, |row, along| {
            if (row as f64) < 80.0 * share {
                along.round()
            } else {
                along
            }
        })
    }

    fn middles(&mut self) -> &mut Self {
        self.along_streets(true, |_, _| 0.5)
    }

    fn jittered(&mut self) -> &mut Self {
        for (p, _) in &mut self.rows {
            *p = *p + [(); 2].map(|()| self.random.random_range(-2.0..2.0)).into();
        }
        self
    }

    /// Three blocks have six more each.
    fn black_spots(&mut self) -> &mut Self {
        let blocks: Vec<[Coord; 2]> = streets().sample(&mut self.random, 3).copied().collect();
        for row in self.planted(18) {
            let [a, b] = blocks[row % 3];
            self.rows[row].0 = a + (b - a) * self.random.random::<f64>();
        }
        self
    }

    fn events(&mut self, n: usize) -> &mut Self {
        for _ in 0..n {
            let row = (self.place(people), date(self.random.random_range(0..364)));
            self.rows.push(row);
        }
        self.options.time = Some("more".into());
        self
    }

    /// The western fifth writes the first of the month.
    fn monthly(&mut self) -> &mut Self {
        for (_, date) in self.rows.iter_mut().filter(|(p, _)| p.x < 0.27 * SIDE) {
            date.replace_range(8.., "01");
        }
        self
    }

    /// The southern quarter starts on some day from May to August.
    fn joining(&mut self) -> &mut Self {
        let start = date(self.random.random_range(120..240));
        self.rows
            .retain(|(p, date)| p.y > 0.32 * SIDE || *date >= start);
        self
    }

    /// So many events each follow another, about `spread` away and within so many `days`.
    fn followers(&mut self, count: usize, spread: f64, days: u32) -> &mut Self {
        for row in self.planted(count) {
            let (p, first) = self.rows[row + count].clone();
            let day = first.parse::<jiff::civil::Date>().unwrap().day_of_year() as u32 - 1;
            self.rows[row] = (
                self.beside(p, spread),
                date(day + self.random.random_range(1..=days)),
            );
        }
        self
    }

    fn outbreak(&mut self, first_day: u32) -> &mut Self {
        let centre = self.place(people);
        for row in self.planted(8) {
            self.rows[row] = (
                self.beside(centre, 80.0),
                date(first_day + self.random.random_range(0..10)),
            );
        }
        self
    }

    fn file(&self) -> PathBuf {
        let rows = self
            .rows
            .iter()
            .map(|(p, more)| format!("{},{},{more}", p.x, p.y));
        self.write("points.csv", self.columns, rows)
    }

    fn study(&self) -> Study {
        Study::open(self.file(), &self.options).unwrap()
    }

    fn any_group(&self) -> bool {
        let (mut grouping, mut options) = (Grouping::default(), ScanOptions::default());
        (grouping.by, options.test) = (Some("disease".into()), self.test);
        let study = GroupedStudy::open(self.file(), &self.options, &grouping).unwrap();
        let groups = study.hot_spots(&options).unwrap().result.groups;
        groups
            .iter()
            .any(|group| !group.result().unwrap().hotspots.is_empty())
    }

    /// With an effect only the right verdict counts. Without one, any that claims a pattern does.
    fn counts(&self, verdict: Verdict, right: Verdict) -> bool {
        verdict == right
            || !self.has_effect && !matches!(verdict, Verdict::Random | Verdict::Repeated)
    }

    fn analyze(&self) -> bool {
        match self.study().analyze(&self.test).unwrap().result.verdict {
            Verdict::RegularAndClustered => true,
            verdict => self.counts(verdict, Verdict::Clustered),
        }
    }

    fn finds(&self, verdict: Verdict) -> bool {
        self.study().analyze(&self.test).unwrap().result.verdict == verdict
    }

    fn quadrats(&self) -> bool {
        let mut options = QuadratOptions::default();
        options.test = self.test;
        self.counts(
            self.study().quadrats(&options).unwrap().result.test.verdict,
            Verdict::Clustered,
        )
    }

    /// Without a `function`, the last of the default ones.
    fn curve(&self, function: Option<Function>) -> bool {
        let mut options = CurveOptions::default();
        options.functions = function.map_or(options.functions.clone(), |function| vec![function]);
        options.test = self.test;
        let mut curves = self.study().curves(&options).unwrap().result.curves;
        let departures = curves.pop().unwrap().envelope.unwrap().departures;
        departures
            .iter()
            .any(|departure| self.counts(departure.verdict, Verdict::Clustered))
    }

    fn near(&self) -> bool {
        self.counts(
            self.study().near(&self.test).unwrap().result.test.verdict,
            Verdict::Near,
        )
    }

    fn repeats(&self) -> bool {
        let mut options = RepeatOptions::default();
        options.test = self.test;
        self.study().repeats(&options).unwrap().result.test.verdict == Verdict::Repeats
    }

    fn spots(&self, is_ongoing: bool) -> bool {
        let mut options = ScanOptions::default();
        options.test = self.test;
        options.ongoing = is_ongoing;
        // Tracts need wide circles, and are few enough for them.
        options.max_radius = self.options.count.is_none().then_some(300.0);
        !self
            .study()
            .hot_spots(&options)
            .unwrap()
            .result
            .hotspots
            .is_empty()
    }

    fn scan(&self) -> bool {
        self.spots(false)
    }

    fn ongoing(&self) -> bool {
        self.spots(true)
    }
}
