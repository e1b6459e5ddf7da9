//! The files beside a raster that say where it is and what its values mean.

use std::path::{Path, PathBuf};

use roxmltree::{Document, Node};

use super::{Header, Placement, RasterFile};
use crate::base::error::{Error, Result};
use crate::crs::system::Crs;
use crate::io::errors::unreadable;
use crate::io::paths::extension;
use crate::io::sidecars::find;

/// The file whose name is that of the raster with one more extension, in any letter case.
pub(super) fn beside(path: &Path, added: &str) -> Option<PathBuf> {
    find(path, &format!("{}.{added}", extension(path)))
}

fn six_numbers<'a>(words: impl Iterator<Item = &'a str>) -> Option<[f64; 6]> {
    let numbers: Option<Vec<f64>> = words.map(|word| word.trim().parse().ok()).collect();
    numbers?.try_into().ok()
}

/// A world file gives the centre of the first cell.
pub(super) fn world_file(path: &Path) -> Option<Placement> {
    let file = find(path, "tfw").or_else(|| find(path, "wld"))?;
    let [x_across, y_across, x_down, y_down, x, y] =
        six_numbers(std::fs::read_to_string(file).ok()?.split_whitespace())?;
    let mut placement = Placement::from_gdal([x, x_across, x_down, y, y_across, y_down]);
    placement.origin = placement.place(-0.5, -0.5);
    Some(placement)
}

fn text_of<'a>(parent: Node<'a, '_>, name: &str) -> Option<&'a str> {
    parent
        .children()
        .find(|child| child.has_tag_name(name))?
        .text()
}

/// Lets any `.aux.xml` file overrule the raster's own header, as it does for GDAL.
pub(super) fn apply_auxiliary(file: &RasterFile, header: &mut Header) -> Result<()> {
    let Some(path) = beside(&file.path, "aux.xml") else {
        return Ok(());
    };
    let bytes = std::fs::read(path).map_err(unreadable)?;
    let text = String::from_utf8_lossy(&bytes);
    let document = Document::parse(&text).map_err(|error| {
        Error::input(
            format!("its .aux.xml cannot be read ({error})"),
            "Mend that file, or remove it if it holds only statistics.",
        )
    })?;
    let root = document.root_element();
    if let Some(definition) = text_of(root, "SRS") {
        header.crs = Crs::parse(definition).map(|crs| crs.map(Crs::identified));
    }
    if let Some(numbers) =
        text_of(root, "GeoTransform").and_then(|text| six_numbers(text.split(',')))
    {
        header.placement = Some(Placement::from_gdal(numbers));
    }
    let number = (file.band + 1).to_string();
    if let Some(band) = root.children().find(|child| {
        child.has_tag_name("PAMRasterBand") && child.attribute("band") == Some(&number)
    }) {
        let value = |name| text_of(band, name)?.trim().parse::<f64>().ok();
        header.no_data = value("NoDataValue").or(header.no_data);
        header.scale = value("Scale").unwrap_or(header.scale);
        header.offset = value("Offset").unwrap_or(header.offset);
        header.has_classes |= band
            .children()
            .any(|child| child.has_tag_name("CategoryNames"));
    }
    Ok(())
}
