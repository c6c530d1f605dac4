//! Functions of libraries that are loaded at run time.

use std::ffi::{CStr, CString};

use anyhow::{Result, ensure};

/// # Safety
/// `F` must be the type of a pointer to the function called `name`.
pub(crate) unsafe fn function<F: Copy>(library: &CStr, name: &str) -> Result<F> {
    let mode = libc::RTLD_NOW | libc::RTLD_LOCAL | libc::RTLD_DEEPBIND;
    // SAFETY: the name ends in a zero. The library is loaded once and never closed.
    let handle = unsafe { libc::dlopen(library.as_ptr(), mode) };
    ensure!(!handle.is_null(), "cannot load {library:?}");
    let symbol = CString::new(name)?;
    // SAFETY: the library is open, and the name ends in a zero.
    let address = unsafe { libc::dlsym(handle, symbol.as_ptr()) };
    ensure!(!address.is_null(), "{library:?} does not export {name}");
    // SAFETY: the caller vouches for the type.
    Ok(unsafe { std::mem::transmute_copy(&address) })
}
