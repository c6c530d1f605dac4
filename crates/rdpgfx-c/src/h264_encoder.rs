//! The caller's H.264 encoder.

use std::ffi::c_void;
use std::ptr;

use rdpgfx::avc::{
    Error, H264Encoder, H264Features, H264Input, PictureSettings, RateControl, Yuv420,
};

use crate::buffers::{LentRects, RdpgfxBytes, RdpgfxRects, array};
use crate::failure::{self, Failure, required};
use crate::h264_stream::{Opener, Stream};
use crate::status::*;

/// One of `RDPGFX_RATE_CONTROL_*`: how your H.264 encoder is kept to a budget.
pub type RdpgfxRateControl = u32;
/// It obeys a QP that may change with any picture.
pub const RDPGFX_RATE_CONTROL_QP_PER_PICTURE: RdpgfxRateControl = 0;
/// It needs a key frame to change its QP.
pub const RDPGFX_RATE_CONTROL_QP_PER_KEY_FRAME: RdpgfxRateControl = 1;
/// It keeps to `picture_bytes` itself, and takes the QP as the finest to use.
pub const RDPGFX_RATE_CONTROL_BITRATE: RdpgfxRateControl = 2;

/// A picture for your H.264 encoder, lent for the callback. The samples are full-range BT.709.
#[repr(C)]
#[derive(Debug)]
pub struct RdpgfxH264Input {
    /// The columns of Y: a multiple of 16.
    pub width: u32,
    /// Its rows: a multiple of 16.
    pub height: u32,
    /// Y, then U and V at half the width and height.
    pub planes: [*const u8; 3],
    /// The bytes from one row to the next in each.
    pub strides: [usize; 3],
    /// U and V in pairs, `width` bytes to a row, if `nv12` was asked for. Otherwise NULL.
    pub interleaved: *const u8,
    /// Outside these the picture equals the one before.
    pub changed: RdpgfxRects,
    /// The bytes that pictures should take on average, or 0 if the link is not limited.
    pub picture_bytes: usize,
    /// The quantisation parameter, 0 to 51.
    pub qp: u8,
    /// 1 asks for an IDR picture with its parameter sets: at first, and at each change of size.
    pub key_frame: u8,
}

/// Your H.264 encoder. Callbacks may come on any thread: those of one stream in turn, others at once.
#[repr(C)]
#[derive(Debug)]
pub struct RdpgfxH264Encoder {
    /// For `open`. It must outlive every handle that is made with these callbacks.
    pub user: *mut c_void,
    /// Begins a stream, and returns its state, or NULL if it cannot.
    pub open: Option<unsafe extern "C" fn(user: *mut c_void) -> *mut c_void>,
    /// Lends one access unit in Annex B form, until the stream's next callback, and returns
    /// `RDPGFX_OK`. No picture may be skipped or held back.
    pub encode: Option<
        unsafe extern "C" fn(
            stream: *mut c_void,
            input: *const RdpgfxH264Input,
            out: *mut RdpgfxBytes,
        ) -> RdpgfxStatus,
    >,
    /// Ends a stream.
    pub close: Option<unsafe extern "C" fn(stream: *mut c_void)>,
    /// How it is kept to a budget.
    pub rate_control: RdpgfxRateControl,
    /// Anything but 0 asks for the input's `interleaved`.
    pub nv12: u32,
}

type Encode =
    unsafe extern "C" fn(*mut c_void, *const RdpgfxH264Input, *mut RdpgfxBytes) -> RdpgfxStatus;

impl RdpgfxH264Encoder {
    /// # Safety
    /// The callbacks keep the header's rules for as long as the factory or its encoders live.
    pub(crate) unsafe fn factory(&self) -> failure::Result<EncoderFactory> {
        let open = required(self.open, "open")?;
        let close = required(self.close, "close")?;
        // SAFETY: the contract is the same.
        let opener = unsafe { Opener::new(self.user, open, close) };
        let rate_control = match self.rate_control {
            RDPGFX_RATE_CONTROL_QP_PER_PICTURE => RateControl::QpPerPicture,
            RDPGFX_RATE_CONTROL_QP_PER_KEY_FRAME => RateControl::QpPerKeyFrame,
            RDPGFX_RATE_CONTROL_BITRATE => RateControl::Bitrate,
            other => return Err(Failure::unknown("rate control", other)),
        };
        let features = H264Features::default().nv12(self.nv12 != 0).rate_control(rate_control);
        Ok(EncoderFactory { opener, encode: required(self.encode, "encode")?, features })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct EncoderFactory {
    opener: Opener,
    encode: Encode,
    features: H264Features,
}

impl EncoderFactory {
    pub(crate) fn open(self) -> Result<Box<dyn H264Encoder>, Error> {
        let stream = self.opener.open()?;
        Ok(Box::new(Encoder { stream, factory: self, changed: LentRects::default() }))
    }
}

struct Encoder {
    stream: Stream,
    factory: EncoderFactory,
    changed: LentRects,
}

impl Encoder {
    fn call(&mut self, input: &RdpgfxH264Input, out: &mut Vec<u8>) -> Result<(), Error> {
        let mut unit = RdpgfxBytes { data: ptr::null(), length: 0 };
        // SAFETY: the stream is open, and both pointers outlive the call.
        let status = unsafe { (self.factory.encode)(self.stream.state(), input, &mut unit) };
        if status != RDPGFX_OK {
            return Err(Error::h264(format_args!("the encode callback returned {status}")));
        }
        // SAFETY: the callback lends these bytes until the stream's next call.
        match unsafe { array(unit.data, unit.length, "out") } {
            Ok([]) | Err(_) => return Err(Error::h264("the encode callback gave no bytes")),
            Ok(bytes) => out.extend_from_slice(bytes),
        }
        Ok(())
    }
}

fn describe(
    picture: &Yuv420<'_>,
    changed: RdpgfxRects,
    settings: PictureSettings,
) -> RdpgfxH264Input {
    RdpgfxH264Input {
        width: picture.size().width,
        height: picture.size().height,
        planes: picture.planes().map(<[u8]>::as_ptr),
        strides: picture.strides(),
        interleaved: ptr::null(),
        changed,
        picture_bytes: settings.picture_bytes.unwrap_or(0),
        qp: settings.qp,
        key_frame: settings.key_frame.into(),
    }
}

impl H264Encoder for Encoder {
    fn encode(
        &mut self,
        picture: &Yuv420<'_>,
        settings: PictureSettings,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let changed = self.changed.lend(&[picture.size().bounds()]);
        self.call(&describe(picture, changed, settings), out)
    }

    fn features(&self) -> H264Features {
        self.factory.features
    }

    fn encode_input(
        &mut self,
        input: &H264Input<'_>,
        settings: PictureSettings,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let mut described = describe(&input.planar, self.changed.lend(input.changed), settings);
        described.interleaved = input.nv12.map_or(ptr::null(), |nv12| nv12.planes()[1].as_ptr());
        self.call(&described, out)
    }
}
