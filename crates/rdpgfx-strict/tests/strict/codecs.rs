//! Cases for the codecs' payloads.

use rdpgfx_bits::FieldWriter;
use rdpgfx_entropy::rlgr::{self, Entropy};
use rdpgfx_pdu::*;
use rdpgfx_pixels::{ImageBuf, InstructionSet, PixelFormat};
use rdpgfx_strict::Rule::*;

use crate::cases::*;

pub(crate) fn cases() -> Vec<Case> {
    [bitmaps(), clear(), progressive(), avc()].into_iter().flatten().collect()
}

fn bitmap(codec: CodecId, rect: Rect, data: &[u8]) -> ServerPdu<'_> {
    WireToSurface1 { surface: SURFACE, codec, format: FORMAT, rect, data }.into()
}

/// A frame of bitmaps of 2x1 pixels.
fn two_pixels(codec: CodecId, payloads: &[&[u8]]) -> Stream {
    let pdus = payloads.iter().map(|data| bitmap(codec, Rect::new(0, 0, 2, 1), data));
    open().frame(&pdus.collect::<Vec<_>>())
}

fn bitmaps() -> Vec<Case> {
    let one = |codec, data: &[u8]| two_pixels(codec, &[data]);
    let picture = ImageBuf::new(Size::new(2, 1), PixelFormat::Bgrx).unwrap();
    let mut rfx = Vec::new();
    let mut encoder = rdpgfx_rfx::Encoder::new(Default::default());
    encoder.encode_changes(&picture.view(), &mut rfx).unwrap();
    vec![
        one(CodecId::Progressive, &[]).breaks(CodecUnknown),
        one(CodecId::Uncompressed, &[0; 8]).passes(),
        one(CodecId::Uncompressed, &[0; 9]).breaks(UncompressedLength),
        one(CodecId::Planar, &[0x20, 1, 1, 2, 2, 3, 3, 0]).passes(),
        one(CodecId::Planar, &[0x20, 1, 1, 2, 2, 3, 3]).breaks(PlanarMalformed),
        one(CodecId::Planar, &[0x30, 0x20, 1, 1, 0x20, 2, 2, 0x20, 3, 3]).passes(),
        one(CodecId::Planar, &[0x30, 0x03, 0x20, 2, 2, 0x20, 3, 3]).breaks(PlanarMalformed),
        one(CodecId::Planar, &[0x01, 9, 9, 1, 1, 2, 2, 3, 3, 0]).breaks(PlanarColor),
        one(CodecId::Alpha, &[0x4C, 0x41, 1, 0, 9, 2]).passes(),
        one(CodecId::Alpha, &[0x4C, 0x41, 1, 0, 9, 3]).breaks(AlphaMalformed),
        one(CodecId::Alpha, &[0x4C, 0x41, 1, 0, 9, 255, 255, 255, 2, 0, 0, 0])
            .breaks(LongRunLength),
        one(CodecId::RemoteFx, &rfx).passes(),
        one(CodecId::RemoteFx, &rfx[..rfx.len() - 1]).breaks(RfxMalformed),
        one(CodecId::RemoteFx, &rfx[12..]).breaks(RfxOrder),
    ]
}

fn clear() -> Vec<Case> {
    let payload = |header: &[u8], layers: [&[u8]; 3]| {
        let lengths = layers.map(|layer| (layer.len() as u32).to_le_bytes());
        [header, lengths.as_flattened(), &layers.concat()].concat()
    };
    let one = |header, layers| two_pixels(CodecId::ClearCodec, &[&payload(header, layers)]);
    let band = |vbars: &[u8]| [&[0, 0, 1, 0, 0, 0, 0, 0, 9, 9, 9], vbars].concat();
    let subcodec =
        |id, data: &[u8]| [&[0, 0, 0, 0, 2, 0, 1, 0, data.len() as u8, 0, 0, 0, id], data].concat();
    let raw = subcodec(0, &[0; 6]);
    let glyph = payload(&[1, 0, 5, 0], [&[1, 2, 3, 2], &[], &[]]);
    let large = Rect::new(0, 0, 1024, 768);
    vec![
        one(&[0, 0], [&[1, 2, 3, 2], &band(&[0, 0, 0, 0x80]), &raw]).passes(),
        one(&[0, 0], [&[1, 2, 3, 0], &[], &[]]).breaks(ClearMalformed),
        one(&[0, 0], [&[1, 2, 3, 3], &[], &[]]).breaks(ClearMalformed),
        one(&[0, 0], [&[], &[], &subcodec(2, &[1, 9, 9, 9, 0, 1])]).passes(),
        one(&[0, 0], [&[], &[], &subcodec(2, &[1, 9, 9, 9, 0, 0])]).breaks(ClearMalformed),
        one(&[0, 1], [&[], &[], &raw]).breaks(ClearSequence),
        one(&[0, 0], [&[], &band(&[0, 0, 1, 0x80]), &[]]).breaks(ClearCacheHit),
        two_pixels(CodecId::ClearCodec, &[&glyph, &[3, 1, 5, 0]]).passes(),
        two_pixels(CodecId::ClearCodec, &[&glyph, &[3, 1, 6, 0]]).breaks(ClearCacheHit),
        one(&[0, 0], [&[], &[], &subcodec(2, &[1, 9, 9, 9, 0, 0, 0, 0])]).breaks(ClearSubcodecSize),
        one(&[1, 0, 5, 0], [&[], &[], &raw]).breaks(ClearGlyphSubcodec),
        open_with(Version::V10_7, 0, large.size())
            .frame(&[bitmap(CodecId::ClearCodec, large, &[0, 0])])
            .breaks(ClearBitmapSize),
    ]
}

/// A Progressive payload that shows the first 64 rows, with one tile at the origin.
#[derive(Clone, Copy)]
struct Payload {
    has_begin: bool,
    has_end: bool,
    region_flags: u8,
    width: u16,
    quant: u8,
    tile_flags: u8,
    is_upgrade: bool,
    is_cut: bool,
    tail: &'static [u8],
}

const SOUND: Payload = Payload {
    has_begin: true,
    has_end: true,
    region_flags: 1,
    width: 64,
    quant: 0x66,
    tile_flags: 0,
    is_upgrade: false,
    is_cut: false,
    tail: &[],
};

impl Payload {
    fn tile(self) -> Vec<u8> {
        let mut coded = [0; 64];
        let length = rlgr::encode(InstructionSet::best(), Entropy::Rlgr1, &[0; 4096], &mut coded);
        let zeros = &coded[..if self.is_cut { 0 } else { length.unwrap() }];
        let (kind, flags, streams) = match self.is_upgrade {
            true => (0xCCC7, 0xFF, vec![&[][..]; 6]),
            false => (0xCCC5, self.tile_flags, vec![zeros, zeros, zeros, self.tail]),
        };
        let mut tile = Vec::new();
        tile.put_block(kind, |out| {
            out.extend([0, 0, 0, 0, 0, 0, 0, flags]);
            streams.iter().for_each(|stream| out.put_u16(stream.len() as u16));
            out.extend(streams.concat());
        });
        tile
    }

    fn bytes(self) -> Vec<u8> {
        let tile = self.tile();
        let mut out = Vec::new();
        if self.has_begin {
            out.put_block(0xCCC1, |out| out.extend([0, 0, 0, 0, 1, 0]));
        }
        out.put_block(0xCCC4, |out| {
            out.extend([64, 1, 0, 1, 0, self.region_flags, 1, 0]);
            out.put_u32(tile.len() as u32);
            [0, 0, self.width, 64].into_iter().for_each(|field| out.put_u16(field));
            out.extend([self.quant; 5]);
            out.extend(&tile);
        });
        if self.has_end {
            out.put_block(0xCCC2, |_| ());
        }
        out
    }
}

fn progressive_pdu(context: u32, data: &[u8]) -> ServerPdu<'_> {
    let context = CodecContextId(context);
    let codec = CodecId::Progressive;
    WireToSurface2 { surface: SURFACE, codec, context, format: FORMAT, data }.into()
}

fn progressive() -> Vec<Case> {
    let frames = |payloads: &[Payload]| {
        let add = |stream: Stream, it: &Payload| stream.frame(&[progressive_pdu(1, &it.bytes())]);
        payloads.iter().fold(open(), add)
    };
    let difference = Payload { tile_flags: 1, ..SOUND };
    let upgrade = Payload { is_upgrade: true, ..SOUND };
    let classic = Payload { region_flags: 0, ..SOUND };
    let sound = SOUND.bytes();
    let pdu = progressive_pdu(1, &sound);
    let delete = DeleteEncodingContext { surface: SURFACE, context: CodecContextId(1) };
    let contexts: Vec<_> = (0..=1 << 18).flat_map(|id| bytes(progressive_pdu(id, &[]))).collect();
    vec![
        frames(&[SOUND, difference, upgrade]).pdu(delete).passes(),
        frames(&[classic, classic]).passes(),
        open_with(Version::V8, 1, Size::new(64, 64)).frame(&[pdu]).breaks(CodecNotConfirmed),
        frames(&[Payload { is_cut: true, ..SOUND }]).breaks(ProgressiveMalformed),
        frames(&[Payload { has_begin: false, ..SOUND }]).breaks(ProgressiveFrameBegin),
        frames(&[Payload { has_end: false, ..SOUND }]).breaks(ProgressiveBlocks),
        frames(&[Payload { tail: &[1], ..SOUND }]).breaks(ProgressiveTail),
        frames(&[Payload { width: 65, ..SOUND }]).breaks(ProgressiveCoverage),
        open().frame(&[pdu, pdu]).breaks(ProgressiveOverlap),
        open().pdu(delete).breaks(ProgressiveContext),
        frames(&[SOUND]).frame(&[progressive_pdu(2, &upgrade.bytes())]).breaks(ProgressiveContext),
        frames(&[difference]).breaks(ProgressiveReference),
        frames(&[Payload { quant: 0x65, ..SOUND }]).breaks(ProgressiveQuant),
        frames(&[SOUND, Payload { quant: 0x77, ..difference }]).breaks(ProgressiveQuant),
        frames(&[classic, Payload { tile_flags: 1, ..classic }]).breaks(ProgressiveClassicWavelet),
        open().start(1, 0).plain(&contexts).end(1).breaks(TooMuchState),
    ]
}

/// A Baseline sequence parameter set for 16x16 pictures, and one that crops two columns off them.
const SEQUENCE: &[u8] = &[0, 0, 1, 0x67, 66, 0, 10, 0b1101_1010, 0b0111_1001];
const CROPPED: &[u8] = &[0, 0, 1, 0x67, 66, 0, 10, 0b1101_1010, 0b0111_1110, 0b1011_0100];

fn view(rect: Rect, quant_quality: [u8; 2], h264: &[u8]) -> Vec<u8> {
    let edges = [rect.x, rect.y, rect.right(), rect.bottom()].map(|it| (it as u16).to_le_bytes());
    [&[1, 0, 0, 0], edges.as_flattened(), &quant_quality, h264].concat()
}

fn avc() -> Vec<Case> {
    let all = Rect::new(0, 0, 16, 16);
    let part = Rect::new(8, 8, 4, 4);
    let at = |version| open_with(version, 0, all.size());
    let one = |rect, data: &[u8]| at(Version::V10).frame(&[bitmap(CodecId::Avc420, rect, data)]);
    let sound = view(all, [51, 100], SEQUENCE);
    let of_part = view(part, [0, 0], SEQUENCE);
    let h264 = bitmap(CodecId::Avc420, all, &sound);
    let pixel = bitmap(CodecId::Uncompressed, Rect::new(0, 0, 1, 1), &[0; 4]);
    let chroma =
        |length: u8| [&[length, 0, 0, 0x80][..], &view(all, [0, 0], &[0, 0, 1, 1])].concat();
    let v2 = |version, width| {
        open_with(version, 0, Size::new(width, 16)).frame(&[bitmap(
            CodecId::Avc444v2,
            all,
            &chroma(0),
        )])
    };
    vec![
        one(all, &sound).passes(),
        one(all, &view(all, [0, 0], &SEQUENCE[3..])).breaks(AvcMalformed),
        at(Version::V10).frame(&[bitmap(CodecId::Avc444, all, &chroma(18))]).breaks(AvcLength),
        one(all, &view(all, [52, 0], SEQUENCE)).breaks(AvcQuality),
        one(all, &view(all, [0, 101], SEQUENCE)).breaks(AvcQuality),
        one(all, &view(all, [0x40, 0], SEQUENCE)).breaks(AvcReserved),
        one(Rect::new(0, 0, 12, 12), &of_part).passes(),
        one(Rect::new(0, 0, 11, 12), &of_part).breaks(AvcDestRect),
        one(all, &of_part).breaks(AvcDestExtent),
        one(part, &of_part).breaks(AvcDestExtent),
        open_with(Version::V10, 0, Size::new(16, 10)).frame(&[h264]).breaks(AvcRegionOutside),
        one(all, &view(all, [0, 0], CROPPED)).breaks(AvcCropped),
        open().frame(&[h264]).breaks(AvcPictureSize),
        at(Version::V10_4).frame(&[h264, pixel]).passes(),
        at(Version::V10_3).frame(&[h264]).frame(&[pixel]).passes(),
        at(Version::V10_3).frame(&[h264, pixel]).breaks(AvcMixedFrame),
        at(Version::V8_1).frame(&[h264]).breaks(CodecNotConfirmed),
        v2(Version::V10_1, 1366).passes(),
        v2(Version::V10, 1366).breaks(CodecNotConfirmed),
        v2(Version::V10_1, 1360).breaks(Avc444v2Width),
    ]
}
