//! The capability containers and their negotiation (MS-RDPRFX 2.2.1 and 3.1.5.1).
//!
//! ```
//! use rdpgfx_rfx::caps::ClientCaps;
//! use rdpgfx_rfx::{Encoder, EncoderOptions};
//!
//! // The client puts these bytes in its Bitmap Codecs Capability Set.
//! let mut bytes = Vec::new();
//! ClientCaps::default().write(&mut bytes);
//!
//! // The server keeps its preferences as far as the client allows.
//! let options = ClientCaps::parse(&bytes)?.negotiate(EncoderOptions::default())?;
//! let encoder = Encoder::new(options);
//! # Ok::<(), rdpgfx_rfx::Error>(())
//! ```

use nom::Parser;
use nom::multi::fold;
use nom::sequence::preceded;
use rdpgfx_bits::FieldWriter;
use rdpgfx_bits::parse::{Input, Parsed, block_body, nested, u8, u16, u32};

use crate::wire::constants::*;
use crate::{EncoderOptions, Entropy, Error, Mode};

/// `CODEC_GUID_REMOTEFX` as it stands on the wire (MS-RDPBCGR 2.2.7.2.10.1.1).
pub const VIDEO_CODEC_GUID: [u8; 16] = guid(0x7677_2F12_BD72_4463_AFB3_B73C_9C6F_7886);
/// `CODEC_GUID_IMAGE_REMOTEFX`, the only one that mstsc on Windows 11 offers.
pub const IMAGE_CODEC_GUID: [u8; 16] = guid(0x2744_CCD4_9D8A_4E74_803C_0ECB_EEA1_9C54);

const CAPTURE_NON_CAC: u32 = 1;
const ICAP_LENGTH: u16 = 8;
const CAPSETTYPE_FRAME_ACKNOWLEDGE: u16 = 0x001E;

/// A GUID's first three groups are little-endian on the wire, the rest as written.
const fn guid(text: u128) -> [u8; 16] {
    let [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p] = text.to_be_bytes();
    [d, c, b, a, f, e, h, g, i, j, k, l, m, n, o, p]
}

/// One way of coding that a client can decode: `TS_RFX_ICAP` (2.2.1.1.1.1.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capability {
    /// The mode that the stream must then have.
    pub mode: Mode,
    /// The variant of RLGR.
    pub entropy: Entropy,
}

impl Capability {
    /// Decoding `entropy` in `mode`.
    pub fn new(mode: Mode, entropy: Entropy) -> Self {
        Self { mode, entropy }
    }

    fn parse(input: Input<'_>) -> Parsed<'_, Option<Self>> {
        let transforms = (u8("colConvBits"), u8("transformBits"));
        (u16("version"), u16("tileSize"), u8("flags"), transforms, u8("entropyBits"))
            .map(|(version, tile_size, flags, transforms, entropy)| {
                let known = (version, tile_size) == (VERSION_1_0, TILE_SIZE.into())
                    && transforms == (COL_CONV_ICT, XFORM_DWT_53_A);
                let entropy = entropy_from_bits(entropy).filter(|_| known)?;
                Some(Self { mode: mode_from_flags(flags), entropy })
            })
            .parse(input)
    }

    fn write(self, out: &mut Vec<u8>) {
        out.put_u16(VERSION_1_0);
        out.put_u16(TILE_SIZE.into());
        out.extend([mode_flags(self.mode), COL_CONV_ICT, XFORM_DWT_53_A]);
        out.push(entropy_bits(self.entropy));
    }
}

/// `TS_RFX_CLNT_CAPS_CONTAINER` (2.2.1.1). The default offers both variants in video mode.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClientCaps {
    mixes_codecs: bool,
    capabilities: Vec<Capability>,
}

impl ClientCaps {
    /// Offers `capabilities`, each once. `mixes_codecs` is `CARDP_CAPS_CAPTURE_NON_CAC`: the client
    /// takes other codecs beside RemoteFX.
    pub fn new(mixes_codecs: bool, capabilities: impl IntoIterator<Item = Capability>) -> Self {
        let mut caps = Self { mixes_codecs, capabilities: Vec::new() };
        capabilities.into_iter().for_each(|capability| caps.offer(capability));
        caps
    }

    fn offer(&mut self, capability: Capability) {
        if !self.capabilities.contains(&capability) {
            self.capabilities.push(capability);
        }
    }

    /// Whether the client takes other codecs beside RemoteFX.
    pub fn mixes_codecs(&self) -> bool {
        self.mixes_codecs
    }

    /// What the client offers. Entries with properties that no edition defines are left out.
    pub fn capabilities(&self) -> &[Capability] {
        &self.capabilities
    }

    /// Reads a container.
    pub fn parse(data: &[u8]) -> Result<Self, Error> {
        let caps_data = u32("capsLength").flat_map(|length| nested("capsData", length as usize));
        let container = u32("length")
            .verify(
                |length| (12..=data.len()).contains(&(length as usize)),
                "from 12 to the bytes given",
            )
            .flat_map(|length| nested("the container", length as usize - 4))
            .and_then((u32("captureFlags"), caps_data));
        let (flags, mut input) = Input::new(data).read(container)?;
        let mut caps = Self::new(flags & CAPTURE_NON_CAC != 0, []);

        let header = preceded(u16("blockType").tag(CBY_CAPS, "0xcbc0"), block_body);
        let count = input.read(header.and_then(u16("numCapsets")))?;
        let capset = preceded(u16("blockType").tag(CBY_CAPSET, "0xcbc1"), block_body)
            .and_then(|body| caps.parse_capset(body));
        input.read(fold(usize::from(count), capset, || (), |(), ()| ()))?;
        Ok(caps)
    }

    /// The body of `TS_RFX_CAPSET` (2.2.1.1.1.1).
    fn parse_capset<'a>(&mut self, input: Input<'a>) -> Parsed<'a, ()> {
        let kind = (u8("codecId").tag(CODEC_ID, "1"), u16("capsetType").tag(CLY_CAPSET, "0xcfc0"));
        let length = u16("icapLen").verify(|length| length >= ICAP_LENGTH, "at least 8");
        let (input, (count, length)) = preceded(kind, (u16("numIcaps"), length)).parse(input)?;
        let capability = nested("icapsData", length.into()).and_then(Capability::parse);
        let offer = |(), capability: Option<Capability>| {
            if let Some(capability) = capability {
                self.offer(capability);
            }
        };
        fold(usize::from(count), capability, || (), offer).parse(input)
    }

    /// Appends the container.
    pub fn write(&self, out: &mut Vec<u8>) {
        let start = out.len();
        out.put_u32(0);
        out.put_u32(if self.mixes_codecs { CAPTURE_NON_CAC } else { 0 });
        out.put_u32(0);
        let caps_start = out.len();
        out.put_block(CBY_CAPS, |out| out.put_u16(1));
        out.put_block(CBY_CAPSET, |out| {
            out.push(CODEC_ID);
            out.put_u16(CLY_CAPSET);
            out.put_u16(self.capabilities.len() as u16);
            out.put_u16(ICAP_LENGTH);
            self.capabilities.iter().for_each(|capability| capability.write(out));
        });
        out.patch_u32(start, (out.len() - start) as u32);
        out.patch_u32(caps_start - 4, (out.len() - caps_start) as u32);
    }

    /// Sets the mode and entropy of `preferred` to the offered pair that is nearest to its own.
    pub fn negotiate(&self, preferred: EncoderOptions) -> Result<EncoderOptions, Error> {
        let distance = |offer: &&Capability| {
            (offer.mode != preferred.mode, offer.entropy != preferred.entropy)
        };
        let choice = self.capabilities.iter().min_by_key(distance);
        let choice = choice.ok_or(Error::NoCommonCapability)?;
        Ok(preferred.mode(choice.mode).entropy(choice.entropy))
    }
}

impl Default for ClientCaps {
    fn default() -> Self {
        let variants = [Entropy::Rlgr1, Entropy::Rlgr3];
        Self::new(true, variants.map(|entropy| Capability::new(Mode::Video, entropy)))
    }
}

/// `TS_RFX_SRVR_CAPS_CONTAINER` (2.2.1.2): reserved bytes, whose presence announces the codec.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ServerCaps {
    /// How many reserved bytes there are.
    pub length: usize,
}

impl ServerCaps {
    /// Reads a container. Its bytes are reserved, so none is refused.
    pub fn parse(data: &[u8]) -> Self {
        Self { length: data.len() }
    }

    /// Appends the container.
    pub fn write(&self, out: &mut Vec<u8>) {
        out.resize(out.len() + self.length, 0);
    }
}

impl Default for ServerCaps {
    /// As long as the one in the specification's capture (4.2.1).
    fn default() -> Self {
        Self { length: 64 }
    }
}

/// `TS_FRAME_ACKNOWLEDGE_CAPABILITYSET` (2.2.1.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameAckCaps {
    /// How many frames may be in flight. Zero only says that frames are acknowledged.
    pub max_unacknowledged: u32,
}

impl FrameAckCaps {
    /// Allows `max_unacknowledged` frames in flight.
    pub fn new(max_unacknowledged: u32) -> Self {
        Self { max_unacknowledged }
    }

    /// Reads the capability set, from its type on.
    pub fn parse(data: &[u8]) -> Result<Self, Error> {
        let kind = u16("capabilitySetType").tag(CAPSETTYPE_FRAME_ACKNOWLEDGE, "0x1e");
        let length = u16("lengthCapability").verify(
            |length| (8..=data.len()).contains(&length.into()),
            "from 8 to the bytes given",
        );
        let count = preceded((kind, length), u32("maxUnacknowledgedFrameCount"));
        Ok(Self::new(Input::new(data).read(count)?))
    }

    /// Appends the capability set.
    pub fn write(&self, out: &mut Vec<u8>) {
        out.put_u16(CAPSETTYPE_FRAME_ACKNOWLEDGE);
        out.put_u16(8);
        out.put_u32(self.max_unacknowledged);
    }
}
