//! The layers of a data set, with their fields and features.

use std::ffi::{CString, c_int, c_uint};

use serde_json::json;

use super::dataset::Dataset;
use super::library::{Gdal, Handle};
use super::srs::crs_of;
use super::strings::{bytes, text, texts, values};
use crate::base::error::Result;
use crate::crs::system::Crs;
use crate::io::feature::{Field, FieldKind};

/// `OGRFieldType`
const INTEGER: c_uint = 0;
const INTEGER_LIST: c_uint = 1;
const REAL: c_uint = 2;
const REAL_LIST: c_uint = 3;
const STRING_LIST: c_uint = 5;
const BINARY: c_uint = 8;
const DATE: c_uint = 9;
const TIME: c_uint = 10;
const DATE_TIME: c_uint = 11;
const INTEGER_64: c_uint = 12;
const INTEGER_64_LIST: c_uint = 13;
/// `OGRFieldSubType`
const BOOLEAN: c_uint = 1;
const INT_16: c_uint = 2;
const FLOAT_32: c_uint = 3;
const JSON: c_uint = 4;
/// `wkbNDR`
const LITTLE_ENDIAN: c_uint = 1;

pub(in crate::io) struct Layer<'a> {
    dataset: &'a Dataset,
    handle: Handle,
}

pub(in crate::io) struct Feature<'a> {
    layer: &'a Layer<'a>,
    handle: Handle,
}

// SAFETY of every call here: no handle is null, and each borrows its owner. What GDAL lends is
// copied at once, and GDAL checks the position of a feature's field.
impl Dataset {
    pub(in crate::io) fn layer_count(&self) -> usize {
        unsafe { (self.gdal.GDALDatasetGetLayerCount)(self.handle) as usize }
    }

    pub(in crate::io) fn layer(&self, position: usize) -> Result<Layer<'_>, String> {
        let handle = unsafe { (self.gdal.GDALDatasetGetLayer)(self.handle, position as c_int) };
        Ok(Layer {
            dataset: self,
            handle: self.gdal.checked(handle)?,
        })
    }
}

impl Layer<'_> {
    fn gdal(&self) -> &'static Gdal {
        self.dataset.gdal
    }

    pub(in crate::io) fn name(&self) -> String {
        unsafe { text((self.gdal().OGR_L_GetName)(self.handle)) }
    }

    /// The name of the column that holds its ids, which is empty if it has none.
    pub(in crate::io) fn id_column(&self) -> String {
        unsafe { text((self.gdal().OGR_L_GetFIDColumn)(self.handle)) }
    }

    pub(in crate::io) fn crs(&self) -> Result<Option<Crs>> {
        unsafe { crs_of(self.gdal(), (self.gdal().OGR_L_GetSpatialRef)(self.handle)) }
    }

    /// Null if it has no field at that position.
    fn field_definition(&self, position: c_int) -> Handle {
        let gdal = self.gdal();
        unsafe { (gdal.OGR_FD_GetFieldDefn)((gdal.OGR_L_GetLayerDefn)(self.handle), position) }
    }

    pub(in crate::io) fn fields(&self) -> Vec<Field> {
        let gdal = self.gdal();
        let count = unsafe { (gdal.OGR_FD_GetFieldCount)((gdal.OGR_L_GetLayerDefn)(self.handle)) };
        let field = |position: c_int| unsafe {
            let own = self.field_definition(position);
            let kind = kind_of((gdal.OGR_Fld_GetType)(own), (gdal.OGR_Fld_GetSubType)(own));
            let width = usize::try_from((gdal.OGR_Fld_GetWidth)(own)).ok();
            let mut field =
                Field::new(text((gdal.OGR_Fld_GetNameRef)(own)), kind).with_width(width);
            field.has_domain = !bytes((gdal.OGR_Fld_GetDomainName)(own)).is_empty();
            field
        };
        (0..count).map(field).collect()
    }

    /// From now on it gives only the features that meet an SQL condition.
    pub(in crate::io) fn select(&self, condition: &str) -> Result<(), String> {
        let condition = CString::new(condition).map_err(|error| error.to_string())?;
        match unsafe { (self.gdal().OGR_L_SetAttributeFilter)(self.handle, condition.as_ptr()) } {
            0 => Ok(()),
            _ => Err(self.gdal().last_message()),
        }
    }

    /// From the first.
    pub(in crate::io) fn features(&self) -> impl Iterator<Item = Feature<'_>> {
        unsafe { (self.gdal().OGR_L_ResetReading)(self.handle) };
        std::iter::from_fn(|| {
            let handle = unsafe { (self.gdal().OGR_L_GetNextFeature)(self.handle) };
            (!handle.is_null()).then(|| Feature {
                layer: self,
                handle,
            })
        })
    }
}

fn kind_of(main_type: c_uint, subtype: c_uint) -> FieldKind {
    match (main_type, subtype) {
        (INTEGER, BOOLEAN) => FieldKind::Bool,
        (INTEGER, INT_16) => FieldKind::Int16,
        (INTEGER, _) => FieldKind::Int32,
        (INTEGER_64, _) => FieldKind::Int64,
        (REAL, FLOAT_32) => FieldKind::Float32,
        (REAL, _) => FieldKind::Real,
        (DATE, _) => FieldKind::Date,
        (TIME, _) => FieldKind::Time,
        (DATE_TIME, _) => FieldKind::DateTime,
        (BINARY, _) => FieldKind::Bytes,
        (INTEGER_LIST | INTEGER_64_LIST | REAL_LIST | STRING_LIST, _) | (_, JSON) => {
            FieldKind::Json
        }
        _ => FieldKind::Text,
    }
}

impl Feature<'_> {
    pub(in crate::io) fn id(&self) -> Option<i64> {
        Some(unsafe { (self.layer.gdal().OGR_F_GetFID)(self.handle) }).filter(|&id| id >= 0)
    }

    /// Its geometry as ISO WKB, if it has one.
    pub(in crate::io) fn wkb(&self) -> Option<Vec<u8>> {
        let gdal = self.layer.gdal();
        let geometry = unsafe { (gdal.OGR_F_GetGeometryRef)(self.handle) };
        if geometry.is_null() {
            return None;
        }
        let mut wkb = vec![0; unsafe { (gdal.OGR_G_WkbSizeEx)(geometry) }];
        unsafe { (gdal.OGR_G_ExportToIsoWkb)(geometry, LITTLE_ENDIAN, wkb.as_mut_ptr()) };
        Some(wkb)
    }

    /// A field as GDAL prints it, in whatever encoding the file has. `None` if it is null.
    pub(in crate::io) fn printed(&self, position: usize) -> Option<Vec<u8>> {
        let gdal = self.layer.gdal();
        let position = position as c_int;
        let is_set = unsafe { (gdal.OGR_F_IsFieldSetAndNotNull)(self.handle, position) } != 0;
        is_set.then(|| unsafe { bytes((gdal.OGR_F_GetFieldAsString)(self.handle, position)) })
    }

    pub(in crate::io) fn whole(&self, position: usize) -> i64 {
        unsafe { (self.layer.gdal().OGR_F_GetFieldAsInteger64)(self.handle, position as c_int) }
    }

    pub(in crate::io) fn real(&self, position: usize) -> f64 {
        unsafe { (self.layer.gdal().OGR_F_GetFieldAsDouble)(self.handle, position as c_int) }
    }

    pub(in crate::io) fn binary(&self, position: usize) -> Vec<u8> {
        self.counted(self.layer.gdal().OGR_F_GetFieldAsBinary, position as c_int)
    }

    /// `None` unless the field holds lists.
    pub(in crate::io) fn list(&self, position: usize) -> Option<serde_json::Value> {
        let gdal = self.layer.gdal();
        let position = position as c_int;
        let definition =
            Some(self.layer.field_definition(position)).filter(|own| !own.is_null())?;
        Some(match unsafe { (gdal.OGR_Fld_GetType)(definition) } {
            INTEGER_LIST => json!(self.counted(gdal.OGR_F_GetFieldAsIntegerList, position)),
            INTEGER_64_LIST => json!(self.counted(gdal.OGR_F_GetFieldAsInteger64List, position)),
            REAL_LIST => json!(self.counted(gdal.OGR_F_GetFieldAsDoubleList, position)),
            STRING_LIST => {
                json!(unsafe { texts((gdal.OGR_F_GetFieldAsStringList)(self.handle, position)) })
            }
            _ => return None,
        })
    }

    fn counted<T: Copy>(
        &self,
        get: unsafe extern "C" fn(Handle, c_int, *mut c_int) -> *const T,
        position: c_int,
    ) -> Vec<T> {
        let mut length = 0;
        unsafe {
            let start = get(self.handle, position, &mut length);
            values(start, length)
        }
    }
}

impl Drop for Feature<'_> {
    fn drop(&mut self) {
        unsafe { (self.layer.gdal().OGR_F_Destroy)(self.handle) }
    }
}
