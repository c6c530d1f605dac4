//! Joining the fragments of IP datagrams (RFC 791 3.2, RFC 8200 4.5).

use std::collections::VecDeque;
use std::ops::Range;
use std::time::Duration;

use super::link::{Datagram, Fragment, Hosts};

/// Fragments travel back to back, so few datagrams are ever incomplete at once.
const MAX_DATAGRAMS: usize = 256;
const MAX_DATAGRAM_LENGTH: usize = 65535;
/// After this an identification may have come round again.
const LIFETIME: Duration = Duration::from_secs(30);

#[derive(Clone)]
struct Partial {
    hosts: Hosts,
    identification: u32,
    started: Option<Duration>,
    data: Vec<u8>,
    /// What has come. No two touch.
    ranges: Vec<Range<usize>>,
    length: Option<usize>,
}

#[derive(Clone, Default)]
pub(super) struct Fragments(VecDeque<Partial>);

impl Fragments {
    /// Takes one fragment, and returns its datagram's payload if that is now whole.
    pub(super) fn add(
        &mut self,
        datagram: &Datagram<'_>,
        fragment: Fragment,
        time: Option<Duration>,
    ) -> Option<Vec<u8>> {
        let Fragment { identification, offset, is_last } = fragment;
        let range = offset..offset + datagram.payload.len();
        if datagram.is_cut || range.end > MAX_DATAGRAM_LENGTH {
            return None;
        }
        self.0.retain(|it| it.started.zip(time).is_none_or(|(a, b)| a.abs_diff(b) <= LIFETIME));
        let hosts = datagram.hosts;
        let known =
            self.0.iter().rposition(|it| it.identification == identification && it.hosts == hosts);
        let mut partial = known.and_then(|index| self.0.remove(index)).unwrap_or(Partial {
            hosts,
            identification,
            started: time,
            data: Vec::new(),
            ranges: Vec::new(),
            length: None,
        });
        if is_last {
            partial.length = Some(range.end);
        }
        partial.insert(range, datagram.payload);
        if let Some(length) = partial.length
            && partial.ranges.iter().any(|it| it.start == 0 && it.end >= length)
        {
            partial.data.truncate(length);
            return Some(partial.data);
        }
        if self.0.len() == MAX_DATAGRAMS {
            self.0.pop_front();
        }
        self.0.push_back(partial);
        None
    }

    pub(super) fn memory(&self) -> usize {
        self.0.iter().map(|it| size_of::<Partial>() + it.data.len()).sum()
    }
}

impl Partial {
    fn insert(&mut self, mut range: Range<usize>, bytes: &[u8]) {
        self.data.resize(self.data.len().max(range.end), 0);
        self.data[range.clone()].copy_from_slice(bytes);
        self.ranges.retain(|other| {
            let touches = other.start <= range.end && range.start <= other.end;
            if touches {
                range = range.start.min(other.start)..range.end.max(other.end);
            }
            !touches
        });
        self.ranges.push(range);
    }
}
