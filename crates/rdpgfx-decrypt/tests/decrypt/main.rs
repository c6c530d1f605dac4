//! Checks against connections of OpenSSL, Java and FreeRDP: see `testvectors/README.md`.

mod keys;
mod standard;
mod tls;
mod vectors;

#[test]
fn state_can_be_cloned_and_shared() {
    fn check<T: Clone + Send + Sync>() {}
    check::<rdpgfx_decrypt::Keys>();
    check::<rdpgfx_decrypt::tls::Sessions>();
    check::<rdpgfx_decrypt::tls::Decryptor>();
    check::<rdpgfx_decrypt::standard::Decryptor>();
}
