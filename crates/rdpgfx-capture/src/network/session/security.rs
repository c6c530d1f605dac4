//! Standard RDP Security: the headers of MS-RDPBCGR 2.2.8.1.1.2, and the keys of 5.3.

use rdpgfx_bits::FieldReader;
use rdpgfx_decrypt::{self as decrypt, Keys, standard};

use super::Fault;
use crate::network::{Obstacle, Side};

const ENCRYPTION_LEVEL_LOW: u32 = 1;

const SEC_EXCHANGE_PKT: u16 = 0x0001;
const SEC_ENCRYPT: u16 = 0x0008;
/// Such a PDU is encrypted, whether or not it says so.
const SEC_REDIRECTION_PKT: u16 = 0x0400;
const SEC_SECURE_CHECKSUM: u16 = 0x0800;
/// The multitransport, logon, licensing, redirection, auto-detect and heartbeat PDUs.
const UNREAD: u16 = 0x0002 | 0x0004 | 0x0040 | 0x0080 | SEC_REDIRECTION_PKT | 0x7000;

/// The same in both directions of the fast path (2.2.8.1.2 and 2.2.9.1.2).
const FASTPATH_SECURE_CHECKSUM: u8 = 0x40;
const FASTPATH_ENCRYPTED: u8 = 0x80;

#[derive(Clone)]
pub(super) struct Security {
    method: u32,
    level: u32,
    random: Vec<u8>,
    certificate: Vec<u8>,
    decryptor: Option<Box<standard::Decryptor>>,
    /// At level low, why the client cannot be read although a key was given.
    pub(super) key_fault: Option<Obstacle>,
}

impl Security {
    /// From the server's security data (2.2.1.4.3), unless that turns encryption off.
    pub(super) fn new(mut block: FieldReader<'_>, keys: &Keys) -> Result<Option<Self>, Fault> {
        let method = block.u32("encryptionMethod")?;
        if method == 0 {
            return Ok(None);
        }
        let level = block.u32("encryptionLevel")?;
        if level != ENCRYPTION_LEVEL_LOW && !keys.has_private_key() {
            return Err(Obstacle::StandardSecurity.into());
        }
        let random_length = block.u32("serverRandomLen")? as usize;
        let certificate_length = block.u32("serverCertLen")? as usize;
        Ok(Some(Self {
            method,
            level,
            random: block.bytes("serverRandom", random_length)?.to_vec(),
            certificate: block.bytes("serverCertificate", certificate_length)?.to_vec(),
            decryptor: None,
            key_fault: None,
        }))
    }

    pub(super) fn reads_client(&self) -> bool {
        self.decryptor.is_some()
    }

    /// What follows the security header of MCS data, if that is of use and can be read.
    pub(super) fn slow_path<'a>(
        &mut self,
        side: Side,
        data: &'a [u8],
        keys: &Keys,
        offset: u64,
        scratch: &'a mut Vec<u8>,
    ) -> Result<Option<&'a [u8]>, Fault> {
        let mut fields = FieldReader::new(data);
        let flags = fields.u16("flags")?;
        fields.u16("flagsHi")?;
        if flags & SEC_EXCHANGE_PKT != 0 && side == Side::Client {
            // 2.2.1.10.1.
            let length = fields.u32("length")? as usize;
            self.exchange(fields.bytes("encryptedClientRandom", length)?, keys, offset)?;
            return Ok(None);
        }
        // Even what is not read must be decrypted, to keep the cipher in step.
        let plain = match flags & (SEC_ENCRYPT | SEC_REDIRECTION_PKT) {
            0 => Some(fields.rest()),
            _ if flags & SEC_ENCRYPT == 0 && self.level == ENCRYPTION_LEVEL_LOW => None,
            _ => {
                let is_salted = flags & SEC_SECURE_CHECKSUM != 0;
                self.decrypt(side, is_salted, fields.rest(), offset, scratch)?
            }
        };
        Ok(plain.filter(|_| flags & UNREAD == 0))
    }

    /// What follows the length of a fast-path PDU with this first byte, if it can be read.
    pub(super) fn fast_path<'a>(
        &mut self,
        side: Side,
        header: u8,
        data: &'a [u8],
        offset: u64,
        scratch: &'a mut Vec<u8>,
    ) -> Result<Option<&'a [u8]>, Fault> {
        if !is_encrypted(header) {
            return Ok(Some(data));
        }
        self.decrypt(side, header & FASTPATH_SECURE_CHECKSUM != 0, data, offset, scratch)
    }

    fn exchange(&mut self, client_random: &[u8], keys: &Keys, offset: u64) -> Result<(), Fault> {
        if !keys.has_private_key() {
            return Ok(());
        }
        let Self { method, random, certificate, .. } = &*self;
        let server = standard::ServerSecurity { method: *method, random, certificate };
        match standard::Decryptor::new(server, client_random, keys) {
            Ok(decryptor) => self.decryptor = Some(Box::new(decryptor)),
            Err(cause) => self.fail(cause, offset)?,
        }
        Ok(())
    }

    fn decrypt<'a>(
        &mut self,
        side: Side,
        is_salted: bool,
        data: &[u8],
        offset: u64,
        scratch: &'a mut Vec<u8>,
    ) -> Result<Option<&'a [u8]>, Fault> {
        let Some(decryptor) = &mut self.decryptor else {
            return match (side, self.level) {
                (Side::Client, ENCRYPTION_LEVEL_LOW) => Ok(None),
                (Side::Server, ENCRYPTION_LEVEL_LOW) => Err(Obstacle::StandardSecurity.into()),
                // The client's random has not come.
                _ => Err(Obstacle::LostSegments.into()),
            };
        };
        scratch.clear();
        scratch.extend_from_slice(data);
        match decryptor.decrypt(side, is_salted, scratch) {
            Ok(plain) => Ok(Some(plain)),
            Err(cause) if side == Side::Client => self.fail(cause, offset).map(|()| None),
            Err(cause) => Err(Obstacle::decryption(offset, cause).into()),
        }
    }

    /// At level low the server's PDUs are in the clear, so the pictures go on.
    fn fail(&mut self, cause: decrypt::Error, offset: u64) -> Result<(), Fault> {
        let obstacle = Obstacle::decryption(offset, cause);
        if self.level != ENCRYPTION_LEVEL_LOW {
            return Err(obstacle.into());
        }
        self.decryptor = None;
        self.key_fault = Some(obstacle);
        Ok(())
    }
}

/// Whether a fast-path PDU with this first byte is encrypted.
pub(super) fn is_encrypted(header: u8) -> bool {
    header & FASTPATH_ENCRYPTED != 0
}
