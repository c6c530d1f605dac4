//! What a screen's file cannot give: a window's size and the pointer's shape. The X libraries come
//! with FreeRDP's client, and are loaded at run time so that the benchmark needs none.

use std::ffi::{CStr, CString, c_char, c_int, c_uint, c_ulong, c_void};
use std::ptr::{self, NonNull};
use std::slice;

use anyhow::{Context, Result, ensure};
use rdpgfx_pixels::Size;

use super::Screen;
use crate::peers::dynamic::function;

const X11: &CStr = c"libX11.so.6";
const XFIXES: &CStr = c"libXfixes.so.3";

type Display = NonNull<c_void>;
type Window = c_ulong;
type Open = unsafe extern "C" fn(name: *const c_char) -> Option<Display>;
type Close = unsafe extern "C" fn(Display) -> c_int;
type Free = unsafe extern "C" fn(*mut c_void) -> c_int;
type Root = unsafe extern "C" fn(Display) -> Window;
/// A window, then its root, its parent, its children and their number.
type QueryTree = unsafe extern "C" fn(
    Display,
    Window,
    &mut Window,
    &mut Window,
    &mut *mut Window,
    &mut c_uint,
) -> c_int;
type Resize = unsafe extern "C" fn(Display, Window, width: c_uint, height: c_uint) -> c_int;
type Sync = unsafe extern "C" fn(Display, discard: c_int) -> c_int;
type GetCursor = unsafe extern "C" fn(Display) -> Option<NonNull<CursorImage>>;

/// The start of `XFixesCursorImage`.
#[repr(C)]
struct CursorImage {
    _position: [i16; 2],
    width: u16,
    height: u16,
    _hotspot: [u16; 2],
    _serial: c_ulong,
    pixels: *const c_ulong,
}

/// It must be dropped before its screen.
pub(crate) struct XConnection(Display);

impl XConnection {
    pub(crate) fn open(screen: &Screen) -> Result<Self> {
        let name = CString::new(screen.display())?;
        // SAFETY: this is the header's signature, and the name ends in a zero.
        let display = unsafe { function::<Open>(X11, "XOpenDisplay")?(name.as_ptr()) };
        Ok(Self(display.context("cannot open the display")?))
    }

    /// Does to the topmost window what a user does by dragging its corner.
    pub(crate) fn resize_window(&self, size: Size) -> Result<()> {
        let mut children = ptr::null_mut();
        let mut count = 0;
        // SAFETY: these are the header's signatures, and the display is open. The list has `count`
        // windows, and is read before it is freed.
        unsafe {
            let root = function::<Root>(X11, "XDefaultRootWindow")?(self.0);
            let query: QueryTree = function(X11, "XQueryTree")?;
            query(self.0, root, &mut 0, &mut 0, &mut children, &mut count);
            ensure!(count > 0, "the screen has no window");
            let window = children.add(count as usize - 1).read();
            function::<Free>(X11, "XFree")?(children.cast());
            function::<Resize>(X11, "XResizeWindow")?(self.0, window, size.width, size.height);
            function::<Sync>(X11, "XSync")?(self.0, 0);
        }
        Ok(())
    }

    /// The pointer's pixels, each as 0xAARRGGBB.
    pub(crate) fn pointer(&self) -> Result<Vec<u32>> {
        // SAFETY: these are the header's signatures, and the display is open. The image has as many
        // pixels as its size says, and they are copied before it is freed.
        unsafe {
            let get: GetCursor = function(XFIXES, "XFixesGetCursorImage")?;
            let pointer = get(self.0).context("the screen has no pointer")?;
            let image = pointer.as_ref();
            let count = usize::from(image.width) * usize::from(image.height);
            let longs = slice::from_raw_parts(image.pixels, count);
            let pixels = longs.iter().map(|&long| long as u32).collect();
            function::<Free>(X11, "XFree")?(pointer.as_ptr().cast());
            Ok(pixels)
        }
    }
}

impl Drop for XConnection {
    fn drop(&mut self) {
        // SAFETY: this is the header's signature, and the display is not used again.
        let _ = unsafe { function::<Close>(X11, "XCloseDisplay").map(|close| close(self.0)) };
    }
}
