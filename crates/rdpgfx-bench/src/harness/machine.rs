//! The hardware, for the heading of a report.

use std::env::consts::{ARCH, OS};

use rdpgfx_pixels::InstructionSet;

use super::Threads;

/// The processor, its thread count, the system, and the instruction set that rdpgfx chose.
pub fn describe_machine() -> String {
    let processor = processor_name().unwrap_or_else(|| "Unknown processor".to_owned());
    let threads = Threads::All.count();
    let set = InstructionSet::best();
    format!("{processor}, {threads} threads, {ARCH} {OS}; rdpgfx uses {set:?}")
}

fn processor_name() -> Option<String> {
    let facts = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let (_, name) = facts.lines().find(|line| line.starts_with("model name"))?.split_once(':')?;
    Some(name.trim().to_owned())
}
