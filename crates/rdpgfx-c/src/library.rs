//! Calls that need no handle.

use std::ffi::c_char;

use crate::failure::{Failure, guard, last_message};
use crate::status::*;

/// The library's version, such as "0.1.0". The text is static.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The message of this thread's last failure, in UTF-8. It is never NULL, and stays valid until
/// this thread's next failure or its end.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_last_error() -> *const c_char {
    last_message()
}

/// Sets the size of the pool that all handles share, once and before any other work. The default,
/// or 0, is a thread for each core. The threads last as long as the process.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_set_threads(count: u16) -> RdpgfxStatus {
    guard(|| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count.into());
        pool.build_global().map_err(Failure::argument)?;
        Ok(RDPGFX_OK)
    })
}
