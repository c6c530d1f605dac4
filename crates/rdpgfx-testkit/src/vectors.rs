//! The files of `testvectors/`: values separated by white space, with comments after `#`.

use std::fmt::Display;
use std::str::FromStr;

use crate::files::{read, workspace_root};

/// The bytes of a file of hexadecimal pairs, such as `"rdprfx/header-messages.hex"`.
pub fn vector_bytes(name: &str) -> Vec<u8> {
    values(name, |word| match u8::from_str_radix(word, 16) {
        Ok(byte) if word.len() == 2 => Ok(byte),
        _ => Err("not two hexadecimal digits"),
    })
}

/// The numbers of a file of signed decimals, such as `"rdprfx/tile/entropy-decoded-y.txt"`.
pub fn vector_numbers<T: FromStr<Err: Display>>(name: &str) -> Vec<T> {
    values(name, str::parse)
}

fn values<T, E: Display>(name: &str, parse: impl Fn(&str) -> Result<T, E>) -> Vec<T> {
    let bytes = read(workspace_root().join("testvectors").join(name));
    String::from_utf8_lossy(&bytes)
        .lines()
        .flat_map(|line| line.split_once('#').map_or(line, |(data, _)| data).split_whitespace())
        .map(|word| parse(word).unwrap_or_else(|error| panic!("{name}: {word:?}: {error}")))
        .collect()
}
