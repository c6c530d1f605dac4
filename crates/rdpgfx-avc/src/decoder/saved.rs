//! Saves and restores a decoder, for a player that seeks. The caller keeps the planes.

use rdpgfx_pixels::Size;

use super::Decoder;
use super::main_view::MainView;
use crate::SavedCodec;

/// A [`Decoder`] without its planes.
#[derive(Clone, Debug)]
pub struct SavedDecoder {
    codec: SavedCodec,
    main_view: Size,
}

impl SavedDecoder {
    /// The bytes that it points to.
    pub fn memory(&self) -> usize {
        self.codec.memory
    }
}

#[doc(hidden)]
impl Decoder {
    /// Prepares a new decoder for [`save`](Self::save).
    pub fn keep_references(&mut self) {
        self.source.codec.keep_references();
    }

    /// Lends each of its planes to `keep_plane`. `None` if it cannot be saved now.
    pub fn save(&self, keep_plane: &mut dyn FnMut(&[u8])) -> Option<SavedDecoder> {
        if !self.source.is_sound() {
            return None;
        }
        let codec = self.source.codec.save(keep_plane)?;
        self.main_view.planes.iter().for_each(|plane| keep_plane(plane));
        Some(SavedDecoder { codec, main_view: self.main_view.size })
    }

    /// Makes a new decoder carry on from a saved one. Returns whether it can.
    pub fn restore(&mut self, saved: &SavedDecoder, mut planes: Vec<Vec<u8>>) -> bool {
        let main_planes = planes.split_off(planes.len().saturating_sub(3));
        let Ok(main_planes) = main_planes.try_into() else { return false };
        self.main_view = MainView { size: saved.main_view, planes: main_planes };
        self.source.codec.restore(&saved.codec, planes)
    }

    /// Whether a restored decoder may have painted otherwise than the saved one would have.
    pub fn has_diverged(&self) -> bool {
        self.source.codec.has_diverged()
    }
}
