//! Many plots or images, and types or layers that each grow in thickets.

use geo::Coord;
use nearstat::{
    CompareOptions, CurveOptions, Function, GroupedStudy, Grouping, TypeStudy, Verdict,
};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_distr::StandardNormal;

use super::{SIDE, Situation, Trial, even};

#[rustfmt::skip]
pub const SAMPLES: [(&str, &str, Situation); 9] = [
    ("12 plots with no window, pooled", "a tenth in clumps", |trial| trial.plots(12, 0.1).pooled()),
    ("the same, by the pooled L", "the same", |trial| trial.plots(12, 0.1).pooled_l()),
    ("compare, one group three times as dense", "50% in clumps for 25%", |trial| trial.patients([8, 1], 3, false).square().differ()),
    ("compare, 6 patients of 3 images each", "the same", |trial| trial.patients([6, 3], 1, false).square().differ()),
    ("compare, before and after, with no window", "the same", |trial| trial.patients([8, 1], 2, true).differ()),
    ("types in thickets of their own", "two share theirs", |trial| trial.species(1, 12).associated()),
    ("the same in 40 images", "two share two thirds of theirs", |trial| trial.species(40, 8).associated()),
    ("types that are mixed in lobes of tissue", "two fill the same lobes", |trial| trial.lobes().associated()),
    ("L between two layers in thickets", "they share half", |trial| trial.two_layers().square().near_by_l()),
];

impl Trial {
    fn centres(&mut self, count: usize) -> Vec<Coord> {
        (0..count).map(|_| self.place(even)).collect()
    }

    /// So many points, of which a `share` are about the centres. They are rounded to a metre.
    fn grown(&mut self, count: usize, share: f64, centres: &[Coord]) -> Vec<Coord> {
        let mut one = || {
            let mut p = self.place(even);
            if self.random.random_bool(share) {
                let step: [f64; 2] = [(); 2].map(|()| self.random.sample(StandardNormal));
                p = *centres.choose(&mut self.random).unwrap() + Coord::from(step) * 150.0;
            }
            Coord::from([p.x, p.y].map(|value| value.rem_euclid(SIDE).round()))
        };
        (0..count).map(|_| one()).collect()
    }

    fn keep(&mut self, points: Vec<Coord>, (unit, image, group): (usize, usize, usize)) {
        self.columns = "x,y,unit,image,kind";
        self.options.sample = Some("unit,image".into());
        self.rows.extend(
            points
                .into_iter()
                .map(|p| (p, format!("{unit},{image},{group}"))),
        );
    }

    fn plots(&mut self, plots: usize, share: f64) -> &mut Self {
        for plot in 0..plots {
            let (count, centres) = (self.random.random_range(20..100), self.centres(2));
            let points = self.grown(count, if self.has_effect { share } else { 0.0 }, &centres);
            self.keep(points, (plot, 0, 0));
        }
        self
    }

    /// Patients differ among themselves, and the second group is so many times `denser`.
    fn patients(
        &mut self,
        [each, images]: [usize; 2],
        denser: usize,
        are_paired: bool,
    ) -> &mut Self {
        let mut own = 0.0;
        for (patient, group) in (0..2 * each).map(|number| (number / 2, number % 2)) {
            if group == 0 || !are_paired {
                own = self.random.random_range(0.15..0.35);
            }
            let share = own
                + if self.has_effect && group == 1 {
                    0.25
                } else {
                    0.0
                };
            let unit = if are_paired {
                patient
            } else {
                2 * patient + group
            };
            for image in 0..images {
                let centres = self.centres(10);
                let points = self.grown(80 * denser.pow(group as u32), share, &centres);
                self.keep(points, (unit, images * group + image, group));
            }
        }
        self
    }

    /// Three types in twelve thickets each, of which the first two may have some `shared`.
    fn species(&mut self, images: usize, shared: usize) -> &mut Self {
        for image in 0..images {
            let mut centres = [(); 3].map(|()| self.centres(12));
            if self.has_effect {
                let [first, second, _] = &mut centres;
                second[..shared].copy_from_slice(&first[..shared]);
            }
            for (kind, centres) in centres.iter().enumerate() {
                let points = self.grown(if images == 1 { 120 } else { 40 }, 1.0, centres);
                self.keep(points, (image, 0, kind));
            }
        }
        self
    }

    fn lobes(&mut self) -> &mut Self {
        let lobes = self.centres(24);
        for kind in 0..3 {
            let own = if self.has_effect && kind < 2 {
                &lobes[..12]
            } else {
                &lobes
            };
            let points = self.grown(200, 1.0, own);
            self.keep(points, (0, 0, kind));
        }
        self
    }

    fn two_layers(&mut self) -> &mut Self {
        let centres = self.centres(28);
        let targets = self.grown(
            120,
            1.0,
            if self.has_effect {
                &centres[7..21]
            } else {
                &centres[14..]
            },
        );
        self.options.to = self.layer("targets.csv", &targets);
        self.rows = self
            .grown(120, 1.0, &centres[..14])
            .into_iter()
            .map(|p| (p, String::new()))
            .collect();
        self
    }

    fn grouped(&self, by: Option<&str>) -> GroupedStudy {
        let mut grouping = Grouping::default();
        grouping.by = by.map(Into::into);
        GroupedStudy::open(self.file(), &self.options, &grouping).unwrap()
    }

    fn pooled(&self) -> bool {
        let pooled = self
            .grouped(None)
            .analyze(&self.test)
            .unwrap()
            .result
            .pooled
            .unwrap();
        self.counts(pooled.verdict, Verdict::Clustered)
    }

    fn l(&self) -> CurveOptions {
        let mut options = CurveOptions::default();
        (options.functions, options.test) = (vec![Function::L], self.test);
        options.r = (1..=30).map(|step| 25.0 * f64::from(step)).collect();
        options
    }

    fn departs(&self, curves: &nearstat::Curves, wanted: Verdict) -> bool {
        let departures = &curves.curves[0].envelope.as_ref().unwrap().departures;
        departures
            .iter()
            .any(|own| self.counts(own.verdict, wanted))
    }

    fn pooled_l(&self) -> bool {
        self.departs(
            &self
                .grouped(None)
                .curves(&self.l())
                .unwrap()
                .result
                .pooled
                .unwrap(),
            Verdict::Clustered,
        )
    }

    fn near_by_l(&self) -> bool {
        self.departs(
            &self.study().curves(&self.l()).unwrap().result,
            Verdict::Near,
        )
    }

    fn differ(&self) -> bool {
        let mut options = CompareOptions::default();
        options.test = self.test;
        self.grouped(Some("kind"))
            .compare(&options)
            .unwrap()
            .result
            .verdict
            == Verdict::Different
    }

    /// Of the first two types.
    fn associated(&self) -> bool {
        let study = TypeStudy::open(self.file(), &self.options, "kind").unwrap();
        // With fewer, no two-sided p can pass the adjustment for three pairs.
        let mut test = self.test;
        test.nsim = test.nsim.max(Some(199));
        let pairs = study.analyze(&test).unwrap().result.colocation.pairs;
        self.counts(pairs[1].association.unwrap().verdict, Verdict::Together)
    }
}
