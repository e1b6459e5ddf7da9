//! What commit fca0b70 gave to scripts and to Rust programs must keep working.

use std::fs::File;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use nearstat::*;

use crate::Desk;

#[test]
fn flags_json_keys_and_csv_columns() {
    let desk = Desk::new();
    let entries = include_str!("released.txt")
        .lines()
        .filter(|line| !line.starts_with('#'));
    for entry in entries {
        let [kind, line, promised] = entry.split(" | ").collect::<Vec<_>>()[..] else {
            panic!("{entry}");
        };
        match kind {
            "flags" => {
                let help = desk.run(&format!("{line} --help"), 0).0;
                for flag in promised.split(' ') {
                    assert!(
                        help.split([' ', ',', '\n']).any(|word| word == flag),
                        "{line} {flag}"
                    );
                }
            }
            "json" => {
                let result = desk.json(line);
                for key in promised.split(' ') {
                    assert!(result.pointer(key).is_some(), "{line}: {key}");
                }
            }
            _ => {
                let table = desk.run(&format!("{line} --format csv"), 0).0;
                assert!(table.starts_with(promised), "{line}: {table}");
            }
        }
    }
}

#[test]
fn fields_of_layers() {
    let desk = Desk::new();
    let line = "analyze burglaries.csv --window wards.geojson --nsim 0";
    desk.run(&format!("{line} --guard 50 -k 2 -o points.csv"), 0);
    assert!(desk.read("points.csv").starts_with(
        "case,date,kind,longitude,latitude,nn_id,nn_dist,nn_azimuth,nn2_id,nn2_dist,in_window,\
         edge_dist,censored,in_guard"
    ));
    desk.run(&format!("{line} --zones name --zones-output zones.csv"), 0);
    let fields = "WKT,name,n,R,z,p,verdict,p_adjusted,verdict_bh,R_none,error";
    assert!(desk.read("zones.csv").starts_with(fields));
}

#[test]
fn a_journal_is_resumed() {
    let desk = Desk::new();
    desk.write(
        "one.csv",
        "name,points,window,nsim\nold,nests.csv,town.geojson,39\n",
    );
    // The journal knows its inputs by their size and time. These have the size, but could not be
    // analysed, so a result can only come from the journal.
    for (name, size) in [("nests.csv", 4501), ("town.geojson", 10322)] {
        let file = File::create(desk.path(name)).unwrap();
        file.set_len(size).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(1_700_000_000))
            .unwrap();
    }
    desk.write("old.jsonl", include_str!("released-journal.jsonl"));
    let batch = desk.json("batch one.csv --journal old.jsonl --resume");
    assert_eq!(batch["jobs"][0]["points"]["used"], 185);
    assert_eq!(batch["jobs"][0]["test"]["p"], 0.05);
}

/// Names every field with its type, so that a change to one stops this file from compiling.
macro_rules! fields {
    ($($owner:ty { $($field:ident: $kind:ty),* })*) => {
        $($(let _ = |value: $owner| -> $kind { value.$field };)*)*
    };
}

#[test]
fn rust_types_and_variants() {
    type Values = Vec<Option<f64>>;
    fields! {
        Analysis {
            points: Counts, window: WindowSummary, intensity: f64, distances: Distances,
            clark_evans: ClarkEvans, orders: Vec<Order>, test: Test, warnings: Vec<Warning>
        }
        Calculation { clark_evans: ClarkEvans, test: Test, warnings: Vec<Warning> }
        ClarkEvans {
            none: ZTest, donnelly: Option<ZTest>, cdf: Option<ZTest>, guard: Option<ZTest>
        }
        Counts {
            read: usize, used: usize, outside: usize, skipped: usize, coincident: usize,
            merged: usize
        }
        CrsSummary { source: Option<String>, analysis: Option<String>, scale_error: Option<f64> }
        Curve {
            function: Function, theory: Vec<f64>, raw: Option<Values>, border: Option<Values>,
            km: Option<Values>, isotropic: Option<Values>, envelope: Option<Envelope>
        }
        CurveOptions {
            functions: Vec<Function>, r: Vec<f64>, rmax: Option<f64>, grid: Option<usize>,
            pointwise: bool, test: TestOptions
        }
        Curves {
            points: Counts, window: WindowSummary, nsim: usize, seed: u64, alpha: f64,
            grid: Option<usize>, test_locations: Option<usize>, r: Vec<f64>, curves: Vec<Curve>,
            warnings: Vec<Warning>
        }
        Departure { verdict: Verdict, from: f64, to: f64 }
        Distances { min: f64, q1: f64, median: f64, mean: f64, q3: f64, max: f64 }
        Envelope {
            estimator: Estimator, pointwise: bool, lo: Values, hi: Values, p: Option<f64>,
            departures: Vec<Departure>
        }
        Length { value: f64, unit: Option<Unit> }
        Order { k: usize, observed: f64, expected: f64, index: f64 }
        Outcome<Analysis> { schema: u32, units: String, crs: CrsSummary, result: Analysis }
        Rules { outside: Outside, coincident: Coincident, buffer: f64, guard: Option<Guard> }
        StudyOptions {
            layer: Option<String>, window: Option<PathBuf>, window_layer: Option<String>,
            buffer: Option<Length>, guard: Option<Length>, guard_region: Option<PathBuf>,
            outside: Outside, coincident: Coincident, units: Unit, points_crs: Option<String>,
            window_crs: Option<String>, crs: Option<String>, x_field: Option<String>,
            y_field: Option<String>, centroids: bool, filter: Option<String>,
            encoding: Option<String>, decimal: Option<Decimal>
        }
        Test {
            method: Method, observed: f64, expected: f64, se: Option<f64>, index: f64, p: f64,
            alternative: Alternative, alpha: f64, nsim: usize, seed: u64, verdict: Verdict
        }
        TestOptions { nsim: Option<usize>, seed: u64, alpha: f64, alternative: Alternative }
        Warning { code: WarningCode, message: String }
        WindowSummary { source: String, area: f64, perimeter: f64 }
        ZTest {
            observed: f64, expected: f64, se: f64, index: f64, z: f64, p: f64, n: Option<usize>
        }
    }
    use {ErrorKind as E, Method as M, WarningCode as W};
    let _ = [
        Alternative::TwoSided,
        Alternative::Clustered,
        Alternative::Regular,
    ];
    let _ = (
        [Coincident::Keep, Coincident::Merge],
        [Decimal::Point, Decimal::Comma],
    );
    let _ = [
        E::Usage,
        E::Input,
        E::Output,
        E::Crs,
        E::Window,
        E::TooFewPoints,
        E::Limit,
    ];
    let _ = [
        Estimate::Bbox,
        Estimate::MinRect,
        Estimate::Hull,
        Estimate::RipleyRasson,
    ];
    let _ = [
        Estimator::Raw,
        Estimator::Border,
        Estimator::Km,
        Estimator::Isotropic,
    ];
    let _ = [
        Function::G,
        Function::F,
        Function::J,
        Function::K,
        Function::L,
    ];
    let _ = (
        Guard::Distance,
        Guard::Region,
        StudyArea::Known,
        StudyArea::Estimated,
    );
    let _ = [
        M::MonteCarlo,
        M::DonnellyEffective,
        M::SimulatedT,
        M::Donnelly,
        M::Guard,
        M::None,
    ];
    let _ = [Outside::Drop, Outside::Neighbours, Outside::Error];
    let _ = [
        Process::Random,
        Process::Hexagonal,
        Process::clustered(None, None),
    ];
    let _ = [
        W::PointsOutside,
        W::CoincidentPoints,
        W::FeaturesSkipped,
        W::EstimatedWindow,
    ];
    let _ = [
        W::WindowRepaired,
        W::NoCrs,
        W::AssumedCrs,
        W::ScaleError,
        W::SmallSample,
    ];
    let _ = [
        W::ImpossibleIndex,
        W::GuardExcludesNothing,
        W::TooFewSimulations,
        W::FormatLimit,
    ];
    let _ = [
        W::ApproximateTest,
        W::AssumedEncoding,
        W::MissingSidecar,
        W::SharedBorder,
    ];
    let _ = W::GroupsFailed;
    let verdicts = [Verdict::Clustered, Verdict::Regular, Verdict::Random];
    assert_eq!(
        verdicts.map(Verdict::name),
        ["clustered", "regular", "random"]
    );

    fn plain_data<T: Clone + PartialEq + std::fmt::Debug + Send + Sync + Unpin>() {}
    fn shared<T: Clone + Send + Sync + std::panic::UnwindSafe>() {}
    plain_data::<(
        Analysis,
        Calculation,
        Curves,
        CurveOptions,
        Error,
        Process,
        Length,
    )>();
    shared::<(Error, Rules, Analysis)>();
}

#[test]
fn rust_functions() -> Result<()> {
    let square = Window::rectangle(0.0, 0.0, 9.0, 9.0)?;
    let window = Window::new(square.polygons().clone())?.buffer(0.0)?;
    assert_eq!((window.area(), window.perimeter()), (81.0, 36.0));
    assert!(window.contains((1.0, 2.0)) && window.boundary_distance((1.0, 2.0)) == 1.0);

    let points = Process::regular(None).simulate(&window, 40, 1)?;
    let pattern = Pattern::with_rules(points.clone(), &window, Rules::default())?;
    let options = TestOptions::default();
    assert_eq!(pattern.points(), points);
    assert_eq!(pattern.nearest_distances().len(), 40);
    assert_eq!(
        pattern.analyze_orders(2, &options)?.test,
        pattern.analyze(&options)?.test
    );
    let curves = Pattern::new(points, Estimate::Bbox)?.curves(&CurveOptions::default())?;
    assert_eq!(
        curves.get(Function::G).unwrap().estimate().len(),
        curves.r.len()
    );
    assert_eq!(Estimate::Bbox.name(), "bbox");

    let error: Error = calculate(1, 1.0, 1.0, None, &options).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Usage);
    assert!(error.to_string().contains(error.cause()) && !error.remedy().is_empty());

    let study = Study::open("testdata/nests.csv", &StudyOptions::default())?;
    assert_eq!(
        study.pattern().window().area(),
        study.analyze(&options)?.result.window.area
    );
    assert_eq!(study.curves(&CurveOptions::default())?.schema, 1);
    let kilometre: Unit = "km".parse().unwrap();
    assert_eq!(kilometre.metres(), 1000.0);
    assert_eq!("500m".parse::<Length>().unwrap().to(kilometre), 0.5);
    Ok(())
}

#[test]
fn a_stored_job_that_names_its_statistic_still_runs() {
    let desk = Desk::new();
    desk.write(
        "old.csv",
        "points,nsim,test\nnests.csv,99,auto\nnests.csv,99,mean-distance\n",
    );
    let jobs = desk.json("batch old.csv")["jobs"].take();
    assert!(jobs[0]["test"]["p"].is_number() && jobs[0]["test"] == jobs[1]["test"]);
    assert_eq!(
        [0, 1].map(|job| crate::warns(&jobs[job], "retired_option")),
        [false, true]
    );
}
