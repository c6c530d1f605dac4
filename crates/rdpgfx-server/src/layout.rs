//! The output and its monitors.

use rdpgfx_pdu::{Monitor, MonitorFlags, ResetGraphics};
use rdpgfx_pixels::{Rect, Size};

use crate::Error;

/// Checks `monitors` against a picture of `size`. No monitor at all stands for one that fills it.
pub(crate) fn monitors(monitors: &[Rect], size: Size) -> Result<Vec<Rect>, Error> {
    if size.is_empty() || size.width.max(size.height) > ResetGraphics::MAX_SIDE {
        return Err(Error::UnsupportedSize { size });
    }
    for (index, &monitor) in monitors.iter().enumerate() {
        let overlaps = monitors[..index].iter().any(|other| other.intersection(monitor).is_some());
        let inside = !monitor.is_empty() && size.bounds().contains(monitor);
        if overlaps || !inside || index == ResetGraphics::MAX_MONITORS {
            return Err(Error::BadMonitor { monitor, size });
        }
    }
    Ok(if monitors.is_empty() { vec![size.bounds()] } else { monitors.to_vec() })
}

/// The size of the desktop that pictures of `sizes`, one for each of `monitors`, make up.
pub(crate) fn desktop(
    monitors: &[Rect],
    sizes: impl ExactSizeIterator<Item = Size> + Clone,
) -> Result<Size, Error> {
    let mut given = sizes.clone();
    if let (true, Some(size), None) = (monitors.is_empty(), given.next(), given.next()) {
        return Ok(size);
    }
    if monitors.is_empty() || !sizes.clone().eq(monitors.iter().map(|monitor| monitor.size())) {
        return Err(Error::MonitorMismatch { monitors: monitors.len(), pictures: sizes.len() });
    }
    Ok(monitors.iter().copied().fold(Rect::new(0, 0, 1, 1), Rect::hull).size())
}

/// `TS_MONITOR_DEF`s: the first is the primary, and coordinates count from its corner, with
/// inclusive edges (MS-RDPBCGR 2.2.1.3.6.1).
pub(crate) fn definitions(monitors: &[Rect]) -> Vec<Monitor> {
    let definition = |(index, rect): (usize, &Rect)| {
        let (x, y) = (monitors[0].x as i32, monitors[0].y as i32);
        Monitor {
            left: rect.x as i32 - x,
            top: rect.y as i32 - y,
            right: rect.right() as i32 - 1 - x,
            bottom: rect.bottom() as i32 - 1 - y,
            flags: if index == 0 { MonitorFlags::PRIMARY } else { MonitorFlags::NONE },
        }
    };
    monitors.iter().enumerate().map(definition).collect()
}
