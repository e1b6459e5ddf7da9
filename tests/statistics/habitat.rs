//! Points that follow a habitat or a trend, and points that carry a value.

use geo::Coord;
use nearstat::{Function, ValueOptions, ValueStudy, Values, Verdict};
use rand::RngExt;
use rand_distr::StandardNormal;

use super::{SIDE, Situation, Trial, apart, even, gradient};

#[rustfmt::skip]
pub const HABITAT: [(&str, &str, Situation); 19] = [
    ("points that follow a height", "a tenth have a companion", |trial| trial.uphill(300, 1).companions(30).analyze()),
    ("the same, rounded to 200 m", "a tenth in one clump", |trial| trial.uphill(300, 1).clump(30).rounded().analyze()),
    ("the same, by L", "a tenth have a companion", |trial| trial.uphill(300, 1).companions(30).curve(Some(Function::L))),
    ("the same, by the scan", "a tenth in one clump", |trial| trial.uphill(300, 1).clump(30).scan()),
    ("60 points and five covariates", "a quarter have a companion", |trial| trial.uphill(60, 5).companions(15).analyze()),
    ("150 points in 25 classes", "a fifth have a companion", |trial| trial.in_classes(150, 25).companions(30).analyze()),
    ("the p of a height, for thickets", "they favour high ground", |trial| trial.thickets_on(Land::Hills).matters()),
    ("the p of a steady slope, for thickets", "the same", |trial| trial.thickets_on(Land::Slope).matters()),
    ("the p of four classes, for thickets", "they favour one", |trial| trial.thickets_on(Land::Classes).matters()),
    ("the p of a covariate that is like the true one", "it matters too", |trial| trial.confounded().matters()),
    ("a fivefold gradient, with a trend of 1 km", "a tenth have a companion", |trial| trial.sloping(400).companions(40).analyze()),
    ("the same, rounded to 200 m", "a tenth in one clump", |trial| trial.sloping(400).clump(40).rounded().analyze()),
    ("the same, by quadrats", "a tenth in one clump", |trial| trial.sloping(400).clump(40).quadrats()),
    ("skewed sizes in thickets", "alike in patches", |trial| trial.sized(0.35, 0.0).has_verdict(Verdict::Alike)),
    ("the same, sorted, rounded and partly entered twice", "the same", |trial| trial.sized(0.35, 0.0).twice(30).by_size().rounded().has_verdict(Verdict::Alike)),
    ("the same in plots that differ", "the same", |trial| trial.sized_plots().has_verdict(Verdict::Alike)),
    ("any patch, with 3% of the points ill", "a patch of the ill", |trial| trial.ill().has_patches()),
    ("crowding", "crowded points are smaller", |trial| trial.sized(0.0, 0.12).is_crowded()),
    ("the same, with sizes that are alike in patches", "the same", |trial| trial.aged_and_sized().is_crowded()),
];

#[derive(Clone, Copy, PartialEq)]
enum Land {
    Hills,
    Slope,
    Classes,
}

/// A value for each of the squares of the land, row by row.
type Map = Vec<f64>;
const ACROSS: usize = 30;
const SQUARE: f64 = SIDE / ACROSS as f64;

fn at(map: &Map, p: Coord) -> f64 {
    map[(p.y / SQUARE) as usize * ACROSS + (p.x / SQUARE) as usize]
}

fn map_of(value: impl Fn(Coord) -> f64) -> Map {
    let centre = |square: usize| {
        Coord::from([square % ACROSS, square / ACROSS].map(|at| (at as f64 + 0.5) * SQUARE))
    };
    (0..ACROSS * ACROSS).map(centre).map(value).collect()
}

impl Trial {
    fn normal(&mut self) -> f64 {
        self.random.sample(StandardNormal)
    }

    /// A sum of waves, with a standard deviation of about 1.
    fn hills(&mut self) -> Map {
        let waves = [(); 18].map(|()| {
            [
                self.normal() / 600.0,
                self.normal() / 600.0,
                9.0 * self.normal(),
            ]
        });
        map_of(|p| {
            waves
                .iter()
                .map(|[x, y, phase]| (x * p.x + y * p.y + phase).sin())
                .sum::<f64>()
                / 3.0
        })
    }

    /// So many `patches`, which take the `values` in turn.
    fn patchwork(&mut self, patches: usize, values: &[f64]) -> Map {
        let seeds = Vec::from_iter((0..patches).map(|_| self.place(even)));
        let nearest =
            |p| (0..patches).min_by(|&a, &b| apart(seeds[a], p).total_cmp(&apart(seeds[b], p)));
        map_of(|p| values[nearest(p).unwrap() % values.len()])
    }

    fn covariate(&mut self, map: &Map, are_classes: bool) {
        let rows = map.iter().enumerate().map(|(square, value)| {
            let [x, y] = [square % ACROSS, square / ACROSS].map(|at| at as f64 * SQUARE);
            let [right, top] = [x + SQUARE, y + SQUARE];
            let kind = if are_classes { "class " } else { "" };
            format!("\"POLYGON (({x} {y}, {right} {y}, {right} {top}, {x} {top}, {x} {y}))\",{kind}{value:.2}")
        });
        let file = self.write(
            &format!("land{}.csv", self.options.covariates.len()),
            "WKT,land",
            rows,
        );
        self.options
            .covariates
            .push(format!("{}|field=land", file.display()).into());
    }

    /// Their density is the exponential of the map.
    fn following(&mut self, map: &Map, n: usize) -> Vec<Coord> {
        let most = map.iter().copied().fold(f64::MIN, f64::max);
        (0..n)
            .map(|_| self.place(|p| (at(map, p) - most).exp()))
            .collect()
    }

    /// Only the first of the `covariates` matters.
    fn uphill(&mut self, n: usize, covariates: usize) -> &mut Self {
        let maps = Vec::from_iter((0..covariates).map(|_| self.hills()));
        maps.iter().for_each(|map| self.covariate(map, false));
        self.following(&maps[0], n)
            .into_iter()
            .for_each(|p| self.add(p));
        self
    }

    fn in_classes(&mut self, n: usize, classes: usize) -> &mut Self {
        let map = self.patchwork(
            2 * classes,
            &Vec::from_iter((0..classes).map(|class| class as f64 / 15.0)),
        );
        self.covariate(&map, true);
        self.following(&map, n)
            .into_iter()
            .for_each(|p| self.add(p));
        self
    }

    fn companions(&mut self, count: usize) -> &mut Self {
        for row in self.planted(count) {
            self.rows[row].0 = self.beside(self.rows[count + row].0, 30.0);
        }
        self
    }

    fn thickets_about(&mut self, centres: Vec<Coord>) {
        for centre in centres.repeat(8) {
            let p = self.beside(centre, 80.0);
            self.add(p);
        }
    }

    fn thickets_on(&mut self, land: Land) -> &mut Self {
        let map = match land {
            Land::Hills => self.hills(),
            Land::Slope => map_of(|p| 3.0 * p.x / SIDE),
            Land::Classes => self.patchwork(40, &[0.0, 0.1, 0.2, 1.8]),
        };
        self.covariate(&map, land == Land::Classes);
        let favour = if self.has_effect { 0.8 } else { 0.0 };
        let centres = self.following(&map.iter().map(|value| favour * value).collect(), 40);
        self.thickets_about(centres);
        self
    }

    /// The first covariate is correlated with the second, which the thickets follow.
    fn confounded(&mut self) -> &mut Self {
        let [own, true_one] = [(); 2].map(|()| self.hills());
        let mixed = |share: f64| -> Map {
            own.iter()
                .zip(&true_one)
                .map(|(own, other)| share * own + 0.7 * other)
                .collect()
        };
        self.covariate(&mixed(0.7), false);
        self.covariate(&true_one, false);
        let centres = self.following(&mixed(if self.has_effect { 0.8 } else { 0.0 }), 40);
        self.thickets_about(centres);
        self
    }

    fn matters(&self) -> bool {
        let analysis = self.study().analyze(&self.test).unwrap().result;
        analysis.covariates[0].p.unwrap() < self.test.alpha
    }

    fn sloping(&mut self, n: usize) -> &mut Self {
        for _ in 0..n {
            let p = self.place(gradient);
            self.add(p);
        }
        self.options.trend = Some("1000".parse().unwrap());
        self.square()
    }

    /// Adds a stand whose log sizes have a `level`, vary by patch, and rise with the room that a tree has.
    fn stand(&mut self, [level, by_patch, by_room]: [f64; 3], plot: usize) {
        let first = self.rows.len();
        let centres = (0..25).map(|_| self.place(even)).collect();
        self.thickets_about(centres);
        self.drawn(100, even, even);
        let ages = [(); 60].map(|()| self.normal());
        let ages = self.patchwork(60, &ages);
        let places = Vec::from_iter(self.rows[first..].iter().map(|row| row.0));
        for (row, &p) in (first..).zip(&places) {
            let others = places.iter().map(|&other| apart(other, p));
            let room = others.filter(|&gap| gap > 0.0).fold(f64::MAX, f64::min);
            let size = level + 0.5 * self.normal() + by_patch * at(&ages, p) + by_room * room.ln();
            self.rows[row].1 = format!("{:07.1},{plot}", size.exp());
        }
        self.columns = "x,y,size,plot";
    }

    fn if_effect(&self, size: f64) -> f64 {
        if self.has_effect { size } else { 0.0 }
    }

    fn sized(&mut self, by_patch: f64, by_room: f64) -> &mut Self {
        self.stand([3.0, self.if_effect(by_patch), self.if_effect(by_room)], 0);
        self
    }

    fn aged_and_sized(&mut self) -> &mut Self {
        self.stand([3.0, 0.7, self.if_effect(0.3)], 0);
        self
    }

    fn sized_plots(&mut self) -> &mut Self {
        (0..4).for_each(|plot| self.stand([plot as f64, self.if_effect(0.2), 0.0], plot));
        self.options.sample = Some("plot".into());
        self
    }

    fn by_size(&mut self) -> &mut Self {
        self.rows.sort_by(|a, b| a.1.cmp(&b.1));
        self
    }

    fn ill(&mut self) -> &mut Self {
        let source = self.place(even);
        for _ in 0..1000 {
            let p = self.place(even);
            let is_exposed = self.has_effect && apart(p, source) < 500.0;
            let is_ill = self.random.random_bool(if is_exposed { 0.8 } else { 0.03 });
            self.rows.push((p, u8::from(is_ill).to_string()));
        }
        self.columns = "x,y,size";
        self
    }

    fn values(&self) -> Values {
        let mut options = ValueOptions::default();
        options.test = self.test;
        let study = ValueStudy::open(self.file(), &self.options, "size", None).unwrap();
        study.analyze(&options).unwrap().result
    }

    fn has_verdict(&self, verdict: Verdict) -> bool {
        self.counts(self.values().verdict, verdict)
    }

    fn has_patches(&self) -> bool {
        let patches = self.values().patches;
        patches.high + patches.low > 0
    }

    fn is_crowded(&self) -> bool {
        self.counts(self.values().crowding.verdict, Verdict::Smaller)
    }
}
