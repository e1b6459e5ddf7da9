//! Reads GeoJSON and its one-feature-a-line forms as a stream.
//!
//! The `geojson` crate reads the geometry. Its streaming reader takes only a collection, drops the
//! `crs` member and is several times slower, so the features are cut apart here.

mod geometry;
mod ids;
mod object;
mod plain_point;
mod splitter;

use std::collections::HashMap;
use std::path::Path;
use std::sync::OnceLock;

use rayon::prelude::*;

use self::ids::Ids;
use self::object::Parsed;
use self::splitter::{Batch, Fault, invalid};
use super::text::{TextFile, decoded};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::warning::Warning;
use crate::crs::system::{Crs, fits_among_degrees};
use crate::io::feature::{Feature, Field, Names, Value, Visitor};
use crate::io::geometry::xy;
use crate::io::infer::Inference;
use crate::io::pipeline::pipeline;
use crate::io::reader::{Reader, Request};

pub(super) struct GeoJson {
    file: TextFile,
    /// Known after any pass over the file, since `crs` may come last.
    survey: OnceLock<Survey>,
    schema: OnceLock<Schema>,
}

struct Survey {
    crs_members: Vec<Vec<u8>>,
    all_degrees: bool,
    whole_ids: bool,
}

struct Schema {
    fields: Vec<Field>,
    positions: HashMap<String, usize>,
    /// Whether ids that are not whole numbers make the first field.
    id_field: bool,
}

/// Whether a file that starts like this is JSON, and not one of the dialects that GDAL reads.
pub(super) fn recognises(glimpse: &str) -> bool {
    let mut start = glimpse
        .chars()
        .filter(|c| !c.is_whitespace() && *c != '\u{1e}');
    let is_json = matches!(
        (start.next(), start.next()),
        (Some('{'), Some('"' | '}')) | (Some('['), Some('{' | ']'))
    );
    let has = |word: &str| glimpse.contains(word);
    let is_other = has("\"Topology\"")
        || has("\"esriGeometry")
        || has("\"attributes\"") && has("\"spatialReference\"");
    is_json && (!is_other || has_geojson_type(glimpse))
}

/// Refuses GeoJSON that starts below a comment or a title, and so could be taken for a table.
pub(super) fn check_nothing_above(glimpse: &str) -> Result<()> {
    let mut later_lines = glimpse.match_indices('\n').map(|(end, _)| &glimpse[end..]);
    if later_lines.any(|rest| recognises(rest) && has_geojson_type(rest)) {
        return Err(Error::input(
            "other text stands above its GeoJSON",
            "Remove the lines before the first `{`.",
        ));
    }
    Ok(())
}

fn has_geojson_type(glimpse: &str) -> bool {
    let compact: String = glimpse.split_whitespace().collect();
    compact.contains(r#""type":"Feature""#) || compact.contains(r#""type":"FeatureCollection""#)
}

/// Whether JSON that starts like this could hold a layer, in any dialect.
pub(super) fn mentions_features(glimpse: &str) -> bool {
    [
        "\"features\"",
        "\"coordinates\"",
        "\"geometry",
        "\"Topology\"",
    ]
    .iter()
    .any(|word| glimpse.contains(word))
}

impl GeoJson {
    pub(super) fn open(path: &Path, request: &Request) -> Result<Self> {
        Ok(Self {
            file: TextFile::open(path, request.source.encoding.as_deref())?,
            survey: OnceLock::new(),
            schema: OnceLock::new(),
        })
    }

    /// One pass over the file. A thread splits it while the others parse.
    fn pass(
        &self,
        with_properties: bool,
        visit: &mut dyn FnMut(Parsed) -> Result<()>,
    ) -> Result<()> {
        let locate = |fault: Fault| fault.error.at(self.file.line_at(fault.offset));
        let mut all_degrees = true;
        let mut whole_ids = false;
        let take = |batch: &mut Batch| {
            for parsed in self.parse_batch(batch, with_properties) {
                let parsed = parsed.map_err(locate)?;
                whole_ids |= matches!(parsed.id, Value::Int(_)) || parsed.id_property.is_some();
                if let Some(geometry) = &parsed.geometry {
                    geometry.shape.each_path(&mut |path| {
                        all_degrees = all_degrees && path.iter().map(xy).all(fits_among_degrees)
                    });
                }
                visit(parsed)?;
            }
            Ok(())
        };
        let reader = self.file.reader()?;
        let crs_members = pipeline(|emit| splitter::split(reader, emit), take)?.map_err(locate)?;
        self.survey.get_or_init(|| Survey {
            crs_members,
            all_degrees,
            whole_ids,
        });
        Ok(())
    }

    fn parse_batch(&self, batch: &Batch, with_properties: bool) -> Vec<Result<Parsed, Fault>> {
        let ranges = batch.features.par_iter().with_min_len(256);
        ranges
            .map(|range| {
                let text = decoded(&batch.text[range.clone()]);
                object::parse(&text, with_properties).map_err(|mut fault| {
                    fault.offset += batch.offset + range.start as u64;
                    fault
                })
            })
            .collect()
    }

    fn schema(&self) -> Result<&Schema> {
        if let Some(schema) = self.schema.get() {
            return Ok(schema);
        }
        let mut columns = Vec::<(String, Inference)>::new();
        let mut positions = HashMap::new();
        let mut ids = Inference::default();
        let mut id_field = false;
        self.pass(true, &mut |parsed| {
            ids.see(&parsed.id);
            id_field |= !matches!(parsed.id, Value::Null | Value::Int(_));
            for (name, value) in parsed.properties {
                let position = *positions.entry(name).or_insert_with_key(|name| {
                    columns.push((name.clone(), Inference::default()));
                    columns.len() - 1
                });
                columns[position].1.see(&value);
            }
            limits::check(
                "the number of different properties",
                columns.len(),
                limits::FIELDS,
            )
        })?;
        let mut fields: Vec<Field> = columns
            .into_iter()
            .map(|(name, inference)| Field::new(name, inference.kind()))
            .collect();
        if id_field {
            fields.insert(0, Field::new(Names::of(&fields).claim("id"), ids.kind()));
        }
        Ok(self.schema.get_or_init(|| Schema {
            fields,
            positions,
            id_field,
        }))
    }
}

/// The `crs` member of the 2008 specification. A link is never followed, only read for its name.
fn named_crs(member: &[u8]) -> Result<Option<Crs>> {
    let member: serde_json::Value =
        serde_json::from_slice(member).map_err(|_| invalid("its crs member is not valid JSON"))?;
    let properties = &member["properties"];
    match (
        member
            .as_str()
            .or(properties["name"].as_str())
            .or(properties["urn"].as_str()),
        &properties["code"],
        &properties["href"],
    ) {
        (Some(name), ..) => Crs::parse(name),
        (None, code, _) if !code.is_null() => {
            Crs::from_code("EPSG", code.to_string().trim_matches('"')).map(Some)
        }
        (None, _, serde_json::Value::String(link)) => {
            match link.to_lowercase().split_once("/epsg/") {
                Some((_, rest)) => Crs::from_code(
                    "EPSG",
                    rest.split('/').find(|part| part.len() > 3).unwrap_or(rest),
                )
                .map(Some),
                None => Crs::parse(link),
            }
        }
        _ => Ok(None),
    }
}

impl Reader for GeoJson {
    fn fields(&self) -> Result<Vec<Field>> {
        Ok(self.schema()?.fields.clone())
    }

    fn crs(&self) -> Result<Option<Crs>> {
        let Some(survey) = self.survey.get() else {
            return self.pass(false, &mut |_| Ok(())).and_then(|()| self.crs());
        };
        let named: Vec<Crs> = survey
            .crs_members
            .iter()
            .filter_map(|member| named_crs(member).transpose())
            .collect::<Result<_>>()?;
        match named.first() {
            Some(first) if named.iter().all(|other| other.same_as(first)) => {
                Ok(Some(first.clone()))
            }
            Some(_) => Err(invalid("its parts name different coordinate systems")),
            None => survey.all_degrees.then(Crs::wgs84).transpose(),
        }
    }

    fn scan(&self, attributes: bool, visit: Visitor) -> Result<()> {
        let schema = attributes.then(|| self.schema()).transpose()?;
        let mut feature = Feature::default();
        let mut ids = Ids::default();
        self.pass(attributes, &mut |parsed| {
            feature.id = ids.next(&parsed);
            feature.geometry = parsed.geometry;
            feature.values.clear();
            if let Some(Schema {
                fields,
                positions,
                id_field,
            }) = schema
            {
                feature.values.extend(id_field.then_some(parsed.id));
                feature.values.resize(fields.len(), Value::Null);
                for (name, value) in parsed.properties {
                    let at = positions
                        .get(&name)
                        .ok_or_else(|| invalid("it changed while it was being read"))?;
                    feature.values[at + usize::from(*id_field)] = value;
                }
            }
            visit(&mut feature)
        })
    }

    fn has_own_ids(&self) -> bool {
        self.survey.get().is_some_and(|survey| survey.whole_ids)
    }

    fn warnings(&self, attributes: bool) -> Vec<Warning> {
        Vec::from_iter(self.file.warning().filter(|_| attributes))
    }
}
