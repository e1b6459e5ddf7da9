//! Keeps GDAL's messages off the terminal, and hands them to the caller.

use std::ffi::c_uint;
use std::marker::PhantomData;

use super::library::{Gdal, Handle};
use super::strings::text;

/// `CE_Failure`. Below it are warnings.
const FAILURE: c_uint = 3;

/// While it lives, GDAL's messages on this thread are kept for [`Quiet::failure`] and not printed.
pub(in crate::io) struct Quiet(&'static Gdal, PhantomData<*const ()>);

impl Quiet {
    pub(in crate::io) fn new(gdal: &'static Gdal) -> Self {
        // SAFETY: the handler is GDAL's own. The guard is not `Send`, so this thread pops it.
        unsafe {
            (gdal.CPLPushErrorHandler)(gdal.CPLQuietErrorHandler);
            (gdal.CPLErrorReset)();
        }
        Self(gdal, PhantomData)
    }

    /// The message of a failure since the last call, if there was one.
    pub(in crate::io) fn failure(&self) -> Option<String> {
        // SAFETY: it takes no argument.
        let has_failed = unsafe { (self.0.CPLGetLastErrorType)() } >= FAILURE;
        has_failed.then(|| self.0.last_message())
    }
}

impl Drop for Quiet {
    fn drop(&mut self) {
        // SAFETY: pops the handler that `new` pushed.
        unsafe { (self.0.CPLPopErrorHandler)() }
    }
}

impl Gdal {
    /// What a call gave, or else why it gave nothing.
    pub(super) fn checked(&self, handle: Handle) -> Result<Handle, String> {
        if handle.is_null() {
            Err(self.last_message())
        } else {
            Ok(handle)
        }
    }

    /// Takes the last message of this thread, to say why a call failed.
    pub(super) fn last_message(&self) -> String {
        // SAFETY: the message belongs to this thread, and is copied before the reset.
        let message = unsafe {
            let message = text((self.CPLGetLastErrorMsg)());
            (self.CPLErrorReset)();
            message
        };
        if message.is_empty() {
            "it gives no reason".into()
        } else {
            message
        }
    }
}
