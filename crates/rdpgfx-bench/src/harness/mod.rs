//! Timing, memory counting and printing, for any suite.

mod checks;
mod comparison;
mod filter;
mod job;
mod machine;
mod memory;
mod report;
mod table;

pub use checks::Checks;
pub use comparison::Comparison;
pub use filter::Filter;
pub use job::{Implementation, Job, Threads};
pub use machine::describe_machine;
pub use memory::MemoryUse;
pub use report::{Case, Limit, Report};
