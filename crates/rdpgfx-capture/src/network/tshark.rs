//! TLS, decrypted by a `tshark` process.
//!
//! tshark never sees the user's files. A thread writes it a clean capture of one connection, with
//! the secrets embedded and one TLS record in each packet, and it answers each packet with a line.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use super::file::Stamp;
use super::frames::{Duplex, Frames, Framing};
use super::replay::{Replay, SERVER_PORT};
use super::{Obstacle, Side, Stop};

const APPLICATION_DATA: u8 = 23;
/// A client that gives up at the certificate sends no more encrypted records than this.
const RECORDS_OF_A_HANDSHAKE: usize = 2;
/// A record holds 16 KiB, and a byte takes two digits.
const MAX_LINE_LENGTH: u64 = 1 << 20;
const MAX_COMPLAINT_LENGTH: u64 = 4096;

/// Where tshark is looked for: its installers for Windows and macOS leave it off the `PATH`.
const PROGRAMS: &[&str] = &[
    "tshark",
    #[cfg(windows)]
    r"C:\Program Files\Wireshark\tshark.exe",
    #[cfg(target_os = "macos")]
    "/Applications/Wireshark.app/Contents/MacOS/tshark",
];

/// A record that has been written to tshark.
struct Sent {
    side: Side,
    stamp: Stamp,
    is_data: bool,
}

pub(super) struct Tshark {
    child: Child,
    output: BufReader<ChildStdout>,
    /// One item for each line to come, then what ended the stream. The pipes bound its length.
    sent: Receiver<Result<Sent, Stop>>,
    complaint: Option<JoinHandle<String>>,
    line: Vec<u8>,
    client_records: usize,
    has_decrypted: bool,
}

impl Tshark {
    /// Decrypts the rest of `records`.
    pub(super) fn start(records: Frames, key_log: &[u8]) -> Result<Self, Obstacle> {
        let mut child = spawn(PROGRAMS)?;
        let pipes = (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let (Some(input), Some(output), Some(errors)) = pipes else {
            return Err(Obstacle::TsharkFailed { reason: "it has no pipes".into() });
        };
        let (sender, sent) = mpsc::channel();
        let mut tshark = Self {
            child,
            output: BufReader::new(output),
            sent,
            complaint: None,
            line: Vec::new(),
            client_records: 0,
            has_decrypted: false,
        };
        let key_log = key_log.to_vec();
        // A failed write means that tshark has gone, which the reading side reports.
        let feeder = move || feed(records, &key_log, BufWriter::new(input), &sender);
        thread::Builder::new().spawn(feeder).map_err(failed)?;
        tshark.complaint = Some(thread::Builder::new().spawn(|| words_of(errors)).map_err(failed)?);
        Ok(tshark)
    }

    fn failure(&mut self) -> Obstacle {
        // It has closed its output, so it is ending anyway.
        let _ = self.child.kill();
        let status = self.child.wait().map_or_else(|it| it.to_string(), |it| it.to_string());
        let words = self.complaint.take().and_then(|thread| thread.join().ok());
        Obstacle::TsharkFailed { reason: words.filter(|words| !words.is_empty()).unwrap_or(status) }
    }
}

impl Duplex for Tshark {
    fn read(&mut self, out: [&mut Vec<u8>; 2]) -> Result<Option<Stamp>, Stop> {
        let Sent { side, stamp, is_data } = match self.sent.recv() {
            Ok(Ok(sent)) => sent,
            Ok(Err(stop @ (Stop::ClientGap | Stop::Obstacle(Obstacle::LostSegments)))) => {
                return Err(stop);
            }
            _ if !self.has_decrypted && self.client_records > RECORDS_OF_A_HANDSHAKE => {
                return Err(Obstacle::NoSecrets.into());
            }
            Ok(Err(stop)) => return Err(stop),
            Err(_) => return Ok(None),
        };
        self.line.clear();
        let mut output = self.output.by_ref().take(MAX_LINE_LENGTH);
        if output.read_until(b'\n', &mut self.line).is_err() || !self.line.ends_with(b"\n") {
            return Err(self.failure().into());
        }
        self.client_records += usize::from(is_data && side == Side::Client);
        self.has_decrypted |= !self.line.trim_ascii().is_empty();
        let mut digits = self.line.iter().filter_map(|&digit| char::from(digit).to_digit(16));
        while let (Some(high), Some(low)) = (digits.next(), digits.next()) {
            out[side as usize].push((high << 4 | low) as u8);
        }
        Ok(Some(stamp))
    }
}

impl Drop for Tshark {
    fn drop(&mut self) {
        // Both threads end when its pipes close.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn failed(error: io::Error) -> Obstacle {
    Obstacle::TsharkFailed { reason: error.to_string() }
}

fn spawn(programs: &[&str]) -> Result<Child, Obstacle> {
    for program in programs {
        let mut command = Command::new(program);
        command.args(["-n", "-r", "-", "-T", "fields", "-e", "data.data"]);
        command.args(["-d", &format!("tcp.port=={SERVER_PORT},tls")]);
        command.args(["-d", &format!("tls.port=={SERVER_PORT},data")]);
        // These would claim the plain text by its looks.
        for protocol in ["credssp", "http", "http2"] {
            command.args(["--disable-protocol", protocol]);
        }
        command.args(["-o", "tcp.analyze_sequence_numbers:FALSE"]);
        match command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            result => return result.map_err(failed),
        }
    }
    Err(Obstacle::TsharkMissing)
}

fn feed(
    mut records: Frames,
    key_log: &[u8],
    mut input: impl Write,
    sender: &Sender<Result<Sent, Stop>>,
) -> io::Result<()> {
    let mut replay = Replay::new(key_log);
    loop {
        match records.next(Framing::Tls) {
            Ok(Some(record)) => {
                let is_data = record.bytes[0] == APPLICATION_DATA;
                // Announced first, so that a tshark which takes nothing is noticed.
                let sent = Sent { side: record.side, stamp: record.stamp, is_data };
                sender.send(Ok(sent)).map_err(|_| io::ErrorKind::BrokenPipe)?;
                replay.write(record.side, record.bytes, &mut input)?;
            }
            Ok(None) => return input.flush(),
            Err(stop) => {
                let _ = sender.send(Err(stop));
                return input.flush();
            }
        }
    }
}

/// The start of what tshark says, on one line.
fn words_of(mut errors: impl Read) -> String {
    let mut bytes = Vec::new();
    let _ = errors.by_ref().take(MAX_COMPLAINT_LENGTH).read_to_end(&mut bytes);
    let _ = io::copy(&mut errors, &mut io::sink());
    let text = String::from_utf8_lossy(&bytes).replace(char::is_control, " ");
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_program_is_named_as_the_cause() {
        let folder = tempfile::tempdir().unwrap();
        let program = folder.path().join("tshark");
        assert!(matches!(spawn(&[program.to_str().unwrap()]), Err(Obstacle::TsharkMissing)));
    }
}
