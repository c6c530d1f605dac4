//! A deterministic, moving desktop scene for demonstrating and measuring screen codecs.
//!
//! It has what makes a real desktop hard to encode: a photo-like wallpaper, anti-aliased text,
//! typing, scrolling, a dragged window and a video. A picture depends only on the size, the
//! [`Activity`] and the frame's number, so frames can be drawn in any order, on any machine.
//!
//! ```
//! use rdpgfx_scene::pixels::{ImageBuf, PixelFormat, Size};
//! use rdpgfx_scene::{Activity, Scene};
//!
//! let size = Size::new(640, 480);
//! let scene = Scene::new(size)?.with_activity(Activity::Typing);
//! let mut first = ImageBuf::new(size, PixelFormat::Bgrx)?;
//! let mut later = first.clone();
//! scene.draw(0, &mut first.view_mut());
//! scene.draw(10, &mut later.view_mut());
//! assert_ne!(first, later);
//! # Ok::<(), rdpgfx_scene::pixels::Error>(())
//! ```

#![forbid(unsafe_code)]

mod canvas;
mod desktop;
mod landscape;
mod noise;
mod text_windows;
mod video;

pub use rdpgfx_pixels as pixels;
use rdpgfx_pixels::{Error, ImageBuf, ImageMut, Point, Rect, Size};

use crate::canvas::Canvas;
use crate::noise::swing;
use crate::video::Video;

/// What moves in a [`Scene`], besides the clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Activity {
    /// All of the others at once, and a window is dragged.
    #[default]
    Mixed,
    /// One character appears in the editor with each frame.
    Typing,
    /// The terminal scrolls by a few pixels with each frame.
    Scrolling,
    /// The video plays.
    Video,
}

/// A desktop of one size, ready to be drawn at any moment.
#[derive(Clone, Debug)]
pub struct Scene {
    backdrop: ImageBuf,
    video: Video,
    activity: Activity,
}

impl Scene {
    /// The rate at which the frames are meant to be shown. The clock follows it.
    pub const FRAMES_PER_SECOND: u32 = 30;

    /// Paints the parts that never change. Windows scale with `size`; text does not.
    ///
    /// Fails only if there is no memory for a picture of that size.
    pub fn new(size: Size) -> Result<Self, Error> {
        let mut backdrop = landscape::paint(size, &landscape::DUSK)?;
        desktop::icons(&mut Canvas::new(backdrop.view_mut()));
        let video = Video::new(place(size, PLAYER).size())?;
        Ok(Self { backdrop, video, activity: Activity::default() })
    }

    /// Chooses what moves.
    #[must_use]
    pub fn with_activity(self, activity: Activity) -> Self {
        Self { activity, ..self }
    }

    /// The desktop's width and height.
    pub fn size(&self) -> Size {
        self.backdrop.size()
    }

    /// Draws every pixel of the desktop at `frame` into the top left corner of `image`.
    /// What does not fit is cut off.
    pub fn draw(&self, frame: u32, image: &mut ImageMut<'_>) {
        let size = self.size();
        let time = |part| if [part, Activity::Mixed].contains(&self.activity) { frame } else { 0 };
        image.copy_from(&self.backdrop.view(), Point::ORIGIN);
        let mut whole = Canvas::new(image.view_mut());
        let mut screen = whole.part(size.bounds());

        let mut editor = desktop::window(&mut screen, place(size, EDITOR), "viewer.rs - Editor");
        text_windows::editor(&mut editor, time(Activity::Typing));
        let mut terminal = desktop::window(&mut screen, place(size, TERMINAL), "Terminal");
        text_windows::terminal(&mut terminal, time(Activity::Scrolling));
        let mut player = desktop::window(&mut screen, place(size, PLAYER), "Balloon - Player");
        self.video.draw(&mut player, time(Activity::Video));

        let drag = time(Activity::Mixed);
        let dragged = [440 + swing(drag, 70, 240), 400 + swing(drag, 45, 110), 190, 210];
        desktop::chart(&mut desktop::window(&mut screen, place(size, dragged), "Traffic"));
        desktop::taskbar(&mut screen, size, frame / Self::FRAMES_PER_SECOND);
    }
}

/// Left, top, width and height, in thousandths of the desktop.
type Placement = [u32; 4];

const EDITOR: Placement = [85, 50, 385, 500];
const TERMINAL: Placement = [130, 590, 400, 310];
const PLAYER: Placement = [690, 560, 280, 330];

fn place(size: Size, [x, y, width, height]: Placement) -> Rect {
    let scale = |share: u32, whole: u32| (u64::from(share) * u64::from(whole) / 1000) as u32;
    let corner = Point::new(scale(x, size.width), scale(y, size.height));
    Rect::at(corner, Size::new(scale(width, size.width), scale(height, size.height)))
}

#[cfg(test)]
mod tests {
    use rdpgfx_pixels::{Color, Difference, PixelFormat};

    use super::*;

    const SIZE: Size = Size::new(800, 600);

    fn picture(scene: &Scene, frame: u32, format: PixelFormat) -> ImageBuf {
        let mut image = ImageBuf::new(scene.size(), format).unwrap();
        scene.draw(frame, &mut image.view_mut());
        image
    }

    #[test]
    fn a_frame_depends_on_neither_the_format_nor_what_the_image_held() {
        let scene = Scene::new(SIZE).unwrap();
        let mut reused = picture(&scene, 90, PixelFormat::Rgba);
        scene.draw(7, &mut reused.view_mut());
        let fresh = picture(&Scene::new(SIZE).unwrap(), 7, PixelFormat::Bgrx);
        assert_eq!(Difference::between(&reused.view(), &fresh.view()).unwrap().largest(), 0);
    }

    #[test]
    fn each_activity_changes_its_own_window_and_nothing_else() {
        let scene = Scene::new(SIZE).unwrap();
        for (activity, window) in
            [(Activity::Typing, EDITOR), (Activity::Scrolling, TERMINAL), (Activity::Video, PLAYER)]
        {
            let scene = scene.clone().with_activity(activity);
            let mut pictures = [3, 4].map(|frame| picture(&scene, frame, PixelFormat::Bgrx));
            assert_ne!(pictures[0], pictures[1], "{activity:?}");
            for picture in &mut pictures {
                picture.view_mut().fill(place(SIZE, window), Color::BLACK);
            }
            assert_eq!(pictures[0], pictures[1], "{activity:?}");
        }
    }

    #[test]
    fn any_size_and_frame_stays_inside_the_desktop() {
        for (width, height) in [(0, 0), (1, 1), (3, 200), (200, 3), (65, 63), (199, 151)] {
            let scene = Scene::new(Size::new(width, height)).unwrap();
            let black = ImageBuf::new(Size::new(210, 210), PixelFormat::Bgrx).unwrap();
            let mut image = black.clone();
            for frame in [0, 1000, u32::MAX] {
                scene.draw(frame, &mut image.view_mut());
            }
            image.view_mut().fill(scene.size().bounds(), Color::BLACK);
            assert_eq!(image, black, "{width}x{height}");
        }
    }
}
