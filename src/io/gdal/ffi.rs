//! The calls of GDAL that the `gdal` crate lacks, each behind a safe function.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::marker::PhantomData;
use std::path::Path;
use std::ptr::{null, null_mut};

use gdal::spatial_ref::SpatialRef;
use gdal::vector::{Feature, Layer, LayerAccess};
use gdal_sys::{CPLXMLNode, GDALProgressFunc, OGRFieldSubType};

use crate::base::error::{Error, Result};

/// The bytes of a string that GDAL lends.
///
/// # Safety
/// `text` is null or ends in a zero byte, and outlives the result.
unsafe fn borrowed<'a>(text: *const c_char) -> &'a [u8] {
    if text.is_null() {
        return &[];
    }
    unsafe { CStr::from_ptr(text) }.to_bytes()
}

fn lossy(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

fn c_path(path: &Path) -> CString {
    CString::new(path.as_os_str().as_encoded_bytes()).unwrap_or_default()
}

/// While it lives, GDAL's messages on this thread are kept for [`Quiet::failure`] and not printed.
pub(in crate::io) struct Quiet(PhantomData<*const ()>);

impl Quiet {
    pub(in crate::io) fn new() -> Self {
        // SAFETY: the handler is GDAL's own. The guard is not `Send`, so this thread pops it.
        unsafe {
            gdal_sys::CPLPushErrorHandler(Some(gdal_sys::CPLQuietErrorHandler));
            gdal_sys::CPLErrorReset();
        }
        Self(PhantomData)
    }

    /// The message of a failure since the last call, if there was one.
    pub(in crate::io) fn failure(&self) -> Option<String> {
        // SAFETY: the message belongs to this thread, and is copied before the reset.
        unsafe {
            if gdal_sys::CPLGetLastErrorType() < gdal_sys::CPLErr::CE_Failure {
                return None;
            }
            let message = lossy(borrowed(gdal_sys::CPLGetLastErrorMsg()));
            gdal_sys::CPLErrorReset();
            Some(message)
        }
    }
}

impl Drop for Quiet {
    fn drop(&mut self) {
        // SAFETY: pops the handler that `new` pushed.
        unsafe { gdal_sys::CPLPopErrorHandler() }
    }
}

/// `CPLHTTPResult`. It and the declarations below follow cpl_http.h, which gdal-sys leaves out.
#[repr(C)]
struct HttpResult {
    status: c_int,
    content_type: *mut c_char,
    error: *mut c_char,
    data_length: c_int,
    data_allocated: c_int,
    data: *mut u8,
    headers: *mut *mut c_char,
    mime_part_count: c_int,
    mime_parts: *mut c_void,
}

/// `CPLHTTPFetchWriteFunc`
type WriteFunction = Option<unsafe extern "C" fn(*mut c_void, usize, usize, *mut c_void) -> usize>;

/// `CPLHTTPFetchCallbackFunc`
type FetchCallback = unsafe extern "C" fn(
    url: *const c_char,
    options: *const *const c_char,
    progress: GDALProgressFunc,
    progress_argument: *mut c_void,
    write: WriteFunction,
    write_argument: *mut c_void,
    user_data: *mut c_void,
) -> *mut HttpResult;

unsafe extern "C" {
    fn CPLHTTPPushFetchCallback(callback: FetchCallback, user_data: *mut c_void) -> c_int;
    fn CPLHTTPPopFetchCallback() -> c_int;
}

/// Answers every request with a failing status and nothing else.
unsafe extern "C" fn refuse_request(
    _url: *const c_char,
    _options: *const *const c_char,
    _progress: GDALProgressFunc,
    _progress_argument: *mut c_void,
    _write: WriteFunction,
    _write_argument: *mut c_void,
    _user_data: *mut c_void,
) -> *mut HttpResult {
    // SAFETY: GDAL frees the result, so it allocates it too. It is zeroed, and never null.
    unsafe {
        let result = gdal_sys::CPLCalloc(1, size_of::<HttpResult>()).cast::<HttpResult>();
        (*result).status = 1;
        result
    }
}

/// While it lives, every HTTP request that GDAL makes from this thread fails.
pub(in crate::io) struct RequestsRefused(PhantomData<*const ()>);

impl RequestsRefused {
    pub(in crate::io) fn new() -> Self {
        // SAFETY: the callback has the declared signature, and needs no data.
        unsafe { CPLHTTPPushFetchCallback(refuse_request, null_mut()) };
        Self(PhantomData)
    }
}

impl Drop for RequestsRefused {
    fn drop(&mut self) {
        // SAFETY: pops the callback that `new` pushed on this thread.
        unsafe { CPLHTTPPopFetchCallback() };
    }
}

/// The one of the `allowed` vector drivers that claims a file, by its name and first bytes.
pub(in crate::io) fn identify_driver(path: &Path, allowed: &[String]) -> Option<String> {
    let names: Vec<CString> = allowed
        .iter()
        .filter_map(|name| CString::new(&**name).ok())
        .collect();
    let list: Vec<*const c_char> = names
        .iter()
        .map(|name| name.as_ptr())
        .chain([null()])
        .collect();
    let flags = gdal::GdalOpenFlags::GDAL_OF_VECTOR.bits();
    let path = c_path(path);
    // SAFETY: the path and the list, which ends in a null, outlive the call.
    unsafe {
        let driver = gdal_sys::GDALIdentifyDriverEx(path.as_ptr(), flags, list.as_ptr(), null());
        if driver.is_null() {
            return None;
        }
        Some(lossy(borrowed(gdal_sys::GDALGetDriverShortName(driver))))
    }
}

/// A node of an XML file. An attribute is a node whose child is its value, and text has no children.
pub(in crate::io) struct XmlNode {
    pub value: String,
    pub is_text: bool,
    pub children: Vec<XmlNode>,
}

/// A file as GDAL's own parser sees it. It is empty if that refuses it.
pub(in crate::io) fn parse_xml(path: &Path) -> Vec<XmlNode> {
    let path = c_path(path);
    // SAFETY: the tree is copied and then destroyed once.
    unsafe {
        let root = gdal_sys::CPLParseXMLFile(path.as_ptr());
        let nodes = copy_siblings(root);
        gdal_sys::CPLDestroyXMLNode(root);
        nodes
    }
}

/// # Safety
/// `node` is null or part of a valid tree.
unsafe fn copy_siblings(mut node: *const CPLXMLNode) -> Vec<XmlNode> {
    let mut nodes = Vec::new();
    while let Some(here) = unsafe { node.as_ref() } {
        nodes.push(XmlNode {
            value: lossy(unsafe { borrowed(here.pszValue) }),
            is_text: here.eType == gdal_sys::CPLXMLNodeType::CXT_Text,
            children: unsafe { copy_siblings(here.psChild) },
        });
        node = here.psNext;
    }
    nodes
}

/// The name of the column that holds a layer's ids, which is empty if it has none.
pub(in crate::io) fn id_column(layer: &Layer) -> String {
    // SAFETY: the layer is alive, and owns the name.
    lossy(unsafe { borrowed(gdal_sys::OGR_L_GetFIDColumn(layer.c_layer())) })
}

/// The subtype of each field of a layer.
pub(in crate::io) fn subtypes(layer: &Layer) -> Vec<OGRFieldSubType::Type> {
    // SAFETY: the layer is alive, and each position is that of one of its fields.
    unsafe {
        let definition = layer.defn().c_defn();
        let positions = 0..gdal_sys::OGR_FD_GetFieldCount(definition);
        positions
            .map(|at| gdal_sys::OGR_Fld_GetSubType(gdal_sys::OGR_FD_GetFieldDefn(definition, at)))
            .collect()
    }
}

/// Whether the field at a position has a domain.
pub(in crate::io) fn has_domain(layer: &Layer, position: usize) -> bool {
    // SAFETY: the layer is alive, and owns the field and its text, of which one byte is read.
    unsafe {
        let field = gdal_sys::OGR_FD_GetFieldDefn(layer.defn().c_defn(), position as i32);
        if field.is_null() {
            return false;
        }
        let name = gdal_sys::OGR_Fld_GetDomainName(field);
        !name.is_null() && *name != 0
    }
}

/// A feature's geometry as ISO WKB, if it has one.
pub(in crate::io) fn geometry_wkb(feature: &Feature) -> Option<Vec<u8>> {
    // SAFETY: the feature owns the geometry, and the buffer has the size that GDAL asks for.
    unsafe {
        let geometry = gdal_sys::OGR_F_GetGeometryRef(feature.c_feature());
        if geometry.is_null() {
            return None;
        }
        let mut wkb = vec![0; gdal_sys::OGR_G_WkbSizeEx(geometry)];
        gdal_sys::OGR_G_ExportToIsoWkb(
            geometry,
            gdal_sys::OGRwkbByteOrder::wkbNDR,
            wkb.as_mut_ptr(),
        );
        Some(wkb)
    }
}

/// A field as GDAL prints it, in whatever encoding the file has. `None` if it is null.
pub(in crate::io) fn field_text(feature: &Feature, position: usize) -> Option<Vec<u8>> {
    // SAFETY: GDAL checks the position, and what it lends is copied at once.
    unsafe {
        if gdal_sys::OGR_F_IsFieldSetAndNotNull(feature.c_feature(), position as c_int) == 0 {
            return None;
        }
        Some(
            borrowed(gdal_sys::OGR_F_GetFieldAsString(
                feature.c_feature(),
                position as c_int,
            ))
            .into(),
        )
    }
}

/// The contents of a binary field.
pub(in crate::io) fn field_bytes(feature: &Feature, position: usize) -> Vec<u8> {
    let mut length = 0;
    // SAFETY: GDAL lends `length` bytes, which are copied at once.
    unsafe {
        let bytes =
            gdal_sys::OGR_F_GetFieldAsBinary(feature.c_feature(), position as c_int, &mut length);
        if length <= 0 {
            return Vec::new();
        }
        std::slice::from_raw_parts(bytes, length as usize).into()
    }
}

/// The definition of a CRS in WKT 2, which loses nothing.
pub(in crate::io) fn wkt2(srs: &SpatialRef) -> String {
    let options = [c"FORMAT=WKT2_2018".as_ptr(), null()];
    let mut wkt = null_mut();
    // SAFETY: the options end in a null, and the string that GDAL allocates is freed once copied.
    unsafe {
        gdal_sys::OSRExportToWktEx(srs.to_c_hsrs(), &mut wkt, options.as_ptr());
        let copy = lossy(borrowed(wkt));
        gdal_sys::VSIFree(wkt.cast());
        copy
    }
}

/// Translates the keyword-and-value `.prj` files of ArcInfo.
pub(in crate::io) fn arc_info_as_wkt(definition: &str) -> Result<String> {
    let _quiet = Quiet::new();
    let remedy = "Name the CRS with `points_crs=EPSG:CODE`.";
    let unreadable = || Error::input("the ArcInfo projection file cannot be read", remedy);
    let mut lines = gdal::cpl::CslStringList::new();
    for line in definition.lines() {
        lines.add_string(line).map_err(|_| unreadable())?;
    }
    let srs = SpatialRef::new().map_err(|_| unreadable())?;
    // SAFETY: both pointers are valid for the call.
    let status = unsafe { gdal_sys::OSRImportFromESRI(srs.to_c_hsrs(), lines.as_ptr()) };
    if status == 0 {
        Ok(wkt2(&srs))
    } else {
        Err(unreadable())
    }
}
