//! Where each sample of a row lies in the views: MS-RDPEGFX 3.3.8.3.2 and 3.3.8.3.3.
//!
//! Colour is handled in blocks of 2x2 pixels. The main view has one sample for each block, and the
//! auxiliary view has those to the right of, below and diagonally from its top left pixel.

use crate::Yuv420;

/// The pictures to paint from.
#[derive(Clone, Copy)]
pub(super) struct Views<'a> {
    pub(super) main: Yuv420<'a>,
    pub(super) auxiliary: Auxiliary<'a>,
}

/// An auxiliary view has the main view's size, in whole macroblocks.
#[derive(Clone, Copy)]
pub(super) enum Auxiliary<'a> {
    None,
    V1(Yuv420<'a>),
    /// U lies in the left half of the first `width` columns, and V in the right half.
    V2 {
        picture: Yuv420<'a>,
        width: usize,
    },
}

/// The U or V samples of one row of blocks.
#[derive(Clone, Copy)]
pub(super) enum Chroma<'a> {
    Half {
        main: &'a [u8],
    },
    /// `lower` alternates between below and diagonal.
    V1 {
        main: &'a [u8],
        right: &'a [u8],
        lower: &'a [u8],
    },
    /// `below` holds the even blocks, then the odd ones.
    V2 {
        main: &'a [u8],
        right: &'a [u8],
        below: [&'a [u8]; 2],
        diagonal: &'a [u8],
    },
}

impl<'a> Views<'a> {
    /// The number of columns that have all their samples.
    pub(super) fn width(&self) -> usize {
        match self.auxiliary {
            Auxiliary::V2 { width, .. } => width,
            _ => self.main.size().width as usize,
        }
    }

    /// U (`component` 0) or V (1) for the blocks that row `y` of pixels runs through.
    #[inline(always)]
    pub(super) fn chroma(&self, component: usize, y: usize) -> Chroma<'a> {
        let row = y / 2;
        let main = self.main.row(1 + component, row);
        match self.auxiliary {
            Auxiliary::None => Chroma::Half { main },
            Auxiliary::V1(picture) => Chroma::V1 {
                main,
                right: picture.row(1 + component, row),
                // Each macroblock has eight rows of U above eight of V.
                lower: picture.row(0, row / 8 * 16 + component * 8 + row % 8),
            },
            Auxiliary::V2 { picture, width } => {
                let (half, quarter) = (component * width / 2, component * width / 4);
                Chroma::V2 {
                    main,
                    right: &picture.row(0, 2 * row)[half..],
                    below: [&picture.row(1, row)[quarter..], &picture.row(2, row)[quarter..]],
                    diagonal: &picture.row(0, 2 * row + 1)[half..],
                }
            }
        }
    }
}
