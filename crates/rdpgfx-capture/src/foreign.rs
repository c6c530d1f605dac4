//! Files that are not read, but that users are likely to have: each is named, with the way out.

use crate::Error;

const UNPACK: &str = "unpack it first, or pipe it in unpacked; only gzip is read as it is";
const FROM_NETMON: &str = "convert it with `editcap -F pcapng IN.cap OUT.pcapng`";
const FROM_ANALYZER: &str = "open it in Message Analyzer, export it as .cap (Save As, Export), \
                             and convert that with `editcap -F pcapng IN.cap OUT.pcapng`";
const FROM_ETL: &str = "convert it with `etl2pcapng IN.etl OUT.pcapng` if netsh trace wrote it, \
                        or with `pktmon etl2pcap IN.etl` if pktmon did";
const FROM_ZIP: &str = "unpack it first. If it is a Message Analyzer trace (.matp or .matu), open \
                        it there, export it as .cap (Save As, Export), and convert that with \
                        `editcap -F pcapng IN.cap OUT.pcapng`";
const FROM_OTHER: &str = "convert it with `editcap -F pcapng IN OUT.pcapng`";

/// How much of a file [`recognize`] looks at.
pub(crate) const HEAD_LENGTH: usize = 128;

/// The error for a file that starts with `head`, if it is of a known other format.
pub(crate) fn recognize(head: &[u8]) -> Option<Error> {
    let (format, remedy) = match head {
        [b'G', b'M', b'B', b'U', ..] | [b'R', b'T', b'S', b'S', ..] => {
            ("a Microsoft Network Monitor capture (.cap)", FROM_NETMON)
        }
        [b'P', b'K', 3, 4, ..] if is_package(head) => {
            ("a package such as a Microsoft Message Analyzer trace (.matp or .matu)", FROM_ANALYZER)
        }
        [b'P', b'K', 3, 4, ..] => ("a zip archive", FROM_ZIP),
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => ("compressed with xz", UNPACK),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => ("compressed with zstd", UNPACK),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => ("compressed with bzip2", UNPACK),
        [0x04, 0x22, 0x4D, 0x18, ..] => ("compressed with lz4", UNPACK),
        [b'7', b'z', 0xBC, 0xAF, 0x27, 0x1C, ..] => ("a 7z archive", UNPACK),
        [b'R', b'a', b'r', b'!', 0x1A, 7, ..] => ("a RAR archive", UNPACK),
        [b'M', b'S', b'C', b'F', 0, 0, 0, 0, ..] => ("a cabinet archive (.cab)", UNPACK),
        _ if crate::gzip::starts_like_gzip(head) => ("compressed with gzip twice", UNPACK),
        _ if head.starts_with(b"snoop\0\0\0") => ("a snoop capture", FROM_OTHER),
        _ if is_event_trace(head) => ("a Windows event trace (.etl)", FROM_ETL),
        _ => return None,
    };
    Some(Error::Foreign { format, remedy })
}

/// Whether a zip file's first entry is named as in Message Analyzer's packages, which follow the
/// Open Packaging Conventions.
fn is_package(head: &[u8]) -> bool {
    let name = head.get(30..).unwrap_or_default();
    name.starts_with(b"[Content_Types].xml") || name.starts_with(b"_rels/")
}

/// An ETL file has no signature. It starts with a buffer's size, and after that buffer's 72-byte
/// header comes a system trace header of 32 or 64 bits.
fn is_event_trace(head: &[u8]) -> bool {
    may_be_event_trace(head) && matches!(head.get(72..76), Some([1 | 2, 0, 1 | 2, 0xC0]))
}

/// Whether the first bytes are a buffer's size, in whole KiB, and a smaller used length.
pub(crate) fn may_be_event_trace(head: &[u8]) -> bool {
    let &[size, used, ..] = head.as_chunks().0 else { return false };
    let [size, used] = [size, used].map(u32::from_le_bytes);
    size % 1024 == 0 && size <= 64 << 20 && (72..=size).contains(&used)
}
