//! The instruction sets, and the choice among them at run time.

use fearless_simd::{Fallback, Level};

/// An instruction set that this processor has. The default is the fastest.
#[derive(Clone, Copy, Debug)]
pub enum Backend {
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
    Portable(Fallback),
}

impl Backend {
    /// All that this processor has, fastest first.
    pub fn available() -> impl Iterator<Item = Backend> {
        let level = Level::new();
        let offered = [
            #[cfg(target_arch = "x86_64")]
            level.as_avx512().map(Backend::Avx512),
            #[cfg(target_arch = "x86_64")]
            level.as_avx2().map(Backend::Avx2),
            #[cfg(target_arch = "aarch64")]
            level.as_neon().map(Backend::Neon),
            Some(Backend::Portable(Fallback::new())),
        ];
        offered.into_iter().flatten()
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            Backend::Neon(_) => "neon",
            Backend::Portable(_) => "portable",
        }
    }

    /// Runs plain code with this instruction set. Only what is inlined into `work` gets it, so mark the closure
    /// and what it calls `#[inline(always)]`.
    #[inline(always)]
    pub fn vectorised<R>(self, work: impl FnOnce() -> R) -> R {
        crate::with_lanes!(self, 0, |_lanes| work())
    }
}

impl Default for Backend {
    fn default() -> Backend {
        Backend::available().next().unwrap_or(Backend::Portable(Fallback::new()))
    }
}

/// Compiles an expression once for each instruction set, and runs the back end's copy with [`Lanes`](super::Lanes)
/// for `$width` items. Only what is inlined into the expression gets the instruction set, so every function that
/// takes the lanes is `#[inline(always)]`.
#[macro_export]
macro_rules! with_lanes {
    ($backend:expr, $width:expr, |$lanes:ident| $body:expr) => {
        match $backend {
            #[cfg(target_arch = "x86_64")]
            $crate::Backend::Avx512(simd) => $crate::with_lanes!(@on simd, $width, $lanes, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::Backend::Avx2(simd) => $crate::with_lanes!(@on simd, $width, $lanes, $body),
            #[cfg(target_arch = "aarch64")]
            $crate::Backend::Neon(simd) => $crate::with_lanes!(@on simd, $width, $lanes, $body),
            $crate::Backend::Portable(simd) => $crate::with_lanes!(@on simd, $width, $lanes, $body),
        }
    };
    (@on $simd:ident, $width:expr, $lanes:ident, $body:expr) => {
        $crate::fearless_simd::Simd::vectorize(
            $simd,
            #[inline(always)]
            || {
                let $lanes = $crate::Lanes::new($simd, $width);
                $body
            },
        )
    };
}
