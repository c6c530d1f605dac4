//! How hard a compressor tries.

/// The trade between speed and size. Any level's output expands with any decompressor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Takes the first match that pays.
    Fast,
    /// Weighs the likeliest matches against each other.
    #[default]
    Default,
    /// Searches deeply for the cheapest sequence of matches and literals.
    Best,
}
