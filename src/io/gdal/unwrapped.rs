//! The few calls to GDAL that the `gdal` crate does not wrap.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::marker::PhantomData;
use std::path::Path;
use std::ptr::null;

use gdal::cpl::CslStringList;
use gdal::vector::{Layer, LayerAccess};
use gdal::{Driver, GdalOpenFlags};
use gdal_sys as sys;

// These are in cpl_http.h, which gdal-sys leaves out.
unsafe extern "C" {
    fn CPLHTTPPushFetchCallback(callback: Fetch, data: *mut c_void) -> c_int;
    fn CPLHTTPPopFetchCallback() -> c_int;
}
type Pointer = *const c_void;
type Fetch =
    extern "C" fn(Pointer, Pointer, Pointer, Pointer, Pointer, Pointer, Pointer) -> *mut c_int;

/// Answers with a `CPLHTTPResult` whose first member, its status, says that the request failed.
extern "C" fn refuse(
    _: Pointer,
    _: Pointer,
    _: Pointer,
    _: Pointer,
    _: Pointer,
    _: Pointer,
    _: Pointer,
) -> *mut c_int {
    // SAFETY: GDAL frees the result, so it allocates it too. The block is zeroed, is never null,
    // and has more room than the nine members take.
    unsafe {
        let result = sys::CPLCalloc(32, size_of::<usize>()).cast::<c_int>();
        result.write(1);
        result
    }
}

/// While it lives, GDAL prints nothing from this thread. Unless it is online, every request of
/// the thread fails too. The crate's own handler of errors would act on the whole process.
pub(in crate::io) struct Hooks {
    is_online: bool,
    stays_on_its_thread: PhantomData<*const ()>,
}

impl Hooks {
    pub(in crate::io) fn new(is_online: bool) -> Self {
        // SAFETY: both callbacks have the declared signatures, and use no data.
        unsafe {
            sys::CPLPushErrorHandler(Some(sys::CPLQuietErrorHandler));
            if !is_online {
                CPLHTTPPushFetchCallback(refuse, std::ptr::null_mut());
            }
        }
        Self {
            is_online,
            stays_on_its_thread: PhantomData,
        }
    }
}

impl Drop for Hooks {
    fn drop(&mut self) {
        // SAFETY: this pops what `new` pushed, on the same thread.
        unsafe {
            sys::CPLPopErrorHandler();
            if !self.is_online {
                CPLHTTPPopFetchCallback();
            }
        }
    }
}

/// The message of a failure on this thread since the last call, if there was one.
pub(in crate::io) fn take_failure() -> Option<String> {
    // SAFETY: the message belongs to this thread, and is copied before the reset.
    unsafe {
        let has_failed = sys::CPLGetLastErrorType() >= sys::CPLErr::CE_Failure;
        let message = has_failed.then(|| {
            CStr::from_ptr(sys::CPLGetLastErrorMsg())
                .to_string_lossy()
                .into()
        });
        sys::CPLErrorReset();
        message
    }
}

/// The one of the `allowed` vector drivers that claims a file, by its name and first bytes.
pub(super) fn identify(path: &Path, allowed: &[String]) -> Option<Driver> {
    let path = CString::new(path.as_os_str().as_encoded_bytes()).ok()?;
    let allowed: CslStringList = allowed.iter().map(String::as_str).collect();
    let flags = GdalOpenFlags::GDAL_OF_VECTOR.bits();
    // SAFETY: the path and the list outlive the call, and a driver lives as long as the process.
    unsafe {
        let driver =
            sys::GDALIdentifyDriverEx(path.as_ptr(), flags, allowed.as_ptr().cast(), null());
        (!driver.is_null()).then(|| Driver::from_c_driver(driver))
    }
}

/// What a layer says of its fields beyond their names, types and widths.
pub(in crate::io) struct Details {
    /// The name of the column that holds the features' ids, which is empty if there is none.
    pub id_column: String,
    /// The subtype of each field, and whether it has a domain.
    pub fields: Vec<(sys::OGRFieldSubType::Type, bool)>,
}

pub(in crate::io) fn details(layer: &Layer) -> Details {
    // SAFETY: the layer owns its definition, each position is that of a field, and the texts,
    // which are never null, are read at once.
    unsafe {
        let text = |text: *const c_char| CStr::from_ptr(text).to_string_lossy().into_owned();
        let definition = layer.defn().c_defn();
        let fields = (0..sys::OGR_FD_GetFieldCount(definition)).map(|position| {
            let field = sys::OGR_FD_GetFieldDefn(definition, position);
            (
                sys::OGR_Fld_GetSubType(field),
                !text(sys::OGR_Fld_GetDomainName(field)).is_empty(),
            )
        });
        Details {
            fields: fields.collect(),
            id_column: text(sys::OGR_L_GetFIDColumn(layer.c_layer())),
        }
    }
}

/// Whether a field has a value. The crate gives one that was never set as 0 or as empty text.
pub(in crate::io) fn has_value(feature: &gdal::vector::Feature, position: usize) -> bool {
    // SAFETY: the feature is alive, and GDAL checks the position.
    unsafe { sys::OGR_F_IsFieldSetAndNotNull(feature.c_feature(), position as c_int) != 0 }
}
