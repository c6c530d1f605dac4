//! The client's end of a live graphics channel.

use rdpgfx_client::{ClientOptions, Event};
use wasm_bindgen::prelude::*;

use crate::picture::Picture;
use crate::values::{duration, message};

/// A client, and its composed output.
#[wasm_bindgen]
#[derive(Debug)]
pub struct Client {
    client: rdpgfx_client::Client,
    picture: Picture,
}

#[wasm_bindgen]
impl Client {
    /// A client whose first reply is its capabilities.
    #[wasm_bindgen(constructor)]
    pub fn new(h264: bool) -> Result<Self, JsValue> {
        let options = ClientOptions::default();
        let options = if h264 { options.rust_h264() } else { options };
        let picture = Picture::new().map_err(|error| message(&error))?;
        Ok(Self { client: rdpgfx_client::Client::new(options), picture })
    }

    /// Takes one message of the channel, which came at `seconds`.
    pub fn receive(&mut self, bytes: &[u8], seconds: f64) -> Result<(), JsValue> {
        self.client.receive(bytes, duration(seconds)).map_err(|error| message(&error))
    }

    /// Runs what has been received, up to the end of a frame. Returns whether one has ended.
    #[wasm_bindgen(js_name = nextFrame)]
    pub fn next_frame(&mut self) -> Result<bool, JsValue> {
        while let Some(event) = self.client.next_event() {
            if let Event::FrameEnded { .. } = event.map_err(|error| message(&error))? {
                self.picture.compose(&mut self.client).map_err(|error| message(&*error))?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The next message for the server.
    #[wasm_bindgen(js_name = nextReply)]
    pub fn next_reply(&mut self) -> Option<Vec<u8>> {
        self.client.next_message().map(<[u8]>::to_vec)
    }

    /// Asks the server to start afresh.
    #[wasm_bindgen(js_name = resetProtocol)]
    pub fn reset_protocol(&mut self) -> Result<(), JsValue> {
        self.client.reset_protocol().map_err(|error| message(&error))
    }

    /// The screen's width.
    pub fn width(&self) -> u32 {
        self.picture.size().width
    }

    /// The screen's height.
    pub fn height(&self) -> u32 {
        self.picture.size().height
    }

    /// Where the screen's RGBA lies in the module's memory, until the next frame.
    pub fn address(&self) -> usize {
        self.picture.address()
    }

    /// What the last frame changed: x, y, width and height for each rectangle.
    pub fn damage(&self) -> Vec<u32> {
        self.picture.damage()
    }

    /// The same for all frames since the last call.
    #[wasm_bindgen(js_name = takeUndrawn)]
    pub fn take_undrawn(&mut self) -> Vec<u32> {
        self.picture.take_undrawn()
    }
}
