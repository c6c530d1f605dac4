//! Picture files written byte by byte, in kinds that the `image` crate cannot write.

/// A PNG of 1x2 pixels. `rows` have their filter bytes.
pub(super) fn png(
    [depth, color, interlace]: [u8; 3],
    chunks: &[(&[u8], &[u8])],
    rows: &[u8],
) -> Vec<u8> {
    let header = [0, 0, 0, 1, 0, 0, 0, 2, depth, color, 0, 0, interlace];
    let length = rows.len() as u8;
    let stored = [&[0x78, 1, 1, length, 0, !length, 0xFF], rows, &adler32(rows)].concat();
    let all = [&[(&b"IHDR"[..], &header[..])], chunks, &[(b"IDAT", &stored), (b"IEND", &[])]];
    let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
    for (name, data) in all.concat() {
        let body = [name, data].concat();
        file.extend([&(data.len() as u32).to_be_bytes(), &body[..], &crc32(&body)].concat());
    }
    file
}

/// An uncompressed BMP, one pixel wide. A negative height puts the top row first.
pub(super) fn bmp(height: i32, bits: i32, palette: &[u8], rows: &[u8]) -> Vec<u8> {
    let (start, colors) = (54 + palette.len() as i32, palette.len() as i32 / 4);
    let end = start + rows.len() as i32;
    let fields = [end, 0, start, 40, 1, height, bits << 16 | 1, 0, 0, 0, 0, colors, 0];
    [b"BM", fields.map(i32::to_le_bytes).as_flattened(), palette, rows].concat()
}

fn adler32(bytes: &[u8]) -> [u8; 4] {
    let step = |(a, b), &byte| ((a + u32::from(byte)) % 65521, (b + a + u32::from(byte)) % 65521);
    let (a, b): (u32, u32) = bytes.iter().fold((1, 0), step);
    (b << 16 | a).to_be_bytes()
}

fn crc32(bytes: &[u8]) -> [u8; 4] {
    let shift = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xEDB8_8320);
    let crc = bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift));
    (!crc).to_be_bytes()
}
