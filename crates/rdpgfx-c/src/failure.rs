//! The boundary: errors and panics become a status and a message.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::fmt::Display;
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

use rdpgfx::{PixelError, avc, client, server};

use crate::status::*;

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

#[derive(Debug)]
pub(crate) struct Failure {
    status: RdpgfxStatus,
    message: String,
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub(crate) fn new(status: RdpgfxStatus, message: impl Display) -> Self {
        Self { status, message: message.to_string() }
    }

    pub(crate) fn argument(message: impl Display) -> Self {
        Self::new(RDPGFX_ERROR_ARGUMENT, message)
    }

    pub(crate) fn data(message: impl Display) -> Self {
        Self::new(RDPGFX_ERROR_DATA, message)
    }

    pub(crate) fn unknown(what: &str, value: impl Display) -> Self {
        Self::argument(format_args!("{value} is no valid {what}"))
    }
}

impl From<PixelError> for Failure {
    fn from(error: PixelError) -> Self {
        let status = match error {
            PixelError::BufferTooShort { .. } => RDPGFX_ERROR_SHORT_BUFFER,
            PixelError::StrideTooShort { .. } => RDPGFX_ERROR_STRIDE,
            PixelError::OutOfMemory { .. } => RDPGFX_ERROR_MEMORY,
            _ => RDPGFX_ERROR_ARGUMENT,
        };
        Self::new(status, error)
    }
}

impl From<avc::Error> for Failure {
    fn from(error: avc::Error) -> Self {
        let status = match error {
            avc::Error::H264 { .. } => RDPGFX_ERROR_H264,
            avc::Error::OutOfMemory { .. } => RDPGFX_ERROR_MEMORY,
            avc::Error::UnsupportedFeature { .. } => RDPGFX_ERROR_UNSUPPORTED,
            avc::Error::UnsupportedSize { .. } => RDPGFX_ERROR_ARGUMENT,
            _ => RDPGFX_ERROR_DATA,
        };
        Self::new(status, error)
    }
}

impl From<server::Error> for Failure {
    fn from(error: server::Error) -> Self {
        use server::Error::*;
        let status = match error {
            Image(cause) => return cause.into(),
            Avc(cause) => return cause.into(),
            Pdu(_) | OutOfOrder { .. } | UnknownFrame { .. } => RDPGFX_ERROR_DATA,
            NoCommonCapability | CodecNotOffered { .. } | NoH264Encoder => RDPGFX_ERROR_UNSUPPORTED,
            _ if error.can_retry() => RDPGFX_ERROR_AGAIN,
            _ => RDPGFX_ERROR_ARGUMENT,
        };
        Self::new(status, error)
    }
}

impl From<client::Error> for Failure {
    fn from(error: client::Error) -> Self {
        let status = match error.fault() {
            _ if error.can_retry() => RDPGFX_ERROR_AGAIN,
            _ if error.is_empty_cache_slot() => RDPGFX_ERROR_CACHE_MISS,
            client::Fault::OverLimit { .. } => RDPGFX_ERROR_LIMIT,
            client::Fault::OutOfMemory { .. } => RDPGFX_ERROR_MEMORY,
            client::Fault::UnsupportedCodec => RDPGFX_ERROR_UNSUPPORTED,
            client::Fault::Avc(avc::Error::H264 { .. }) => RDPGFX_ERROR_H264,
            _ => RDPGFX_ERROR_DATA,
        };
        Self::new(status, error)
    }
}

/// Runs the body of an exported function. A handle stays sound after a panic, since what it holds
/// is safe Rust.
pub(crate) fn guard(body: impl FnOnce() -> Result<RdpgfxStatus>) -> RdpgfxStatus {
    let failure = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(status)) => return status,
        Ok(Err(failure)) => failure,
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
            Failure::new(RDPGFX_ERROR_INTERNAL, format_args!("a bug in rdpgfx: {text}"))
        }
    };
    // While a thread ends, there is no place for the message.
    let _ = MESSAGE.try_with(|message| message.replace(c_string(&failure.message)));
    failure.status
}

pub(crate) fn last_message() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

pub(crate) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

pub(crate) fn required<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| Failure::new(RDPGFX_ERROR_NULL, format_args!("{name} is NULL")))
}

/// The body of a `_new` function.
pub(crate) fn create<T>(
    out: Option<&mut MaybeUninit<*mut T>>,
    make: impl FnOnce() -> Result<T>,
) -> RdpgfxStatus {
    guard(|| {
        let out = required(out, "out")?.write(ptr::null_mut());
        *out = Box::into_raw(Box::new(make()?));
        Ok(RDPGFX_OK)
    })
}

/// The body of a `_free` function.
pub(crate) fn release<T>(handle: Option<Box<T>>) {
    guard(|| {
        drop(handle);
        Ok(RDPGFX_OK)
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_and_a_message() {
        assert_eq!(guard(|| panic!("out of\0range")), RDPGFX_ERROR_INTERNAL);
        assert_eq!(MESSAGE.take().to_str(), Ok("a bug in rdpgfx: out of range"));
    }
}
