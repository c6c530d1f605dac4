//! Our decryption of TLS beside Wireshark's.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use anyhow::{Result, ensure};
use rdpgfx_capture::{
    Content, Ending, Error, Keys, Obstacle, Reader, ReaderOptions, StoredMessage,
};

use crate::harness::Checks;
use crate::inputs::Corpus;
use crate::network::{Secret, tshark};

pub(super) fn suite(checks: &mut Checks, corpus: &Corpus) -> Result<()> {
    // The others have Standard RDP Security, which Wireshark does not decrypt.
    for name in corpus.names("captures", ".pcapng")?.iter().filter(|name| !name.contains("-rdp")) {
        let file = |extension| corpus.path(&format!("captures/{name}.{extension}"));
        let secret = match (file("keys"), file("pem")) {
            (log, _) if log.exists() => Secret::KeyLog(log),
            (_, key) if key.exists() => Secret::PrivateKey(key),
            _ => Secret::Embedded,
        };
        checks.check(&format!("capture/tshark/{name}"), || compare(&file("pcapng"), &secret));
    }
    Ok(())
}

/// Fails unless `capture` has the same messages as the plain text that tshark exports from it.
pub(super) fn compare(capture: &Path, secret: &Secret) -> Result<String> {
    let mut keys = Keys::default();
    match secret {
        Secret::KeyLog(file) => keys.add_key_log(&fs::read(file)?)?,
        Secret::PrivateKey(file) => keys.add_private_key(&fs::read(file)?)?,
        Secret::Embedded => {}
    }
    let options = ReaderOptions::default();
    let ours = Messages::read(Reader::with_options(File::open(capture)?, options.keys(keys))?)?;
    let exported = tshark::exported_pdus(capture, secret)?;
    let theirs = Messages::read(Reader::with_options(&exported[..], ReaderOptions::default())?)?;
    ensure!(ours.is_cut == theirs.is_cut, "only one of the two ends inside a message");
    compare_lists(&ours.server, &theirs.server)?;
    compare_lists(&ours.client, &theirs.client)?;
    let draws = |stored: &StoredMessage| {
        use Content::{Bitmap, GfxMessage, Orders, SurfaceBits};
        matches!(stored.message().content, Bitmap(_) | GfxMessage(_) | Orders(_) | SurfaceBits(_))
    };
    ensure!(ours.server.iter().any(draws), "no message draws");
    Ok(format!("the same {} messages as through tshark", ours.server.len() + ours.client.len()))
}

fn compare_lists(ours: &[StoredMessage], theirs: &[StoredMessage]) -> Result<()> {
    for (number, (our, their)) in (1..).zip(ours.iter().zip(theirs)) {
        let our = content(our);
        let their = content(their);
        let brief = |content| format!("{:.120}", format!("{content:?}"));
        ensure!(our == their, "message {number} is {}, and tshark's {}", brief(our), brief(their));
    }
    ensure!(ours.len() == theirs.len(), "{} messages, and tshark's {}", ours.len(), theirs.len());
    Ok(())
}

/// Without its place in the file.
fn content(stored: &StoredMessage) -> Content<'_> {
    let mut content = stored.message().content;
    if let Content::SurfaceBits(bits) = &mut content {
        bits.data_offset = 0;
    }
    content
}

/// Each side's messages by themselves, as only their own order is fixed.
#[derive(Default)]
struct Messages {
    server: Vec<StoredMessage>,
    client: Vec<StoredMessage>,
    is_cut: bool,
}

impl Messages {
    fn read(mut reader: Reader<impl Read>) -> Result<Self> {
        let mut messages = Self::default();
        loop {
            let message = match reader.next_message() {
                Ok(Some(message)) => message,
                Ok(None) => return Ok(messages),
                // Exported PDUs do not show a connection's end, so it looks like a cut file.
                Err(Error::Capture { obstacle: Obstacle::Unfinished, .. }) => {
                    return Ok(Self { is_cut: true, ..messages });
                }
                Err(error) => return Err(error.into()),
            };
            match message.content {
                Content::Disconnect(ending) => messages.is_cut |= ending == Ending::ClosedInMessage,
                Content::MousePosition(_) => messages.client.push(StoredMessage::new(&message)),
                _ => messages.server.push(StoredMessage::new(&message)),
            }
        }
    }
}
