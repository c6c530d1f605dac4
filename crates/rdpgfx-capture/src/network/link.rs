//! From a link-layer frame to its TCP segment or UDP datagram.

use std::net::{IpAddr, SocketAddr};

use etherparse::{
    EtherType, IpNumber, Ipv6ExtensionSlice, LaxNetSlice, LaxSlicedPacket, TcpSlice, UdpSlice,
};
use pcap_parser::Linktype;

use super::Obstacle;

/// Between whom a datagram travels, and what it carries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Hosts {
    from: IpAddr,
    to: IpAddr,
    protocol: IpNumber,
}

/// An IP datagram, or a fragment of one.
#[derive(Clone, Copy)]
pub(super) struct Datagram<'a> {
    pub(super) hosts: Hosts,
    pub(super) fragment: Option<Fragment>,
    pub(super) payload: &'a [u8],
    /// The capture kept only the packet's start.
    pub(super) is_cut: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Fragment {
    pub(super) identification: u32,
    pub(super) offset: usize,
    pub(super) is_last: bool,
}

pub(super) enum Transport<'a> {
    Tcp(Header, &'a [u8]),
    Udp { from: SocketAddr, to: SocketAddr, length: usize },
}

/// What a TCP segment says beside its payload.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) from: SocketAddr,
    pub(super) to: SocketAddr,
    pub(super) sequence: u32,
    pub(super) acknowledgment: Option<u32>,
    pub(super) control: Control,
    pub(super) is_cut: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Control {
    None,
    Syn,
    Fin,
    Reset,
}

impl Header {
    /// Whether it is a client's SYN.
    pub(super) fn opens(&self) -> bool {
        self.control == Control::Syn && self.acknowledgment.is_none()
    }
}

/// The datagram in `frame`, or `None` if that is not IP.
pub(super) fn parse(link: Linktype, frame: &[u8]) -> Result<Option<Datagram<'_>>, Obstacle> {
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
    Ok(sliced.and_then(|sliced| datagram_of(sliced.net?)))
}

fn datagram_of(net: LaxNetSlice<'_>) -> Option<Datagram<'_>> {
    let (from, to, payload, fragment) = match net {
        LaxNetSlice::Ipv4(ip) => {
            let header = ip.header();
            let fragment = header.is_fragmenting_payload().then(|| Fragment {
                identification: header.identification().into(),
                offset: header.fragments_offset().byte_offset().into(),
                is_last: !header.more_fragments(),
            });
            let to = header.destination_addr().into();
            (header.source_addr().into(), to, ip.payload().clone(), fragment)
        }
        LaxNetSlice::Ipv6(ip) => {
            let fragment = ip.extensions().clone().into_iter().find_map(|it| match it {
                Ipv6ExtensionSlice::Fragment(it) if it.is_fragmenting_payload() => Some(Fragment {
                    identification: it.identification(),
                    offset: it.fragment_offset().byte_offset().into(),
                    is_last: !it.more_fragments(),
                }),
                _ => None,
            });
            let to = ip.header().destination_addr().into();
            (ip.header().source_addr().into(), to, ip.payload().clone(), fragment)
        }
        _ => return None,
    };
    let hosts = Hosts { from, to, protocol: payload.ip_number };
    Some(Datagram { hosts, fragment, payload: payload.payload, is_cut: payload.incomplete })
}

impl<'a> Datagram<'a> {
    /// What a whole datagram carries, if that is TCP or UDP.
    pub(super) fn transport(&self) -> Option<Transport<'a>> {
        let Hosts { from, to, protocol } = self.hosts;
        if protocol == IpNumber::UDP {
            let udp = UdpSlice::from_slice_lax(self.payload).ok()?;
            return Some(Transport::Udp {
                from: (from, udp.source_port()).into(),
                to: (to, udp.destination_port()).into(),
                length: udp.payload().len(),
            });
        }
        let tcp = TcpSlice::from_slice(self.payload).ok().filter(|_| protocol == IpNumber::TCP)?;
        let header = Header {
            from: (from, tcp.source_port()).into(),
            to: (to, tcp.destination_port()).into(),
            sequence: tcp.sequence_number(),
            acknowledgment: tcp.ack().then(|| tcp.acknowledgment_number()),
            control: match (tcp.rst(), tcp.syn(), tcp.fin()) {
                (true, ..) => Control::Reset,
                (_, true, _) => Control::Syn,
                (.., true) => Control::Fin,
                _ => Control::None,
            },
            is_cut: self.is_cut,
        };
        Some(Transport::Tcp(header, tcp.payload()))
    }
}
