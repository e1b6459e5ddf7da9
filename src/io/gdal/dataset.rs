//! GDAL's drivers, and a file that one of them has open.

use std::ffi::c_uint;
use std::path::Path;
use std::ptr::null;

use super::library::{Gdal, Handle};
use super::strings::{CTexts, c_path, text};

/// What a file is opened for. The numbers are GDAL's flags.
#[derive(Clone, Copy)]
pub(in crate::io) enum Content {
    Raster = 2,
    Vector = 4,
}

/// It is read-only, and belongs to one thread.
pub(in crate::io) struct Dataset {
    pub(super) gdal: &'static Gdal,
    pub(super) handle: Handle,
}

impl Dataset {
    /// Opens it with one of the `drivers`. The error is in GDAL's words.
    pub(in crate::io) fn open(
        gdal: &'static Gdal,
        name: &Path,
        content: Content,
        drivers: &[impl AsRef<str>],
        options: &[&str],
    ) -> Result<Self, String> {
        let name = c_path(name);
        let drivers = CTexts::new(drivers);
        let options = CTexts::new(options);
        // SAFETY: the name and the lists outlive the call.
        let handle = unsafe {
            (gdal.GDALOpenEx)(
                name.as_ptr(),
                content as c_uint,
                drivers.as_ptr(),
                options.as_ptr(),
                null(),
            )
        };
        Ok(Self {
            gdal,
            handle: gdal.checked(handle)?,
        })
    }

    pub(in crate::io) fn driver(&self) -> String {
        // SAFETY: the data set is open, and its driver owns the name.
        unsafe {
            let driver = (self.gdal.GDALGetDatasetDriver)(self.handle);
            text((self.gdal.GDALGetDriverShortName)(driver))
        }
    }
}

impl Drop for Dataset {
    fn drop(&mut self) {
        // SAFETY: its layers and bands borrow it, so none is left.
        unsafe { (self.gdal.GDALClose)(self.handle) }
    }
}

impl Gdal {
    pub(super) fn vector_drivers(&self) -> Vec<String> {
        // SAFETY: each position is that of a driver, which owns its name.
        unsafe {
            (0..(self.GDALGetDriverCount)())
                .map(|position| (self.GDALGetDriver)(position))
                .filter(|&driver| {
                    !(self.GDALGetMetadataItem)(driver, c"DCAP_VECTOR".as_ptr(), null()).is_null()
                })
                .map(|driver| text((self.GDALGetDriverShortName)(driver)))
                .collect()
        }
    }

    /// The one of the `allowed` vector drivers that claims a file, by its name and first bytes.
    pub(super) fn identify(&self, path: &Path, allowed: &[String]) -> Option<String> {
        let path = c_path(path);
        let allowed = CTexts::new(allowed);
        let flags = Content::Vector as c_uint;
        // SAFETY: the path and the list outlive the call.
        unsafe {
            let driver =
                (self.GDALIdentifyDriverEx)(path.as_ptr(), flags, allowed.as_ptr(), null());
            (!driver.is_null()).then(|| text((self.GDALGetDriverShortName)(driver)))
        }
    }
}
