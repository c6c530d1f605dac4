//! The targets. Each takes any bytes, and panics only on a defect.

mod avc;
mod bitmap;
mod bulk;
mod cache_file;
mod capture;
mod clear;
mod client;
mod encoders;
mod network;
mod pdu;
mod progressive;
mod rfx;
mod server;

pub(crate) struct Target {
    pub(crate) name: &'static str,
    pub(crate) run: fn(&[u8]),
    /// Valid inputs, from our encoders and the specifications' examples.
    #[cfg_attr(feature = "libfuzzer", expect(dead_code))]
    pub(crate) seeds: fn() -> Vec<Vec<u8>>,
}

macro_rules! targets {
    ($($name:ident),*) => {
        &[$(Target { name: stringify!($name), run: $name::run, seeds: $name::seeds }),*]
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
    network,
    pdu,
    progressive,
    rfx,
    server
];

#[cfg(test)]
mod tests {
    use std::panic::catch_unwind;

    use rdpgfx_testkit::mutations;

    /// A prime, so that the sample meets every bit position.
    const SAMPLING: usize = 61;

    #[test]
    fn every_target_passes_its_seeds_whole_and_damaged() {
        for target in super::ALL {
            let seeds = (target.seeds)();
            assert!(!seeds.is_empty(), "{} has no seeds", target.name);
            for (index, seed) in seeds.iter().enumerate() {
                (target.run)(seed);
                for (mutation, damaged) in mutations(seed, 1).step_by(SAMPLING) {
                    let outcome = catch_unwind(|| (target.run)(&damaged));
                    assert!(outcome.is_ok(), "{}, seed {index}, {mutation:?}", target.name);
                }
            }
        }
    }
}
