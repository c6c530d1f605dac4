//! What can go wrong.

use rdpgfx_bits::FieldError;

use crate::kind::OrderKind;

/// An order with a field that is missing or holds a forbidden value.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {cause}", .kind.map_or("order header", OrderKind::name))]
#[non_exhaustive]
pub struct Error {
    /// The order's type, if its header got that far.
    pub kind: Option<OrderKind>,
    /// The field, and its offset from the update's first order.
    pub cause: FieldError,
}

impl Error {
    /// The name of the field at fault.
    pub fn field(&self) -> &'static str {
        self.cause.field()
    }

    /// Where that field starts, counted from the update's first order.
    pub fn offset(&self) -> usize {
        self.cause.offset()
    }
}
