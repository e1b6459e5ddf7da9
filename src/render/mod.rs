//! Tables, prose, maps, plots and the page. It knows no analysis by name, and neither reads nor
//! simulates.

pub(crate) mod csv;
pub(crate) mod facts;
pub(crate) mod finding;
pub(crate) mod html;
pub(crate) mod prose;
pub(crate) mod svg;
pub(crate) mod table;
pub(crate) mod text;
