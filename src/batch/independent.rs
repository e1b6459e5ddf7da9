//! Refuses jobs whose results would depend on their order, in whichever shard they are.

use std::collections::BTreeMap;
use std::path::Path;

use super::run::Plan;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::io::layer::Layer;
use crate::io::paths::extension;
use crate::io::read::parquet;
use crate::io::reader::{Request, Role};
use crate::io::source::Source;
use crate::io::target::Destination;

/// The job that writes an output.
#[derive(Clone, Copy)]
struct Writer<'a> {
    name: &'a str,
    plan: &'a Plan,
}

type Writers<'a> = BTreeMap<&'a Destination, Writer<'a>>;

/// `file` is the one that lists the `jobs`.
pub(super) fn check(jobs: &[(String, Result<Plan>)], file: &Path) -> Result<()> {
    let planned = jobs
        .iter()
        .filter_map(|(name, plan)| Some((name.as_str(), plan.as_ref().ok()?)));
    let mut writers = Writers::new();
    for (name, plan) in planned.clone() {
        for output in &plan.outputs {
            if let Some(Writer { name: other, .. }) = writers.insert(output, Writer { name, plan })
            {
                let file = output.file().display();
                return Err(Error::input(
                    format!("the jobs '{other}' and '{name}' both write {file}"),
                    "Give each its own output, or its own output-layer.",
                ));
            }
        }
    }
    if let Some(Writer { name, .. }) = writer_of(file, None, &writers) {
        let cause = format!("the job '{name}' writes over this list of jobs");
        return Err(Error::input(cause, "Give it another output."));
    }
    for (name, plan) in planned {
        for (input, role) in plan.parsed.call.inputs_with_roles() {
            let mut rivals = rivals(&input, role, name, &writers).into_iter();
            if let Some(other) = rivals.find(|&other| other != name) {
                return Err(Error::input(
                    format!("the job '{other}' writes to {input}, which the job '{name}' reads"),
                    "Run them as two batches. If they mean different layers, name the one that is read.",
                ));
            }
        }
    }
    Ok(())
}

fn writer_of<'a>(file: &Path, layer: Option<&str>, writers: &Writers<'a>) -> Option<Writer<'a>> {
    let mut source = Source::parse(file).ok()?;
    source.layer = layer.map(String::from);
    writers.get(&Destination::of(&source)?).copied()
}

/// The jobs whose outputs could change what the job `reader` gets from `input`.
fn rivals<'a>(input: &Source, role: Role, reader: &str, writers: &Writers<'a>) -> Vec<&'a str> {
    let file = input.file();
    let layer = input.layer.as_deref();
    let mut found: Vec<Writer> = Vec::new();
    match extension(file).as_str() {
        _ if file.is_dir() => {
            let folder = file.canonicalize().unwrap_or_else(|_| file.into());
            let members = writers
                .iter()
                .filter(|(output, _)| is_member(output.file(), &folder, layer));
            found.extend(members.map(|(_, writer)| writer));
        }
        "gpkg" if layer.is_none() => found = in_unnamed_layer(input, role, reader, writers),
        "shx" | "dbf" => found.extend(writer_of(&file.with_extension("shp"), None, writers)),
        _ => found.extend(writer_of(file, layer, writers)),
    }
    for (file, layer) in crate::io::vrt::sources(file) {
        found.extend(writer_of(&file, Some(&layer), writers));
    }
    found.into_iter().map(|writer| writer.name).collect()
}

/// Whether a file would be read as the `layer` of a `folder`, or as a part of it.
fn is_member(file: &Path, folder: &Path, layer: Option<&str>) -> bool {
    let extension = extension(file);
    if parquet::EXTENSIONS.contains(&extension.as_str()) {
        return file.starts_with(folder);
    }
    let is_named = |layer: &str| {
        file.file_stem()
            .is_some_and(|stem| stem.eq_ignore_ascii_case(layer))
    };
    let is_layer = !["html", "htm", "svg", "tif", "tiff"].contains(&extension.as_str());
    is_layer && file.parent() == Some(folder) && layer.is_none_or(is_named)
}

/// A layer that is not named is chosen by its geometry. So it matters who writes the one that would
/// be chosen now, and who adds one that could be chosen in its place.
fn in_unnamed_layer<'a>(
    input: &Source,
    role: Role,
    reader: &str,
    writers: &Writers<'a>,
) -> Vec<Writer<'a>> {
    let Some(place) = Destination::of(input) else {
        return Vec::new();
    };
    let mut others: Vec<_> = writers.iter().collect();
    others.retain(|(output, writer)| output.file() == place.file() && writer.name != reader);
    if others.is_empty() {
        return Vec::new();
    }
    let opened = Request::new(input.clone(), role)
        .and_then(|request| Layer::open(request, &Progress::default()));
    let chosen = opened.ok().and_then(|layer| layer.files().pop()?.table);
    let matters = |output: &Destination, writer: &Writer| {
        let is_chosen = |table: &String| output.layer == Some(table.to_lowercase());
        let adds_points = !["hotspots", "quadrats"].contains(&writer.plan.parsed.definition.name);
        chosen.as_ref().is_none_or(is_chosen) || adds_points && !role.wants_polygons()
    };
    others.retain(|(output, writer)| matters(output, writer));
    others.into_iter().map(|(_, writer)| *writer).collect()
}
