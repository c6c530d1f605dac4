//! Wireshark's exported PDUs: decrypted TLS data, each piece after tags that give its addresses.
//! `exported_pdu_tlvs.h` defines the tags.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use pcap_parser::Linktype;

pub(crate) const EXPORTED_PDUS: Linktype = Linktype::WIRESHARK_UPPER_PDU;

const END: u16 = 0;
const DISSECTOR_NAME: u16 = 12;
const HEURISTIC_NAME: u16 = 13;
const IPV4_SOURCE: u16 = 20;
const IPV4_DESTINATION: u16 = 21;
const IPV6_SOURCE: u16 = 22;
const IPV6_DESTINATION: u16 = 23;
const SOURCE_PORT: u16 = 25;
const DESTINATION_PORT: u16 = 26;

/// Some of what one side of an RDP connection sent.
pub(super) struct Payload<'a> {
    pub(super) from: SocketAddr,
    pub(super) to: SocketAddr,
    pub(super) bytes: &'a [u8],
}

pub(super) enum Record<'a> {
    Rdp(Payload<'a>),
    /// Another protocol's, such as CredSSP's.
    Other,
}

/// `None` if the tags are damaged.
pub(super) fn parse(mut bytes: &[u8]) -> Option<Record<'_>> {
    let mut from = SocketAddr::from((Ipv4Addr::UNSPECIFIED, 0));
    let mut to = from;
    let mut is_rdp = false;
    loop {
        let (&[tag_high, tag_low, high, low], rest) = bytes.split_first_chunk()?;
        let value;
        (value, bytes) = rest.split_at_checked(u16::from_be_bytes([high, low]).into())?;
        match u16::from_be_bytes([tag_high, tag_low]) {
            END if is_rdp => return Some(Record::Rdp(Payload { from, to, bytes })),
            END => return Some(Record::Other),
            DISSECTOR_NAME | HEURISTIC_NAME => is_rdp = value.starts_with(b"tpkt"),
            IPV4_SOURCE => from.set_ip(IpAddr::from(*value.first_chunk::<4>()?)),
            IPV4_DESTINATION => to.set_ip(IpAddr::from(*value.first_chunk::<4>()?)),
            IPV6_SOURCE => from.set_ip(IpAddr::from(*value.first_chunk::<16>()?)),
            IPV6_DESTINATION => to.set_ip(IpAddr::from(*value.first_chunk::<16>()?)),
            SOURCE_PORT => from.set_port(u32::from_be_bytes(*value.first_chunk()?) as u16),
            DESTINATION_PORT => to.set_port(u32::from_be_bytes(*value.first_chunk()?) as u16),
            _ => {}
        }
    }
}
