//! Seeds for the PDUs.

use crate::input::messages;

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let inputs = [super::client::seeds(), super::server::seeds()].concat();
    inputs.iter().map(|input| messages(input).flatten().copied().collect()).collect()
}
