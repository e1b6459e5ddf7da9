//! Self-contained pages. The templates escape every value but the SVG, which escapes its own text.

pub(crate) mod brief;
pub(crate) mod figures;
pub(crate) mod methods;
pub(crate) mod page;
