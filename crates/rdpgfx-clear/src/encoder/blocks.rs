//! Chooses the layer of each block, and writes `CLEARCODEC_SUBCODEC` (2.2.4.1.1.3.1).
//!
//! Costs are estimates, in bits after ZGFX: a literal byte takes about 9, and a match 20 to 30.

use rdpgfx_bitmap::{RowOrder, nsc};
use rdpgfx_pixels::{Image, InstructionSet, Quality, Rect};

use super::EncoderOptions;
use super::bands::{Bands, Census};
use super::edges::{Activity, Edges, differ};
use super::rlex::Rlex;
use super::tile::{Rgb, Tile, put_triplets, rgb};
use crate::proven;
use crate::wire::{MAX_GLYPH_AREA, Subcodec, Triplet};

const BAND_HEADER: u32 = 80;
const SUBCODEC_HEADER: u32 = 100;
/// A pixel that neither of its neighbours predicts.
const NOVEL_PIXEL: u32 = 22;
/// Taller blocks are seldom lines of text.
const TEXT_HEIGHT: u32 = 32;
/// Narrower blocks may be icons.
const WORD_WIDTH: u32 = 32;
/// About how many pixels of a row vote on the background.
const BACKGROUND_SAMPLES: u32 = 32;
/// From this quality NSCodec has less colour loss than Windows' 3.
const FINE_NSCODEC: u8 = 85;

fn raw_cost(Activity { runs, novel }: Activity, area: u32) -> u32 {
    SUBCODEC_HEADER + novel * NOVEL_PIXEL + (runs - novel) * 6 + (area - runs) / 2
}

fn residual_cost(Activity { runs, novel }: Activity) -> u32 {
    novel * 30 + (runs - novel) * 10
}

fn rlex_cost(Activity { runs, novel }: Activity, colors: u32) -> u32 {
    SUBCODEC_HEADER + colors * 24 + novel * 13 + (runs - novel) * 4
}

fn band_cost(census: Census, is_text: bool) -> u32 {
    let misses = census.misses * 18 + census.novel * NOVEL_PIXEL;
    // The columns of text come back, and pay for themselves then.
    let misses = if is_text { misses / 2 } else { misses * 9 / 8 };
    BAND_HEADER + census.hits * 8 + census.short_hits * 12 + misses
}

/// The colour that prevails along the block's top and bottom, by Boyer and Moore's vote. A pixel
/// votes only if the row beside it agrees, so the rules around a table's cell do not.
fn background(image: &Image<'_>, rect: Rect) -> Rgb {
    let row = |y: u32| &image.row(y)[rect.x as usize..rect.right() as usize];
    let last = rect.bottom() - 1;
    let mut leader = row(rect.y)[0];
    let mut lead = 0;
    let step = (rect.width / BACKGROUND_SAMPLES) as usize | 1;
    for y in [rect.y, last, rect.y + 1, last + 1] {
        if !(1..image.size().height).contains(&y) {
            continue;
        }
        for (&pixel, &above) in row(y).iter().zip(row(y - 1)).step_by(step) {
            if !differ(pixel, above) {
                leader = if lead == 0 { pixel } else { leader };
                lead += if differ(pixel, leader) { -1 } else { 1 };
            }
        }
    }
    rgb(leader, image.format())
}

/// Appends a subcodec, unless `write` fails or its data is over `limit` or longer than raw pixels,
/// which 2.2.4.1.1.3.1 forbids.
fn put_subcodec(
    codec: Subcodec,
    rect: Rect,
    limit: usize,
    out: &mut Vec<u8>,
    write: impl FnOnce(&mut Vec<u8>) -> bool,
) -> bool {
    let start = out.len();
    for field in [rect.x, rect.y, rect.width, rect.height] {
        out.extend((field as u16).to_le_bytes());
    }
    let count_at = out.len();
    out.extend([0, 0, 0, 0, codec as u8]);
    let data_at = out.len();
    let written = write(out);
    let length = out.len() - data_at;
    let kept = written && length <= limit.min(rect.area() as usize * size_of::<Triplet>());
    if kept {
        out[count_at..][..size_of::<u32>()].copy_from_slice(&(length as u32).to_le_bytes());
    } else {
        out.truncate(start);
    }
    kept
}

pub(super) struct Blocks {
    pub(super) bands: Bands,
    tile: Tile,
    rlex: Rlex,
    nsc: nsc::Encoder,
    set: InstructionSet,
    lossy: bool,
    max_colors: u32,
}

impl Blocks {
    pub(super) fn new() -> Self {
        Self {
            bands: Bands::new(),
            tile: Tile::default(),
            rlex: Rlex::new(),
            nsc: nsc::Encoder::new(nsc::EncoderOptions::default()),
            set: InstructionSet::default(),
            lossy: false,
            max_colors: proven::MAX_PALETTE_COLORS,
        }
    }

    pub(super) fn set_options(&mut self, options: EncoderOptions) {
        let quality = if options.unproven_forms {
            options.nscodec
        } else {
            // The default quality has Windows' colour loss, and no subsampling.
            options.nscodec.filter(|asked| asked.get() < FINE_NSCODEC).map(|_| Quality::DEFAULT)
        };
        self.set = options.set;
        self.lossy = quality.is_some();
        if let Some(quality) = quality {
            let nsc = nsc::EncoderOptions::default().quality(quality);
            self.nsc.set_options(nsc.instruction_set(options.set));
        }
        self.max_colors =
            if options.unproven_forms { u32::MAX } else { proven::MAX_PALETTE_COLORS };
    }

    /// Sends `rect` as a band, whatever that costs.
    pub(super) fn encode_as_band(&mut self, image: &Image<'_>, rect: Rect) {
        self.tile.load(self.set, image, rect);
        self.bands.load(self.set, &self.tile, background(image, rect));
        self.bands.write(&self.tile);
    }

    /// Sends `rect` as a band or a subcodec, or returns `false` to leave it to the residual layer.
    pub(super) fn encode(
        &mut self,
        image: &Image<'_>,
        edges: &Edges,
        rect: Rect,
        subcodecs: &mut Vec<u8>,
    ) -> bool {
        let (activity, area) = (edges.activity(self.set, rect), rect.area() as u32);
        let residual = residual_cost(activity);
        if residual <= BAND_HEADER + SUBCODEC_HEADER {
            return false;
        }
        self.tile.load(self.set, image, rect);
        let raw = raw_cost(activity, area);
        // Pieces of large pictures would only push text out of the caches.
        let is_picture = rect.height > TEXT_HEIGHT && rect.width >= 64 && activity.novel * 3 > area;
        let band = if is_picture {
            u32::MAX
        } else {
            let blank = self.bands.load(self.set, &self.tile, background(image, rect));
            let is_text = rect.height <= TEXT_HEIGHT && blank * 4 >= rect.area();
            // Words all but always win as a band, which spares looking up their columns twice.
            if is_text && rect.width >= WORD_WIDTH && activity.novel >= 2 * rect.width {
                self.bands.write(&self.tile);
                return true;
            }
            band_cost(self.bands.census(), is_text)
        };
        let mut best = residual.min(raw).min(band);

        let colors = if rlex_cost(activity, 2) < best {
            self.rlex.consider(self.tile.pixels())
        } else {
            None
        };
        if colors
            .is_some_and(|colors| colors <= self.max_colors && rlex_cost(activity, colors) < best)
            && put_subcodec(Subcodec::Rlex, rect, usize::MAX, subcodecs, |out| {
                self.rlex.write(out);
                true
            })
        {
            return true;
        }

        // The glyph cache must hold exact pixels, and a palette suggests an icon or text.
        let is_photograph = colors.is_none() && activity.novel * 2 > area && area >= 256;
        if self.lossy
            && is_photograph
            && image.size().area() > MAX_GLYPH_AREA as u64
            && put_subcodec(Subcodec::NsCodec, rect, best as usize / 8, subcodecs, |out| {
                let part = image.crop(rect);
                part.is_ok_and(|part| self.nsc.encode(&part, RowOrder::TopDown, out).is_ok())
            })
        {
            return true;
        }

        // A run takes four bytes, and a raw pixel three.
        if activity.runs * 4 > area * 3 + 13 {
            best = raw.min(band);
        }
        if best == band {
            self.bands.write(&self.tile);
            return true;
        }
        best == raw
            && put_subcodec(Subcodec::Raw, rect, usize::MAX, subcodecs, |out| {
                put_triplets(self.tile.pixels(), out);
                true
            })
    }
}
