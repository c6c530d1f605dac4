//! Timing, memory counting and printing, for any suite.

mod checks;
mod filter;
mod job;
mod machine;
mod memory;
mod race;
mod report;
mod table;

pub use checks::Checks;
pub use filter::Filter;
pub use job::{Implementation, Job, Threads};
pub use machine::describe_machine;
pub use memory::MemoryUse;
pub use race::Race;
pub use report::{Case, Limit, Report};
