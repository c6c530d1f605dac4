//! The caller's H.264 decoder.

use std::ffi::c_void;
use std::ptr;

use rdpgfx::Size;
use rdpgfx::avc::{Error, H264Decoder, Yuv420};

use crate::buffers::{RdpgfxBytes, array};
use crate::failure::{self, required};
use crate::h264_stream::{Opener, Stream};
use crate::status::*;

/// A picture from your H.264 decoder, at its coded size: cropping would cut colour out of AVC444.
#[repr(C)]
#[derive(Debug)]
pub struct RdpgfxH264Picture {
    /// The columns of Y.
    pub width: u32,
    /// Its rows.
    pub height: u32,
    /// Y, then U and V at half the width and height.
    pub planes: [RdpgfxBytes; 3],
    /// The bytes from one row to the next in each.
    pub strides: [usize; 3],
}

/// Your H.264 decoder. Callbacks may come on any thread: those of one stream in turn, others at once.
#[repr(C)]
#[derive(Debug)]
pub struct RdpgfxH264Decoder {
    /// For `open`. It must outlive every handle that is made with these callbacks.
    pub user: *mut c_void,
    /// Begins a stream, and returns its state, or NULL if it cannot.
    pub open: Option<unsafe extern "C" fn(user: *mut c_void) -> *mut c_void>,
    /// Decodes one access unit in Annex B form. It returns `RDPGFX_OK` and lends a picture until
    /// the stream's next callback, or `RDPGFX_NONE` if the unit holds none, or an error.
    pub decode: Option<
        unsafe extern "C" fn(
            stream: *mut c_void,
            data: *const u8,
            length: usize,
            out: *mut RdpgfxH264Picture,
        ) -> RdpgfxStatus,
    >,
    /// Forgets the stream's pictures. A key frame follows.
    pub reset: Option<unsafe extern "C" fn(stream: *mut c_void)>,
    /// Ends a stream.
    pub close: Option<unsafe extern "C" fn(stream: *mut c_void)>,
}

type Decode =
    unsafe extern "C" fn(*mut c_void, *const u8, usize, *mut RdpgfxH264Picture) -> RdpgfxStatus;

impl RdpgfxH264Decoder {
    /// # Safety
    /// The callbacks keep the header's rules for as long as the factory or its decoders live.
    pub(crate) unsafe fn factory(&self) -> failure::Result<DecoderFactory> {
        let open = required(self.open, "open")?;
        let close = required(self.close, "close")?;
        // SAFETY: the contract is the same.
        let opener = unsafe { Opener::new(self.user, open, close) };
        let decode = required(self.decode, "decode")?;
        Ok(DecoderFactory { opener, decode, reset: required(self.reset, "reset")? })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct DecoderFactory {
    opener: Opener,
    decode: Decode,
    reset: unsafe extern "C" fn(*mut c_void),
}

impl DecoderFactory {
    pub(crate) fn open(self) -> Result<Box<dyn H264Decoder>, Error> {
        Ok(Box::new(Decoder { stream: self.opener.open()?, factory: self }))
    }
}

struct Decoder {
    stream: Stream,
    factory: DecoderFactory,
}

impl H264Decoder for Decoder {
    fn decode(
        &mut self,
        annex_b: &[u8],
        present: &mut dyn FnMut(&Yuv420<'_>),
    ) -> Result<(), Error> {
        let planes = [RdpgfxBytes { data: ptr::null(), length: 0 }; 3];
        let mut picture = RdpgfxH264Picture { width: 0, height: 0, planes, strides: [0; 3] };
        let state = self.stream.state();
        // SAFETY: the stream is open, and the bytes and the picture outlive the call.
        match unsafe { (self.factory.decode)(state, annex_b.as_ptr(), annex_b.len(), &mut picture) }
        {
            RDPGFX_OK => {}
            RDPGFX_NONE => return Ok(()),
            status => {
                return Err(Error::h264(format_args!("the decode callback returned {status}")));
            }
        }
        // A plane that is null counts as empty, which the picture's own check refuses.
        let planes = picture.planes.map(|plane| {
            // SAFETY: the callback lends the planes until the stream's next call.
            unsafe { array(plane.data, plane.length, "a plane") }.unwrap_or_default()
        });
        present(&Yuv420::new(Size::new(picture.width, picture.height), planes, picture.strides)?);
        Ok(())
    }

    fn reset(&mut self) {
        // SAFETY: the stream is open.
        unsafe { (self.factory.reset)(self.stream.state()) }
    }
}
