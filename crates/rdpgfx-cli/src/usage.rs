//! Where a server's bytes went.

use rdpgfx::server::Statistics;

/// Bytes by codec and command, the largest first.
pub(crate) fn table(statistics: &Statistics) -> String {
    let mut usage = statistics.usage.clone();
    usage.sort_by_key(|usage| std::cmp::Reverse(usage.bytes));
    let rows =
        usage.iter().map(|row| format!("\n{:<24}{:>8}{:>19}", row.name, row.count, row.bytes));
    format!("{:<24}{:>8}{:>19}", "codec or command", "PDUs", "bytes before ZGFX")
        + &rows.collect::<String>()
}
