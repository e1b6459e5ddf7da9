//! Rasters, weights, conditions and labels are read as their makers meant.

use nearstat::{Process, Window};

use crate::{Desk, assert_near, finished, warns};

const PLOT: &str = "--window 0,0,1000,1000 --nsim 19";

fn random(n: usize, [xmin, ymin, xmax, ymax]: [f64; 4], seed: u64) -> Vec<geo::Coord> {
    Process::Random
        .simulate(&Window::rectangle(xmin, ymin, xmax, ymax).unwrap(), n, seed)
        .unwrap()
}

impl Desk {
    fn points(&self, name: &str, header: &str, points: &[geo::Coord]) {
        let rows: Vec<String> = points.iter().map(|p| format!("{},{}", p.x, p.y)).collect();
        self.write(name, format!("{header}\n{}\n", rows.join("\n")));
    }

    /// One with 200 random points in the plot, as `cases.csv`.
    fn with_cases() -> Self {
        let desk = Self::new();
        desk.points(
            "cases.csv",
            "x,y",
            &random(200, [0.0, 0.0, 1000.0, 1000.0], 1),
        );
        desk
    }

    fn tool(&self, program: &str, line: &str) -> String {
        finished(self.program(program, line).output().unwrap(), 0, line).0
    }

    /// A raster whose cell at a column and row has this `value`. `options` say where it is.
    fn raster(
        &self,
        name: &str,
        [columns, rows]: [usize; 2],
        options: &str,
        value: impl Fn(usize, usize) -> i32,
    ) {
        let cells: Vec<String> = (0..columns * rows)
            .map(|cell| value(cell % columns, cell / columns).to_string())
            .collect();
        let head = format!("ncols {columns}\nnrows {rows}\nxllcorner 0\nyllcorner 0\ncellsize 1");
        self.write("grid.asc", format!("{head}\n{}\n", cells.join(" ")));
        self.tool("gdal_translate", &format!("-q {options} grid.asc {name}"));
    }

    /// The west and the east of the plot, with these weights.
    fn halves(&self, name: &str, weights: [&str; 2], other: &str) {
        let half = |left: u32| {
            format!(
                "POLYGON (({left} 0, {0} 0, {0} 1000, {left} 1000, {left} 0))",
                left + 500
            )
        };
        self.write(
            name,
            format!(
                "WKT;people;other\n{};{};{other}\n{};{};1\n",
                half(0),
                weights[0],
                half(500),
                weights[1]
            ),
        );
    }

    fn expected(&self, baseline: &str) -> f64 {
        self.json(&format!("analyze cases.csv {PLOT} --baseline {baseline}"))["test"]["expected"]
            .as_f64()
            .unwrap()
    }
}

#[test]
fn thousands_in_weights_are_decided_by_the_setting_or_the_table_or_refused() {
    let desk = Desk::with_cases();
    let expected = |weights, other, setting| {
        desk.halves("wards.csv", weights, other);
        desk.expected(&format!("'wards.csv{setting}' --weight people"))
    };
    let wanted = expected(["12500", "250"], "1", "");
    assert_eq!(expected(["12.500", "250"], "1", "|decimal=comma"), wanted);
    assert_eq!(expected(["12,500", "250"], "0.5", ""), wanted);
    assert_eq!(expected(["12.500", "250,0"], "1", ""), wanted);
    assert_eq!(expected(["12 500", "250"], "1", ""), wanted);
    assert_eq!(expected(["12.500", "0.25"], "1", ""), wanted);
    desk.halves("wards.csv", ["12.500", "250"], "1");
    desk.refuses(
        "analyze cases.csv --baseline wards.csv --weight people",
        1,
        &["12.5 or 12500", "decimal=comma"],
    );
    let (_, said) = desk.run("analyze cases.csv --baseline wards.csv --nsim 19", 0);
    assert!(
        said.contains("change nothing") && said.contains("people, other"),
        "{said}"
    );
}

#[test]
fn negative_weights_are_refused_with_a_remedy_that_works() {
    let desk = Desk::with_cases();
    desk.halves("census.csv", ["900", "-666666666"], "1");
    desk.halves("clean.csv", ["900", "0"], "1");
    desk.refuses(
        "analyze cases.csv --baseline census.csv --weight people",
        1,
        &["--negative zero"],
    );
    assert_eq!(
        desk.expected("census.csv --weight people --negative zero"),
        desk.expected("clean.csv --weight people")
    );
}

#[test]
fn a_raster_is_the_same_in_any_container_or_band() {
    let desk = Desk::with_cases();
    let place = "-a_srs EPSG:32632 -a_ullr 0 1000 1000 0";
    let people = |column: usize, row: usize| (column * column + row) as i32 % 23;
    desk.raster("people.tif", [10, 10], place, people);
    desk.raster(
        "bands.tif",
        [10, 10],
        &format!("{place} -b 1 -b 1 -scale_1 0 1 30 29"),
        people,
    );
    desk.raster("signed.tif", [10, 10], place, |column, row| {
        Some(people(column, row))
            .filter(|&count| count > 0)
            .unwrap_or(-7)
    });
    desk.tool("gzip", "-k people.tif");
    desk.tool("python3", "-m zipfile -c people.zip people.tif");
    let wanted = desk.expected("people.tif");
    for same in [
        "people.tif.gz",
        "people.zip",
        "'bands.tif|band=2'",
        "signed.tif --negative zero",
    ] {
        assert_eq!(desk.expected(same), wanted, "{same}");
    }
    for name in ["people.nc", "people.gpkg"] {
        desk.raster(name, [10, 10], &format!("{place} -ot Float32"), people);
        if cfg!(feature = "gdal") {
            assert_eq!(desk.expected(name), wanted, "{name}");
        } else {
            desk.refuses(
                &format!("analyze cases.csv --baseline {name}"),
                1,
                &["without GDAL", "gdal_translate"],
            );
        }
    }
    desk.refuses(
        "analyze cases.csv --baseline 'bands.tif|band=3'",
        1,
        &["only 2 bands"],
    );
    desk.raster("cover.tif", [20, 20], place, |column, _| {
        [11, 21, 41, 82][column / 5]
    });
    let warned = |raster, code| {
        warns(
            &desk.json(&format!("analyze cases.csv {PLOT} --baseline {raster}")),
            code,
        )
    };
    assert!(warned("bands.tif", "baseline_band") && !warned("people.tif", "baseline_band"));
    assert!(warned("cover.tif", "baseline_classes") && !warned("people.tif", "baseline_classes"));
}

#[test]
fn cells_in_degrees_leave_no_cracks_and_a_world_raster_is_read_only_about_the_window() {
    let desk = Desk::new();
    for (name, area) in [
        ("wide", [10.0, 55.0, 26.0, 63.0]),
        ("narrow", [10.0, 60.0, 12.0, 61.0]),
    ] {
        desk.points("many.csv", "lon,lat", &random(20_000, area, 1));
        let [west, south, east, north] = area;
        desk.raster(
            "ones.tif",
            [64, 64],
            &format!("-a_srs EPSG:4326 -a_ullr {west} {north} {east} {south}"),
            |_, _| 1,
        );
        let result = desk.json("analyze many.csv --baseline ones.tif --nsim 1");
        assert!(!warns(&result, "points_off_baseline"), "{name}");
    }
    // Reading the negative cells in the middle would be an error.
    desk.raster(
        "world.tif",
        [360, 180],
        "-a_srs EPSG:4326 -a_ullr -180 90 180 -90",
        |column, _| if (90..270).contains(&column) { -1 } else { 1 },
    );
    let islands: Vec<_> = random(300, [179.0, -17.0, 181.0, -16.0], 1)
        .iter()
        .map(|p| ((p.x + 180.0) % 360.0 - 180.0, p.y).into())
        .collect();
    desk.points("islands.csv", "lon,lat", &islands);
    let result =
        desk.json("analyze islands.csv --baseline world.tif --window 179,-17,-179,-16 --nsim 39");
    assert!(!warns(&result, "points_off_baseline") && !warns(&result, "baseline_gaps"));
    assert_near(&result["test"]["index"], 1.0, 0.1);
}

#[test]
fn a_street_counts_once_and_streets_that_end_too_soon_are_noticed() {
    let desk = Desk::with_cases();
    let streets = |name: &str, up_to: usize, twice: usize| {
        let mut rows = vec!["WKT;id".to_string()];
        rows.extend(
            (0..up_to).map(|street| format!("LINESTRING ({0} 0, {0} 1000);1", 50 * street + 25)),
        );
        rows.extend(
            (0..twice).map(|street| format!("LINESTRING ({0} 1000, {0} 0);1", 50 * street + 25)),
        );
        desk.write(name, rows.join("\n"));
        desk.json(&format!("analyze cases.csv {PLOT} --baseline {name}"))
    };
    let [once, twice, half] = [
        streets("once.csv", 20, 0),
        streets("twice.csv", 20, 5),
        streets("half.csv", 10, 0),
    ];
    assert_eq!(once["test"]["expected"], twice["test"]["expected"]);
    assert!(warns(&half, "points_moved_far") && !warns(&once, "points_moved_far"));
}

#[test]
fn controls_from_another_file_may_share_postcodes_but_not_hold_the_cases() {
    let desk = Desk::new();
    let everyone = random(600, [0.0, 0.0, 1000.0, 1000.0], 1);
    let rounded = |points: &[geo::Coord], step: f64| -> Vec<geo::Coord> {
        points
            .iter()
            .map(|p| ((p.x / step).round() * step, (p.y / step).round() * step).into())
            .collect()
    };
    desk.points("ill.csv", "x,y", &everyone[..100]);
    desk.points("everyone.csv", "x,y", &rounded(&everyone, 0.01));
    desk.refuses(
        "analyze ill.csv --controls everyone.csv",
        1,
        &["everyone.csv", "include the cases"],
    );
    assert_eq!(
        desk.json("analyze ill.csv --baseline everyone.csv --nsim 19")["test"]["statistic"],
        "case-neighbours"
    );
    desk.points("ill.csv", "x,y", &rounded(&everyone[..100], 100.0));
    desk.points("well.csv", "x,y", &rounded(&everyone[100..], 100.0));
    let (_, said) = desk.run(
        "hotspots ill.csv --controls well.csv --nsim 39 --strays keep",
        0,
    );
    assert!(
        said.contains("earlier location") && !said.contains("merge"),
        "{said}"
    );
}

#[test]
fn conditions_follow_sql_in_every_format() {
    let desk = Desk::new();
    let trees = random(30, [0.0, 0.0, 100.0, 100.0], 1);
    let rows: Vec<String> = (0..30)
        .map(|row| {
            format!(
                "{},{},{},2024-05-{:02}",
                trees[row].x,
                trees[row].y,
                ["1", "2", ""][row % 3],
                row + 1
            )
        })
        .collect();
    desk.write("trees.csv", format!("x,y,class,seen\n{}", rows.join("\n")));
    let mut files = vec!["trees.gpkg", "trees.shp"];
    files.extend(cfg!(feature = "gdal").then_some("trees.gml"));
    for file in &files {
        desk.ogr2ogr(&format!("{file} trees.csv -oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -oo AUTODETECT_TYPE=YES -a_srs EPSG:32632"));
    }
    for file in files.into_iter().chain(["trees.csv"]) {
        let result = desk.json(&format!(
            "analyze {file} --nsim 0 --where '\"class\" NOT IN (1)'"
        ));
        assert_eq!(result["points"]["used"], 10, "{file}");
        desk.refuses(
            &format!("analyze {file} --where '\"clas\" > 1'"),
            1,
            &["clas"],
        );
        desk.refuses(
            &format!("analyze {file} --where \"seen > '15/05/2024'\""),
            1,
            &["15/05/2024", "year first"],
        );
    }
}

#[test]
fn labels_are_the_same_if_they_look_it_and_never_cut_until_they_do() {
    let desk = Desk::new();
    let labels = [
        "érable",
        " e\u{301}rable\u{a0}",
        "Theft from a vehicle",
        "Theft from a vehicle trailer",
        "theft from a vehicle",
    ];
    let points = random(100, [0.0, 0.0, 100.0, 100.0], 1);
    let rows: Vec<String> = (0..100)
        .map(|row| format!("{},{},{}", points[row].x, points[row].y, labels[row % 5]))
        .collect();
    desk.write("kinds.csv", format!("x,y,kind\n{}", rows.join("\n")));
    let groups = desk.json("analyze kinds.csv --by kind --nsim 0");
    let mut all = groups["groups"].as_array().unwrap().iter();
    let maples = all.find(|group| group["name"] == "érable").unwrap();
    assert_eq!(maples["points"]["used"], 40);
    assert!(warns(&groups, "similar_labels"));
    let (table, _) = desk.run("types kinds.csv --by kind --nsim 19", 0);
    assert!(
        table.contains("Theft from a vehicle to Theft from a vehicle trailer"),
        "{table}"
    );
}

#[test]
fn an_unknown_code_page_is_named() {
    let desk = Desk::new();
    desk.convert("crimes.shp");
    desk.write("crimes.cpg", "Klingon");
    let (_, said) = desk.run("analyze crimes.shp --by kind --nsim 0", 0);
    assert!(said.contains("unknown encoding 'Klingon'"), "{said}");
}

#[test]
fn a_datum_shift_goes_into_a_raster_and_comes_out_again() {
    let desk = Desk::new();
    let crs = "+proj=tmerc +lon_0=9.25 +ellps=bessel +towgs84=598.1,73.7,418.2 +units=m";
    desk.points(
        "own.csv",
        "x,y",
        &random(300, [0.0, 5_500_000.0, 1000.0, 5_501_000.0], 1),
    );
    desk.ogr2ogr(&format!("wgs.geojson own.csv -oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -s_srs '{crs}' -t_srs EPSG:4326"));
    desk.run(&format!("density own.csv --points-crs '{crs}' --window 0,5500000,1000,5501000 --cell 50 --bandwidth 300 -o ours.tif"), 0);
    assert!(
        desk.tool("gdalsrsinfo", "-o proj4 ours.tif")
            .contains("+towgs84=598.1,73.7,418.2")
    );
    desk.tool(
        "gdal_translate",
        "-q -co GEOTIFF_KEYS_FLAVOR=ESRI_PE ours.tif esri.tif",
    );
    for raster in ["ours.tif", "esri.tif"] {
        // Without the shift, a fifth of the points would miss it.
        let result = desk.json(&format!("analyze wgs.geojson --baseline {raster} --nsim 1"));
        assert_eq!(result["points"]["used"], 300, "{raster}");
    }
}

#[test]
fn a_shift_that_does_not_reach_the_points_is_named_once() {
    let desk = Desk::new();
    let said_at = |[west, south]: [f64; 2]| {
        let [east, north] = [west + 0.1, south + 0.1];
        desk.points(
            "here.csv",
            "lon,lat",
            &random(50, [west, south, east, north], 1),
        );
        desk.write("land.csv", format!("WKT;people\nPOLYGON (({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}));5"));
        // The shifts of this datum are for Britain, and the window is the baseline too.
        let (_, said) = desk.run(
            "analyze here.csv --baseline 'land.csv|crs=EPSG:4277' --weight people --nsim 1",
            0,
        );
        said.matches("knows no shift").count()
    };
    assert_eq!([said_at([-1.0, 52.0]), said_at([3.0, 52.0])], [0, 1]);
}
