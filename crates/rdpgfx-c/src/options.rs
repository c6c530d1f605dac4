//! Settings, and the options of each part that they stand for.

use std::num::NonZeroU64;
use std::sync::LazyLock;

use rdpgfx::avc::{H264Decoder, H264Encoder};
use rdpgfx::bitmap::RowOrder;
use rdpgfx::bulk::Level;
use rdpgfx::capture::Keys;
use rdpgfx::capture::decrypt::KeyError;
use rdpgfx::client::{ClientOptions, Limits};
use rdpgfx::pdu::Version;
use rdpgfx::player::PlayerOptions;
use rdpgfx::rfx::Entropy;
use rdpgfx::server::{Codec, ServerOptions};
use rdpgfx::{Color, Quality};

use crate::failure::{Failure, Result};
use crate::h264_decoder::DecoderFactory;
use crate::h264_encoder::EncoderFactory;
use crate::status::*;

/// Settings for any handle, which copies those that concern it. NULL stands for the defaults.
#[derive(Debug, Default)]
pub struct RdpgfxSettings {
    pub(crate) codec: Codec,
    pub(crate) quality: Quality,
    pub(crate) lossless: bool,
    pub(crate) bitrate: Option<NonZeroU64>,
    pub(crate) max_frames_in_flight: Option<u32>,
    pub(crate) empty_frames: bool,
    pub(crate) compression: Level,
    pub(crate) entropy: Entropy,
    pub(crate) rows: Option<RowOrder>,
    pub(crate) alpha: bool,
    pub(crate) palette: Option<[Color; 256]>,
    pub(crate) max_version: Option<Version>,
    pub(crate) connection: Option<NonZeroU64>,
    pub(crate) limits: Limits,
    pub(crate) built_in_h264: Option<bool>,
    pub(crate) h264_encoder: Option<EncoderFactory>,
    pub(crate) h264_decoder: Option<DecoderFactory>,
    keys: Keys,
}

pub(crate) fn or_default(settings: Option<&RdpgfxSettings>) -> &RdpgfxSettings {
    static DEFAULT: LazyLock<RdpgfxSettings> = LazyLock::new(RdpgfxSettings::default);
    settings.unwrap_or_else(|| &DEFAULT)
}

impl RdpgfxSettings {
    pub(crate) fn add_key(&mut self, bytes: &[u8]) -> std::result::Result<(), KeyError> {
        match self.keys.add_key_log(bytes) {
            Err(KeyError::IsPrivateKey) => self.keys.add_private_key(bytes),
            added => added,
        }
    }

    pub(crate) fn row_order(&self) -> RowOrder {
        self.rows.unwrap_or(RowOrder::TopDown)
    }

    pub(crate) fn server(&self) -> ServerOptions {
        let mut options = ServerOptions::default()
            .codec(self.codec)
            .quality(self.quality)
            .lossless(self.lossless)
            .bitrate(self.bitrate)
            .empty_frames(self.empty_frames)
            .compression(self.compression)
            .entropy(self.entropy);
        if let Some(frames) = self.max_frames_in_flight {
            options = options.max_frames_in_flight(frames);
        }
        match self.h264_encoder {
            Some(factory) => options.h264(move |_| factory.open()),
            #[cfg(feature = "openh264")]
            None if self.serves_h264() => options.openh264(),
            None => options,
        }
    }

    pub(crate) fn serves_h264(&self) -> bool {
        let is_named = matches!(self.codec, Codec::Avc420 | Codec::Avc444 | Codec::Avc444v2);
        self.h264_encoder.is_some() || self.built_in_h264.unwrap_or(is_named)
    }

    pub(crate) fn client(&self) -> ClientOptions {
        let options = ClientOptions::default().limits(self.limits);
        let options = self.max_version.into_iter().fold(options, ClientOptions::max_version);
        match self.h264_decoder {
            Some(factory) => options.h264(move |_| factory.open()),
            #[cfg(feature = "openh264")]
            None if self.built_in_h264 != Some(false) => options.openh264(),
            None => options,
        }
    }

    pub(crate) fn player(&self) -> PlayerOptions {
        PlayerOptions::default()
            .client(self.client())
            .limits(self.limits)
            .keys(self.keys.clone())
            .connection(self.connection.map(NonZeroU64::get))
    }

    pub(crate) fn open_h264_encoder(&self) -> Result<Box<dyn H264Encoder>> {
        match self.h264_encoder {
            Some(factory) => Ok(factory.open()?),
            #[cfg(feature = "openh264")]
            None if self.built_in_h264 != Some(false) => {
                Ok(Box::new(rdpgfx::avc::openh264::Encoder::new()?))
            }
            None => Err(Failure::new(RDPGFX_ERROR_UNSUPPORTED, "there is no H.264 encoder")),
        }
    }

    pub(crate) fn open_h264_decoder(&self) -> Result<Box<dyn H264Decoder>> {
        match self.h264_decoder {
            Some(factory) => Ok(factory.open()?),
            #[cfg(feature = "openh264")]
            None if self.built_in_h264 != Some(false) => {
                Ok(Box::new(rdpgfx::avc::openh264::Decoder::new()?))
            }
            None => Err(Failure::new(RDPGFX_ERROR_UNSUPPORTED, "there is no H.264 decoder")),
        }
    }
}
