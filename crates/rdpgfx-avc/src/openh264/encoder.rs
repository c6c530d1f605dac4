//! [`H264Encoder`] on OpenH264.

use std::fmt;

use openh264::OpenH264API;
use openh264::encoder::{
    self as library, EncoderConfig, FrameRate, FrameType, QpRange, RateControlMode, UsageType,
    VuiConfig,
};
use openh264::formats::YUVSource;
use rdpgfx_pixels::Size;

use crate::{Error, H264Encoder, H264Features, PictureSettings, RateControl, Yuv420};

/// The quantisers that OpenH264 can be held to. It adds up to 2 at a scene change, unchecked.
const FINEST_QP: u8 = 12;
const COARSEST_QP: u8 = 49;

/// The largest picture that the `openh264` crate takes, either way up.
const MAX_LONG_SIDE: u32 = 3840;
const MAX_SHORT_SIDE: u32 = 2160;

/// OpenH264's encoder, at a fixed QP.
///
/// It takes pictures up to 3840x2160 or 2160x3840. It keeps to the QP given, within 12 to 49, and a
/// change of QP costs a key frame. Each picture predicts from the one before it alone: the
/// `openh264` crate's safe interface cannot choose references. Noise that does not fit OpenH264's
/// buffer becomes a key frame at a coarser QP.
pub struct Encoder {
    usage: UsageType,
    colours: VuiConfig,
    stream: Option<Stream>,
}

struct Stream {
    encoder: library::Encoder,
    size: Size,
    qp: u8,
}

impl Encoder {
    /// An encoder for screen content, which searches for scrolling and moved windows. It adds 1 or
    /// 2 to the QP for a picture that is mostly new.
    ///
    /// # Errors
    /// If OpenH264 cannot be started.
    pub fn new() -> Result<Self, Error> {
        Self::with_usage(UsageType::ScreenContentRealTime)
    }

    /// An encoder with only a short motion search, two to three times as fast. It suits video, and
    /// a server that sends moves as copies.
    ///
    /// # Errors
    /// If OpenH264 cannot be started.
    pub fn for_video() -> Result<Self, Error> {
        Self::with_usage(UsageType::CameraVideoRealTime)
    }

    fn with_usage(usage: UsageType) -> Result<Self, Error> {
        let colours = VuiConfig::bt709_full();
        start(usage, colours, COARSEST_QP).map(|_| Self { usage, colours, stream: None })
    }

    /// Marks the stream as sRGB in BT.709 at limited range, for a video file. RDP has full range.
    #[doc(hidden)]
    #[must_use]
    pub fn with_limited_range(self) -> Self {
        Self { colours: VuiConfig::srgb().full_range(false), stream: None, ..self }
    }

    fn encode_at(
        &mut self,
        picture: &Yuv420<'_>,
        qp: u8,
        key_frame: bool,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let size = picture.size();
        // A stream that fails is not put back, so the next picture starts another.
        let mut stream = match self.stream.take() {
            Some(mut stream) if (stream.size, stream.qp) == (size, qp) => {
                if key_frame {
                    stream.encoder.force_intra_frame();
                }
                stream
            }
            _ => Stream { encoder: start(self.usage, self.colours, qp)?, size, qp },
        };
        let coded = stream.encoder.encode(&Source(picture)).map_err(Error::h264)?;
        if matches!(coded.frame_type(), FrameType::Skip | FrameType::Invalid) {
            return Err(Error::h264("OpenH264 skipped the picture"));
        }
        coded.write_vec(out);
        self.stream = Some(stream);
        Ok(())
    }
}

fn start(usage: UsageType, colours: VuiConfig, qp: u8) -> Result<library::Encoder, Error> {
    let config = EncoderConfig::new()
        .usage_type(usage)
        // Screen content cannot do without it. For video it would only turn cuts into key frames.
        .scene_change_detect(matches!(usage, UsageType::ScreenContentRealTime))
        // `Off` ignores the QP range, and the other modes print a warning on standard error when
        // they may not skip frames.
        .rate_control_mode(RateControlMode::Bufferbased)
        .qp(QpRange::new(qp, qp))
        .skip_frames(false)
        .max_frame_rate(FrameRate::from_hz(30.0))
        .adaptive_quantization(false)
        .background_detection(false)
        .num_threads(1)
        .vui(colours);
    library::Encoder::with_api_config(OpenH264API::from_source(), config).map_err(Error::h264)
}

impl H264Encoder for Encoder {
    fn encode(
        &mut self,
        picture: &Yuv420<'_>,
        PictureSettings { qp, key_frame, .. }: PictureSettings,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let (size, qp) = (picture.size(), qp.clamp(FINEST_QP, COARSEST_QP));
        if size.width.max(size.height) > MAX_LONG_SIDE
            || size.width.min(size.height) > MAX_SHORT_SIDE
        {
            return Err(Error::UnsupportedSize { size });
        }
        // OpenH264 fails a picture that needs more bytes than its samples, as noise does at a fine
        // quantiser. Six steps coarser saves about a bit a sample.
        for qp in (qp..COARSEST_QP).step_by(6) {
            if self.encode_at(picture, qp, key_frame, out).is_ok() {
                return Ok(());
            }
        }
        self.encode_at(picture, COARSEST_QP, key_frame, out)
    }

    fn features(&self) -> H264Features {
        H264Features::default().rate_control(RateControl::QpPerKeyFrame)
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").finish_non_exhaustive()
    }
}

struct Source<'a>(&'a Yuv420<'a>);

impl YUVSource for Source<'_> {
    fn dimensions(&self) -> (usize, usize) {
        (self.0.size().width as usize, self.0.size().height as usize)
    }

    fn strides(&self) -> (usize, usize, usize) {
        self.0.strides().into()
    }

    fn y(&self) -> &[u8] {
        self.0.planes()[0]
    }

    fn u(&self) -> &[u8] {
        self.0.planes()[1]
    }

    fn v(&self) -> &[u8] {
        self.0.planes()[2]
    }
}
