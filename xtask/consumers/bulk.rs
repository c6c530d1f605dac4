//! The program of a project that depends on `rdpgfx-bulk` alone, for `cargo xtask install-check`.

use rdpgfx_bulk::{Compressor, Decompressor, Format, Level};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let plain = "for whom the bell tolls\n".repeat(10);
    let mut payload = Vec::new();
    let mut compressor = Compressor::new(Format::Xcrush, Level::Default);
    let flags = compressor.compress(plain.as_bytes(), &mut payload)?;
    assert!(payload.len() < plain.len());
    let expanded = String::from_utf8(Decompressor::new().decompress(flags, &payload)?.to_vec())?;
    assert_eq!(expanded, plain);
    println!("{}", expanded.lines().last().unwrap_or_default());
    Ok(())
}
