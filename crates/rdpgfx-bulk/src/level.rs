//! How hard a compressor tries.

/// The trade between speed and size. Any level's output expands with any decompressor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Takes the first match that pays.
    Fast,
    /// Weighs several matches, and whether waiting a byte gives a better one.
    #[default]
    Default,
    /// Searches deeply for the cheapest sequence of matches and literals.
    Best,
}
