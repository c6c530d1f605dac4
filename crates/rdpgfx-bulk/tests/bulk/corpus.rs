//! What Windows, FreeRDP and IronRDP sent.

use rdpgfx_bulk::{Decompressor, Format, Level};
use rdpgfx_testkit::{corpus, read, records};

use crate::{FORMATS, Link, expand};

#[test]
fn every_stream_expands_to_its_packets() {
    let Some(corpus) = corpus() else { return };
    let mut streams = 0;
    for entry in corpus.join("bulk").read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "bulk") {
            continue;
        }
        let (stream, plain) =
            (read(&path), read(path.with_extension("").with_extension("packets")));
        let mut decompressor = Decompressor::new();
        let expanded = records(&stream)
            .into_iter()
            .map(|record| expand(&mut decompressor, record[0], &record[1..]).unwrap());
        assert!(expanded.eq(records(&plain)), "{}", path.display());
        streams += 1;
    }
    assert!(streams >= 6);
}

#[test]
fn the_default_level_is_no_larger_than_the_peers() {
    let Some(corpus) = corpus() else { return };
    let mut streams = 0;
    for name in ["windows", "orders", "login"] {
        let plain = read(corpus.join(format!("bulk/{name}.packets")));
        for format in FORMATS {
            let mut link = Link::new(format, Level::Default);
            let sent = records(&plain).into_iter().map(|packet| link.send(packet).1.len());
            // A record also holds its length and the flags.
            let size: usize = sent.map(|length| length + 5).sum();
            let peer = corpus.join("bulk").join(format!("{name}.{format:?}.bulk").to_lowercase());
            if peer.exists() && format != Format::Ncrush {
                assert!(size <= read(&peer).len(), "{name} takes {size} bytes in {format:?}");
                streams += 1;
            }
        }
    }
    assert_eq!(streams, 5);
}
