//! Getting from a flow's packets to its plain PDUs.

use super::frames::{Duplex, Frames, Framing};
use super::secrets::Secrets;
use super::storage::Storage;
use super::survey::Flow;
use super::tcp::Tcp;
use super::tshark::Tshark;
use super::{Obstacle, Side, Stop};

/// What a gateway's HTTP requests hold (MS-TSGU 3.3.5.1, MS-RPCH 2.1.2.1.1).
const GATEWAY_SIGNS: [&[u8]; 3] = [b"RDG_OUT_DATA", b"/remoteDesktopGateway", b"RPC_IN_DATA"];
const GATEWAY_SEARCH_LENGTH: usize = 16 << 10;

/// The PDUs after the X.224 negotiation, or `None` if the connection got no further.
pub(super) fn pdus(
    storage: &Storage,
    flow: &Flow,
    secrets: &Secrets,
) -> Result<Option<Frames>, Stop> {
    let mut frames = Frames::of_tcp(Tcp::open(storage, flow)?);
    let protocol = loop {
        let Some(frame) = frames.next(Framing::Rdp)? else { return Ok(None) };
        // RDP_NEG_RSP and RDP_NEG_FAILURE (MS-RDPBCGR 2.2.1.2).
        match (frame.side, frame.bytes.get(11..)) {
            (Side::Client, _) => {}
            (Side::Server, Some(&[2, _, _, _, a, b, c, d, ..])) => break [a, b, c, d],
            (Side::Server, Some([3, ..])) => return Ok(None),
            (Side::Server, _) => break [0; 4],
        }
    };
    if protocol == [0; 4] {
        return Ok(Some(frames));
    }
    if !storage.may_decrypt() {
        return Err(Obstacle::TlsInMemory.into());
    }
    let key_log = secrets.log().ok_or(Obstacle::NoSecrets)?;
    Ok(Some(Frames::of_tls(Tshark::start(frames, key_log)?)))
}

/// Whether a connection that starts with TLS can be seen to be a gateway's tunnel.
pub(super) fn is_gateway(storage: &Storage, flow: &Flow, secrets: &Secrets) -> Result<bool, Stop> {
    let Some(key_log) = secrets.log().filter(|_| storage.may_decrypt()) else { return Ok(false) };
    let mut tshark = Tshark::start(Frames::of_tcp(Tcp::open(storage, flow)?), key_log)?;
    let (mut requests, mut answers) = (Vec::new(), Vec::new());
    while requests.len() + answers.len() < GATEWAY_SEARCH_LENGTH
        && matches!(tshark.read([&mut requests, &mut answers]), Ok(Some(_)))
    {}
    Ok(GATEWAY_SIGNS.iter().any(|sign| requests.windows(sign.len()).any(|text| text == *sign)))
}
