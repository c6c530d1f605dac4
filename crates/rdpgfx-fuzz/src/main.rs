//! The fuzzer behind `cargo xtask fuzz`. It runs the target that `RDPGFX_FUZZ_TARGET` names.

#![forbid(unsafe_code)]
#![cfg_attr(feature = "libfuzzer", no_main)]

mod input;
mod raw_video;
#[cfg(test)]
mod seeds;
mod targets;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    static CHOSEN: std::sync::LazyLock<&targets::Target> = std::sync::LazyLock::new(|| {
        let name = std::env::var("RDPGFX_FUZZ_TARGET").expect("RDPGFX_FUZZ_TARGET is not set");
        targets::ALL.iter().find(|target| target.name == name).expect("no such target")
    });
    (CHOSEN.run)(data);
});

#[cfg(not(feature = "libfuzzer"))]
fn main() -> Result<(), &'static str> {
    Err("this build is no fuzzer: run `cargo xtask fuzz`")
}
