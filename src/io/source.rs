//! The name of a layer with its settings, as QGIS writes it.

use std::fmt;
use std::path::{Path, PathBuf};

use super::geometry::GeometryType;
use crate::base::error::{Error, Result};

const KEYS: &str = "layername, layerid, geometrytype, crs, x, y, encoding, decimal, band, field, classes, count, shapes, key and subset";

/// The character that a table puts before decimals.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "command", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// A layer and how to read it: `FILE|KEY=VALUE|…`. It serves wherever a layer is named by a path.
///
/// | key | value |
/// |---|---|
/// | `layername`, `layerid` | a layer of a container, by name or by position from 0 |
/// | `geometrytype` | only the features of one type, such as `Point`; multi-geometries count too |
/// | `crs` | the CRS, over the file's own, or `none` |
/// | `x`, `y` | a table's columns of coordinates |
/// | `encoding` | the encoding of its text |
/// | `decimal` | a table's decimal sign: `point` or `comma` |
/// | `band` | a raster's band, from 1 |
/// | `field` | the field of a covariate's polygons |
/// | `classes` | `yes` if a covariate's numbers are codes of classes, `no` if they are amounts |
/// | `count` | the field that says how many points a row stands for |
/// | `shapes` | the layer that has the geometry of a table's rows. A `layername` after it is that layer's, as are `crs`, `x` and `y` |
/// | `key` | the field that both have, or `A:B` for the table's and the layer's |
/// | `subset` | an SQL condition. It takes the rest of the text, so it comes last |
///
/// ```
/// use nearstat::{Source, Study, StudyOptions};
///
/// let ward = Source::parse("testdata/wards.geojson")?.with("subset", "name = 'Harbour'")?;
/// assert_eq!(ward.to_string(), "testdata/wards.geojson|subset=name = 'Harbour'");
///
/// let mut options = StudyOptions::default();
/// options.window = Some(ward.into());
/// let study = Study::open("testdata/burglaries.csv", &options)?;
/// assert_eq!(study.pattern().points().len(), 40);
/// # Ok::<(), nearstat::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Source {
    /// As the user wrote it.
    text: PathBuf,
    file: PathBuf,
    pub(crate) layer: Option<String>,
    pub(crate) layer_id: Option<usize>,
    pub(crate) geometry_type: Option<GeometryType>,
    pub(crate) crs: Option<String>,
    pub(crate) x: Option<String>,
    pub(crate) y: Option<String>,
    pub(crate) encoding: Option<String>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) band: Option<usize>,
    pub(crate) field: Option<String>,
    pub(crate) classes: Option<bool>,
    pub(crate) count: Option<String>,
    shapes: Option<PathBuf>,
    shapes_layer: Option<String>,
    key: Option<String>,
    pub(crate) subset: Option<String>,
}

impl Source {
    /// Reads a path with any settings after it. Fails on an unknown key or an impossible value.
    pub fn parse(source: impl AsRef<Path>) -> Result<Self> {
        let text = source.as_ref();
        let mut source = Self {
            text: text.into(),
            file: text.into(),
            ..Self::default()
        };
        let Some((file, settings)) = split_file(text) else {
            return Ok(source);
        };
        source.file = file.into();
        for (key, value) in split_settings(settings) {
            source
                .set(key, value)
                .map_err(|error| error.in_file(text.display()))?;
        }
        if source.shapes.is_some() != source.key.is_some() {
            let error = Error::input(
                "its settings shapes and key go together",
                "Write TABLE|shapes=LAYER|key=FIELD.",
            );
            return Err(error.in_file(text.display()));
        }
        Ok(source)
    }

    /// The layers of a list with commas. A comma may also be part of a condition, of a CRS, or of a name that exists
    /// in the `folder`.
    pub(crate) fn list(text: &str, folder: &Path) -> Vec<String> {
        let pieces: Vec<&str> = text.split(',').collect();
        let is_whole = |text: &str| {
            let times = |sign| text.matches(sign).count();
            let file = text.split('|').next().unwrap_or_default();
            let is_closed = !text.contains('|')
                || times('(') + times('[') <= times(')') + times(']') && times('\'') % 2 == 0;
            is_closed && folder.join(file).exists()
        };
        let (mut layers, mut first) = (Vec::new(), 0);
        while first < pieces.len() {
            let joined = |last: usize| pieces[first..=last].join(",").trim().to_string();
            let last = (first..pieces.len())
                .find(|&last| is_whole(&joined(last)))
                .unwrap_or(first);
            layers.push(joined(last));
            first = last + 1;
        }
        layers.retain(|layer| !layer.is_empty());
        layers
    }

    /// The same layer with one more setting.
    pub fn with(self, key: &str, value: &str) -> Result<Self> {
        let text = self.text.to_string_lossy();
        let (start, subset) = text.split_at(text.find("|subset=").unwrap_or(text.len()));
        if key == "subset" {
            return Self::parse(format!(
                "{start}|subset={}",
                both(self.subset.as_deref(), value)
            ));
        }
        Self::parse(format!("{start}|{key}={value}{subset}"))
    }

    /// The file, folder or URL, without the settings.
    pub fn file(&self) -> &Path {
        &self.file
    }

    /// If it is a table that takes its geometry from a layer, that layer with the settings that are about it.
    pub(crate) fn shapes(&self) -> Option<Self> {
        let file = self.shapes.clone()?;
        Some(Self {
            text: file.clone(),
            file,
            layer: self.shapes_layer.clone(),
            crs: self.crs.clone(),
            x: self.x.clone(),
            y: self.y.clone(),
            ..Self::default()
        })
    }

    /// The field that joins the two: the table's, and the layer's.
    pub(crate) fn keys(&self) -> Option<[&str; 2]> {
        let key = self.key.as_deref()?;
        Some(<[&str; 2]>::from(key.split_once(':').unwrap_or((key, key))).map(str::trim))
    }

    /// Also demands `condition` of every feature.
    pub(crate) fn narrow(&mut self, condition: &str) {
        self.subset = Some(both(self.subset.as_deref(), condition));
    }

    /// Whether it says more than which layer is meant.
    pub(crate) fn has_reading_settings(&self) -> bool {
        let bare = Self {
            text: self.text.clone(),
            file: self.file.clone(),
            layer: self.layer.clone(),
            ..Self::default()
        };
        *self != bare
    }

    fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let refuse =
            |remedy: &str| Error::input(format!("its setting {key} cannot be '{value}'"), remedy);
        match key.trim().to_lowercase().as_str() {
            "layername" if self.shapes.is_some() => self.shapes_layer = Some(value.into()),
            "layername" => self.layer = Some(value.into()),
            "layerid" => {
                self.layer_id = Some(
                    value
                        .parse()
                        .map_err(|_| refuse("Give a position from 0."))?,
                )
            }
            "geometrytype" => {
                let kind = geometry_type(value)
                    .ok_or_else(|| refuse("Give Point, LineString or Polygon."))?;
                self.geometry_type = Some(kind);
            }
            "crs" => self.crs = Some(value.into()),
            "x" => self.x = Some(value.into()),
            "y" => self.y = Some(value.into()),
            "encoding" => self.encoding = Some(value.into()),
            "decimal" => {
                self.decimal = Some(match value.to_lowercase().as_str() {
                    "point" | "." => Decimal::Point,
                    "comma" | "," => Decimal::Comma,
                    _ => return Err(refuse("Give point or comma.")),
                });
            }
            "band" => {
                let band = value.trim().parse().ok().filter(|&band| band > 0);
                self.band = Some(band.ok_or_else(|| refuse("Give a number from 1."))?);
            }
            "field" => self.field = Some(value.into()),
            "classes" => {
                self.classes = Some(match value.to_lowercase().as_str() {
                    "yes" => true,
                    "no" => false,
                    _ => return Err(refuse("Give yes or no.")),
                });
            }
            "count" => self.count = Some(value.into()),
            "shapes" => self.shapes = Some(value.into()),
            "key" => self.key = Some(value.into()),
            "subset" if value.trim().is_empty() => {}
            "subset" => self.narrow(value),
            _ => {
                return Err(Error::input(
                    format!("its setting '{key}' is unknown"),
                    format!("The settings are {KEYS}."),
                ));
            }
        }
        Ok(())
    }
}

fn both(first: Option<&str>, second: &str) -> String {
    match first {
        Some(first) => format!("({first}) AND ({second})"),
        None => second.into(),
    }
}

/// The file and its settings, if there are any. A bar may also be part of a name that exists.
fn split_file(source: &Path) -> Option<(&str, &str)> {
    let text = source
        .to_str()
        .filter(|text| text.contains('|') && !source.exists())?;
    let mut bars = text.match_indices('|').map(|(at, _)| at);
    let end = bars
        .find(|&at| Path::new(&text[..at]).exists())
        .or(text.find('|'))?;
    Some((&text[..end], &text[end + 1..]))
}

/// Each key with its value. A bar that no `KEY=` follows is part of the value before it.
fn split_settings(mut rest: &str) -> Vec<(&str, &str)> {
    let mut settings = Vec::new();
    while !rest.is_empty() {
        let (key, after) = rest.split_once('=').unwrap_or((rest, ""));
        let takes_the_rest = key.trim().eq_ignore_ascii_case("subset");
        let mut bars = after.match_indices('|').map(|(at, _)| at);
        let end = bars
            .find(|&at| !takes_the_rest && starts_with_key(&after[at + 1..]))
            .unwrap_or(after.len());
        settings.push((key, &after[..end]));
        rest = after.get(end + 1..).unwrap_or_default();
    }
    settings
}

fn starts_with_key(text: &str) -> bool {
    text.split('|')
        .next()
        .is_some_and(|setting| setting.contains('='))
}

/// The type that a name such as `MultiPolygon` or `Point25D` stands for.
fn geometry_type(name: &str) -> Option<GeometryType> {
    let name = name.trim().to_lowercase();
    let name = name.trim_end_matches("25d").trim_end_matches(['z', 'm']);
    match name.trim_start_matches("multi") {
        "point" => Some(GeometryType::Point),
        "linestring" | "circularstring" | "compoundcurve" | "curve" => {
            Some(GeometryType::LineString)
        }
        "polygon" | "curvepolygon" | "surface" => Some(GeometryType::Polygon),
        "geometrycollection" => Some(GeometryType::GeometryCollection),
        _ => None,
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.display().fmt(f)
    }
}

impl AsRef<Path> for Source {
    fn as_ref(&self) -> &Path {
        &self.text
    }
}

impl From<Source> for PathBuf {
    fn from(source: Source) -> Self {
        source.text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_subset_takes_the_rest_and_other_values_may_hold_bars_and_signs() {
        let source =
            Source::parse("a.gpkg|layername=in|out|crs=+proj=merc +R=1|subset=a||b='x|y=z'")
                .unwrap();
        assert_eq!(source.file(), Path::new("a.gpkg"));
        assert_eq!(source.layer.as_deref(), Some("in|out"));
        assert_eq!(source.crs.as_deref(), Some("+proj=merc +R=1"));
        assert_eq!(source.subset.as_deref(), Some("a||b='x|y=z'"));
        assert_eq!(source.y, None);
    }

    #[test]
    fn later_settings_go_before_the_subset_and_subsets_add_up() {
        let source = Source::parse("a.csv|subset=n=1").unwrap();
        let source = source
            .with("x", "E")
            .unwrap()
            .with("subset", "m=2")
            .unwrap();
        assert_eq!(source.to_string(), "a.csv|x=E|subset=(n=1) AND (m=2)");
    }

    #[test]
    fn a_list_is_not_cut_within_a_condition() {
        let layers = [
            "make.py|subset=a IN ('b', 'c,d')",
            "absent.tif",
            "make.py|crs=A[1,B[2,3]]",
        ];
        assert_eq!(
            Source::list(&layers.join(", "), Path::new("testdata")),
            layers
        );
    }

    #[test]
    fn what_is_unknown_is_named() {
        for (text, part) in [
            ("a|colour=red", "'colour'"),
            ("a|layerid=x", "layerid"),
            ("a|bare", "'bare'"),
        ] {
            assert!(
                Source::parse(text).unwrap_err().cause().contains(part),
                "{text}"
            );
        }
    }
}
