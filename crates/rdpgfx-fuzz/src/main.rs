//! The program behind `cargo xtask fuzz`.
//!
//! As a fuzzer it runs the target that `RDPGFX_FUZZ_TARGET` names. Otherwise it writes each
//! target's seeds to a folder of that name, within the folder given as its argument.

#![forbid(unsafe_code)]
#![cfg_attr(feature = "libfuzzer", no_main)]

mod input;
mod raw_video;
mod targets;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    static CHOSEN: std::sync::LazyLock<&targets::Target> = std::sync::LazyLock::new(|| {
        let name = std::env::var("RDPGFX_FUZZ_TARGET").expect("RDPGFX_FUZZ_TARGET is not set");
        targets::ALL.iter().find(|target| target.name == name).expect("no such target")
    });
    (CHOSEN.run)(data);
});

#[cfg(not(feature = "libfuzzer"))]
fn main() -> std::io::Result<()> {
    use std::{env, fs, io, path::PathBuf};

    let root = env::args_os().nth(1).ok_or(io::Error::other("name a folder for the seeds"))?;
    for target in targets::ALL {
        let folder = PathBuf::from(&root).join(target.name);
        fs::create_dir_all(&folder)?;
        for (index, seed) in (target.seeds)().iter().enumerate() {
            (target.run)(seed);
            fs::write(folder.join(format!("seed-{index}")), seed)?;
        }
    }
    Ok(())
}
