//! Finds the secret that opens a side's first record under new keys, or says why there is none.
//!
//! Every candidate is tried on a copy of that record, so a wrong one spoils nothing.

use super::handshake::{Handshake, Kind};
use super::hello::{ClientHello, ServerHello};
use super::protection::Protection;
use super::record::{Framing, frame};
use super::schedule::{prf, session_hash};
use super::sessions::Sessions;
use super::suite::KeyExchange;
use crate::error::Error;
use crate::keys::{Keys, Label};
use crate::side::Side;

const MASTER_SIZE: usize = 48;
/// How many of a key log's master secrets are tried on a resumed session that no line names.
const MAX_RESUMPTION_TRIALS: usize = 16_384;
/// How many records of a TLS 1.3 handshake are passed over for want of its secret. Servers send
/// four or five.
const MAX_SKIPPED_RECORDS: u8 = 16;

/// Which keys a side is about to use.
#[derive(Clone, Copy)]
pub(super) enum Epoch {
    /// After a ChangeCipherSpec.
    Master,
    Tls13Handshake {
        skipped: u8,
    },
    Tls13Traffic,
}

pub(super) enum Outcome {
    Master(Protection, Vec<u8>),
    Tls13Handshake(Protection),
    Tls13Traffic(Protection),
    /// The record belongs to a handshake whose secret is not logged.
    Skip {
        skipped: u8,
    },
    NeedsBytes,
    NeedsPeer,
    /// The secret is right, and the record is not.
    Damaged,
}

pub(super) struct Search<'a> {
    pub(super) side: Side,
    pub(super) handshake: &'a Handshake,
    pub(super) client: &'a ClientHello,
    pub(super) server: &'a ServerHello,
    pub(super) keys: &'a Keys,
    pub(super) sessions: &'a Sessions,
    pub(super) record: &'a [u8],
    /// What has come after the record.
    pub(super) following: &'a [u8],
    /// Whether the peer's records have opened, which vouches for the key log.
    pub(super) peer_is_open: bool,
}

impl Search<'_> {
    pub(super) fn run(&self, epoch: Epoch) -> Result<Outcome, Error> {
        match epoch {
            Epoch::Master => self.master(),
            Epoch::Tls13Handshake { skipped } => self.tls13_handshake(skipped),
            Epoch::Tls13Traffic => self.tls13_traffic(),
        }
    }

    fn opens(&self, protection: &Protection) -> bool {
        protection.clone().open(&mut self.record.to_vec()).is_some()
    }

    fn try_master(&self, master: &[u8]) -> Option<Outcome> {
        let protection =
            Protection::from_master_secret(master, self.side, &self.client.random, self.server);
        self.opens(&protection).then(|| Outcome::Master(protection, master.to_vec()))
    }

    fn master(&self) -> Result<Outcome, Error> {
        if let Some(proven) = &self.handshake.master_secret {
            return Ok(self.try_master(proven).unwrap_or(Outcome::Damaged));
        }
        match (self.handshake.kind, &self.handshake.key_exchange) {
            (Some(Kind::Resumed), _) => self.resumed(),
            // RFC 5246 7.4.7.1: the encrypted premaster secret follows its length.
            (Some(Kind::Full), Some(body)) => self.full(body.get(2..).unwrap_or_default()),
            _ => Ok(Outcome::NeedsPeer),
        }
    }

    fn logged_masters(&self) -> impl Iterator<Item = &[u8]> {
        let log = self.keys.log();
        let by_session = log.secrets(Label::MasterBySessionId, &self.server.session_id);
        log.secrets(Label::MasterByRandom, &self.client.random).chain(by_session)
    }

    fn full(&self, encrypted_premaster: &[u8]) -> Result<Outcome, Error> {
        let log = self.keys.log();
        let prefix = encrypted_premaster.get(..8).unwrap_or_default();
        let premasters = log
            .secrets(Label::PremasterByRandom, &self.client.random)
            .chain(log.secrets(Label::PremasterByCiphertext, prefix));
        let logged: Vec<_> = premasters
            .map(|premaster| self.derive_master(premaster))
            .chain(self.logged_masters().map(<[u8]>::to_vec))
            .collect();
        if let Some(found) = logged.iter().find_map(|master| self.try_master(master)) {
            return Ok(found);
        }
        let mut private_keys = self.keys.private_keys().iter();
        // The server's flight holds its certificate.
        let key = private_keys.rfind(|key| key.is_in(&self.handshake.transcript[1]));
        if let Some(key) = key.filter(|_| self.server.suite.key_exchange == KeyExchange::Rsa) {
            let padded = key.decrypt(encrypted_premaster).unwrap_or_default();
            let malformed = Error::Malformed { side: Side::Client, message: "ClientKeyExchange" };
            let master = self.derive_master(unpad_premaster(&padded).ok_or(malformed)?);
            return Ok(self.try_master(&master).unwrap_or(Outcome::Damaged));
        }
        Err(if logged.is_empty() { self.missing() } else { Error::WrongKeyLog })
    }

    fn resumed(&self) -> Result<Outcome, Error> {
        let names = [&self.server.session_id, &self.client.ticket];
        let known = || names.into_iter().filter_map(|name| self.sessions.get(name));
        // The log may hold the first handshake's line, though the capture began after it.
        let others = self.keys.log().master_secrets().take(MAX_RESUMPTION_TRIALS);
        let mut candidates = self.logged_masters().chain(known()).chain(others);
        if let Some(found) = candidates.find_map(|master| self.try_master(master)) {
            Ok(found)
        } else if known().next().is_some() {
            Ok(Outcome::Damaged)
        } else if self.logged_masters().next().is_some() {
            Err(Error::WrongKeyLog)
        } else if self.keys.is_empty() {
            Err(Error::NoKeys)
        } else {
            Err(Error::UnknownSession)
        }
    }

    /// RFC 5246 8.1, or RFC 7627 4.
    fn derive_master(&self, premaster: &[u8]) -> Vec<u8> {
        if self.server.extended_master_secret {
            let transcript = self.handshake.transcript.each_ref().map(Vec::as_slice);
            let hash = session_hash(self.server, &transcript);
            prf(self.server, premaster, &[b"extended master secret", &hash], MASTER_SIZE)
        } else {
            let seed = [b"master secret".as_slice(), &self.client.random, &self.server.random];
            prf(self.server, premaster, &seed, MASTER_SIZE)
        }
    }

    fn tls13_candidates(&self, label: Label) -> Vec<Protection> {
        let suite = self.server.suite;
        let secrets = self.keys.log().secrets(label, &self.client.random);
        secrets
            .filter(|secret| secret.len() == suite.hash.size())
            .map(|secret| Protection::from_traffic_secret(secret, suite.bulk))
            .collect()
    }

    fn tls13_handshake(&self, skipped: u8) -> Result<Outcome, Error> {
        let handshake = self.tls13_candidates(Label::handshake(self.side));
        if let Some(found) = handshake.iter().find(|candidate| self.opens(candidate)) {
            return Ok(Outcome::Tls13Handshake(found.clone()));
        }
        if self.side == Side::Client && self.client.early_data {
            return Err(Error::Unsupported { feature: "early data in TLS 1.3" });
        }
        if !handshake.is_empty() {
            return if self.peer_is_open { Ok(Outcome::Damaged) } else { Err(Error::WrongKeyLog) };
        }
        // The handshake says nothing that is needed. It has ended where the traffic secret fits.
        let traffic = self.tls13_candidates(Label::traffic(self.side));
        match traffic.iter().find(|candidate| self.opens(candidate)) {
            Some(found) => Ok(Outcome::Tls13Traffic(found.clone())),
            None if traffic.is_empty() => Err(self.missing()),
            None if skipped < MAX_SKIPPED_RECORDS => Ok(Outcome::Skip { skipped: skipped + 1 }),
            None => Err(Error::WrongKeyLog),
        }
    }

    fn tls13_traffic(&self) -> Result<Outcome, Error> {
        let candidates = self.tls13_candidates(Label::traffic(self.side));
        if candidates.is_empty() {
            return Err(self.missing());
        }
        if let Some(found) = candidates.iter().find(|candidate| self.opens(candidate)) {
            return Ok(Outcome::Tls13Traffic(found.clone()));
        }
        // The second record tells a wrong line from a damaged first record.
        let second = match frame(self.following) {
            Framing::Incomplete => return Ok(Outcome::NeedsBytes),
            Framing::Invalid => return Ok(Outcome::Damaged),
            Framing::Record { size, .. } => &self.following[..size],
        };
        let opens_second = |mut candidate: Protection| {
            candidate.open(&mut self.record.to_vec());
            candidate.open(&mut second.to_vec()).is_some()
        };
        if candidates.into_iter().any(opens_second) {
            Ok(Outcome::Damaged)
        } else {
            Err(Error::WrongKeyLog)
        }
    }

    /// Why nothing that was given applies to this connection.
    fn missing(&self) -> Error {
        let key_exchange = match self.server.suite.key_exchange {
            _ if self.keys.is_empty() => return Error::NoKeys,
            KeyExchange::Rsa if self.keys.has_private_key() => return Error::WrongPrivateKey,
            KeyExchange::Dhe if self.keys.log().is_empty() => "DHE",
            KeyExchange::Ecdhe if self.keys.log().is_empty() => "ECDHE",
            KeyExchange::Tls13 if self.keys.log().is_empty() => "TLS 1.3",
            _ => return Error::NotInKeyLog { client_random: self.client.random },
        };
        Error::NeedsKeyLog { key_exchange }
    }
}

/// RFC 8017 7.2.2, for a message of 48 bytes.
fn unpad_premaster(padded: &[u8]) -> Option<&[u8]> {
    let (padding, premaster) = padded.split_last_chunk::<MASTER_SIZE>()?;
    matches!(padding, [0, 2, .., 0]).then_some(premaster)
}
