//! The caller's read callback, as a reader.

use std::ffi::c_void;
use std::io::{self, Read};

#[derive(Debug)]
pub(crate) struct Reader {
    read: unsafe extern "C" fn(*mut c_void, *mut u8, usize) -> isize,
    user: *mut c_void,
}

impl Reader {
    /// # Safety
    /// While the reader lives, `read` can be called with `user`, and keeps within its buffer.
    pub(crate) unsafe fn new(
        read: unsafe extern "C" fn(*mut c_void, *mut u8, usize) -> isize,
        user: *mut c_void,
    ) -> Self {
        Self { read, user }
    }
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: by the contract of `new`; the buffer outlives the call.
        let result = unsafe { (self.read)(self.user, buffer.as_mut_ptr(), buffer.len()) };
        let length = usize::try_from(result).ok().filter(|&length| length <= buffer.len());
        length.ok_or_else(|| io::Error::other(format!("the read callback returned {result}")))
    }
}
