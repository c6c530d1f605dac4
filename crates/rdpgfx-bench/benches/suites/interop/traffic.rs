//! Seeded packets of every sort, to put a compressor's history through its paces.

use fastrand::Rng;

use crate::scheme::Scheme;

/// Noise makes some formats flush, so it comes only in bursts between stretches without any.
const STRETCH_IN_HISTORIES: usize = 4;
const LEAST_BYTES: usize = 1_500_000;

/// Packets that fill the history of `scheme` at least four times.
pub(super) fn packets(scheme: Scheme, seed: u64) -> Vec<Vec<u8>> {
    let mut traffic = Traffic::new(scheme, seed);
    let longest = scheme.max_packet_length();
    while traffic.sent.len() < LEAST_BYTES {
        traffic.burst();
        let end = traffic.sent.len() + STRETCH_IN_HISTORIES * scheme.history_length();
        while traffic.sent.len() < end {
            // The long histories outlive noise, and must stay in step through it.
            if matches!(scheme, Scheme::Zgfx | Scheme::Xcrush) && traffic.rng.u8(..100) == 0 {
                traffic.burst();
            }
            let length = match traffic.rng.u8(..20) {
                0 => longest,
                1 if scheme == Scheme::Zgfx => traffic.rng.usize(longest + 1..=3 * longest),
                1..=9 => traffic.rng.usize(100..longest),
                _ => traffic.rng.usize(100..2000),
            };
            traffic.send(length, Traffic::mixture);
        }
    }
    traffic.packets
}

struct Traffic {
    scheme: Scheme,
    rng: Rng,
    words: Vec<Vec<u8>>,
    /// All the packets, back to back.
    sent: Vec<u8>,
    packets: Vec<Vec<u8>>,
}

impl Traffic {
    fn new(scheme: Scheme, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut word = || (0..rng.usize(2..12)).map(|_| rng.u8(b'a'..=b'z')).collect();
        let words = (0..300).map(|_| word()).collect();
        Self { scheme, rng, words, sent: Vec::new(), packets: Vec::new() }
    }

    /// Sends a packet of `length` bytes, from as many calls of `piece` as that takes.
    fn send(&mut self, length: usize, piece: fn(&mut Self)) {
        let start = self.sent.len();
        while self.sent.len() < start + length {
            piece(self);
        }
        self.sent.truncate(start + length);
        self.packets.push(self.sent[start..].to_vec());
    }

    /// Every awkward length with every content, in a random order.
    fn burst(&mut self) {
        let longest = self.scheme.max_packet_length();
        let lengths = [0, 1, self.rng.usize(2..8), self.rng.usize(8..longest), longest];
        let pieces: [fn(&mut Self); 3] = [Self::text, Self::noise, Self::run];
        let mut cases: Vec<_> =
            lengths.into_iter().flat_map(|length| pieces.map(|piece| (length, piece))).collect();
        self.rng.shuffle(&mut cases);
        cases.into_iter().for_each(|(length, piece)| self.send(length, piece));
    }

    fn mixture(&mut self) {
        match self.rng.u8(..40) {
            0 => self.run(),
            1 => self.noise(),
            2..=5 => self.repeat(),
            _ => self.text(),
        }
    }

    fn text(&mut self) {
        self.sent.extend(&self.words[self.rng.usize(..self.words.len())]);
        self.sent.push(b' ');
    }

    fn noise(&mut self) {
        self.sent.extend((0..self.rng.usize(1..40)).map(|_| self.rng.u8(..)));
    }

    fn run(&mut self) {
        let length = self.scale(self.scheme.max_packet_length() / 4);
        self.sent.resize(self.sent.len() + length, self.rng.u8(..));
    }

    /// Repeats earlier bytes: near ones, or those on either side of the history's far end.
    fn repeat(&mut self) {
        let history = self.scheme.history_length();
        let distance = match self.rng.u8(..8) {
            0 => self.rng.usize(history - 8..history + 8),
            _ => self.scale(history),
        };
        let Some(start) = self.sent.len().checked_sub(distance) else { return };
        for index in start..start + self.scale(2000) {
            self.sent.push(self.sent[index]);
        }
    }

    /// From 1 to `most`, with every magnitude about as likely, so that every code gets used.
    fn scale(&mut self, most: usize) -> usize {
        let top = most >> self.rng.u32(..=most.ilog2());
        self.rng.usize(1..=top)
    }
}
