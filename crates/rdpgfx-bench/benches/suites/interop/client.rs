//! The graphics pipeline: whole clients play the same messages, and every frame is compared.

use std::collections::VecDeque;

use anyhow::{Context, Result, ensure};
use rdpgfx_pixels::{ImageBuf, PixelFormat};

use crate::harness::{Checks, Threads};
use crate::inputs::Corpus;
use crate::peers::{Play, freerdp, ours};
use crate::tolerance::Distance;

const REMOTEFX: Distance = Distance::levels(2);
/// The references are FreeRDP's own, and its versions agree within a level.
const SAME_DECODER: Distance = Distance::levels(1);
/// Shows that H.264 is decoded at all. Chroma at half the resolution blurs coloured text.
const AVC420: Distance = Distance::psnr(30.0);

pub(super) fn suite(checks: &mut Checks, corpus: &Corpus) -> Result<()> {
    for name in corpus.names("recordings", ".gfx")? {
        let folder = format!("recordings/{name}");
        let messages = || corpus.records(&format!("{folder}.gfx"));
        let bound = if name.contains("remotefx") { REMOTEFX } else { Distance::FRAME };
        for threads in Threads::EACH {
            checks.check(&format!("client/references/{name}/freerdp-{threads}"), || {
                let client = freerdp::client::Client::new(threads)?;
                references(client, &messages()?, corpus, &folder, SAME_DECODER)
            });
        }
        checks.check(&format!("client/references/{name}/ours"), || {
            references(ours::client::Client::new(), &messages()?, corpus, &folder, bound)
        });
        checks.check(&format!("client/every-frame/{name}"), || every_frame(&messages()?, bound));
    }
    checks.check("client/references/avc420-base/freerdp-one", || {
        let client = freerdp::client::Client::new(Threads::One)?;
        references(client, &corpus.records("h264/avc420-base.gfx")?, corpus, "screens/win8", AVC420)
    });
    Ok(())
}

/// Compares with each `frame-N.png` of `folder`. The first frame is number 1.
pub(super) fn references(
    mut client: impl Play,
    messages: &[Vec<u8>],
    corpus: &Corpus,
    folder: &str,
    bound: Distance,
) -> Result<String> {
    let names = corpus.names(folder, ".png")?;
    let mut frames = 0;
    let mut compared = 0;
    let mut worst = Distance::EXACT;
    client.play(messages, &mut |frame| {
        frames += 1;
        let name = format!("frame-{frames:06}");
        if names.contains(&name) {
            let reference = corpus.picture(&format!("{folder}/{name}.png"));
            let distance = Distance::between(&frame, &reference.view())?;
            worst = worst.worst(distance.within(bound).context(name)?);
            compared += 1;
        }
        Ok(())
    })?;
    ensure!(compared == names.len(), "{frames} frames reach only {compared} of the references");
    Ok(format!("{compared} of {frames} frames; {worst} at worst"))
}

/// Plays any stream through our client and FreeRDP's, message by message.
pub(super) fn every_frame(messages: &[Vec<u8>], bound: Distance) -> Result<String> {
    let mut ours = ours::client::Client::new();
    let mut theirs = freerdp::client::Client::new(Threads::One)?;
    let mut frames = 0;
    let mut worst = Distance::EXACT;
    let mut expected = VecDeque::new();
    for (index, message) in messages.iter().enumerate() {
        let place = || format!("message {index}");
        let keep = theirs.receive(message, &mut |frame| {
            expected.push_back(ImageBuf::copy_of(&frame, PixelFormat::Bgrx)?);
            Ok(())
        });
        keep.with_context(place)?;
        let compare = ours.receive(message, &mut |frame| {
            frames += 1;
            let expected = expected.pop_front().context("only rdpgfx ended a frame")?;
            let distance = Distance::between(&frame, &expected.view())?.within(bound);
            worst = worst.worst(distance.with_context(|| format!("frame {frames}"))?);
            Ok(())
        });
        compare.with_context(place)?;
        ensure!(expected.is_empty(), "{}: only FreeRDP ended a frame", place());
    }
    ensure!(frames > 0, "the stream has no frame");
    let skipped = ours.empty_slot_reads();
    let they_skipped = theirs.empty_slot_reads();
    ensure!(skipped == they_skipped, "{skipped} reads of empty slots, FreeRDP {they_skipped}");
    Ok(format!("{frames} frames, {skipped} reads of empty slots; {worst} from FreeRDP at worst"))
}
