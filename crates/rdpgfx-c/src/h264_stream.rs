//! One stream of the caller's H.264 codec, from `open` to `close`.

use std::ffi::c_void;

use rdpgfx::avc::Error;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Opener {
    user: *mut c_void,
    open: unsafe extern "C" fn(*mut c_void) -> *mut c_void,
    close: unsafe extern "C" fn(*mut c_void),
}

// SAFETY: the header requires that `open` can be called with `user` on any thread.
unsafe impl Send for Opener {}
// SAFETY: and that such calls may overlap.
unsafe impl Sync for Opener {}

impl Opener {
    /// # Safety
    /// The callbacks keep the header's rules for as long as any copy or stream lives.
    pub(crate) unsafe fn new(
        user: *mut c_void,
        open: unsafe extern "C" fn(*mut c_void) -> *mut c_void,
        close: unsafe extern "C" fn(*mut c_void),
    ) -> Self {
        Self { user, open, close }
    }

    pub(crate) fn open(&self) -> Result<Stream, Error> {
        // SAFETY: by the contract of `new`.
        let state = unsafe { (self.open)(self.user) };
        if state.is_null() {
            return Err(Error::h264("the open callback failed"));
        }
        Ok(Stream { state, close: self.close })
    }
}

pub(crate) struct Stream {
    state: *mut c_void,
    close: unsafe extern "C" fn(*mut c_void),
}

// SAFETY: the header requires that a stream can move between threads.
unsafe impl Send for Stream {}

impl Stream {
    pub(crate) fn state(&mut self) -> *mut c_void {
        self.state
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        // SAFETY: the state came from the matching `open`, and is closed only here.
        unsafe { (self.close)(self.state) }
    }
}
