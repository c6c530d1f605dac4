//! The C library: its header, its installation and its check.

mod check;
mod header;
mod install;
mod lint;

pub(crate) use check::check;
pub(crate) use header::regenerate as header;
pub(crate) use install::library;
