//! What every page shares.

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::warning::Warning;
use crate::load::inputs::Inputs;
use crate::load::provenance::Provenance;
use crate::render::facts::Fact;
use crate::render::prose::short_name;

/// The settings that someone needs to get the same result again.
pub(crate) fn settings(inputs: &Inputs, provenance: &Provenance, units: &str) -> Vec<Fact> {
    let version = format!(
        "nearstat {} with {}",
        env!("CARGO_PKG_VERSION"),
        provenance.libraries
    );
    let frame = &inputs.frame;
    vec![
        Fact::new("Version", version),
        Fact::new("Seed", provenance.seed.to_string()),
        Fact::new(
            "CRS of the points",
            frame.source().map_or("None".into(), |crs| crs.title()),
        ),
        Fact::new(
            "Measured in",
            frame.plane().map_or("A plain plane".into(), |plane| {
                match plane.ellipsoid_name() {
                    Some(name) => format!("{name}. Maps, circles and cells: {}", plane.crs.title()),
                    None => plane.crs.title(),
                }
            }),
        ),
        Fact::new("Unit", units),
    ]
}

/// The warnings, without the folders of the files that they name.
pub(crate) fn caveats(warnings: &[Warning], provenance: &Provenance) -> Vec<String> {
    let mut paths: Vec<&str> = provenance
        .checksums
        .iter()
        .map(|file| file.name.as_str())
        .collect();
    // One path may be the end of another.
    paths.sort_by_key(|path| std::cmp::Reverse(path.len()));
    let mut messages: Vec<String> = warnings
        .iter()
        .map(|warning| warning.message.clone())
        .collect();
    for message in &mut messages {
        for path in &paths {
            *message = message.replace(path, &short_name(path));
        }
    }
    messages
}

/// The name of the layer of points, without its folder.
pub(crate) fn subject(inputs: &Inputs) -> String {
    short_name(&inputs.layers.points.layer.label)
}

pub(crate) fn render(page: &impl askama::Template) -> Result<String> {
    page.render().map_err(|error| {
        let cause = format!("the report cannot be made ({error})");
        Error::new(ErrorKind::Output, cause, "Please report this as a bug.").caused_by(error)
    })
}
