//! Reads every other vector format through GDAL.

use std::path::{Path, PathBuf};

use super::text::utf8_or_western;
use super::{archive, condition};
use crate::base::error::{Error, Result};
use crate::crs::system::Crs;
use crate::io::choose::{Holds, Listed, PEEKED_FEATURES, choose, suitable};
use crate::io::errors::unreadable;
use crate::io::feature::{Feature, Field, FieldKind, Value, Visitor, is_named_key};
use crate::io::gdal::broken;
use crate::io::gdal::dataset::{Content, Dataset};
use crate::io::gdal::library::Gdal;
use crate::io::gdal::messages::Quiet;
use crate::io::gdal::offline::{self, Offline};
pub(super) use crate::io::gdal::srs::arc_info_as_wkt;
use crate::io::gdal::vector::{self, Layer};
use crate::io::geometry::{Geometry, wkb};
use crate::io::paths::{extension, is_url};
use crate::io::reader::{Reader, Request};

struct Ogr {
    path: PathBuf,
    /// One layer, or the folders of a KML file taken together.
    layers: Vec<usize>,
    /// The name of the first.
    name: String,
    /// Whether the first field is the column of ids.
    has_key: bool,
    /// A condition on a GeoPackage that calls functions which only GDAL has.
    filter: Option<String>,
    fields: Vec<Field>,
    crs: Result<Option<Crs>>,
    own_ids: bool,
}

/// Runs `work` on the data set. GDAL's handles belong to one thread, so none is kept.
fn with_dataset<T>(path: &Path, work: impl FnOnce(&Dataset, &Quiet) -> Result<T>) -> Result<T> {
    let gdal = Gdal::loaded()?;
    let driver = if is_url(path) {
        None
    } else {
        offline::driver_for(path)
    };
    let quiet = Quiet::new(gdal);
    let _offline = (!is_url(path)).then(|| Offline::new(gdal));
    // An absolute path cannot be mistaken for a connection string.
    let name: PathBuf = if is_url(path) {
        format!("/vsicurl/{}", path.display()).into()
    } else {
        std::path::absolute(path).map_err(unreadable)?
    };
    let drivers = offline::local_drivers(gdal);
    let open_options: &[&str] = match driver.as_deref() {
        Some("GML") => &["WRITE_GFS=NO", "DOWNLOAD_SCHEMA=NO"],
        _ => &[],
    };
    let dataset =
        Dataset::open(gdal, &name, Content::Vector, &drivers, open_options).map_err(|error| {
            match driver {
                Some(_) => broken(error),
                None if is_url(path) => Error::input(
                    "no layer can be read from that address",
                    "Check it, or download the file.",
                ),
                None => Error::input(
                    "it is not in a vector format that nearstat or GDAL reads",
                    "Save it as GeoPackage, Shapefile, GeoJSON or CSV.",
                ),
            }
        })?;
    let _ = quiet.failure();
    work(&dataset, &quiet)
}

fn geometry_of(feature: &vector::Feature) -> Result<Option<Geometry>> {
    feature.wkb().map_or(Ok(None), |bytes| wkb::decode(&bytes))
}

/// What a layer holds, from its first features, since many formats declare nothing or list
/// layers that are empty.
fn holds(layer: &Layer) -> Holds {
    let mut holds = Holds::default();
    for feature in layer.features().take(PEEKED_FEATURES) {
        holds.include(geometry_of(&feature).ok().flatten().as_ref());
    }
    holds
}

impl Ogr {
    fn open(path: &Path, request: &Request) -> Result<Self> {
        if !is_url(path) {
            offline::check_virtual(path, 0)?;
            if extension(path) == "kmz" {
                archive::open_zip(path)?;
            }
        }
        with_dataset(path, |dataset, _| {
            let must_peek = request.source.layer.is_none() && dataset.layer_count() > 1;
            let mut layers = Vec::new();
            for position in 0..dataset.layer_count() {
                let layer = dataset.layer(position).map_err(broken)?;
                let holds = if must_peek {
                    holds(&layer)
                } else {
                    Holds::ANYTHING
                };
                layers.push(Listed {
                    name: layer.name(),
                    holds,
                });
            }
            let mut positions = Vec::new();
            if must_peek && request.source.layer_id.is_none() && dataset.driver().ends_with("KML") {
                positions = suitable(&layers, request);
            }
            if positions.is_empty() {
                positions.push(choose(&layers, request)?);
            }
            let layer = dataset.layer(positions[0]).map_err(broken)?;
            let mut all_fields: Vec<Field> = Vec::new();
            for &position in &positions {
                for field in dataset.layer(position).map_err(broken)?.fields() {
                    if all_fields.iter().all(|known| known.name != field.name) {
                        all_fields.push(field);
                    }
                }
            }
            let key = layer.id_column();
            let own_ids = !key.is_empty();
            let has_key = is_named_key(&key)
                && all_fields
                    .iter()
                    .all(|field| !field.name.eq_ignore_ascii_case(&key));
            if has_key {
                all_fields.insert(0, Field::new(key, FieldKind::Int64));
            }
            Ok(Self {
                path: path.into(),
                layers: positions,
                name: layer.name(),
                has_key,
                filter: request.source.subset.clone(),
                fields: all_fields,
                crs: layer.crs(),
                own_ids,
            })
        })
    }

    fn scan_layer(
        &self,
        layer: Layer,
        fields: &[Field],
        quiet: &Quiet,
        visit: Visitor,
    ) -> Result<()> {
        if let Some(condition) = &self.filter
            && let Err(reason) = layer.select(condition)
        {
            return Err(self.rejected(condition, &reason));
        }
        let own = layer.fields();
        let columns: Vec<Option<usize>> = fields
            .iter()
            .map(|field| own.iter().position(|own| own.name == field.name))
            .collect();
        let mut features = layer.features();
        for position in 0_i64.. {
            // GDAL ends a damaged layer as it ends a whole one, and only leaves a message.
            let next = features.next();
            if let Some(message) = quiet.failure() {
                return Err(match &self.filter {
                    Some(condition) if position == 0 => self.rejected(condition, &message),
                    _ => broken(message).at(format!("after {position} features")),
                });
            }
            let Some(feature) = next else { break };
            let id = feature.id().unwrap_or(position);
            let mut values = Vec::new();
            for (field, column) in fields.iter().zip(&columns) {
                values.push(match column {
                    Some(column) => value(&feature, *column, field.kind),
                    None if self.has_key => Value::Int(id),
                    None => Value::Null,
                });
            }
            visit(&mut Feature::new(id, geometry_of(&feature)?, values))?;
            let _ = quiet.failure();
        }
        Ok(())
    }

    fn rejected(&self, condition: &str, message: &str) -> Error {
        // SQLite's complaint follows the whole statement that GDAL built.
        let reason = match message.rsplit_once(" - ") {
            Some((_, complaint)) if message.starts_with("failed to prepare") => complaint,
            _ => message,
        };
        condition::rejected(condition, reason, &self.fields)
    }
}

fn value(feature: &vector::Feature, position: usize, kind: FieldKind) -> Value {
    let Some(bytes) = feature.printed(position) else {
        return Value::Null;
    };
    let text = utf8_or_western(&bytes);
    match kind {
        FieldKind::Bool => Value::Bool(feature.whole(position) != 0),
        FieldKind::Int16 | FieldKind::Int32 | FieldKind::Int64 => {
            Value::Int(feature.whole(position))
        }
        FieldKind::Float32 | FieldKind::Real => Value::Real(feature.real(position)),
        FieldKind::Text | FieldKind::Time => Value::Text(text.into()),
        FieldKind::Date | FieldKind::DateTime => Value::Text(iso_8601(&text)),
        FieldKind::Bytes => Value::Bytes(feature.binary(position)),
        FieldKind::Json => match feature.list(position) {
            Some(list) => Value::json(&list.to_string()),
            None => Value::json(&text),
        },
    }
}

/// From GDAL's `2024/05/01 12:30:00+0530`.
fn iso_8601(text: &str) -> String {
    let text = text.replace('/', "-").replace(' ', "T");
    match text
        .rfind(['+', '-'])
        .filter(|&sign| sign > 10)
        .map(|sign| text.split_at(sign))
    {
        Some((local, "+00")) => format!("{local}Z"),
        Some((local, zone)) if zone.len() == 3 => format!("{local}{zone}:00"),
        Some((local, zone)) if zone.len() == 5 && zone.is_ascii() => {
            format!("{local}{}:{}", &zone[..3], &zone[3..])
        }
        _ => text,
    }
}

impl Reader for Ogr {
    fn fields(&self) -> Result<Vec<Field>> {
        Ok(self.fields.clone())
    }

    fn crs(&self) -> Result<Option<Crs>> {
        self.crs.clone()
    }

    fn scan(&self, attributes: bool, visit: Visitor) -> Result<()> {
        let fields = if attributes { &self.fields[..] } else { &[] };
        with_dataset(&self.path, |dataset, quiet| {
            let mut count = 0;
            for &position in &self.layers {
                let layer = dataset.layer(position).map_err(broken)?;
                self.scan_layer(layer, fields, quiet, &mut |feature| {
                    count += 1;
                    // Each folder numbers its own features from 1.
                    if self.layers.len() > 1 {
                        feature.id = count;
                    }
                    visit(feature)
                })?;
            }
            Ok(())
        })
    }

    fn has_own_ids(&self) -> bool {
        self.own_ids
    }

    fn table_name(&self) -> Option<&str> {
        Some(&self.name)
    }
}

pub(crate) fn open(path: &Path, request: &Request) -> Result<Box<dyn Reader>> {
    Ok(Box::new(Ogr::open(path, request)?))
}

/// Whether one of GDAL's drivers claims the file.
pub(super) fn recognises(path: &Path) -> bool {
    offline::driver_for(path).is_some()
}
