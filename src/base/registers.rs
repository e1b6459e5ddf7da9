//! Lets a hot loop use the wide registers of the processor that it runs on.
//!
//! The downloads must run on any x86-64, and so are compiled for registers half as wide as most have. No
//! operation is fused or reordered, so every processor gives the same result.

/// Only what is inlined into `work` gains, so that and all that it calls should be `#[inline(always)]`.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt"))]
pub(crate) fn with_wide_registers<R>(work: impl FnOnce() -> R) -> R {
    work()
}
