//! Picks the processor's wide instructions at run time, so that one binary runs everywhere, and has
//! the comparisons that suit them.

/// Runs `work`, compiled for AVX2 where the processor has it. Only code that is inlined into
/// `work` gains, which is why the hot functions are `#[inline(always)]`.
#[inline(always)]
pub fn accelerated<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("popcnt")
        && is_x86_feature_detected!("bmi2")
    {
        #[target_feature(enable = "avx2,popcnt,bmi2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the features were detected just above.
        #[allow(unsafe_code)]
        return unsafe { with_avx2(work) };
    }
    work()
}

/// One instruction, which `f32::min` and `f64::min` are not, because they look out for NaN.
#[inline(always)]
pub fn lesser<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

/// As `lesser`.
#[inline(always)]
pub fn greater<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}
