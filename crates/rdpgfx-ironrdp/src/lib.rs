//! The rdpgfx client and server as dynamic-channel processors for IronRDP, which supplies the
//! connection, TLS and the channels.
//!
//! Give a [`ClientProcessor`] to IronRDP's `DrdynvcClient`, or a [`ServerProcessor`] to its
//! `DrdynvcServer`. The examples `client` and `server` are whole programs.
//!
//! ```
//! use ironrdp_dvc::{DrdynvcClient, DrdynvcServer};
//! use rdpgfx_ironrdp::pixels::{ImageBuf, PixelFormat, Size};
//! use rdpgfx_ironrdp::{ClientProcessor, Notice, ServerProcessor};
//! # use ironrdp_svc::SvcProcessor;
//!
//! let (sizes, shown) = std::sync::mpsc::channel();
//! let viewer = ClientProcessor::new(Default::default(), PixelFormat::Bgrx, move |notice| {
//!     if let Notice::Frame { image, .. } = notice {
//!         sizes.send(image.size()).unwrap();
//!     }
//! });
//! let mut client = DrdynvcClient::new().with_dynamic_channel(viewer);
//! let mut server =
//!     DrdynvcServer::new().with_dynamic_channel(ServerProcessor::new(Default::default()));
//! # let mut waiting = server.start()?;
//! # while let Some(message) = waiting.pop() {
//! #     for reply in client.process(&message.encode_unframed_pdu()?)? {
//! #         waiting.extend(server.process(&reply.encode_unframed_pdu()?)?);
//! #     }
//! # }
//! # let mut send = |message: ironrdp_svc::SvcMessage| {
//! #     client.process(&message.encode_unframed_pdu().unwrap()).unwrap();
//! # };
//!
//! // Once connected, for each picture:
//! let screen = ImageBuf::new(Size::new(640, 480), PixelFormat::Bgrx)?;
//! let id = server.get_channel_id_by_type::<ServerProcessor>();
//! if let Some(mut channel) = id.and_then(|id| server.dvc_by_id_mut::<ServerProcessor>(id)) {
//!     let graphics = channel.processor_mut();
//!     graphics.update(&screen.view(), None)?;
//!     graphics.take_messages()?.into_iter().for_each(&mut send);
//! }
//! assert_eq!(shown.try_recv()?, screen.size());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod client_processor;
mod message;
mod server_processor;

pub use client_processor::{ClientProcessor, Notice};
pub use rdpgfx_client as client;
pub use rdpgfx_pixels as pixels;
pub use rdpgfx_server as server;
pub use server_processor::ServerProcessor;

/// The graphics pipeline's dynamic channel: MS-RDPEGFX 2.1.
pub const CHANNEL_NAME: &str = "Microsoft::Windows::RDS::Graphics";
