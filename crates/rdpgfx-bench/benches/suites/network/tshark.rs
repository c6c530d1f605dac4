//! Wireshark's reading of a capture that holds only RDP, on any port.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::Secret;

/// What Wireshark is to take TCP's payload for.
#[derive(Clone, Copy)]
pub(crate) enum Transport {
    Tls,
    Tpkt,
}

/// The command that decrypts `capture`, and prints a pcap file of exported PDUs.
pub(crate) fn exporter(capture: &Path, secret: &Secret) -> Command {
    let mut command = decrypter(capture, secret);
    command.args(["-d", "tls.port==1-65535,tpkt"]);
    // Or tshark 4.0 exports the start of a PDU twice if the PDU spans records.
    command.arg("-otls.desegment_ssl_application_data:FALSE");
    command.args(["-Q", "-U", "OSI layer 7", "-F", "pcap", "-w", "-"]);
    command
}

/// The command that decrypts `capture`, and prints the plain text in hexadecimal.
pub(crate) fn hex_printer(capture: &Path, secret: &Secret) -> Command {
    let mut command = decrypter(capture, secret);
    command.args(["-d", "tls.port==1-65535,data", "-T", "fields", "-e", "data.data"]);
    // These would claim the plain text by its looks.
    command.args(["credssp", "http", "http2"].map(|name| format!("--disable-protocol={name}")));
    command
}

/// The file that [`exporter`] prints.
pub(crate) fn exported_pdus(capture: &Path, secret: &Secret) -> Result<Vec<u8>> {
    output(&mut exporter(capture, secret))
}

/// For each packet that passes `filter`, all the values of each of the numeric fields `names`.
pub(crate) fn fields<const N: usize>(
    capture: &Path,
    transport: Transport,
    filter: &str,
    names: [&str; N],
) -> Result<Vec<[Vec<u32>; N]>> {
    let mut command = tshark(capture, transport);
    command.args(["-Y", filter, "-T", "fields"]).args(names.map(|name| format!("-e{name}")));
    let text = String::from_utf8(output(&mut command)?)?;
    let row = |line: &str| {
        let columns = line.split('\t').map(numbers).collect::<Result<Vec<_>>>()?;
        columns.try_into().ok().with_context(|| format!("tshark printed `{line}`"))
    };
    text.lines().map(row).collect()
}

fn numbers(column: &str) -> Result<Vec<u32>> {
    let number = |word: &str| match word.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16),
        None => word.parse(),
    };
    let numbers = column.split_terminator(',').map(number).collect::<Result<_, _>>();
    numbers.with_context(|| format!("tshark printed `{column}`"))
}

fn decrypter(capture: &Path, secret: &Secret) -> Command {
    let option = match secret {
        Secret::KeyLog(file) => Some(format!("-otls.keylog_file:{}", file.display())),
        Secret::PrivateKey(file) => Some(format!(r#"-ouat:rsa_keys:"{}","""#, file.display())),
        Secret::Embedded => None,
    };
    let mut command = tshark(capture, Transport::Tls);
    command.args(option);
    command
}

fn tshark(capture: &Path, transport: Transport) -> Command {
    let mut command = Command::new("tshark");
    command.args(["-n", "-r"]).arg(capture).arg("-d").arg(match transport {
        Transport::Tls => "tcp.port==1-65535,tls",
        Transport::Tpkt => "tcp.port==1-65535,tpkt",
    });
    command
}

fn output(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output().context("cannot start tshark: see docs/contributing.md")?;
    ensure!(output.status.success(), "tshark: {}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(output.stdout)
}
