//! What can go wrong in an entropy coder.

/// A stream that ends too soon, or that does not fit its buffer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The stream ends before it has covered every coefficient.
    #[error("the entropy-coded data ends after {length} bytes, before the last coefficient")]
    #[non_exhaustive]
    Truncated {
        /// The stream's length.
        length: usize,
    },
    /// The output buffer is too short.
    #[error("the entropy-coded data does not fit in {capacity} bytes")]
    #[non_exhaustive]
    OutputFull {
        /// The buffer's length.
        capacity: usize,
    },
}
