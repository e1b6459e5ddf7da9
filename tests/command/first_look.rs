//! What a newcomer types first: a file alone, or -h.

use crate::Desk;

#[test]
fn the_commands_that_are_suggested_for_a_file_run_as_they_are_printed() {
    let desk = Desk::new();
    desk.run("sample .", 0);
    let odd = desk.read("stand.csv").replacen("dbh", "girth; $(in cm)", 1);
    desk.write("it's a stand.csv", odd);
    for (file, holds, command) in [
        (
            "burglaries.csv",
            "287 points, in WGS 84",
            "repeats burglaries.csv --time date",
        ),
        (
            "plots.csv",
            "with no CRS",
            "compare plots.csv --sample plot --by treatment",
        ),
        ("wards.geojson", "7 polygons", "--weight people"),
        ("wood.geojson", "soil (3)", "field=soil"),
        ("streets.geojson", "18 lines", "--network streets.geojson"),
        ("hill.tif", "a raster", "--covariates hill.tif"),
        (
            "\"it's a stand.csv\"",
            "Values",
            "--value 'girth; $(in cm)'",
        ),
    ] {
        let text = desk.run(file, 0).0;
        assert!(text.contains(holds) && text.contains(command), "{text}");
        let lines = text
            .lines()
            .filter_map(|line| line.strip_prefix("  nearstat "));
        for line in lines {
            let line = line.replace(
                "POINTS",
                if file == "streets.geojson" {
                    "crashes.csv"
                } else {
                    "stand.csv"
                },
            );
            desk.run(&format!("{line} --nsim 19"), 0);
            let _ = std::fs::remove_file(desk.path("spots.html"));
        }
    }
}

#[test]
fn a_missing_file_is_told_from_a_misspelled_command() {
    let desk = Desk::new();
    assert!(desk.run("crimes.shp", 1).1.contains("crimes.shp"));
    assert!(desk.run("analyse2", 2).1.contains("'analyze'"));
}

#[test]
fn the_short_help_has_the_main_options_and_the_long_one_all() {
    let desk = Desk::new();
    let [short, long] = ["-h", "--help"].map(|flag| desk.run(&format!("analyze {flag}"), 0).0);
    assert!(
        short.contains("--window <") && !short.contains("--guard"),
        "{short}"
    );
    assert!(
        long.contains("--window <") && long.contains("--guard"),
        "{long}"
    );
}
