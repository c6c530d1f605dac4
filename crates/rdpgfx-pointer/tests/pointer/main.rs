//! The pointer, against the specification and real servers.

mod corpus;
mod updates;
