//! Runs the commands in the manual's `console` blocks, and compares what they print.
//!
//! A line `...` stands for any lines. To rewrite the other blocks from what the commands print now,
//! and the files that `nearstat describe` makes, set `NEARSTAT_UPDATE_DOCS`.

use std::path::{Path, PathBuf};

use crate::Desk;

fn matches(shown: &str, printed: &str) -> bool {
    let Some((first, rest)) = shown.split_once("...\n") else {
        return shown == printed;
    };
    printed.strip_prefix(first).is_some_and(|printed| {
        printed
            .char_indices()
            .map(|(at, _)| at)
            .chain([printed.len()])
            .any(|at| matches(rest, &printed[at..]))
    })
}

/// The page with its output brought up to date, and the number of commands in it.
fn refreshed(page: &str) -> (String, usize) {
    let desk = Desk::new();
    // The tutorial gets its files by itself.
    if !page.contains("$ nearstat sample\n") {
        desk.copy_testdata("testdata");
    }
    let mut parts = page.split("```console\n");
    let mut count = 0;
    let mut text = parts.next().unwrap().to_string();
    for part in parts {
        let (block, prose) = part.split_once("```").unwrap();
        text += "```console\n";
        for example in block.split("$ nearstat ").skip(1) {
            let end = example
                .match_indices('\n')
                .find(|(at, _)| !example[..*at].ends_with('\\'))
                .unwrap()
                .0;
            let line = &example[..end];
            let shown = &example[end + 1..];
            let (printed, warnings) = desk.run(&line.replace("\\\n", ""), 0);
            let printed = printed + &warnings;
            text += &format!(
                "$ nearstat {line}\n{}",
                if matches(shown, &printed) {
                    shown
                } else {
                    &printed
                }
            );
            count += 1;
        }
        text += &format!("```{prose}");
    }
    (text, count)
}

#[test]
fn the_manual_shows_what_the_commands_print() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut commands = 0;
    for path in pages(root) {
        let page = std::fs::read_to_string(&path).unwrap();
        let (fresh, count) = refreshed(&page);
        commands += count;
        compare_or_update(&path, &fresh);
    }
    assert!(commands >= 10, "only {commands} commands were found");
}

#[test]
fn what_is_made_from_the_declarations_is_current() {
    let desk = Desk::new();
    for (part, file) in [
        ("schema", "docs/result.schema.json"),
        ("reference", "docs/reference.md"),
        ("python-package", "python/nearstat/__init__.py"),
        ("python-functions", "python/nearstat/_commands.py"),
        ("python-keywords", "python/nearstat/_options.py"),
    ] {
        let fresh = desk.run(&format!("describe {part}"), 0).0;
        compare_or_update(&Path::new(env!("CARGO_MANIFEST_DIR")).join(file), &fresh);
    }
}

#[test]
fn every_link_of_the_manual_leads_somewhere() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    for path in pages(root) {
        let page = std::fs::read_to_string(&path).unwrap();
        let links = page
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                path.clone()
            } else {
                path.with_file_name(file)
            };
            assert!(target.exists(), "{link} in {}", path.display());
            assert!(
                anchor.is_empty() || anchors(&target).contains(&anchor.into()),
                "{link} in {}",
                path.display()
            );
        }
    }
}

fn anchors(page: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(page).unwrap();
    let headings = text.lines().filter(|line| line.starts_with('#'));
    let anchor = |line: &str| {
        line.to_lowercase()
            .replace(['#', '?', ',', ':'], "")
            .trim()
            .replace(' ', "-")
    };
    headings.map(anchor).collect()
}

#[test]
fn the_sample_town_is_written_whole_and_replaces_nothing() {
    let desk = Desk::new();
    desk.run("sample town", 0);
    desk.run("sample town", 0);
    desk.run(
        "batch town/questions.csv --window town/town.geojson --nsim 19",
        0,
    );
    desk.write("town/nests.csv", "my own");
    std::fs::remove_file(desk.path("town/flu.csv")).unwrap();
    assert!(desk.run("sample town", 1).1.contains("nests.csv"));
    assert_eq!(
        std::fs::read(desk.path("town/nests.csv")).unwrap(),
        b"my own"
    );
    assert!(!desk.path("town/flu.csv").exists());
}

fn pages(root: &Path) -> impl Iterator<Item = PathBuf> {
    let entries = std::fs::read_dir(root.join("docs")).unwrap();
    let paths = entries
        .map(|entry| entry.unwrap().path())
        .chain([root.join("README.md")]);
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "md"))
}

fn compare_or_update(path: &Path, fresh: &str) {
    if std::fs::read_to_string(path).is_ok_and(|stored| stored == fresh) {
        return;
    }
    assert!(
        std::env::var_os("NEARSTAT_UPDATE_DOCS").is_some(),
        "{} is out of date. It should read:\n{fresh}",
        path.display()
    );
    std::fs::write(path, fresh).unwrap();
}
