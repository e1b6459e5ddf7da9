//! Uses the processor's wider vector instructions where it has them.

/// Runs `work`, in a copy compiled for AVX2 if the processor has that. Only what is inlined into
/// `work` gains. The results are the same to the last digit, since no operation is fused or reordered.
#[inline(always)]
pub(crate) fn with_wide_vectors<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has the instructions.
            #[allow(unsafe_code)]
            return unsafe { with_avx2(work) };
        }
    }
    work()
}
