//! The choice between a kernel's plain and vector forms.

use std::fmt;

use fearless_simd::Level;

/// An instruction set that this processor is known to have. The default is the best one.
///
/// Every choice gives the same output, bit for bit; the others exist for tests and measurements.
#[derive(Clone, Copy)]
pub struct InstructionSet(Option<Level>);

impl InstructionSet {
    /// The plain twin of each kernel, written as the specification states it.
    pub const PLAIN: Self = Self(None);

    /// The best that this processor has.
    pub fn best() -> Self {
        Self(Some(Level::new()))
    }

    /// All that this processor has, from [`PLAIN`](Self::PLAIN) to the best.
    pub fn available() -> Vec<Self> {
        let best = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let levels = [
            best.as_sse2().map(Level::Sse2),
            best.as_sse4_2().map(Level::Sse4_2),
            best.as_avx2().map(Level::Avx2),
            best.as_avx512().map(Level::Avx512),
        ];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let levels = [Some(best)];
        let vector = levels.into_iter().flatten().map(|level| Self(Some(level)));
        std::iter::once(Self::PLAIN).chain(vector).collect()
    }

    /// Runs `work` compiled for this instruction set, for plain loops that the compiler vectorises.
    /// `work` and all that it calls must be `#[inline(always)]`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        match self.0 {
            Some(level) => fearless_simd::dispatch!(level, _ => work()),
            None => work(),
        }
    }

    /// The token for `fearless_simd::dispatch!`, or `None` for the plain twin.
    #[doc(hidden)]
    #[inline]
    pub fn level(self) -> Option<Level> {
        self.0
    }
}

impl Default for InstructionSet {
    fn default() -> Self {
        Self::best()
    }
}

impl fmt::Debug for InstructionSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(level) = self.0 else { return f.write_str("Plain") };
        // A level prints as `Avx2(Avx2 { .. })`.
        f.write_str(format!("{level:?}").split('(').next().unwrap_or_default())
    }
}
