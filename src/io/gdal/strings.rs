//! Texts and lists, on their way to C and back.

use std::ffi::{CStr, CString, c_char, c_int};
use std::path::Path;
use std::ptr::null;

/// The bytes of a text that GDAL lends.
///
/// # Safety
/// `text` is null or ends in a zero byte.
pub(super) unsafe fn bytes(text: *const c_char) -> Vec<u8> {
    if text.is_null() {
        return Vec::new();
    }
    unsafe { CStr::from_ptr(text) }.to_bytes().into()
}

/// # Safety
/// As for [`bytes`].
pub(super) unsafe fn text(text: *const c_char) -> String {
    String::from_utf8_lossy(&unsafe { bytes(text) }).into_owned()
}

/// # Safety
/// `list` is null, or holds texts and then a null.
pub(super) unsafe fn texts(mut list: *const *const c_char) -> Vec<String> {
    let mut texts = Vec::new();
    while let Some(&next) = unsafe { list.as_ref() }.filter(|next| !next.is_null()) {
        texts.push(unsafe { text(next) });
        list = list.wrapping_add(1);
    }
    texts
}

/// # Safety
/// `start` leads to `length` values, if that is above 0.
pub(super) unsafe fn values<T: Copy>(start: *const T, length: c_int) -> Vec<T> {
    if length <= 0 || start.is_null() {
        return Vec::new();
    }
    unsafe { std::slice::from_raw_parts(start, length as usize) }.into()
}

/// A path with a zero byte names no file, and nor does the empty one that it becomes.
pub(super) fn c_path(path: &Path) -> CString {
    CString::new(path.as_os_str().as_encoded_bytes()).unwrap_or_default()
}

/// A list of texts for C. It leaves out those with a zero byte.
pub(super) struct CTexts {
    _owned: Vec<CString>,
    pointers: Vec<*const c_char>,
}

impl CTexts {
    pub(super) fn new(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let owned: Vec<CString> = texts
            .into_iter()
            .filter_map(|text| CString::new(text.as_ref()).ok())
            .collect();
        let pointers = owned.iter().map(|text| text.as_ptr());
        Self {
            pointers: pointers.chain([null()]).collect(),
            _owned: owned,
        }
    }

    pub(super) fn as_ptr(&self) -> *const *const c_char {
        self.pointers.as_ptr()
    }
}
