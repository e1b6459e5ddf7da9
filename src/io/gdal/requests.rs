//! The settings and the hook with which GDAL's requests are refused.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::marker::PhantomData;
use std::ptr::null;

use super::library::Gdal;

/// `CPLHTTPResult`, of cpl_http.h.
#[repr(C)]
pub(super) struct HttpResult {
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

/// `CPLHTTPFetchCallbackFunc`
pub(super) type FetchCallback = unsafe extern "C" fn(
    url: *const c_char,
    options: *const *const c_char,
    progress: *const c_void,
    progress_argument: *mut c_void,
    write: *const c_void,
    write_argument: *mut c_void,
    user_data: *mut c_void,
) -> *mut HttpResult;

/// Answers every request with a failing status and nothing else.
unsafe extern "C" fn refuse_request(
    _url: *const c_char,
    _options: *const *const c_char,
    _progress: *const c_void,
    _progress_argument: *mut c_void,
    _write: *const c_void,
    _write_argument: *mut c_void,
    gdal: *mut c_void,
) -> *mut HttpResult {
    // SAFETY: `gdal` is what `RequestsRefused::new` passed. GDAL frees the result, so it allocates
    // it too. It is zeroed, and never null.
    unsafe {
        let allocate = (*gdal.cast::<Gdal>()).CPLCalloc;
        let result = allocate(1, size_of::<HttpResult>()).cast::<HttpResult>();
        (*result).status = 1;
        result
    }
}

/// While it lives, every HTTP request that GDAL makes from this thread fails.
pub(super) struct RequestsRefused(&'static Gdal, PhantomData<*const ()>);

impl RequestsRefused {
    pub(super) fn new(gdal: &'static Gdal) -> Self {
        let data = std::ptr::from_ref(gdal).cast_mut().cast();
        // SAFETY: the callback has the declared signature, and only reads its data.
        unsafe { (gdal.CPLHTTPPushFetchCallback)(refuse_request, data) };
        Self(gdal, PhantomData)
    }
}

impl Drop for RequestsRefused {
    fn drop(&mut self) {
        // SAFETY: pops the callback that `new` pushed on this thread.
        unsafe { (self.0.CPLHTTPPopFetchCallback)() };
    }
}

impl Gdal {
    /// Sets an option for this thread, or with `None` clears it.
    pub(super) fn configure(&self, key: &CStr, value: Option<&CStr>) {
        let value = value.map_or(null(), CStr::as_ptr);
        // SAFETY: GDAL copies both.
        unsafe { (self.CPLSetThreadLocalConfigOption)(key.as_ptr(), value) };
    }
}
