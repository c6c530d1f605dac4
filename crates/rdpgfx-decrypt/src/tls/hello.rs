//! The handshake messages that decide the keys.

use super::suite::{KeyExchange, Suite};
use crate::error::Error;
use crate::side::Side;

const ENCRYPT_THEN_MAC: u16 = 22;
const EXTENDED_MASTER_SECRET: u16 = 23;
const SESSION_TICKET: u16 = 35;
const EARLY_DATA: u16 = 42;
const SUPPORTED_VERSIONS: u16 = 43;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Version {
    Tls10,
    Tls11,
    Tls12,
    Tls13,
}

#[derive(Clone)]
pub(super) struct ClientHello {
    pub(super) random: [u8; 32],
    pub(super) ticket: Vec<u8>,
    pub(super) early_data: bool,
}

impl ClientHello {
    /// RFC 5246 7.4.1.2.
    pub(super) fn parse(body: &[u8]) -> Option<Self> {
        let mut fields = Fields(body);
        let _version = fields.number()?;
        let random = fields.array()?;
        let _session_id = fields.short_vector()?;
        let _suites = fields.vector()?;
        let _compression = fields.short_vector()?;
        Some(Self {
            random,
            ticket: fields.extension(SESSION_TICKET).unwrap_or_default().to_vec(),
            early_data: fields.extension(EARLY_DATA).is_some(),
        })
    }

    /// The form of SSL 2.0, with which old clients offer TLS (RFC 5246 E.2).
    pub(super) fn parse_ssl2(message: &[u8]) -> Option<Self> {
        let mut fields = Fields(message);
        let [1, 3, _] = fields.array()? else { return None };
        let suites = fields.number()?;
        let session_id = fields.number()?;
        let challenge = fields.number()?;
        fields.take(usize::from(suites) + usize::from(session_id))?;
        let challenge = fields.take(challenge.into())?;
        let mut random = [0; 32];
        random.iter_mut().rev().zip(challenge.iter().rev()).for_each(|(to, from)| *to = *from);
        Some(Self { random, ticket: Vec::new(), early_data: false })
    }
}

/// Also a HelloRetryRequest, which already names the final version and suite (RFC 8446 4.1.4).
#[derive(Clone)]
pub(super) struct ServerHello {
    pub(super) version: Version,
    pub(super) random: [u8; 32],
    pub(super) session_id: Vec<u8>,
    pub(super) suite: Suite,
    pub(super) encrypt_then_mac: bool,
    pub(super) extended_master_secret: bool,
}

impl ServerHello {
    /// RFC 5246 7.4.1.3.
    pub(super) fn parse(body: &[u8]) -> Result<Self, Error> {
        let malformed = || Error::Malformed { side: Side::Server, message: "ServerHello" };
        let mut fields = Fields(body);
        let legacy_version: [u8; 2] = fields.array().ok_or_else(malformed)?;
        let random = fields.array().ok_or_else(malformed)?;
        let session_id = fields.short_vector().ok_or_else(malformed)?.to_vec();
        let suite = fields.number().ok_or_else(malformed)?;
        let [compression] = fields.array().ok_or_else(malformed)?;
        let version = match fields.extension(SUPPORTED_VERSIONS).unwrap_or(&legacy_version) {
            [3, 0] => return Err(Error::Unsupported { feature: "SSL 3.0" }),
            [3, 1] => Version::Tls10,
            [3, 2] => Version::Tls11,
            [3, 3] => Version::Tls12,
            [3, 4] => Version::Tls13,
            _ => return Err(Error::Unsupported { feature: "the server's version of TLS" }),
        };
        if compression != 0 {
            return Err(Error::Unsupported { feature: "TLS compression" });
        }
        let suite = Suite::from_id(suite)?;
        if (version == Version::Tls13) != (suite.key_exchange == KeyExchange::Tls13) {
            return Err(malformed());
        }
        Ok(Self {
            version,
            random,
            session_id,
            suite,
            encrypt_then_mac: fields.extension(ENCRYPT_THEN_MAC).is_some(),
            extended_master_secret: fields.extension(EXTENDED_MASTER_SECRET).is_some(),
        })
    }
}

/// The ticket of a NewSessionTicket (RFC 5077 3.3).
pub(super) fn ticket(body: &[u8]) -> Option<&[u8]> {
    let mut fields = Fields(body);
    let _lifetime = fields.take(4)?;
    fields.vector()
}

/// What is left of a message.
#[derive(Clone, Copy)]
struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.take(N)?.try_into().ok()
    }

    fn number(&mut self) -> Option<u16> {
        self.array().map(u16::from_be_bytes)
    }

    fn short_vector(&mut self) -> Option<&'a [u8]> {
        let [length] = self.array()?;
        self.take(length.into())
    }

    fn vector(&mut self) -> Option<&'a [u8]> {
        let length = self.number()?;
        self.take(length.into())
    }

    /// Looks in the list of extensions, which comes next if there is one.
    fn extension(mut self, wanted: u16) -> Option<&'a [u8]> {
        let mut list = Fields(self.vector()?);
        loop {
            let kind = list.number()?;
            let data = list.vector()?;
            if kind == wanted {
                return Some(data);
            }
        }
    }
}
