//! The settings of a player.

use rdpgfx_client::ClientOptions;
use rdpgfx_player::capture::Keys;
use rdpgfx_player::capture::decrypt::KeyError;
use rdpgfx_player::{PlayerOptions, SeekOptions};
use wasm_bindgen::prelude::*;

use crate::values::message;

/// The settings of a [`Player`](crate::Player).
#[wasm_bindgen]
#[derive(Debug)]
pub struct Options {
    player: PlayerOptions,
    seeking: SeekOptions,
    keys: Keys,
}

#[wasm_bindgen]
impl Options {
    /// Settings without keys.
    #[wasm_bindgen(constructor)]
    pub fn new(connection: Option<u32>, report_paint: bool, memory_budget: Option<usize>) -> Self {
        let player = PlayerOptions::default()
            .client(ClientOptions::default().rust_h264())
            .connection(connection.map(u64::from))
            .report_paint(report_paint);
        let seeking =
            memory_budget.into_iter().fold(SeekOptions::default(), SeekOptions::memory_budget);
        Self { player, seeking, keys: Keys::default() }
    }

    /// Adds a key log or a private key, whichever `bytes` is.
    #[wasm_bindgen(js_name = addKey)]
    pub fn add_key(&mut self, bytes: &[u8]) -> Result<(), JsValue> {
        let added = match self.keys.add_key_log(bytes) {
            Err(KeyError::IsPrivateKey) => self.keys.add_private_key(bytes),
            added => added,
        };
        added.map_err(|error| message(&error))
    }
}

impl Options {
    pub(crate) fn player(&self) -> PlayerOptions {
        self.player.clone().keys(self.keys.clone())
    }

    pub(crate) fn seeking(&self) -> SeekOptions {
        self.seeking.clone()
    }
}
