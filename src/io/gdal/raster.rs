//! The bands of a data set.

use std::ffi::{c_int, c_uint};
use std::ops::Range;

use super::dataset::Dataset;
use super::library::Handle;
use super::srs::crs_of;
use super::strings::texts;
use crate::base::error::Result;
use crate::crs::system::Crs;

/// `GF_Read`, `GDT_Float64` and `GMF_ALPHA`.
const READ: c_uint = 0;
const FLOAT_64: c_uint = 7;
const ALPHA: c_int = 4;

pub(in crate::io) struct Band<'a> {
    dataset: &'a Dataset,
    handle: Handle,
}

// SAFETY of every call here: the data set is open, and a band's handle is not null and borrows it.
impl Dataset {
    /// Columns and rows.
    pub(in crate::io) fn size(&self) -> [usize; 2] {
        [self.gdal.GDALGetRasterXSize, self.gdal.GDALGetRasterYSize]
            .map(|size| unsafe { size(self.handle) } as usize)
    }

    pub(in crate::io) fn band_count(&self) -> usize {
        unsafe { (self.gdal.GDALGetRasterCount)(self.handle) as usize }
    }

    /// The entries that name the rasters of a file that has several.
    pub(in crate::io) fn subdatasets(&self) -> Vec<String> {
        unsafe {
            texts((self.gdal.GDALGetMetadata)(
                self.handle,
                c"SUBDATASETS".as_ptr(),
            ))
        }
    }

    pub(in crate::io) fn geo_transform(&self) -> Option<[f64; 6]> {
        let mut numbers = [0.0; 6];
        let status = unsafe { (self.gdal.GDALGetGeoTransform)(self.handle, numbers.as_mut_ptr()) };
        (status == 0).then_some(numbers)
    }

    pub(in crate::io) fn crs(&self) -> Result<Option<Crs>> {
        unsafe { crs_of(self.gdal, (self.gdal.GDALGetSpatialRef)(self.handle)) }
    }

    /// Bands count from 1.
    pub(in crate::io) fn band(&self, number: usize) -> Result<Band<'_>, String> {
        self.as_band(unsafe { (self.gdal.GDALGetRasterBand)(self.handle, number as c_int) })
    }

    fn as_band(&self, handle: Handle) -> Result<Band<'_>, String> {
        Ok(Band {
            dataset: self,
            handle: self.gdal.checked(handle)?,
        })
    }
}

impl Band<'_> {
    /// The band that is 0 where this one has no value.
    pub(in crate::io) fn mask(&self) -> Result<Band<'_>, String> {
        let dataset = self.dataset;
        dataset.as_band(unsafe { (dataset.gdal.GDALGetMaskBand)(self.handle) })
    }

    pub(in crate::io) fn has_alpha(&self) -> bool {
        unsafe { (self.dataset.gdal.GDALGetMaskFlags)(self.handle) & ALPHA != 0 }
    }

    pub(in crate::io) fn no_data(&self) -> Option<f64> {
        self.if_set(self.dataset.gdal.GDALGetRasterNoDataValue)
    }

    pub(in crate::io) fn scale(&self) -> Option<f64> {
        self.if_set(self.dataset.gdal.GDALGetRasterScale)
    }

    pub(in crate::io) fn offset(&self) -> Option<f64> {
        self.if_set(self.dataset.gdal.GDALGetRasterOffset)
    }

    fn if_set(&self, get: unsafe extern "C" fn(Handle, *mut c_int) -> f64) -> Option<f64> {
        let mut is_set = 0;
        let value = unsafe { get(self.handle, &mut is_set) };
        (is_set != 0).then_some(value)
    }

    /// The number of colours in its palette.
    pub(in crate::io) fn colours(&self) -> usize {
        let gdal = self.dataset.gdal;
        let palette = unsafe { (gdal.GDALGetRasterColorTable)(self.handle) };
        if palette.is_null() {
            return 0;
        }
        unsafe { (gdal.GDALGetColorEntryCount)(palette) as usize }
    }

    /// The cells of a block, row by row.
    pub(in crate::io) fn read(
        &self,
        columns: &Range<usize>,
        rows: &Range<usize>,
    ) -> Result<Vec<f64>, String> {
        let gdal = self.dataset.gdal;
        let mut cells = vec![0.0_f64; columns.len() * rows.len()];
        // The block lies within the band, whose sides are C's integers.
        let [left, top, width, height] =
            [columns.start, rows.start, columns.len(), rows.len()].map(|number| number as c_int);
        let room = cells.as_mut_ptr().cast();
        let status = unsafe {
            (gdal.GDALRasterIO)(
                self.handle,
                READ,
                left,
                top,
                width,
                height,
                room,
                width,
                height,
                FLOAT_64,
                0,
                0,
            )
        };
        if status != 0 {
            return Err(gdal.last_message());
        }
        Ok(cells)
    }
}
