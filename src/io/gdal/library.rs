//! Loads GDAL, and finds its C functions. The declarations follow the headers of GDAL 3.4.

use std::ffi::{c_char, c_int, c_uint, c_void};
use std::path::Path;
use std::sync::OnceLock;

use libloading::Library;

use super::requests::FetchCallback;
use super::xml::RawNode;
use crate::base::error::{Error, Result};

/// Any of GDAL's objects.
pub(super) type Handle = *mut c_void;
type Text = *const c_char;
/// A list of texts that ends in a null.
type Texts = *const Text;

/// The library that the build found. No other will do, since it must use the same PROJ as we do.
const FILE: &str = env!("NEARSTAT_GDAL_FILE");
/// Where it was then, where the system looks by itself, and where Homebrew links its newest.
const FOLDERS: [&str; 3] = [env!("NEARSTAT_GDAL_FOLDER"), "", "/opt/homebrew/lib"];

macro_rules! functions {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        #[allow(non_snake_case)]
        pub(in crate::io) struct Gdal {
            $(pub(super) $name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
        }

        impl Gdal {
            /// # Safety
            /// The library is GDAL, and stays loaded.
            unsafe fn within(library: &Library) -> Result<Self, libloading::Error> {
                Ok(Self {
                    $($name: *unsafe { library.get(stringify!($name).as_bytes()) }?,)*
                })
            }
        }
    };
}

functions! {
    GDALAllRegister();
    GDALVersionInfo(Text) -> Text;
    CPLCalloc(usize, usize) -> *mut c_void;
    VSIFree(*mut c_void);
    CPLSetThreadLocalConfigOption(Text, Text);
    CPLHTTPPushFetchCallback(FetchCallback, *mut c_void) -> c_int;
    CPLHTTPPopFetchCallback() -> c_int;
    CPLParseXMLFile(Text) -> *mut RawNode;
    CPLDestroyXMLNode(*mut RawNode);

    CPLQuietErrorHandler(c_uint, c_int, Text);
    CPLPushErrorHandler(unsafe extern "C" fn(c_uint, c_int, Text));
    CPLPopErrorHandler();
    CPLErrorReset();
    CPLGetLastErrorType() -> c_uint;
    CPLGetLastErrorMsg() -> Text;

    GDALGetDriverCount() -> c_int;
    GDALGetDriver(c_int) -> Handle;
    GDALGetDriverShortName(Handle) -> Text;
    GDALIdentifyDriverEx(Text, c_uint, Texts, Texts) -> Handle;
    GDALOpenEx(Text, c_uint, Texts, Texts, Texts) -> Handle;
    GDALClose(Handle);
    GDALGetDatasetDriver(Handle) -> Handle;
    GDALGetMetadata(Handle, Text) -> Texts;
    GDALGetMetadataItem(Handle, Text, Text) -> Text;

    GDALGetRasterXSize(Handle) -> c_int;
    GDALGetRasterYSize(Handle) -> c_int;
    GDALGetRasterCount(Handle) -> c_int;
    GDALGetGeoTransform(Handle, *mut f64) -> c_uint;
    GDALGetSpatialRef(Handle) -> Handle;
    GDALGetRasterBand(Handle, c_int) -> Handle;
    GDALGetMaskBand(Handle) -> Handle;
    GDALGetMaskFlags(Handle) -> c_int;
    GDALGetRasterNoDataValue(Handle, *mut c_int) -> f64;
    GDALGetRasterScale(Handle, *mut c_int) -> f64;
    GDALGetRasterOffset(Handle, *mut c_int) -> f64;
    GDALGetRasterColorTable(Handle) -> Handle;
    GDALGetColorEntryCount(Handle) -> c_int;
    GDALRasterIO(
        Handle, c_uint, c_int, c_int, c_int, c_int, *mut c_void, c_int, c_int, c_uint, c_int, c_int
    ) -> c_uint;

    GDALDatasetGetLayerCount(Handle) -> c_int;
    GDALDatasetGetLayer(Handle, c_int) -> Handle;
    OGR_L_GetName(Handle) -> Text;
    OGR_L_GetFIDColumn(Handle) -> Text;
    OGR_L_GetSpatialRef(Handle) -> Handle;
    OGR_L_GetLayerDefn(Handle) -> Handle;
    OGR_L_SetAttributeFilter(Handle, Text) -> c_int;
    OGR_L_ResetReading(Handle);
    OGR_L_GetNextFeature(Handle) -> Handle;
    OGR_FD_GetFieldCount(Handle) -> c_int;
    OGR_FD_GetFieldDefn(Handle, c_int) -> Handle;
    OGR_Fld_GetNameRef(Handle) -> Text;
    OGR_Fld_GetDomainName(Handle) -> Text;
    OGR_Fld_GetType(Handle) -> c_uint;
    OGR_Fld_GetSubType(Handle) -> c_uint;
    OGR_Fld_GetWidth(Handle) -> c_int;

    OGR_F_Destroy(Handle);
    OGR_F_GetFID(Handle) -> i64;
    OGR_F_GetGeometryRef(Handle) -> Handle;
    OGR_F_IsFieldSetAndNotNull(Handle, c_int) -> c_int;
    OGR_F_GetFieldAsString(Handle, c_int) -> Text;
    OGR_F_GetFieldAsInteger64(Handle, c_int) -> i64;
    OGR_F_GetFieldAsDouble(Handle, c_int) -> f64;
    OGR_F_GetFieldAsBinary(Handle, c_int, *mut c_int) -> *const u8;
    OGR_F_GetFieldAsIntegerList(Handle, c_int, *mut c_int) -> *const c_int;
    OGR_F_GetFieldAsInteger64List(Handle, c_int, *mut c_int) -> *const i64;
    OGR_F_GetFieldAsDoubleList(Handle, c_int, *mut c_int) -> *const f64;
    OGR_F_GetFieldAsStringList(Handle, c_int) -> Texts;
    OGR_G_WkbSizeEx(Handle) -> usize;
    OGR_G_ExportToIsoWkb(Handle, c_uint, *mut u8) -> c_int;

    OSRNewSpatialReference(Text) -> Handle;
    OSRRelease(Handle);
    OSRImportFromESRI(Handle, Texts) -> c_int;
    OSRExportToWktEx(Handle, *mut *mut c_char, Texts) -> c_int;
}

impl Gdal {
    pub(in crate::io) fn loaded() -> Result<&'static Self> {
        static LOADED: OnceLock<Result<Gdal>> = OnceLock::new();
        let loaded = LOADED.get_or_init(|| Self::load().map_err(unavailable));
        loaded.as_ref().map_err(Clone::clone)
    }

    fn load() -> Result<Self, libloading::Error> {
        // SAFETY: loading GDAL late does what loading it at the start of the program would.
        let open = |folder: &str| unsafe { Library::new(Path::new(folder).join(FILE)) };
        let [usual, others @ ..] = FOLDERS;
        let library = open(usual).or_else(|error| {
            let mut found = others.into_iter().flat_map(open);
            found.next().ok_or(error)
        })?;
        // SAFETY: it is GDAL, and is leaked so that it stays loaded.
        unsafe {
            let gdal = Self::within(Box::leak(Box::new(library)))?;
            (gdal.GDALAllRegister)();
            Ok(gdal)
        }
    }
}

fn unavailable(error: libloading::Error) -> Error {
    Error::input(
        format!("it needs GDAL, which cannot be loaded ({error})"),
        "Install the GDAL that nearstat was built with, build nearstat again, or save the layer \
         as a GeoPackage.",
    )
    .caused_by(error)
}
