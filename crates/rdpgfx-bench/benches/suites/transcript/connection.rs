//! The server's half of the connection sequence (MS-RDPBCGR 2.2.1), where a recording lacks it.
//!
//! The server is user 1002, the I/O channel 1003 and the client user 1004. There is no other channel.

pub(super) const PDUTYPE_DEMANDACTIVEPDU: u16 = 1;
pub(super) const PDUTYPE_CONFIRMACTIVEPDU: u16 = 3;
const PDUTYPE_DEACTIVATEALLPDU: u16 = 6;
pub(super) const PDUTYPE_DATAPDU: u16 = 7;

/// It selects TLS, so that no PDU has a security header.
pub(super) const CONNECTION_CONFIRM: &[u8] =
    &[3, 0, 0, 19, 14, 0xd0, 0, 0, 0, 0, 0, 2, 0, 8, 0, 1, 0, 0, 0];

/// From the MCS Connect Response to the end of licensing.
pub(super) fn until_licensed() -> Vec<Vec<u8>> {
    let connect_response: [&[u8]; 8] = [
        &[0x7f, 0x66, 90, 10, 1, 0, 2, 1, 0],
        // Domain parameters.
        &[0x30, 26, 2, 1, 34, 2, 1, 3, 2, 1, 0, 2, 1, 1, 2, 1, 0, 2, 1, 1],
        &[2, 3, 0, 0xff, 0xf8, 2, 1, 2],
        // GCC Conference Create Response.
        &[4, 54, 0, 5, 0, 0x14, 0x7c, 0, 1, 0x2a, 0x14, 0x76, 0x0a, 1, 1, 0, 1, 0xc0, 0],
        b"McDn\x20",
        // Core data: RDP 5, and the client asked for TLS.
        &[1, 12, 12, 0, 4, 0, 8, 0, 1, 0, 0, 0],
        // Network data.
        &[3, 12, 8, 0, 0xeb, 3, 0, 0],
        // Security data: no encryption.
        &[2, 12, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0],
    ];
    let attach_user_confirm = [0x2e, 0, 0, 3];
    let join_confirm = |channel: u16| {
        let channel = channel.to_be_bytes();
        x224_data(&[[0x3e, 0], [0, 3], channel, channel].concat())
    };
    let valid_client = [0x80, 0, 0, 0, 0xff, 3, 16, 0, 7, 0, 0, 0, 2, 0, 0, 0, 4, 0, 0, 0];
    vec![
        x224_data(&connect_response.concat()),
        x224_data(&attach_user_confirm),
        join_confirm(1004),
        join_confirm(1003),
        send_data(&valid_client),
    ]
}

/// Demand Active, Synchronize, Cooperate, Granted Control and Font Map.
pub(super) fn activation(share: [u8; 4], sets: &[Vec<u8>]) -> [Vec<u8>; 5] {
    let count = (sets.len() as u32).to_le_bytes();
    let capabilities = [&count[..], &sets.concat()].concat();
    let length = (capabilities.len() as u16).to_le_bytes();
    let demand_active = [&share[..], &[4, 0], &length, b"RDP\0", &capabilities, &[0; 4]].concat();
    [
        share_control(PDUTYPE_DEMANDACTIVEPDU, &demand_active),
        share_data(share, 31, &[1, 0, 0xea, 3]),
        share_data(share, 20, &[4, 0, 0, 0, 0, 0, 0, 0]),
        share_data(share, 20, &[2, 0, 0xec, 3, 0xea, 3, 0, 0]),
        share_data(share, 40, &[0, 0, 0, 0, 3, 0, 4, 0]),
    ]
}

pub(super) fn deactivate_all(share: [u8; 4]) -> Vec<u8> {
    share_control(PDUTYPE_DEACTIVATEALLPDU, &[&share[..], &[1, 0, 0]].concat())
}

fn share_data(share: [u8; 4], pdu_type2: u8, body: &[u8]) -> Vec<u8> {
    let length = (body.len() as u16 + 18).to_le_bytes();
    let data = [&share[..], &[0, 1], &length, &[pdu_type2, 0, 0, 0], body].concat();
    share_control(PDUTYPE_DATAPDU, &data)
}

fn share_control(pdu_type: u16, body: &[u8]) -> Vec<u8> {
    let header = [body.len() as u16 + 6, 0x10 | pdu_type, 1002].map(u16::to_le_bytes);
    send_data(&[header.as_flattened(), body].concat())
}

/// An MCS Send Data Indication on the I/O channel.
pub(super) fn send_data(data: &[u8]) -> Vec<u8> {
    let length = (0x8000 | data.len() as u16).to_be_bytes();
    x224_data(&[&[0x68, 0, 1, 3, 0xeb, 0x70][..], &length, data].concat())
}

fn x224_data(data: &[u8]) -> Vec<u8> {
    let length = (data.len() as u16 + 7).to_be_bytes();
    [&[3, 0][..], &length, &[2, 0xf0, 0x80], data].concat()
}
