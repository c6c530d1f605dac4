//! The pointer at one moment.

use std::sync::Arc;

use rdpgfx_pixels::{ImageMut, Point, Rect};

use crate::shape::Shape;

/// How the pointer looks and where it is. A clone shares the shape.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pointer {
    /// How it looks.
    pub appearance: Appearance,
    /// Where its hotspot is on the desktop, once the server or the mouse has said.
    pub position: Option<Point>,
}

/// How a [`Pointer`] looks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Appearance {
    /// The default pointer of the client's system.
    #[default]
    SystemDefault,
    /// It is not shown.
    Hidden,
    /// A shape that the server sent.
    Shape(Arc<Shape>),
}

impl Pointer {
    /// The shape to show, unless it is hidden. The system's default is [`Shape::arrow`].
    pub fn shape(&self) -> Option<&Shape> {
        match &self.appearance {
            Appearance::SystemDefault => Some(Shape::arrow()),
            Appearance::Hidden => None,
            Appearance::Shape(shape) => Some(shape),
        }
    }

    /// Draws it on a picture of the desktop, unless it is hidden or has no position. Returns the
    /// part of `target` that it lies on, if any.
    pub fn draw(&self, target: &mut ImageMut<'_>) -> Option<Rect> {
        self.shape()?.draw(self.position?, target)
    }
}
