//! Holds src/ to docs/architecture.md: each folder uses only those above it in the table, and the
//! folders within one never use each other in a circle. Tests may use anything.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

type Module = Vec<String>;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn is_folder(module: &[String]) -> bool {
    root().join("src").join(module.join("/")).is_dir()
}

/// The modules that a file names, from the crate's root.
fn named_in(source: &str, own: &[String]) -> Vec<Module> {
    let code = source.split("\nmod tests {").next().unwrap();
    let lines = code
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    let code: String = lines
        .collect::<Vec<_>>()
        .join(" ")
        .replace("pub(in crate::", "");
    let mut named = Vec::new();
    for start in ["crate::", "super::"] {
        for (at, _) in code
            .match_indices(start)
            .filter(|&(at, _)| !code[..at].ends_with("::"))
        {
            let is_in_path = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
            let (path, rest) =
                code[at..].split_at(code[at..].find(|c| !is_in_path(c)).unwrap_or(0));
            let members = rest
                .strip_prefix('{')
                .map_or("", |rest| rest.split('}').next().unwrap());
            for member in members.split(',') {
                let mut module = own.to_vec();
                for part in format!("{path}{}", member.trim()).split("::") {
                    match part {
                        "crate" => module.clear(),
                        "super" => drop(module.pop()),
                        name => module.push(name.into()),
                    }
                }
                named.push(module);
            }
        }
    }
    named
}

/// Each pair of a module and one that it names.
fn uses_under(folder: &[String], found: &mut Vec<(Module, Module)>) {
    for entry in fs::read_dir(root().join("src").join(folder.join("/"))).unwrap() {
        let path = entry.unwrap().path();
        let mut module = folder.to_vec();
        module.push(path.file_stem().unwrap().to_str().unwrap().into());
        module.retain(|part| part != "mod");
        if path.is_dir() {
            uses_under(&module, found);
        } else if !folder.is_empty() && !path.ends_with("tests.rs") {
            let named = named_in(&fs::read_to_string(path).unwrap(), &module);
            found.extend(named.into_iter().map(|other| (module.clone(), other)));
        }
    }
}

fn all_uses() -> Vec<(Module, Module)> {
    let mut found = Vec::new();
    uses_under(&[], &mut found);
    assert!(
        found.len() > 1000,
        "only {} imports were found",
        found.len()
    );
    found
}

#[test]
fn each_folder_uses_only_those_above_it() {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let table = page.split("\n## ").next().unwrap().lines();
    let order: Vec<&str> = table
        .filter_map(|row| Some(row.strip_prefix("| `")?.split_once("/`")?.0))
        .collect();
    let rank = |module: &Module| order.iter().position(|&folder| folder == module[0]);
    let mut wrong = all_uses();
    wrong.retain(|(user, used)| rank(used).is_none() || rank(user) < rank(used));
    assert_eq!(wrong, []);

    let loose = fs::read_dir(root().join("src"))
        .unwrap()
        .map(|entry| entry.unwrap());
    let loose: BTreeSet<_> = loose
        .filter(|entry| entry.path().is_file())
        .map(|entry| entry.file_name())
        .collect();
    assert_eq!(loose, ["lib.rs".into(), "main.rs".into()].into());
}

#[test]
fn sibling_folders_form_no_circle() {
    let mut edges = BTreeSet::new();
    for (user, used) in all_uses() {
        let shared = user.iter().zip(&used).take_while(|(a, b)| a == b).count();
        if let (Some(user), Some(used)) = (user.get(..=shared), used.get(..=shared))
            && is_folder(user)
            && is_folder(used)
        {
            edges.insert((user.join("/"), used.join("/")));
        }
    }
    // Taking away, again and again, the uses of folders that use nothing leaves only the circles.
    while let Some(edge) = edges
        .iter()
        .find(|(_, used)| edges.iter().all(|(user, _)| user != used))
        .cloned()
    {
        edges.remove(&edge);
    }
    assert_eq!(edges, BTreeSet::new());
}
