//! Points that carry a number, which the literature calls their mark. The places stay, and the values are shuffled.

pub(crate) mod crowding;
pub(crate) mod likeness;
pub(crate) mod patches;
pub(crate) mod products;
pub(crate) mod stand;
