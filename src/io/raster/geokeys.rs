//! The keys in which a GeoTIFF names its CRS (OGC 19-008).

use crate::base::error::{Error, ErrorKind, Result};
use crate::crs::system::Crs;

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_CRS: u16 = 2048;
const TO_WGS84: u16 = 2062;
const PROJECTED_CRS: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const TEXT_TAG: u16 = 34737;
const PROJECTED_MODEL: u16 = 1;
const PIXEL_IS_AREA: u16 = 1;
const GEOGRAPHIC_MODEL: u16 = 2;
const PIXEL_IS_POINT: u16 = 2;
const USER_DEFINED: u16 = 32767;
/// GDAL and ArcGIS put the WKT of a CRS that has no code after these words.
const WKT_FOLLOWS: &str = "ESRI PE String = ";

pub(super) struct GeoKeys {
    /// A header, then each key with the place, the count and the value of its data.
    pub directory: Vec<u16>,
    pub text: String,
    pub doubles: Vec<f64>,
}

impl GeoKeys {
    /// By its EPSG code if it has one, and else as WKT.
    pub(super) fn for_plane(crs: &Crs) -> Self {
        let epsg = crs
            .authority
            .as_ref()
            .filter(|(authority, _)| authority == "EPSG");
        let code = epsg
            .and_then(|&(_, code)| u16::try_from(code).ok())
            .filter(|&code| code < USER_DEFINED);
        let mut text = String::new();
        let (model, last) = match code {
            Some(code) => (PROJECTED_MODEL, [PROJECTED_CRS, 0, 1, code]),
            None => {
                text = format!(
                    "{WKT_FOLLOWS}{}|",
                    crs.wkt_with_shift()
                        .replace(|c: char| !c.is_ascii() || c == '|', "_")
                );
                (
                    USER_DEFINED,
                    [PROJECTED_CITATION, TEXT_TAG, text.len() as u16, 0],
                )
            }
        };
        let version_and_count = [1, 1, 0, 3];
        let directory = [
            version_and_count,
            [MODEL_TYPE, 0, 1, model],
            [RASTER_TYPE, 0, 1, PIXEL_IS_AREA],
            last,
        ]
        .concat();
        Self {
            directory,
            text,
            doubles: Vec::new(),
        }
    }

    fn number(&self, wanted: u16) -> Option<u16> {
        let mut entries = self.directory.as_chunks().0.iter().skip(1);
        entries
            .find_map(|&[key, place, _, value]| Some(value).filter(|_| key == wanted && place == 0))
    }

    fn shift(&self) -> &[f64] {
        let mut entries = self.directory.as_chunks().0.iter().skip(1);
        let place = entries.find_map(|&[key, _, count, start]| {
            (key == TO_WGS84).then(|| usize::from(start)..usize::from(start) + usize::from(count))
        });
        place
            .and_then(|place| self.doubles.get(place))
            .unwrap_or_default()
    }

    pub(super) fn ties_cell_centres(&self) -> bool {
        self.number(RASTER_TYPE) == Some(PIXEL_IS_POINT)
    }

    pub(super) fn crs(&self) -> Result<Option<Crs>> {
        let Some(model) = self.number(MODEL_TYPE) else {
            return Ok(None);
        };
        let key = if model == GEOGRAPHIC_MODEL {
            GEOGRAPHIC_CRS
        } else {
            PROJECTED_CRS
        };
        if let Some(code) = self.number(key).filter(|&code| code != USER_DEFINED) {
            return Crs::from_code("EPSG", &code.to_string()).map(Some);
        }
        match self
            .text
            .split('|')
            .find_map(|part| part.strip_prefix(WKT_FOLLOWS))
        {
            Some(wkt) => Ok(Crs::parse(wkt)?.map(|crs| crs.identified().with_shift(self.shift()))),
            None => {
                let cause = "its CRS has no code, and this build without GDAL cannot work it out";
                Err(Error::new(
                    ErrorKind::Crs,
                    cause,
                    "Declare it with `points_crs`, as WKT or a PROJ string.",
                ))
            }
        }
    }
}
