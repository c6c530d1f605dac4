//! What each block gets in the frame that is being decided.

use super::mask::Part;
use crate::plan::Route;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Work {
    /// Its pixels that belong to a photograph. Only known for a block that has work.
    pub(super) photo: Part,
    /// What of this lies outside `photo` is to be sent exactly.
    pub(super) exact: Part,
    /// To be sent with loss, and why.
    pub(super) lossy: Option<(Part, Route)>,
    /// It has changed, but stays as it is for now.
    pub(super) is_held: bool,
}

impl Work {
    /// For `changed` pixels of a block that has `photo`.
    pub(super) fn new(changed: Part, photo: Part, route: Route) -> Self {
        let lossy = changed.intersection(photo);
        Self {
            photo,
            exact: if lossy == changed { Part::default() } else { changed },
            lossy: (!lossy.is_empty()).then_some((lossy, route)),
            is_held: false,
        }
    }

    pub(super) fn route(self) -> Option<Route> {
        self.lossy.map(|(_, route)| route)
    }
}
