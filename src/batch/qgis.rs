//! The file that QGIS's batch dialog saves, for its own nearest-neighbour analysis or our plugin.

use std::collections::BTreeMap;

use serde_json::Value;

use super::job::Job;
use super::literal;
use crate::base::error::{Error, Result};
use crate::io::source::Source;

/// The plugin's parameters and outputs whose names are not those of their options.
const RENAMED: [(&str, &str); 10] = [
    ("INPUT", "points"),
    ("BASELINE_RASTER", "baseline"),
    ("BASELINE_BAND", "band"),
    ("COUNT_FIELD", "count"),
    ("OWN_WEIGHT", "weight"),
    ("NETWORK_WEIGHT", "weight"),
    ("ZONE_FIELD", "zones"),
    ("OUTPUT_LINKS", "links"),
    ("OUTPUT_ZONES", "zones-output"),
    ("OUTPUT_HTML_FILE", "report"),
];

const SAVE_AGAIN: &str = "Save it again from the batch dialog of QGIS.";

type Options = BTreeMap<String, String>;

/// The value that a row gives to an option.
struct Cell<'a> {
    option: String,
    value: &'a Value,
    is_python: bool,
}

/// Reads the list of rows of QGIS 3, or the `rows` of the form that QGIS 3.40 introduced, whose
/// values are JSON and no longer Python.
pub(super) fn jobs(text: &str, known: &[String]) -> Result<Vec<Job>> {
    let file: Value = serde_json::from_str(text).map_err(|error| {
        Error::input(format!("it is not valid JSON ({error})"), SAVE_AGAIN).caused_by(error)
    })?;
    let rows = file.as_array().or(file["rows"].as_array());
    let rows = rows.ok_or_else(|| Error::input("it is not a list of batch rows", SAVE_AGAIN))?;
    let mut jobs = Vec::new();
    for (number, row) in (1..).zip(rows) {
        jobs.push(
            job(number, row, file.is_array(), known)
                .map_err(|error| error.at(format!("row {number}")))?,
        );
    }
    Ok(jobs)
}

fn job(number: usize, row: &Value, is_python: bool, known: &[String]) -> Result<Job> {
    let parameters = row["PARAMETERS"].as_object();
    let parameters = parameters.ok_or_else(|| Error::input("it has no PARAMETERS", SAVE_AGAIN))?;
    let mut cells = Vec::new();
    for (key, value) in parameters {
        cells.push(Cell {
            option: option_for(key),
            value,
            is_python,
        });
    }
    for (key, value) in row["OUTPUTS"].as_object().into_iter().flatten() {
        cells.push(Cell {
            option: option_for(key),
            value,
            is_python: false,
        });
    }
    let is_known = |option: &str| {
        [
            "points",
            "estimate",
            "band",
            "shapes",
            "key",
            "covariate-areas",
            "covariate-field",
        ]
        .contains(&option)
            || known.iter().any(|own| own == option)
    };
    if let Some(cell) = cells.iter().find(|cell| !is_known(&cell.option)) {
        return Err(Error::input(
            format!(
                "the parameter {} is unknown",
                cell.option.to_uppercase().replace('-', "_")
            ),
            "Only batches of \"Nearest neighbour analysis\", nearstat:analyze, nearstat:zones and nearstat:periods can be run.",
        ));
    }
    let mut job = Job::new(number.to_string(), options(&cells));
    // QGIS's own algorithm has no parameter but its input, and measures in the bounding box.
    if parameters.len() == 1 {
        job.fallbacks.insert("window".into(), "bbox".into());
    }
    Ok(job)
}

fn option_for(parameter: &str) -> String {
    let renamed = RENAMED.iter().find(|(name, _)| *name == parameter);
    renamed.map_or_else(
        || parameter.to_lowercase().replace('_', "-"),
        |&(_, option)| option.into(),
    )
}

impl Cell<'_> {
    /// The same for a list of layers.
    fn list(&self) -> Result<Vec<String>> {
        match self.value {
            Value::Array(items) => Ok(items
                .iter()
                .filter_map(Value::as_str)
                .map(String::from)
                .collect()),
            Value::String(text) if text.starts_with('[') => literal::list(text),
            _ => Ok(Vec::from_iter(self.text()?)),
        }
    }

    /// `None` if it is not set.
    fn text(&self) -> Result<Option<String>> {
        let text = match self.value {
            Value::Null => None,
            Value::String(text) if self.is_python => literal::parse(text)?,
            Value::String(text) => Some(without_quotes(text.trim()).into()),
            Value::Number(_) | Value::Bool(_) => Some(self.value.to_string()),
            _ => {
                let cause = format!("the value for {} is not a plain one", self.option);
                return Err(Error::input(cause, "Give a file name, a number or text."));
            }
        };
        Ok(text.filter(|text| !text.is_empty()))
    }
}

/// A subset may end in a quotation mark of its own, so only a pair is taken off.
fn without_quotes(text: &str) -> &str {
    text.strip_prefix('\'')
        .and_then(|rest| rest.strip_suffix('\''))
        .unwrap_or(text)
}

fn options(cells: &[Cell]) -> Result<Options> {
    let mut options = Options::new();
    let mut covariates = Vec::new();
    for cell in cells {
        if cell.option == "covariates" {
            covariates = cell
                .list()?
                .iter()
                .map(|layer| source(layer))
                .collect::<Result<_>>()?;
            continue;
        }
        let Some(text) = cell.text()? else { continue };
        let value = match cell.option.as_str() {
            "points" => {
                options.extend(points_options(&source(&text)?));
                continue;
            }
            "window" | "guard-region" | "baseline" | "controls" | "network" | "shapes"
            | "covariate-areas" => source(&text)?,
            _ if text == "TEMPORARY_OUTPUT" || text.starts_with("memory:") => continue,
            "output" | "links" | "zones-output" => destination(&text),
            _ => text,
        };
        options.insert(cell.option.clone(), value);
    }
    // A band that is not set is saved as -1.
    let band = options
        .remove("band")
        .filter(|band| band.parse().is_ok_and(|band: i64| band > 0));
    if let Some((band, baseline)) = band.zip(options.get_mut("baseline")) {
        *baseline += &format!("|band={band}");
    }
    let field = options.remove("covariate-field").unwrap_or_default();
    if let Some(areas) = options.remove("covariate-areas") {
        covariates.push(Source::parse(areas)?.with("field", &field)?.to_string());
    }
    if !covariates.is_empty() {
        options.insert("covariates".into(), covariates.join(","));
    }
    for setting in ["key", "shapes"] {
        if let Some((value, points)) = options.remove(setting).zip(options.get_mut("points")) {
            *points += &format!("|{setting}={value}");
        }
    }
    // The names of neighbours were meant for a temporary layer, which a batch does not write.
    if !options.contains_key("output") && !options.contains_key("links") {
        options.remove("id-field");
    }
    // The plugin's estimate applies only where no window layer is chosen.
    // The default is left unsaid, so that the polygons of a baseline can be the window.
    if let Some(estimate) = options
        .remove("estimate")
        .filter(|estimate| estimate != "ripley-rasson")
    {
        options.entry("window".into()).or_insert(estimate);
    }
    Ok(options)
}

/// `ogr:dbname='a.gpkg' table="b" (geom)` is QGIS's name for a layer in a GeoPackage.
fn destination(text: &str) -> String {
    let layer = || {
        let (path, rest) = text
            .strip_prefix("ogr:dbname='")?
            .split_once("' table=\"")?;
        Some(format!("{path}|layername={}", rest.split_once('"')?.0))
    };
    layer().unwrap_or_else(|| text.into())
}

/// A QGIS data source as a layer argument. That of a file is one already; a text table is a URL.
fn source(uri: &str) -> Result<String> {
    if uri.starts_with("memory:") || uri.starts_with("dbname=") {
        let remedy = "Save the layer to a file, and choose that file in the batch.";
        return Err(Error::input(
            format!("the source {uri:.100} is not a file"),
            remedy,
        ));
    }
    let Some(table) = uri
        .strip_prefix("delimitedtext://")
        .unwrap_or(uri)
        .strip_prefix("file:")
    else {
        return Ok(uri.into());
    };
    let table = table.strip_prefix("//").unwrap_or(table);
    let (path, query) = table.split_once('?').unwrap_or((table, ""));
    let on_drive = path
        .strip_prefix('/')
        .filter(|rest| rest.get(1..2) == Some(":"));
    let mut source = unescape(on_drive.unwrap_or(path));
    for (name, key) in [
        ("xField", "x"),
        ("yField", "y"),
        ("crs", "crs"),
        ("subset", "subset"),
    ] {
        let mut pairs = query.split('&').filter_map(|pair| pair.split_once('='));
        if let Some((_, value)) = pairs.find(|(own, _)| *own == name) {
            source += &format!("|{key}={}", unescape(value));
        }
    }
    Ok(source)
}

/// The points, with the settings that have options as those. A journal knows a job by this form.
fn points_options(source: &str) -> Options {
    const SETTINGS: [(&str, &str); 4] = [
        ("layername=", "layer"),
        ("x=", "x-field"),
        ("y=", "y-field"),
        ("crs=", "points-crs"),
    ];
    let mut options = Options::new();
    let (location, subset) = source.split_once("|subset=").unwrap_or((source, ""));
    if !subset.is_empty() {
        options.insert("where".into(), subset.into());
    }
    let mut kept = Vec::new();
    for part in location.split('|') {
        let setting = SETTINGS
            .iter()
            .find_map(|(key, option)| Some((*option, part.strip_prefix(key)?)));
        match setting {
            Some((option, value)) if !kept.is_empty() => {
                drop(options.insert(option.into(), value.into()))
            }
            _ => kept.push(part),
        }
    }
    options.insert("points".into(), kept.join("|"));
    options
}

fn unescape(text: &str) -> String {
    percent_encoding::percent_decode_str(text)
        .decode_utf8_lossy()
        .into()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    #[test]
    fn a_text_layer_names_its_columns() {
        let source =
            super::source("file:///C:/My%20trees.csv?type=csv&xField=E&yField=N&crs=EPSG:27700");
        let options = super::points_options(&source.unwrap());
        let wanted = [
            ("points", "C:/My trees.csv"),
            ("x-field", "E"),
            ("y-field", "N"),
            ("points-crs", "EPSG:27700"),
        ];
        assert_eq!(
            options,
            wanted
                .map(|(option, value)| (option.to_string(), value.to_string()))
                .into()
        );
    }

    proptest! {
        #![proptest_config(crate::geometry::window::tests::seeded(3000))]

        #[test]
        fn any_value_is_one_job_that_runs_or_fails(value in r#"(QgsCoordinateReferenceSystem\()?r?['"](file:|//|é|:|\?|%|\\|\\u|\\x|d8|00|=|\||\|subset=|'){0,8}['"]\)?"#) {
            let file = serde_json::json!([{"PARAMETERS": {"INPUT": value}, "OUTPUTS": {"OUTPUT": value}}]);
            prop_assert_eq!(super::jobs(&file.to_string(), &["output".into()]).unwrap().len(), 1);
        }
    }
}
