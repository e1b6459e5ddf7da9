//! What the `proj` crate has no calls for: reading, writing, comparing and looking up CRS definitions.
//!
//! Each thread has a PROJ context of its own for these, which neither prints nor uses the network.

use std::ffi::{CStr, CString, c_char};
use std::ptr::{NonNull, null, null_mut};
use std::sync::Once;

use geo::Coord;
use proj_sys as sys;

struct Context(*mut sys::PJ_CONTEXT);

impl Context {
    fn new() -> Self {
        if cfg!(feature = "bundled") {
            static ONCE: Once = Once::new();
            ONCE.call_once(use_only_the_embedded_database);
        }
        // SAFETY: the calls change only the context that the first one makes.
        unsafe {
            let context = sys::proj_context_create();
            sys::proj_log_level(context, sys::PJ_LOG_LEVEL_PJ_LOG_NONE);
            sys::proj_context_set_enable_network(context, 0);
            sys::proj_context_use_proj4_init_rules(context, 1);
            Self(context)
        }
    }
}

/// A PROJ that is built in would still prefer files that the environment names, even of another
/// version, and any `proj.db` in the working folder. So it gets a search path that holds no file,
/// and its own name for the database inside it. Both are set on the default context, which later
/// ones copy. The host's PROJ is another library.
fn use_only_the_embedded_database() {
    let paths = [c"<embedded>".as_ptr()];
    let database = c"__embedded_proj_db__".as_ptr();
    // SAFETY: PROJ copies the paths, and no context is made until this returns.
    unsafe {
        sys::proj_log_level(null_mut(), sys::PJ_LOG_LEVEL_PJ_LOG_NONE);
        sys::proj_context_set_search_paths(null_mut(), 1, paths.as_ptr());
        sys::proj_context_set_database_path(null_mut(), database, null(), null());
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: an `Entry` cannot leave its thread and none is stored, so none outlives this.
        unsafe { sys::proj_context_destroy(self.0) };
    }
}

fn context() -> *mut sys::PJ_CONTEXT {
    thread_local!(static CONTEXT: Context = Context::new());
    CONTEXT.with(|context| context.0)
}

/// Copies a string that PROJ lends.
///
/// # Safety
/// `text` is null or ends in a zero byte.
unsafe fn copied(text: *const c_char) -> Option<String> {
    // SAFETY: the caller vouches for the text.
    let text = (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) })?;
    Some(text.to_string_lossy().into_owned())
}

/// The dialects of well-known text.
#[derive(Clone, Copy)]
pub(super) enum Dialect {
    Wkt1,
    Wkt2,
    Esri,
}

/// A CRS as PROJ holds it.
pub(super) struct Entry(NonNull<sys::PJ>);

impl Entry {
    fn owning(object: *mut sys::PJ) -> Option<Self> {
        NonNull::new(object).map(Self)
    }

    /// From a code, a PROJ string or PROJJSON.
    pub(super) fn new(definition: &str) -> Option<Self> {
        let definition = CString::new(definition).ok()?;
        // SAFETY: the string outlives the call.
        Self::owning(unsafe { sys::proj_create(context(), definition.as_ptr()) })
    }

    /// From well-known text in any dialect, with the slips that real files have.
    pub(super) fn from_wkt(wkt: &str) -> Option<Self> {
        let wkt = CString::new(wkt).ok()?;
        let options = [c"STRICT=NO".as_ptr(), null()];
        // SAFETY: the options end in a null, and the two lists of complaints are optional.
        Self::owning(unsafe {
            sys::proj_create_from_wkt(
                context(),
                wkt.as_ptr(),
                options.as_ptr(),
                null_mut(),
                null_mut(),
            )
        })
    }

    pub(super) fn to_json(&self) -> Option<String> {
        let options = [c"MULTILINE=NO".as_ptr(), null()];
        // SAFETY: the object owns the text, which is copied at once.
        unsafe {
            copied(sys::proj_as_projjson(
                context(),
                self.0.as_ptr(),
                options.as_ptr(),
            ))
        }
    }

    pub(super) fn to_wkt(&self, dialect: Dialect) -> Option<String> {
        let dialect = match dialect {
            Dialect::Wkt1 => sys::PJ_WKT_TYPE_PJ_WKT1_GDAL,
            Dialect::Wkt2 => sys::PJ_WKT_TYPE_PJ_WKT2_2019,
            Dialect::Esri => sys::PJ_WKT_TYPE_PJ_WKT1_ESRI,
        };
        let options = [c"MULTILINE=NO".as_ptr(), null()];
        // SAFETY: as in `to_json`.
        unsafe {
            copied(sys::proj_as_wkt(
                context(),
                self.0.as_ptr(),
                dialect,
                options.as_ptr(),
            ))
        }
    }

    /// Whether the two differ at most in their names and in whether latitude comes first.
    pub(super) fn is_equivalent(&self, other: &Self) -> bool {
        let criterion = sys::PJ_COMPARISON_CRITERION_PJ_COMP_EQUIVALENT_EXCEPT_AXIS_ORDER_GEOGCRS;
        // SAFETY: both objects are alive.
        unsafe {
            sys::proj_is_equivalent_to_with_ctx(
                context(),
                self.0.as_ptr(),
                other.0.as_ptr(),
                criterion,
            ) != 0
        }
    }

    /// Whether the best way to another CRS that can be used here ignores the shift between datums.
    /// With a `place` in degrees, only the ways that are meant for it count.
    pub(super) fn has_only_ballpark_to(&self, other: &Self, place: Option<Coord>) -> bool {
        // SAFETY: the factory and the list are checked for null, and each is freed once.
        unsafe {
            let factory = sys::proj_create_operation_factory_context(context(), null());
            if factory.is_null() {
                return false;
            }
            if let Some(Coord { x, y }) = place {
                sys::proj_operation_factory_context_set_area_of_interest(
                    context(),
                    factory,
                    x,
                    y,
                    x + 1e-6,
                    y + 1e-6,
                );
            }
            sys::proj_operation_factory_context_set_spatial_criterion(
                context(),
                factory,
                sys::PROJ_SPATIAL_CRITERION_PROJ_SPATIAL_CRITERION_PARTIAL_INTERSECTION,
            );
            sys::proj_operation_factory_context_set_grid_availability_use(context(), factory, sys::PROJ_GRID_AVAILABILITY_USE_PROJ_GRID_AVAILABILITY_DISCARD_OPERATION_IF_MISSING_GRID);
            let list =
                sys::proj_create_operations(context(), self.0.as_ptr(), other.0.as_ptr(), factory);
            sys::proj_operation_factory_context_destroy(factory);
            if list.is_null() {
                return false;
            }
            let best = Self::owning(sys::proj_list_get(context(), list, 0));
            sys::proj_list_destroy(list);
            best.is_some_and(|best| {
                sys::proj_coordoperation_has_ballpark_transformation(context(), best.0.as_ptr())
                    != 0
            })
        }
    }

    /// The registered systems that resemble this one, best first, each with a confidence up to 100.
    pub(super) fn matches(&self) -> Vec<(Self, i32)> {
        let mut confidences = null_mut();
        let mut matches = Vec::new();
        // SAFETY: PROJ gives one confidence for each item of the list, and both are freed once.
        unsafe {
            let list =
                sys::proj_identify(context(), self.0.as_ptr(), null(), null(), &mut confidences);
            if list.is_null() {
                return matches;
            }
            for position in 0..sys::proj_list_get_count(list) {
                if let Some(entry) = Self::owning(sys::proj_list_get(context(), list, position)) {
                    matches.push((entry, *confidences.add(position as usize)));
                }
            }
            sys::proj_int_list_destroy(confidences);
            sys::proj_list_destroy(list);
        }
        matches
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        // SAFETY: this is the object's only owner.
        unsafe { sys::proj_destroy(self.0.as_ptr()) };
    }
}

/// The version of PROJ for which the database that a new context finds was made.
#[cfg(feature = "command")]
pub(crate) fn database_version() -> Option<String> {
    let context = Context::new();
    // SAFETY: the context lends the text, which is copied before the context is freed.
    unsafe {
        copied(sys::proj_context_get_database_metadata(
            context.0,
            c"PROJ.VERSION".as_ptr(),
        ))
    }
}

/// Keeps the next transformation from fetching grids, whatever the environment says. The `proj` crate
/// makes its contexts as copies of the default one, and resets that whenever it drops one.
pub(super) fn stay_offline() {
    // SAFETY: a null context stands for the default one, which the caller has locked.
    unsafe { sys::proj_context_set_enable_network(null_mut(), 0) };
}
