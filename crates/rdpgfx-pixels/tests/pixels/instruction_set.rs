//! What the tests of every instruction set run on.

use rdpgfx_pixels::InstructionSet;

/// Otherwise those tests would compare the plain path with itself.
#[test]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
fn the_architectures_own_vectors_are_among_them() {
    let names: Vec<_> = InstructionSet::available().iter().map(|set| format!("{set:?}")).collect();
    let baseline = if cfg!(target_arch = "aarch64") { "Neon" } else { "Sse2" };
    assert_eq!(names[..2], ["Plain", baseline]);
}
