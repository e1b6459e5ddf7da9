use serde_json::{Value, json};

use crate::{Desk, TOWN, warns};

fn jobs(desk: &Desk, line: &str, status: i32) -> Vec<Value> {
    let result: Value =
        serde_json::from_str(&desk.run(&format!("batch {line} --format json"), status).0).unwrap();
    result["jobs"].as_array().unwrap().clone()
}

#[test]
fn a_group_gets_the_result_that_it_would_have_alone() {
    let desk = Desk::new();
    desk.ogr2ogr("harbour.geojson wards.geojson -where \"name = 'Harbour'\"");
    for more in [
        "",
        "--outside neighbours -k 2",
        "--guard 50 --coincident merge",
        "--buffer 100",
    ] {
        let common = format!("--crs EPSG:32631 --nsim 99 {more}");
        let all = desk.json(&format!(
            "analyze burglaries.csv --window wards.geojson --zones name --by kind {common}"
        ));
        let group = all["groups"]
            .as_array()
            .unwrap()
            .iter()
            .find(|group| group["name"] == "Harbour / home")
            .unwrap();
        let alone = desk.json(&format!(
            "analyze burglaries.csv --window harbour.geojson --where \"kind = 'home'\" {common}"
        ));
        for key in ["test", "clark_evans", "orders", "distances"] {
            assert_eq!(group[key], alone[key], "{key} with {more}");
        }
        assert!(group["p_adjusted"].as_f64() >= group["test"]["p"].as_f64());
    }
}

#[test]
fn zones_share_border_points_and_small_ones_fail_alone() {
    let desk = Desk::new();
    let zone = |name: i32, left: i32| {
        format!(
            "{name},\"POLYGON (({left} 0,{0} 0,{0} 10,{left} 10,{left} 0))\"\n",
            left + 10
        )
    };
    desk.write(
        "zones.csv",
        format!("zone,WKT\n{}{}{}", zone(10, 10), zone(9, 0), zone(11, 20)),
    );
    desk.write("points.csv", "x,y\n1,5\n9,5\n10,5\n12,5\n25,5\n99,99\n");
    let result = desk.json(
        "analyze points.csv --window zones.csv --zones zone -o nn.gpkg --zones-output nn.gpkg",
    );
    assert!(
        ["shared_border", "points_outside", "groups_failed"]
            .iter()
            .all(|code| warns(&result, code))
    );
    assert_eq!(
        [
            desk.column("nn.gpkg nn_zones", "zone"),
            desk.column("nn.gpkg nn_zones", "n")
        ],
        [[9, 10, 11], [3, 2, 1]]
    );
    assert_eq!(
        desk.column("nn.gpkg nn_zones", "verdict"),
        [json!("random"), json!("random"), Value::Null]
    );
    assert_eq!(
        Value::from(desk.column("nn.gpkg nn", "nn_id")),
        json!([2, 3, 2, 3, null, null])
    );
    assert_eq!(
        desk.column("nn.gpkg nn", "in_window"),
        [true, true, true, true, true, false]
    );
}

#[test]
fn jobs_take_defaults_from_the_command_line_and_paths_from_their_file() {
    let desk = Desk::new();
    desk.copy_testdata("study");
    desk.write("study/list.csv", "Name;points;window;NSIM;output\nown;burglaries.csv;;19;nn.csv\nbox;nests.csv;bbox;;\nlost;lost.csv;;;\ntypo;nests.csv;;many;\n");
    let found = jobs(
        &desk,
        "study/list.csv --window town.geojson --nsim 0 --units km",
        3,
    );
    assert_eq!(
        found[0]["test"],
        desk.json(&format!("analyze {TOWN} --nsim 19 --units km"))["test"]
    );
    assert!(
        desk.path("study/nn.csv").exists()
            && found[1]["window"]["source"] == "bbox"
            && found[1]["test"]["nsim"] == 0
    );
    assert!(
        found[2]["error"].as_str().unwrap().contains("lost.csv")
            && found[3]["error"].as_str().unwrap().contains("--nsim")
    );
}

#[test]
fn a_faulty_batch_is_refused_before_anything_runs() {
    let desk = Desk::new();
    for (table, part) in [
        ("points,output,windw\nnests.csv,a.csv,bbox\n", "'windw'"),
        (
            "points,output\nnests.csv,a.csv\nlightning.csv,./a.csv\n",
            "both write",
        ),
        ("points,output\nnests.csv,a.csv\na.csv,b.csv\n", "reads"),
        ("points,window\nnests.csv,0,0,1,1\n", "quotation marks"),
        (
            "name,points\na,nests.csv\na,nests.csv\n",
            "two jobs are named",
        ),
    ] {
        desk.write("list.csv", table);
        desk.refuses("batch list.csv --shard 1/2", 1, &["list.csv", part]);
    }
    desk.refuses("batch jobs.csv --shard 0/2", 2, &["I from 1 to N"]);
}

#[test]
fn resume_runs_only_what_is_unfinished_or_changed() {
    use std::io::{BufRead, BufReader};

    let desk = Desk::new();
    let table = |nsim: usize| {
        format!(
            "points,output,nsim\nnests.csv,1.csv,9\nlightning.csv,2.csv,9\nburglaries.csv,3.csv,{nsim}\n"
        )
    };
    desk.write("list.csv", table(1_000_000));
    let mut child = desk
        .command("batch list.csv --progress lines")
        .stderr(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    assert!(
        BufReader::new(child.stderr.as_mut().unwrap())
            .lines()
            .any(|line| line.unwrap().contains("66%"))
    );
    child.kill().and_then(|()| child.wait()).unwrap();

    desk.write("list.csv", table(9));
    let written_at = || desk.path("1.csv").metadata().unwrap().modified().unwrap();
    let first_time = written_at();
    desk.write(
        "lightning.csv",
        desk.read("lightning.csv") + "301,2.0,55.5\n",
    );
    let resumed = jobs(&desk, "list.csv --resume", 0);
    assert!(
        written_at() == first_time
            && desk.read("2.csv").lines().count() == 302
            && desk.path("3.csv").exists()
    );
    assert_eq!(resumed, jobs(&desk, "list.csv --overwrite", 0));
    assert_eq!(resumed, jobs(&desk, "list.csv --resume", 0));
}

#[test]
fn the_batch_files_of_qgis() {
    let desk = Desk::new();
    desk.convert("it\\'s.gpkg -nln crimes");
    let row = |input: &str, page: &str| json!({"PARAMETERS": {"INPUT": input}, "OUTPUTS": {"OUTPUT_HTML_FILE": page}});
    let old = json!([
        row(
            "\"it's.gpkg|layername=crimes|subset=kind = 'shed'\"",
            "a.html"
        ),
        row("open('ran', 'w')", "TEMPORARY_OUTPUT")
    ]);
    desk.write("old.json", old.to_string());
    let found = jobs(&desk, "old.json --nsim 19", 3);
    assert!(
        found[0]["points"]["used"] == 40
            && found[0]["window"]["source"] == "bbox"
            && desk.read("a.html").contains("<h1>")
    );
    assert!(
        found[1]["error"]
            .as_str()
            .unwrap()
            .contains("not a plain value")
    );

    desk.write(
        "new.batch",
        json!({"format": "batch_3.40", "rows": [row("it's.gpkg", "")]}).to_string(),
    );
    assert_eq!(
        jobs(&desk, "new.batch --nsim 0 --window town.geojson", 0)[0]["points"]["used"],
        284
    );
}

#[test]
fn a_job_of_any_command_gives_what_that_command_gives() {
    let desk = Desk::new();
    let found = jobs(&desk, "questions.csv --nsim 39 --k 2", 0);
    let people = "--baseline blocks.geojson --weight population";
    for (job, line) in found.iter().zip([
        format!("analyze flu.csv {people} -k 2"),
        format!("hotspots cholera.csv {people}"),
        "near crashes.csv --to streets.geojson".into(),
        "types burglaries.csv --by kind".into(),
    ]) {
        for (key, value) in desk.json(&format!("{line} --nsim 39")).as_object().unwrap() {
            assert_eq!(job[key], *value, "{line}: {key}");
        }
    }
    assert_eq!(found[1]["command"], "hotspots");
    for format in ["text", "csv", "json"] {
        let line = format!("batch questions.csv --nsim 39 --format {format}");
        assert_eq!(desk.run(&line, 0), desk.run(&format!("{line} --resume"), 0));
    }
    let table = desk.run("batch questions.csv --nsim 39 --format csv", 0).0;
    assert!(table.starts_with("name,group,status,error,p_adjusted,") && table.contains(",llr,"));
    assert_eq!(
        table
            .lines()
            .filter(|row| row.starts_with("kinds,"))
            .count(),
        4
    );

    desk.write("list.csv", "command,points,k,n,area,mean-distance\ncalc,,,50,100,1\nscan,nests.csv,,,,\nhotspots,nests.csv,2,,,\n");
    let found = jobs(&desk, "list.csv", 3);
    assert_eq!(found[0]["test"]["verdict"], "regular");
    for (job, part) in [
        (1, "'scan' is not a command"),
        (2, "k is not an option of hotspots"),
    ] {
        assert!(found[job]["error"].as_str().unwrap().contains(part));
    }
}
