//! Kernels: functions of their own, compiled for the CPU features of each word, and named so in a profile.
#![allow(unsafe_code)]

/// The functions that `kernel!` writes, one for each instruction set. Each only calls `work`, which is inlined into it.
pub trait Kernel {
    /// # Safety
    /// The CPU must have the features that `Avx512::is_available` asks for.
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx512<R>(work: impl FnOnce() -> R) -> R;

    /// # Safety
    /// The CPU must have the features that `Avx2::is_available` asks for.
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx2<R>(work: impl FnOnce() -> R) -> R;

    fn portable<R>(work: impl FnOnce() -> R) -> R;
}

/// Evaluates an expression in a kernel with this name, on this word.
macro_rules! kernel {
    ($name:ident, $word:ty, $work:expr) => {{
        struct $name;
        #[allow(unsafe_code)]
        impl $crate::bits::Kernel for $name {
            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx512f,avx512dq,avx512bw,avx2,bmi1,bmi2,lzcnt,popcnt")]
            #[inline(never)]
            unsafe fn avx512<R>(work: impl FnOnce() -> R) -> R {
                work()
            }

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
            #[inline(never)]
            unsafe fn avx2<R>(work: impl FnOnce() -> R) -> R {
                work()
            }

            #[inline(never)]
            fn portable<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
        }
        <$word>::enabled::<$name, _>(
            #[inline(always)]
            || $work,
        )
    }};
}
