//! FreeRDP 3. The build script compiles every `.c` file in this folder against its headers.
//!
//! It does not export MPPC, NCRUSH and XCRUSH, so those come from FreeRDP 2.

pub(crate) mod bitmap;
pub(crate) mod bulk;
pub(crate) mod client;
pub(crate) mod gdi;
pub(crate) mod rfx;
mod version2;
mod zgfx;

use std::ffi::{CStr, c_char};

use anyhow::{Result, ensure};
use rdpgfx_pixels::ImageBuf;

unsafe extern "C" {
    safe fn freerdp_get_version_string() -> *const c_char;
    fn shim_log_errors_only();
    fn shim_use_simd() -> bool;
}

/// Turns on FreeRDP's vector code, and gives its version. Call it before any codec is made.
pub(super) fn start() -> Result<String> {
    // SAFETY: no other thread is inside FreeRDP yet.
    let has_simd = unsafe {
        shim_log_errors_only();
        shim_use_simd()
    };
    ensure!(has_simd, "this FreeRDP does not use SIMD: install one built with WITH_SIMD=ON");
    Ok(version())
}

/// The version of the library that was loaded, which need not be that of its headers.
pub(crate) fn version() -> String {
    // SAFETY: the version is a static string that ends in a zero.
    let version = unsafe { CStr::from_ptr(freerdp_get_version_string()) };
    version.to_string_lossy().into_owned()
}

/// The version of FreeRDP 2, or why it cannot be loaded. Only the cases that need it fail then.
pub(super) fn describe_version2() -> String {
    version2::version().unwrap_or_else(|error| format!("2 missing ({error})"))
}

/// Lends all the bytes of a BGRX or BGRA frame: rows back to back, without a copy.
fn with_bytes<T>(frame: &mut ImageBuf, paint: impl FnOnce(&mut [u8]) -> T) -> Result<T> {
    let size = frame.size();
    let format = frame.view().format();
    ensure!(!format.is_red_first(), "FreeRDP is set up for BGRX and BGRA");
    let mut bytes = std::mem::take(frame).into_vec();
    let outcome = paint(&mut bytes);
    *frame = ImageBuf::from_vec(bytes, size, format)?;
    Ok(outcome)
}
