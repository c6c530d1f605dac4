//! Seeds for the H.264 decoder: the start of x264's streams.

use std::path::Path;

use rdpgfx_testkit::read;

use super::join;

const PICTURES: usize = 7;

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testvectors/h264");
    let seed = |name| {
        let data = read(folder.join(format!("{name}.h264")));
        let delimiters = (0..data.len()).filter(|&at| data[at..].starts_with(&[0, 0, 0, 1, 9]));
        let edges: Vec<_> = delimiters.chain([data.len()]).collect();
        join(edges.windows(2).take(PICTURES).map(|edge| data[edge[0]..edge[1]].to_vec()))
    };
    ["baseline", "main", "high", "level-6", "b-frames"].map(seed).into()
}
