//! `decode` on a payload that is given as a hex dump.

use rdpgfx::{Color, Point};
use rdpgfx_testkit::{load_picture, vector_bytes};

use crate::{Desk, Printed};

/// The alpha codec's header. It shows the bytes after it as they are.
const HEADER: &[u8] = b"LA\0\0";
/// With the header, a full row and then two bytes whose ASCII column reads as hex.
const LEVELS: &[u8] = b"\xff\x80 */|0x41\\xab";

const XXD: &str = "\
00000000: 4c41 0000 ff80 202a 2f7c 3078 3431 5c78  LA.... */|0x41\\x
00000010: 6162                                     ab
";
const SPECIFICATION: &str = "\
00000000 4c 41 00 00 ff 80 20 2a-2f 7c 30 78 34 31 5c 78 LA.... */|0x41\\x

00000010 61 62 ab
";

#[track_caller]
fn decode(status: i32, file: impl AsRef<[u8]>, levels: &[u8]) -> Printed {
    let desk = Desk::new();
    desk.write("dump", &file);
    let line = format!("decode dump --codec alpha --size {}x1 -o out.png", levels.len());
    let printed = desk.run(status, &line);
    if status == 0 {
        let picture = load_picture(desk.path("out.png"));
        let shown: Vec<_> = picture.view().rows().flatten().map(|pixel| pixel[1]).collect();
        assert_eq!(shown, levels, "{}", String::from_utf8_lossy(file.as_ref()));
    } else {
        assert!(!desk.path("out.png").exists());
    }
    printed
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x} ")).collect()
}

#[test]
fn the_forms_of_wireshark_xxd_hexdump_od_and_the_specifications_are_read() {
    let row = "4c 41 00 00 ff 80 20 2a 2f 7c 30 78 34 31 5c 78";
    let halves = "4c 41 00 00 ff 80 20 2a  2f 7c 30 78 34 31 5c 78";
    let text = r"LA.... */|0x41\x";
    let gap = " ".repeat(44);
    let elements = [
        "0x4c, 0x41, 0x00, 0x00, 0xff, 0x80, 0x20, 0x2a,",
        "0x2f, 0x7c, 0x30, 0x78, 0x34, 0x31, 0x5c, 0x78,",
    ];
    let [first, second] = elements;
    for dump in [
        XXD.into(),
        SPECIFICATION.into(),
        format!("0000   {row}   {text}\n0010   61 62 {gap}ab\n"),
        format!("0000   {row}\n0010   61 62"),
        format!("{row} {text}\n61 62 ab"),
        format!("{row} 61 62"),
        format!("00 {row}\n10 61 62"),
        format!("{row} 61 62").replace(' ', ":"),
        format!("{row}\n61 62").replace(' ', ""),
        format!("{row} -> the first field\n61 62 # the second"),
        format!("    00000000  {halves}   LA.... * /|0x41\\x\n    00000010  61 62 {gap}ab\n"),
        format!("00000000  {halves}  |{text}|\n00000010  61 62 {gap}|ab|\n00000012\n"),
        format!("0000000 {row}  >{text}<\n0000020 61 62 {gap}>ab<\n0000022\n"),
        format!("\t0x0000:  {row}\n\t0x0010:  61 62\n"),
        format!("     00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F\n0000 {row}\n0010 61 62"),
        format!(
            "unsigned char a_bin[] = {{\n  {first} {second}\n  0x61, 0x62\n}};\nunsigned int a_bin_len = 18;"
        ),
        format!(
            "/* Frame (18 bytes) */\nstatic const unsigned char pkt1[18] = {{\n{first} /* LA.... * */\n\
             {second} /* */0x41\\x */\n0x61, 0x62     /* ab */\n}};"
        ),
        format!("{first}\n{second} 0x61, 0x62"),
        format!("\"\\x{}\" \\\n\"\\x61\\x62\"", row.replace(' ', "\\x")),
        format!(" {row} 61 62").replace(' ', "\\x"),
        r"data = b'LA\x00\0\xff\200 */|0x41\\xab'".into(),
    ] {
        let printed = decode(0, &dump, LEVELS);
        assert_eq!(printed.stderr, "read 18 bytes from the hex dump in dump\n", "{dump}");
    }
}

#[test]
fn a_dump_is_read_however_it_was_pasted_and_saved() {
    for dump in [XXD, SPECIFICATION] {
        let marked = format!("\u{FEFF}{}", dump.replace('\n', "\r\n"));
        for text in [
            dump.to_uppercase(),
            dump.replace('\n', "\r"),
            dump.replace(' ', "\u{A0}").replace('-', "\u{2013}"),
            dump.replace("4c", "\x1b[1;32m4c\x1b[0m") + "\0",
            format!("```text\n\t{}```", dump.replace('\n', "\n\t")),
            format!("COMPRESSED BITMAP DATA (18 bytes):\n\n{dump}\nDecoding the header:"),
            marked.clone(),
        ] {
            decode(0, text, LEVELS);
        }
        for text in [dump, &marked] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                decode(0, text.encode_utf16().flat_map(order).collect::<Vec<_>>(), LEVELS);
            }
        }
        let code_page: Vec<_> = dump.bytes().map(|it| if it == b' ' { 0xA0 } else { it }).collect();
        decode(0, code_page, LEVELS);
    }
}

#[test]
fn the_other_rows_tell_an_ascii_column_from_bytes_that_spell_it() {
    decode(0, "0000 4c 41 00 00 LA..\n0004 61 62 ab", b"ab");
    decode(0, "0000 4c 41 00 00\n0004 61 62 ab", b"ab\xab");
    decode(0, "0000 4c 41 00 00  LA..\n0004 61 63        ab", b"ac").says("line 2, column 19");
    decode(0, "0000 4c 41 00 00 LA..\n0004 01 02 ................", &[1, 2]);
    decode(1, "0000 4c 41 00 00 01 02 ...", &[1, 2]).says("nor is this the row's ASCII column");
    decode(1, "0000 61 62 ab", b"ab").says("column 12: this could be bytes or the ASCII column");
}

#[test]
fn a_star_repeats_the_row_up_to_the_next_offset() {
    let start = format!("{}{}", hex(HEADER), hex(&[7; 12]));
    let rows = |[a, b, c]: [&str; 3]| format!("{a} {start}\n{b} {}\n*\n{c}", hex(&[7; 16]));
    decode(0, rows(["00000000", "00000010", "00000100"]), &[7; 252]);
    decode(0, rows(["0000000", "0000020", "0000100"]), &[7; 60]);
    decode(1, rows(["0000", "0010", "0048"]), &[7; 68]).says("line 4, column 1: the offset");
    decode(1, rows(["0000", "0010", "ffffffff0"]), &[7]).says("at most 256 MiB");
    decode(1, rows(["0000", "0010", ""]), &[7]).says("line 3, column 1: no offset tells");
    decode(1, format!("0000000 {start}\n*\n0000100"), &[7]).says("could be octal, decimal or hex");
}

#[test]
fn a_faulty_dump_is_refused_with_its_line_and_column() {
    for (dump, fault) in [
        (
            "0000 4c 41 00 00\n0008 01 02",
            "line 2, column 1: the offset is 0008, but the bytes so far lead to 0004",
        ),
        ("0000 4c 41 00 00\n  0000 01 02", "line 2, column 3: the offset is 0000"),
        ("0000 4c 41 00 00\n01 02", "line 2, column 1: the offset is 01"),
        ("4c41000001020", "line 1, column 13: an odd digit"),
        ("4c 41 00 00\r\n01 2", "line 2, column 4: an odd digit"),
        ("0000 4c 41 00 00 01 02 03 04  05 06 7", "line 1, column 37: an odd digit"),
        ("0000 4c 41 00 00 1 02  LA....", "line 1, column 18: an odd digit"),
        ("4c 41 00 00 O1 02", "line 1, column 13: 'O' is not a hex digit"),
        ("4c 41 00 00\nsnip\n01 02", "line 2, column 1: 's' is not a hex digit"),
        ("4c 41 00 00\n01 02 03 04  a note", "line 2, column 14: this is not hex"),
        ("0000000 414c 0000 0201\n0000006", "byte order is unknown"),
        ("00000000 0000414c 04030201\n00000008 08070605", "byte order is unknown"),
        ("0000: 4c41 0000 0000 0000\n0008: 0000 0000 0000 0000\n0016: 00", "offsets are decimal"),
        ("00000000: 0000414c 64636261  LA..abcd", "each group is reversed"),
        ("{ 0x4c, 0x41, 0x00, 0x00,\n0x01, 0x023 }", "line 2, column 7: expected a byte"),
        ("char a[7] = { 0x4c, 0x41, 0x00, 0x00, 0x01, 0x02 };", "should have 7 bytes, not 6"),
        ("char a[] = { 0x4c };\nchar b[] = { 0x41 };", "line 2, column 14: a second array"),
        (r"\x4c\x41\x00\x00\x1\x02", "line 1, column 17: expected an escape"),
        ("Nothing to see here", "no hex bytes"),
    ] {
        decode(1, dump, &[1, 2]).says("cannot read dump as a hex dump").says(fault);
    }
    decode(0, "0010 4c 41 00 00 01 02", &[1, 2]).says("do not start at 0");
    decode(0, "4c41 0000 0102", &[1, 2]).says("each group is read from left to right");
}

#[test]
fn a_binary_payload_that_reads_as_hex_stays_binary() {
    let desk = Desk::new();
    for (payload, job, color) in [
        (&b"abcd0123"[..], "uncompressed --size 2x1", Color::rgb(b'c', b'b', b'a')),
        (b"0\x001\x000\x001\x00", "uncompressed --size 2x1", Color::rgb(b'1', 0, b'0')),
        (b" 123456\0", "planar --size 2x1", Color::rgb(b'1', b'3', b'5')),
        (b"b1", "rle8 --size 2x1", Color::rgb(b'1', b'1', b'1')),
    ] {
        desk.write("payload", payload);
        desk.run(0, &format!("decode payload --codec {job} -o out.png"));
        let picture = load_picture(desk.path("out.png"));
        assert_eq!(picture.view().pixel(Point::ORIGIN), Some(color), "{job}");
    }
    desk.write("payload", "abcd0123");
    desk.run(0, "decode payload --codec uncompressed --size 2x1 -o out.png").says("only as binary");
}

#[test]
fn a_dump_with_the_clipboards_closing_nul_is_not_taken_for_pixels() {
    let desk = Desk::new();
    desk.write("dump", "01 02 03 00 ".repeat(4) + "\0");
    desk.run(0, "decode dump --codec uncompressed --size 4x1 -o out.png").says("read 16 bytes");
    let picture = load_picture(desk.path("out.png"));
    assert_eq!(picture.view().pixel(Point::ORIGIN), Some(Color::rgb(3, 2, 1)));
}

#[test]
fn a_palette_may_be_a_dump_and_no_other_text() {
    let desk = Desk::new();
    desk.write("payload", [0x61, 1]);
    let line = "decode payload --codec rle8 --size 1x1 --palette palette -o out.png";
    for palette in [&b"00 00 00\nff 80 01\n"[..], b"abc\xff\x80\x01"] {
        desk.write("palette", palette);
        desk.run(0, line);
        let picture = load_picture(desk.path("out.png"));
        assert_eq!(picture.view().pixel(Point::ORIGIN), Some(Color::rgb(255, 128, 1)));
    }
    desk.write("palette", "JASC-PAL\n0100\n2\n0 0 0\n255 128 1\n\n");
    desk.run(1, line).says("is no palette");
}

#[test]
fn a_dump_that_decodes_as_runs_is_still_a_dump() {
    let desk = Desk::new();
    // Read as it stands, this text is a series of runs that ends inside the picture.
    desk.write("dump", "f300107a\n");
    desk.run(0, "decode dump --codec rle8 --size 64x64 -o out.png").says("read 4 bytes");
    desk.write("dump", "30 7a\n");
    desk.run(1, "decode dump --codec rle8 --size 64x64 -o out.png").says("read 2 bytes");
}

#[test]
fn the_examples_of_the_specifications_give_the_same_picture_as_their_bytes() {
    let desk = Desk::new();
    for (name, job) in [
        ("nscodec/encoded.hex", "nsc --size 15x10"),
        ("clear/example-2.hex", "clear --size 78x17"),
        ("rdprfx/data-messages.hex", "rfx --size 64x64"),
        ("rdprfx/tile/tileset.hex", "rfx --size 64x64"),
    ] {
        let bytes = vector_bytes(name);
        let row = |(index, row)| format!("{:08x} {}\n", index * 16, hex(row));
        desk.write("dump", bytes.chunks(16).enumerate().map(row).collect::<String>());
        desk.write("bytes", &bytes);
        desk.run(0, &format!("decode dump --codec {job} -o dump.png"));
        desk.run(0, &format!("decode bytes --codec {job} -o bytes.png"));
        assert!(desk.read("dump.png") == desk.read("bytes.png"), "{name}");
        let picture = load_picture(desk.path("dump.png"));
        assert!(picture.view().rows().flatten().any(|pixel| pixel[..3] != [0; 3]), "{name}");
        let report = desk.run(0, &format!("bench --runs 1 decode dump --codec {job}")).json();
        assert_eq!(report["encoded_bytes"], bytes.len());
    }
}
