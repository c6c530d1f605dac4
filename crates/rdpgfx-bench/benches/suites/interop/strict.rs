//! The strict checker, on what our server sends to the peers.

use anyhow::{Result, bail};
use rdpgfx_strict::Checker;

/// Fails on the first finding, however slight.
pub(super) fn require_no_findings(messages: &[Vec<u8>]) -> Result<()> {
    let mut checker = Checker::new();
    let mut findings = messages.iter().flat_map(|message| checker.server_message(message, None));
    if let Some(finding) = findings.next() {
        bail!("the strict checker finds: {finding}");
    }
    Ok(())
}
