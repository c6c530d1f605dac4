//! FreeRDP 2's MPPC, NCRUSH and XCRUSH: `freerdp/codec/{mppc,ncrush,xcrush}.h`.
//!
//! Versions 2 and 3 share their symbols' names, so this one cannot be linked. It is loaded with its
//! symbols kept local, and bound to its own before those of the program.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::{self, NonNull};

use anyhow::{Context, Result, bail, ensure};

use crate::peers::{Compress, Decompress, dynamic};
use crate::scheme::Scheme;

const LIBRARY: &CStr = c"libfreerdp2.so.2";
const COMPRESSED: u8 = 0x20;
/// Compressed, at front and flushed. With none of them a packet bypasses the codec.
const ACTION_FLAGS: u8 = 0xE0;
/// FreeRDP sends packets of other lengths as they are.
const COMPRESSED_LENGTHS: std::ops::Range<usize> = 51..16_384;
const OUTPUT_LENGTH: usize = 65_536;

type Handle = NonNull<c_void>;
type New = unsafe extern "C" fn(compressor: c_int) -> Option<Handle>;
type NewMppc = unsafe extern "C" fn(level: u32, compressor: c_int) -> Option<Handle>;
type Free = unsafe extern "C" fn(Handle);
type Reset = unsafe extern "C" fn(Handle, flush: c_int);
/// The context, the source and its length, the output and its length, and the flags.
type Call<F> = unsafe extern "C" fn(Handle, *const u8, u32, &mut *mut u8, &mut u32, F) -> c_int;

/// # Safety
/// `F` must be the type of a pointer to the function called `name`.
unsafe fn function<F: Copy>(name: &str) -> Result<F> {
    // SAFETY: the caller vouches for the type.
    unsafe { dynamic::function(LIBRARY, name) }.context("on Debian, install freerdp2-dev")
}

pub(super) fn version() -> Result<String> {
    // SAFETY: this is the header's signature, and the result is a static string that ends in a zero.
    let version = unsafe {
        let get: extern "C" fn() -> *const c_char = function("freerdp_get_version_string")?;
        CStr::from_ptr(get())
    };
    Ok(version.to_string_lossy().into_owned())
}

/// One direction of one format.
pub(super) struct Codec {
    scheme: Scheme,
    context: Handle,
    free: Free,
    reset: Reset,
    compress: Call<*mut u32>,
    decompress: Call<u32>,
    output: Vec<u8>,
}

// SAFETY: a context is tied to no thread, and every use of it goes through `&mut`.
unsafe impl Send for Codec {}

impl Codec {
    pub(super) fn decompressor(scheme: Scheme) -> Result<impl Decompress> {
        Self::new(scheme, false)
    }

    pub(super) fn compressor(scheme: Scheme) -> Result<impl Compress> {
        Self::new(scheme, true)
    }

    fn new(scheme: Scheme, compressor: bool) -> Result<Self> {
        let prefix = match scheme {
            Scheme::Mppc8k | Scheme::Mppc64k => "mppc",
            Scheme::Ncrush => "ncrush",
            Scheme::Xcrush => "xcrush",
            Scheme::Zgfx => bail!("FreeRDP 2 is not used for ZGFX"),
        };
        let name = |suffix| format!("{prefix}_{suffix}");
        // SAFETY: these are the headers' signatures, and MPPC's level is its type, 0 or 1.
        unsafe {
            let free = function(&name("context_free"))?;
            let reset = function(&name("context_reset"))?;
            let compress = function(&name("compress"))?;
            let decompress = function(&name("decompress"))?;
            let context = if prefix == "mppc" {
                function::<NewMppc>(&name("context_new"))?(
                    scheme.wire_type().into(),
                    compressor.into(),
                )
            } else {
                function::<New>(&name("context_new"))?(compressor.into())
            };
            let context = context.context("FreeRDP could not make a context")?;
            let output = vec![0; OUTPUT_LENGTH];
            Ok(Self { scheme, context, free, reset, compress, decompress, output })
        }
    }
}

impl Decompress for Codec {
    fn reset(&mut self) -> Result<()> {
        // SAFETY: the context is alive.
        unsafe { (self.reset)(self.context, 0) };
        Ok(())
    }

    fn decompress<'a>(&'a mut self, record: &'a [u8]) -> Result<&'a [u8]> {
        let (&flags, payload) = record.split_first().context("the record has no flags")?;
        if flags & ACTION_FLAGS == 0 {
            return Ok(payload);
        }
        let kind = flags & !ACTION_FLAGS;
        ensure!(kind == self.scheme.wire_type(), "type {kind} is not {}", self.scheme);
        let source = payload.as_ptr();
        let size = u32::try_from(payload.len())?;
        let mut output = ptr::null_mut();
        let mut length = 0;
        // SAFETY: the context is alive, and `source` has `size` bytes, which are only read.
        let status = unsafe {
            (self.decompress)(self.context, source, size, &mut output, &mut length, flags.into())
        };
        ensure!(status >= 0, "FreeRDP rejected the packet with status {status}");
        if output.is_null() {
            return Ok(&[]);
        }
        // SAFETY: the output is `length` bytes of the history or the payload, and both are borrowed.
        Ok(unsafe { std::slice::from_raw_parts(output, length as usize) })
    }
}

impl Compress for Codec {
    fn reset(&mut self) -> Result<()> {
        Decompress::reset(self)
    }

    fn compress(&mut self, packet: &[u8], out: &mut Vec<u8>) -> Result<()> {
        let mut output = self.output.as_mut_ptr();
        let mut length = OUTPUT_LENGTH as u32;
        let mut flags = 0;
        if COMPRESSED_LENGTHS.contains(&packet.len()) {
            ensure!(packet.len() < self.scheme.history_length(), "the packet exceeds the history");
            let source = packet.as_ptr();
            let size = packet.len() as u32;
            // SAFETY: the context is alive, `source` has `size` bytes, which are only read, and
            // `output` has room for `length`.
            let status = unsafe {
                (self.compress)(
                    self.context,
                    source,
                    size,
                    &mut output,
                    &mut length,
                    &raw mut flags,
                )
            };
            ensure!(status >= 0, "FreeRDP could not compress the packet: status {status}");
        }
        let flags = u8::try_from(flags)? | self.scheme.wire_type();
        out.push(flags);
        out.extend_from_slice(match flags & COMPRESSED {
            0 => packet,
            // SAFETY: FreeRDP has pointed `output` at the `length` bytes that it wrote.
            _ => unsafe { std::slice::from_raw_parts(output, length as usize) },
        });
        Ok(())
    }
}

impl Drop for Codec {
    fn drop(&mut self) {
        // SAFETY: the context is alive, and nothing uses it afterwards.
        unsafe { (self.free)(self.context) }
    }
}
