//! TLS 1.0 to 1.3, from both sides' bytes.
//!
//! | | Supported |
//! |---|---|
//! | Ciphers | AES-GCM, ChaCha20-Poly1305, AES-CBC, 3DES and RC4 |
//! | Key exchange | RSA, DHE and ECDHE |
//! | Up to 1.2 | Extended master secret, encrypt-then-MAC, renegotiation, resumption by session id or ticket, SSL 2.0's form of ClientHello |
//! | 1.3 | HelloRetryRequest, resumption, key updates, a key log without the handshake's secrets |
//!
//! SSL 3.0, compression, early data and other ciphers are refused by name. A handshake may take
//! 1 MiB each way.

mod decryptor;
mod handshake;
mod hello;
mod protection;
mod record;
mod schedule;
mod secrets;
mod sessions;
mod suite;

pub use decryptor::Decryptor;
pub use sessions::Sessions;
