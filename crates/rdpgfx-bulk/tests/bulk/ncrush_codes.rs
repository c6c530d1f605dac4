//! NCRUSH's private code tables against the specification's. The vectors are not packaged, so these
//! cannot be unit tests.

#[expect(dead_code)]
#[path = "../../src/ncrush/codes.rs"]
mod codes;

use rdpgfx_testkit::vector_numbers;

use self::codes::*;

#[test]
fn codes_are_the_specifications_codebooks() {
    let symbols: Vec<u32> = vector_numbers("rdpegdi-ncrush/symbol-codes.txt");
    assert_eq!(SYMBOL_CODES.map(|code| code.value), *symbols);
    let lengths: Vec<u32> = vector_numbers("rdpegdi-ncrush/length-codes.txt");
    assert_eq!(LENGTH_CODES.map(|code| code.value), *lengths);
}

#[test]
fn distances_and_lengths_are_coded_as_in_the_specifications_examples() {
    let examples: Vec<u32> = vector_numbers("rdpegdi-ncrush/examples.txt");
    let coders = [distance_code, distance_code, length_code, length_code];
    assert_eq!(examples.len(), 5 * coders.len());
    for (row, coder) in examples.chunks(5).zip(coders) {
        let code = coder(row[0] as usize);
        assert_eq!((code.value, code.bits), (row[1] | row[3] << row[2], row[2] + row[4]));
    }
}
