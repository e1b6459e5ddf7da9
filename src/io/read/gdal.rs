//! Reads every other vector format through GDAL.

use std::path::{Path, PathBuf};

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use gdal::errors::GdalError;
use gdal::spatial_ref::SpatialRef;
use gdal::vector::{self, FieldValue, Layer, LayerAccess};
use gdal::{Dataset, GdalOpenFlags};
use gdal_sys::{OGRFieldSubType as Subtype, OGRFieldType as Type};
use serde_json::json;

use super::{archive, condition};
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::crs::system::Crs;
use crate::io::choose::{Holds, Listed, PEEKED_FEATURES, choose, suitable};
use crate::io::errors::unreadable;
use crate::io::feature::{Feature, Field, FieldKind, Value, Visitor, is_named_key};
use crate::io::gdal::offline::{self, Offline};
use crate::io::gdal::unwrapped::{Hooks, details, has_value, take_failure};
use crate::io::gdal::{self as library, broken, crs_of, unread};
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
    has_lost_letters: AtomicBool,
}

/// Runs `work` on the data set. GDAL's handles belong to one thread, so none is kept.
fn with_dataset<T>(path: &Path, work: impl FnOnce(&Dataset) -> Result<T>) -> Result<T> {
    let driver = (!is_url(path)).then(|| offline::driver_for(path)).flatten();
    let _online = is_url(path).then(|| Hooks::new(true));
    let _offline = (!is_url(path)).then(Offline::new);
    // An absolute path cannot be mistaken for a connection string.
    let name: PathBuf = if is_url(path) {
        format!("/vsicurl/{}", path.display()).into()
    } else {
        std::path::absolute(path).map_err(unreadable)?
    };
    let drivers = offline::local_drivers();
    let open_options: &[&str] = match driver.as_deref() {
        Some("GML") => &["WRITE_GFS=NO", "DOWNLOAD_SCHEMA=NO"],
        _ => &[],
    };
    let dataset = library::open(&name, GdalOpenFlags::GDAL_OF_VECTOR, &drivers, open_options)
        .map_err(|error| match driver {
            Some(_) => broken(error),
            None if is_url(path) => Error::input(
                "no layer can be read from that address",
                "Check it, or download the file.",
            ),
            None => Error::input(
                "it is not in a vector format that nearstat or GDAL reads",
                "Save it as GeoPackage, Shapefile, GeoJSON or CSV.",
            ),
        })?;
    // Drivers that tried the file in vain have left their complaints.
    take_failure();
    work(&dataset)
}

fn geometry_of(feature: &vector::Feature) -> Result<Option<Geometry>> {
    // The crate's `geometry` gives a feature without one a null geometry, and this way says so.
    match feature.geometry_by_index(0) {
        Ok(geometry) => wkb::decode(&geometry.iso_wkb().map_err(broken)?),
        Err(_) => Ok(None),
    }
}

fn fields_of(layer: &Layer) -> Vec<Field> {
    let described = layer.defn().fields().zip(details(layer).fields);
    let fields = described.map(|(own, (subtype, has_domain))| Field {
        has_domain,
        ..Field::new(own.name(), kind_of(own.field_type(), subtype))
            .with_width(own.width().try_into().ok())
    });
    fields.collect()
}

fn kind_of(main: Type::Type, subtype: Subtype::Type) -> FieldKind {
    match (main, subtype) {
        (Type::OFTInteger, Subtype::OFSTBoolean) => FieldKind::Bool,
        (Type::OFTInteger, Subtype::OFSTInt16) => FieldKind::Int16,
        (Type::OFTInteger, _) => FieldKind::Int32,
        (Type::OFTInteger64, _) => FieldKind::Int64,
        (Type::OFTReal, Subtype::OFSTFloat32) => FieldKind::Float32,
        (Type::OFTReal, _) => FieldKind::Real,
        (Type::OFTDate, _) => FieldKind::Date,
        (Type::OFTTime, _) => FieldKind::Time,
        (Type::OFTDateTime, _) => FieldKind::DateTime,
        (Type::OFTBinary, _) => FieldKind::Bytes,
        (
            Type::OFTIntegerList | Type::OFTInteger64List | Type::OFTRealList | Type::OFTStringList,
            _,
        )
        | (_, Subtype::OFSTJSON) => FieldKind::Json,
        _ => FieldKind::Text,
    }
}

/// What a layer holds, from its first features, since many formats declare nothing or list
/// layers that are empty.
fn holds(layer: &mut Layer) -> Holds {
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
        with_dataset(path, |dataset| {
            let must_peek = request.source.layer.is_none() && dataset.layer_count() > 1;
            let mut layers = Vec::new();
            for position in 0..dataset.layer_count() {
                let mut layer = dataset.layer(position).map_err(broken)?;
                let holds = if must_peek {
                    holds(&mut layer)
                } else {
                    Holds::ANYTHING
                };
                layers.push(Listed {
                    name: layer.name(),
                    holds,
                });
            }
            let mut positions = Vec::new();
            if must_peek
                && request.source.layer_id.is_none()
                && dataset.driver().short_name().ends_with("KML")
            {
                positions = suitable(&layers, request);
            }
            if positions.is_empty() {
                positions.push(choose(&layers, request)?);
            }
            let layer = dataset.layer(positions[0]).map_err(broken)?;
            let mut all_fields: Vec<Field> = Vec::new();
            for &position in &positions {
                for field in fields_of(&dataset.layer(position).map_err(broken)?) {
                    if all_fields.iter().all(|known| known.name != field.name) {
                        all_fields.push(field);
                    }
                }
            }
            let key = details(&layer).id_column;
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
                crs: crs_of(layer.spatial_ref()),
                own_ids,
                has_lost_letters: AtomicBool::new(false),
            })
        })
    }

    fn scan_layer(&self, mut layer: Layer, fields: &[Field], visit: Visitor) -> Result<()> {
        if let Some(condition) = &self.filter
            && layer.set_attribute_filter(condition).is_err()
        {
            return Err(self.rejected(condition, &take_failure().unwrap_or_default()));
        }
        let own = fields_of(&layer);
        let columns: Vec<Option<usize>> = fields
            .iter()
            .map(|field| own.iter().position(|own| own.name == field.name))
            .collect();
        let mut features = layer.features();
        for position in 0_i64.. {
            // GDAL ends a damaged layer as it ends a whole one, and only leaves a message.
            let next = features.next();
            if let Some(message) = take_failure() {
                return Err(match &self.filter {
                    Some(condition) if position == 0 => self.rejected(condition, &message),
                    _ => unread(&message).at(format!("after {position} features")),
                });
            }
            let Some(feature) = next else { break };
            let id = feature.fid().map_or(position, |id| id as i64);
            let mut values = Vec::new();
            for (field, column) in fields.iter().zip(&columns) {
                values.push(match column {
                    Some(column) => value(&feature, *column, field.kind).map_err(broken)?,
                    None if self.has_key => Value::Int(id),
                    None => Value::Null,
                });
            }
            let is_garbled =
                |value: &Value| matches!(value, Value::Text(text) if text.contains('\u{fffd}'));
            self.has_lost_letters
                .fetch_or(values.iter().any(is_garbled), Relaxed);
            visit(&mut Feature::new(id, geometry_of(&feature)?, values))?;
            take_failure();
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

fn value(feature: &vector::Feature, position: usize, kind: FieldKind) -> Result<Value, GdalError> {
    if !has_value(feature, position) {
        return Ok(Value::Null);
    }
    // The crate has no type for bytes or times of day, and takes a time without a zone for UTC.
    let text = feature.field_as_string(position)?.unwrap_or_default();
    Ok(match kind {
        FieldKind::Bool => feature
            .field_as_integer(position)?
            .map(|number| number != 0)
            .into(),
        FieldKind::Int16 | FieldKind::Int32 | FieldKind::Int64 => {
            feature.field_as_integer64(position)?.into()
        }
        FieldKind::Float32 | FieldKind::Real => feature.field_as_double(position)?.into(),
        FieldKind::Text | FieldKind::Time => Value::Text(text),
        FieldKind::Date | FieldKind::DateTime => Value::Text(iso_8601(&text)),
        FieldKind::Bytes => hex::decode(&text).map_or(Value::Text(text), Value::Bytes),
        FieldKind::Json => Value::json(&match feature.field(position)? {
            Some(FieldValue::IntegerListValue(list)) => json!(list).to_string(),
            Some(FieldValue::Integer64ListValue(list)) => json!(list).to_string(),
            Some(FieldValue::RealListValue(list)) => json!(list).to_string(),
            Some(FieldValue::StringListValue(list)) => json!(list).to_string(),
            _ => text,
        }),
    })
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
        with_dataset(&self.path, |dataset| {
            let mut count = 0;
            for &position in &self.layers {
                let layer = dataset.layer(position).map_err(broken)?;
                self.scan_layer(layer, fields, &mut |feature| {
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

    fn warnings(&self, attributes: bool) -> Vec<Warning> {
        let message = "Some of its text is not in the encoding that the file declares, and those letters were lost. Convert it with ogr2ogr first.";
        let warning = Warning::new(WarningCode::AssumedEncoding, message);
        Vec::from_iter((attributes && self.has_lost_letters.load(Relaxed)).then_some(warning))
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

/// Translates the keyword-and-value `.prj` file of ArcInfo.
pub(super) fn arc_info_crs(path: &Path) -> Result<Option<Crs>> {
    let _offline = Offline::new();
    // With this prefix, GDAL reads the file as ArcInfo wrote it.
    let system = SpatialRef::from_definition(&format!(
        "ESRI::{}",
        std::path::absolute(path).map_err(unreadable)?.display()
    ));
    crs_of(Some(system.map_err(|_| {
        Error::input(
            "the ArcInfo projection file cannot be read",
            "Name the CRS with `points_crs=EPSG:CODE`.",
        )
    })?))
}
