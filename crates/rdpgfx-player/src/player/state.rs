//! Saves and restores a player, and lets a seeking one step it.

use rdpgfx_capture::Kind;
use rdpgfx_snapshot::{Charge, Save, Snapshot, Store};

use super::Player;
use crate::connections::Connections;
use crate::playback::Playback;
use crate::pointer_tracker::PointerTracker;
use crate::timeline::{Progress, Queued, Timeline};
use crate::{Error, Fault, PlayerOptions, Pushed};

/// Covers the small values that are cloned, such as the history of drawing orders.
const SMALL_VALUES: usize = 16 << 10;

/// A player between two frames.
pub(crate) struct SavedPlayer {
    source: Pushed,
    connections: Connections,
    playback: Snapshot<Playback>,
    tracker: Snapshot<PointerTracker>,
    progress: Progress,
    _charge: Charge,
}

impl SavedPlayer {
    pub(crate) fn restore(&self, options: PlayerOptions) -> Result<Player<Pushed>, Error> {
        Ok(Player {
            source: self.source.clone(),
            connections: self.connections.clone(),
            playback: self.playback.restore().map_err(Fault::from)?,
            tracker: self.tracker.restore().map_err(Fault::from)?,
            timeline: Timeline::resume(options, self.progress),
            message: None,
            has_ended: false,
        })
    }
}

impl Player<Pushed> {
    /// Whether every event has been taken, and the next frame is still to be drawn.
    pub(crate) fn is_between_frames(&self) -> bool {
        let Timeline { open, is_aborted, .. } = self.timeline;
        !(self.has_event() || open.has_content || open.has_paint || is_aborted || self.has_ended)
    }

    /// It must be [between frames](Self::is_between_frames). `None` if a decoder cannot be saved.
    pub(crate) fn save(&mut self, store: &mut Store) -> Option<SavedPlayer> {
        Some(SavedPlayer {
            playback: self.playback.save(store)?,
            tracker: self.tracker.save(store)?,
            source: self.source.clone(),
            connections: self.connections.clone(),
            progress: self.timeline.progress(),
            _charge: store.charge(self.source.memory() + SMALL_VALUES),
        })
    }

    pub(crate) fn source_mut(&mut self) -> &mut Pushed {
        &mut self.source
    }

    /// The work of the current connection.
    pub(crate) fn work_done(&self) -> u64 {
        self.playback.work_done()
    }

    pub(crate) fn has_diverged(&self) -> bool {
        self.playback.has_diverged()
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.has_ended
    }

    pub(crate) fn has_event(&self) -> bool {
        !self.timeline.queue.is_empty()
    }

    pub(crate) fn next_is_frame(&self) -> bool {
        matches!(self.timeline.queue.front(), Some(Queued::Frame(_)))
    }

    pub(crate) fn drop_events(&mut self) {
        self.timeline.queue.clear();
    }

    /// Ends the playback with a fault that concerns the whole file.
    pub(crate) fn fail(&mut self, error: Error) {
        self.general_fault(error);
        self.stop();
    }

    /// A copy of the source, and the tracker that may follow it ahead of the screen. `None` if the
    /// recording has no pointer.
    pub(crate) fn pointer_lookahead(&mut self) -> Option<(Pushed, &mut PointerTracker)> {
        let has_pointer = self.kind().is_some_and(Kind::has_sessions);
        has_pointer.then(|| (self.source.clone(), &mut self.tracker))
    }
}
