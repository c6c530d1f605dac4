//! The targets. Each takes any bytes, and panics only on a defect.

pub(crate) mod avc;
pub(crate) mod bitmap;
pub(crate) mod bulk;
pub(crate) mod cache_file;
pub(crate) mod capture;
pub(crate) mod clear;
pub(crate) mod client;
pub(crate) mod encoders;
pub(crate) mod h264;
pub(crate) mod key_file;
pub(crate) mod legacy;
pub(crate) mod network;
pub(crate) mod pdu;
pub(crate) mod player;
pub(crate) mod pointer;
pub(crate) mod progressive;
pub(crate) mod rfx;
pub(crate) mod server;
pub(crate) mod standard_security;
pub(crate) mod strict;
pub(crate) mod tls;

pub(crate) struct Target {
    pub(crate) name: &'static str,
    pub(crate) run: fn(&[u8]),
}

macro_rules! targets {
    ($($name:ident),*) => {
        &[$(Target { name: stringify!($name), run: $name::run }),*]
    };
}

pub(crate) const ALL: &[Target] = targets![
    avc,
    bitmap,
    bulk,
    cache_file,
    capture,
    clear,
    client,
    encoders,
    h264,
    key_file,
    legacy,
    network,
    pdu,
    player,
    pointer,
    progressive,
    rfx,
    server,
    standard_security,
    strict,
    tls
];
