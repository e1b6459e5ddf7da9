//! Reads Shapefiles.
//!
//! The `shapefile` crate decodes the geometry. The table is read here, since the `dbase` crate
//! skips deleted rows without saying which, and crops wide numbers.

mod code_page;
mod dbf;
mod record;
mod shp;

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use self::dbf::Dbf;
use self::shp::Shapes;
pub(super) use self::shp::holds;
use super::{gdal, text};
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::crs::system::Crs;
use crate::io::choose::check_single_layer;
use crate::io::errors::{damaged, unreadable};
use crate::io::feature::{Feature, Field, Visitor};
use crate::io::paths::extension;
use crate::io::reader::{Reader, Request};
use crate::io::sidecars;

pub(super) struct Shapefile {
    shp: PathBuf,
    shx: Option<PathBuf>,
    prj: Option<PathBuf>,
    cpg: Option<PathBuf>,
    dbf: Option<Dbf>,
    has_lost_letters: AtomicBool,
    has_spare_rows: AtomicBool,
    has_nested_shells: AtomicBool,
}

fn small_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path).map_err(unreadable)?;
    std::io::Read::read_to_end(&mut std::io::Read::take(file, 1 << 20), &mut bytes)
        .map_err(unreadable)?;
    Ok(text::glimpse(&bytes).trim().into())
}

/// The CRS in a `.prj` file, with its code if it is a registered one.
pub(super) fn read_prj(path: &Path) -> Result<Option<Crs>> {
    let definition = small_text(path)?;
    if definition.is_empty() {
        return Ok(None);
    }
    if definition.to_lowercase().starts_with("projection") && !definition.contains('[') {
        return Ok(gdal::arc_info_crs(path)?.map(Crs::identified));
    }
    Ok(Crs::parse(&definition)?.map(Crs::identified))
}

impl Shapefile {
    /// `path` may name any of the Shapefile's parts.
    pub(super) fn open(path: &Path, request: &Request) -> Result<Self> {
        check_single_layer(path, request)?;
        let part = |extension| sidecars::find(path, extension);
        let shp = if extension(path) == "shp" {
            Some(path.into())
        } else {
            part("shp")
        };
        let shp = shp.ok_or_else(|| {
            Error::input(
                "there is no .shp file beside it",
                "Keep the parts of a Shapefile together.",
            )
        })?;
        let cpg = part("cpg");
        let declared = cpg.as_deref().map(small_text).transpose()?;
        let dbf = part("dbf")
            .map(|dbf| {
                Dbf::open(
                    &dbf,
                    request.source.encoding.as_deref(),
                    declared.as_deref(),
                )
            })
            .transpose()?;
        Ok(Self {
            shp,
            shx: part("shx"),
            prj: part("prj"),
            cpg,
            dbf,
            has_lost_letters: AtomicBool::new(false),
            has_spare_rows: AtomicBool::new(false),
            has_nested_shells: AtomicBool::new(false),
        })
    }
}

impl Reader for Shapefile {
    fn fields(&self) -> Result<Vec<Field>> {
        self.dbf
            .as_ref()
            .map_or(Ok(Vec::new()), |dbf| dbf.fields().map(<[Field]>::to_vec))
    }

    fn crs(&self) -> Result<Option<Crs>> {
        let Some(prj) = &self.prj else {
            return Ok(None);
        };
        read_prj(prj).map_err(|error| error.at("its .prj"))
    }

    fn scan(&self, attributes: bool, visit: Visitor) -> Result<()> {
        let mut shapes = Shapes::open(&self.shp, self.shx.as_deref())?;
        let mut rows = self.dbf.as_ref().map(Dbf::rows).transpose()?;
        let mut feature = Feature::default();
        let mut count = 0;
        let fields = if attributes {
            self.fields()?
        } else {
            Vec::new()
        };
        while let Some(geometry) = shapes
            .next()
            .map_err(|error| error.at(format!("record {}", count + 1)))?
        {
            feature.id = count;
            feature.geometry = geometry;
            count += 1;
            if !attributes || rows.is_none() {
                feature.values.clear();
            }
            if let Some(rows) = &mut rows {
                if !rows.advance()? {
                    return Err(damaged(
                        "it has more shapes than its .dbf has rows, so they cannot be matched",
                    ));
                }
                if rows.is_deleted() {
                    continue;
                }
                if attributes && rows.values(&fields, &mut feature.values) {
                    self.has_lost_letters.store(true, Relaxed);
                }
            }
            visit(&mut feature)?;
        }
        if let Some(rows) = &mut rows {
            self.has_spare_rows.store(rows.advance()?, Relaxed);
        }
        self.has_nested_shells
            .store(shapes.has_nested_shells, Relaxed);
        Ok(())
    }

    fn warnings(&self, attributes: bool) -> Vec<Warning> {
        let mut warnings = Vec::new();
        if attributes && self.dbf.is_none() {
            let message = "The Shapefile has no .dbf, so its features have no attributes. Keep \
                           the parts of a Shapefile together.";
            warnings.push(Warning::new(WarningCode::MissingSidecar, message));
        }
        if self.has_spare_rows.load(Relaxed) {
            let message = "Its .dbf has more rows than there are shapes, and the last were left out. \
                           Check that the parts come from one copy of the Shapefile.";
            warnings.push(Warning::new(WarningCode::FeaturesSkipped, message));
        }
        if self.has_nested_shells.load(Relaxed) {
            let message = "A ring inside another runs as a shell does, and was taken for a hole. If it \
                           is land, remove that ring in a GIS.";
            warnings.push(Warning::new(WarningCode::WindowRepaired, message));
        }
        if attributes && self.has_lost_letters.load(Relaxed) {
            let message = "Some of its text is not in the encoding that was declared, and those letters were lost. Name the true one with `encoding`.";
            warnings.push(Warning::new(WarningCode::AssumedEncoding, message));
        }
        warnings.extend(
            self.dbf
                .iter()
                .filter(|_| attributes)
                .flat_map(|dbf| dbf.doubt.clone()),
        );
        warnings
    }

    fn files(&self) -> Vec<PathBuf> {
        let dbf = self.dbf.as_ref().map(|dbf| dbf.path.clone());
        [
            Some(self.shp.clone()),
            self.shx.clone(),
            dbf,
            self.prj.clone(),
            self.cpg.clone(),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}
