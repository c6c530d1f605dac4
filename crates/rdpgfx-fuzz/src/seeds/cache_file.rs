//! Seeds for the persistent cache file.

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let header = b"RDPGFXBC\x01\0\0\0\x02\0\0\0";
    let bitmap = |alpha| [&[7; 8][..], &[2, 0, 3, 0, alpha, 0, 0, 0], &[0xFF; 2 * 3 * 4]].concat();
    vec![[header.to_vec(), bitmap(0), bitmap(1)].concat()]
}
