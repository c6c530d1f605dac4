//! The calls that fill in settings.

use std::mem::MaybeUninit;
use std::num::NonZeroU64;

use rdpgfx::bitmap::RowOrder;
use rdpgfx::bulk::Level;
use rdpgfx::pdu::Version;
use rdpgfx::rfx::Entropy;
use rdpgfx::{Color, Quality};

use crate::buffers::array;
use crate::codec::server_codec;
use crate::failure::{Failure, Result, create, guard, release, required};
use crate::h264_decoder::RdpgfxH264Decoder;
use crate::h264_encoder::RdpgfxH264Encoder;
use crate::options::RdpgfxSettings;
use crate::status::*;

/// One of `RDPGFX_SETTING_*`. A switch is 0 or 1, and off unless stated.
pub type RdpgfxSetting = u32;
/// Server: an `RdpgfxCodec`. The default is `RDPGFX_CODEC_AUTO`.
pub const RDPGFX_SETTING_CODEC: RdpgfxSetting = 1;
/// Server and encoder: 0 to 100, for whatever has loss. The default is 80.
pub const RDPGFX_SETTING_QUALITY: RdpgfxSetting = 2;
/// Server: a switch that makes `RDPGFX_CODEC_AUTO` keep every pixel exact.
pub const RDPGFX_SETTING_LOSSLESS: RdpgfxSetting = 3;
/// Server: the most bits a second, or 0, the default, for no ceiling.
pub const RDPGFX_SETTING_BITRATE: RdpgfxSetting = 4;
/// Server: unacknowledged frames before changes are merged. The default is 3.
pub const RDPGFX_SETTING_MAX_FRAMES_IN_FLIGHT: RdpgfxSetting = 5;
/// A switch for the built-in H.264 codec. Unless it is set, that is used for decoding and for the
/// AVC codecs, but not by `RDPGFX_CODEC_AUTO`.
pub const RDPGFX_SETTING_H264: RdpgfxSetting = 6;
/// Server: a switch that makes a frame of an unchanged picture too, as a recording needs.
pub const RDPGFX_SETTING_EMPTY_FRAMES: RdpgfxSetting = 7;
/// Server and compressor: 0 for fast, 1 for the default, 2 for the best.
pub const RDPGFX_SETTING_COMPRESSION: RdpgfxSetting = 8;
/// Server and encoder: RemoteFX's entropy coder, 1 or 3. The default is 3.
pub const RDPGFX_SETTING_RLGR: RdpgfxSetting = 9;
/// Encoder and decoder: a switch for the rows of Planar, NSCodec, RLE and uncompressed bitmaps.
pub const RDPGFX_SETTING_BOTTOM_UP: RdpgfxSetting = 10;
/// Encoder and decoder: a switch that keeps alpha in Planar, NSCodec and uncompressed bitmaps.
pub const RDPGFX_SETTING_ALPHA: RdpgfxSetting = 11;
/// Client: the highest capability version to offer, as on the wire.
pub const RDPGFX_SETTING_MAX_VERSION: RdpgfxSetting = 12;
/// Player: the one connection of a capture to play, from 1. The default, 0, plays all.
pub const RDPGFX_SETTING_CONNECTION: RdpgfxSetting = 13;
/// Client, player and ZGFX decompressor: the most bytes of an inflated message.
pub const RDPGFX_SETTING_MAX_MESSAGE_SIZE: RdpgfxSetting = 14;
/// Client and player: the most pixels of the output.
pub const RDPGFX_SETTING_MAX_OUTPUT_PIXELS: RdpgfxSetting = 15;
/// Client and player: the most pixels of one surface.
pub const RDPGFX_SETTING_MAX_SURFACE_PIXELS: RdpgfxSetting = 16;
/// Client and player: the most bytes of all surfaces.
pub const RDPGFX_SETTING_MAX_SURFACE_MEMORY: RdpgfxSetting = 17;
/// Client and player: the most surfaces.
pub const RDPGFX_SETTING_MAX_SURFACES: RdpgfxSetting = 18;
/// Client and player: the most bytes of the bitmap cache.
pub const RDPGFX_SETTING_MAX_CACHE_MEMORY: RdpgfxSetting = 19;
/// Client and player: the most work for one message.
pub const RDPGFX_SETTING_MAX_MESSAGE_WORK: RdpgfxSetting = 20;
/// Client and player: the work that each byte of input earns.
pub const RDPGFX_SETTING_MAX_WORK_PER_BYTE: RdpgfxSetting = 21;
/// Client: the work that each second earns.
pub const RDPGFX_SETTING_MAX_WORK_PER_SECOND: RdpgfxSetting = 22;

/// Makes settings with every default.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_settings_new(
    out: Option<&mut MaybeUninit<*mut RdpgfxSettings>>,
) -> RdpgfxStatus {
    create(out, || Ok(RdpgfxSettings::default()))
}

/// Frees the handle. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_settings_free(handle: Option<Box<RdpgfxSettings>>) {
    release(handle);
}

/// Sets one number. A key that this version lacks, or a value out of range, changes nothing.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_settings_set(
    settings: Option<&mut RdpgfxSettings>,
    key: RdpgfxSetting,
    value: u64,
) -> RdpgfxStatus {
    guard(|| set(required(settings, "settings")?, key, value).map(|()| RDPGFX_OK))
}

fn set(settings: &mut RdpgfxSettings, key: RdpgfxSetting, value: u64) -> Result<()> {
    let invalid = || Failure::argument(format_args!("setting {key} cannot be {value}"));
    let word = || u32::try_from(value).map_err(|_| invalid());
    let switch = || if value <= 1 { Ok(value == 1) } else { Err(invalid()) };
    match (key, value) {
        (RDPGFX_SETTING_CODEC, _) => settings.codec = server_codec(word()?)?,
        (RDPGFX_SETTING_QUALITY, _) => {
            settings.quality = Quality::new(value.try_into().map_err(|_| invalid())?)?;
        }
        (RDPGFX_SETTING_LOSSLESS, _) => settings.lossless = switch()?,
        (RDPGFX_SETTING_BITRATE, _) => settings.bitrate = NonZeroU64::new(value),
        (RDPGFX_SETTING_MAX_FRAMES_IN_FLIGHT, 1..) => settings.max_frames_in_flight = Some(word()?),
        (RDPGFX_SETTING_H264, 1) if !cfg!(feature = "openh264") => {
            return Err(Failure::new(RDPGFX_ERROR_UNSUPPORTED, "this build has no H.264 codec"));
        }
        (RDPGFX_SETTING_H264, _) => settings.built_in_h264 = Some(switch()?),
        (RDPGFX_SETTING_EMPTY_FRAMES, _) => settings.empty_frames = switch()?,
        (RDPGFX_SETTING_COMPRESSION, 0) => settings.compression = Level::Fast,
        (RDPGFX_SETTING_COMPRESSION, 1) => settings.compression = Level::Default,
        (RDPGFX_SETTING_COMPRESSION, 2) => settings.compression = Level::Best,
        (RDPGFX_SETTING_RLGR, 1) => settings.entropy = Entropy::Rlgr1,
        (RDPGFX_SETTING_RLGR, 3) => settings.entropy = Entropy::Rlgr3,
        (RDPGFX_SETTING_BOTTOM_UP, 0) => settings.rows = Some(RowOrder::TopDown),
        (RDPGFX_SETTING_BOTTOM_UP, 1) => settings.rows = Some(RowOrder::BottomUp),
        (RDPGFX_SETTING_ALPHA, _) => settings.alpha = switch()?,
        (RDPGFX_SETTING_MAX_VERSION, _) => {
            settings.max_version = Some(Version::from_number(word()?).ok_or_else(invalid)?);
        }
        (RDPGFX_SETTING_CONNECTION, _) => settings.connection = NonZeroU64::new(value),
        (RDPGFX_SETTING_MAX_MESSAGE_SIZE, _) => {
            settings.limits.max_message_size = value.try_into().map_err(|_| invalid())?;
        }
        (RDPGFX_SETTING_MAX_OUTPUT_PIXELS, _) => settings.limits.max_output_pixels = value,
        (RDPGFX_SETTING_MAX_SURFACE_PIXELS, _) => settings.limits.max_surface_pixels = value,
        (RDPGFX_SETTING_MAX_SURFACE_MEMORY, _) => settings.limits.max_surface_memory = value,
        (RDPGFX_SETTING_MAX_SURFACES, _) => settings.limits.max_surfaces = value,
        (RDPGFX_SETTING_MAX_CACHE_MEMORY, _) => settings.limits.max_cache_memory = value,
        (RDPGFX_SETTING_MAX_MESSAGE_WORK, _) => settings.limits.max_message_work = value,
        (RDPGFX_SETTING_MAX_WORK_PER_BYTE, _) => settings.limits.max_work_per_byte = value,
        (RDPGFX_SETTING_MAX_WORK_PER_SECOND, _) => settings.limits.max_work_per_second = value,
        _ => return Err(invalid()),
    }
    Ok(())
}

/// Sets the palette of `RDPGFX_CODEC_RLE8`: red, green and blue for 256 entries, so 768 bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rdpgfx_settings_set_palette(
    settings: Option<&mut RdpgfxSettings>,
    data: *const u8,
    length: usize,
) -> RdpgfxStatus {
    guard(|| {
        // SAFETY: the caller lends `length` bytes at `data` for this call.
        let bytes = unsafe { array(data, length, "data") }?;
        let (entries, []) = bytes.as_chunks() else {
            return Err(Failure::unknown("length of a palette", length));
        };
        let entries = <[[u8; 3]; 256]>::try_from(entries);
        let entries = entries.map_err(|_| Failure::unknown("length of a palette", length))?;
        let palette = entries.map(|[red, green, blue]| Color::rgb(red, green, blue));
        required(settings, "settings")?.palette = Some(palette);
        Ok(RDPGFX_OK)
    })
}

/// Adds the content of a TLS key log or of a server's private key, for a player to decrypt with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rdpgfx_settings_add_key(
    settings: Option<&mut RdpgfxSettings>,
    data: *const u8,
    length: usize,
) -> RdpgfxStatus {
    guard(|| {
        // SAFETY: the caller lends `length` bytes at `data` for this call.
        let bytes = unsafe { array(data, length, "data") }?;
        required(settings, "settings")?.add_key(bytes).map_err(Failure::data)?;
        Ok(RDPGFX_OK)
    })
}

/// Has your H.264 encoder used, by `RDPGFX_CODEC_AUTO` too. The structure is copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rdpgfx_settings_set_h264_encoder(
    settings: Option<&mut RdpgfxSettings>,
    encoder: Option<&RdpgfxH264Encoder>,
) -> RdpgfxStatus {
    guard(|| {
        // SAFETY: the caller vouches for its callbacks.
        let factory = unsafe { required(encoder, "encoder")?.factory() }?;
        required(settings, "settings")?.h264_encoder = Some(factory);
        Ok(RDPGFX_OK)
    })
}

/// Has your H.264 decoder used. The structure is copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rdpgfx_settings_set_h264_decoder(
    settings: Option<&mut RdpgfxSettings>,
    decoder: Option<&RdpgfxH264Decoder>,
) -> RdpgfxStatus {
    guard(|| {
        // SAFETY: the caller vouches for its callbacks.
        let factory = unsafe { required(decoder, "decoder")?.factory() }?;
        required(settings, "settings")?.h264_decoder = Some(factory);
        Ok(RDPGFX_OK)
    })
}
