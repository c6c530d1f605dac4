//! From a link-layer frame to its TCP segment or UDP datagram.

use std::net::{IpAddr, SocketAddr};

use etherparse::{EtherType, LaxNetSlice, LaxSlicedPacket, TcpSlice, TransportSlice};
use pcap_parser::Linktype;

use super::Obstacle;

pub(super) struct Packet<'a> {
    pub(super) from: SocketAddr,
    pub(super) to: SocketAddr,
    pub(super) transport: Transport<'a>,
    /// The capture kept only the packet's start.
    pub(super) is_cut: bool,
}

pub(super) enum Transport<'a> {
    Tcp(TcpSlice<'a>),
    Udp(&'a [u8]),
}

/// The packet in `frame`, or `None` if that is neither TCP nor UDP.
pub(super) fn parse(link: Linktype, frame: &[u8]) -> Result<Option<Packet<'_>>, Obstacle> {
    let ip_after = |length| LaxSlicedPacket::from_ip(frame.get(length..)?).ok();
    let cooked = |type_at: usize, length: usize| {
        let payload = frame.get(length..)?;
        let ether_type = EtherType(u16::from_be_bytes([frame[type_at], frame[type_at + 1]]));
        Some(LaxSlicedPacket::from_ether_type(ether_type, payload))
    };
    let sliced = match link {
        Linktype::ETHERNET => LaxSlicedPacket::from_ethernet(frame).ok(),
        Linktype::NULL | Linktype::LOOP => ip_after(4),
        // Some systems write their own numbers for raw IP.
        Linktype::RAW | Linktype::IPV4 | Linktype::IPV6 | Linktype(12 | 14) => ip_after(0),
        Linktype::LINUX_SLL => cooked(14, 16),
        Linktype::LINUX_SLL2 => cooked(0, 20),
        Linktype(number) => return Err(Obstacle::LinkType { number }),
    };
    Ok(sliced.and_then(packet_of))
}

fn packet_of(sliced: LaxSlicedPacket<'_>) -> Option<Packet<'_>> {
    let is_cut = sliced.ip_payload()?.incomplete;
    let (from, to): (IpAddr, IpAddr) = match sliced.net? {
        LaxNetSlice::Ipv4(ip) => {
            (ip.header().source_addr().into(), ip.header().destination_addr().into())
        }
        LaxNetSlice::Ipv6(ip) => {
            (ip.header().source_addr().into(), ip.header().destination_addr().into())
        }
        _ => return None,
    };
    let (from_port, to_port, transport) = match sliced.transport? {
        TransportSlice::Tcp(it) => (it.source_port(), it.destination_port(), Transport::Tcp(it)),
        TransportSlice::Udp(it) => {
            (it.source_port(), it.destination_port(), Transport::Udp(it.payload()))
        }
        _ => return None,
    };
    Some(Packet { from: (from, from_port).into(), to: (to, to_port).into(), transport, is_cut })
}
