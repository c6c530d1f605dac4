//! IronRDP's graphics pipeline client.

use anyhow::Result;
use ironrdp_dvc::DvcProcessor;
use ironrdp_egfx::client::{GraphicsPipelineClient, GraphicsPipelineHandler};
use rdpgfx_pixels::{BYTES_PER_PIXEL, Image, ImageBuf, PixelFormat, Rect, Size};

use crate::peers::{FrameSink, Play};

const CHANNEL_ID: u32 = 1;
/// Its own order, so that composing is a plain copy.
const FORMAT: PixelFormat = PixelFormat::Rgba;

struct NoEvents;

impl GraphicsPipelineHandler for NoEvents {}

/// It gives out pixels only between messages: frames that end in one message all show the last.
pub(crate) struct Client {
    client: GraphicsPipelineClient,
    output: ImageBuf,
}

fn connect() -> Result<GraphicsPipelineClient> {
    let mut client = GraphicsPipelineClient::new(Box::new(NoEvents), None);
    client.start(CHANNEL_ID)?;
    Ok(client)
}

impl Client {
    pub(crate) fn new() -> Result<Self> {
        Ok(Self { client: connect()?, output: ImageBuf::default() })
    }
}

impl Play for Client {
    fn reconnect(&mut self) -> Result<()> {
        self.client = connect()?;
        Ok(self.output.reset(self.output.size(), FORMAT)?)
    }

    fn receive(&mut self, message: &[u8], sink: &mut FrameSink<'_>) -> Result<()> {
        let frames_before = self.client.total_frames_decoded();
        self.client.process(CHANNEL_ID, message)?;
        if let Some((width, height)) = self.client.take_output_reset() {
            self.output.reset(Size::new(width.into(), height.into()), FORMAT)?;
        }
        for update in self.client.drain_output() {
            let edges = &update.region;
            let [left, top, right, bottom] =
                [edges.left, edges.top, edges.right, edges.bottom].map(u32::from);
            let rect = Rect::from_edges(left, top, right, bottom);
            let stride = rect.width as usize * BYTES_PER_PIXEL;
            let pixels = Image::new(&update.data, rect.size(), stride, FORMAT)?;
            self.output.view_mut().copy_from(&pixels, rect.origin());
        }
        (frames_before..self.client.total_frames_decoded())
            .try_for_each(|_| sink(self.output.view()))
    }

    fn output(&self) -> Result<Image<'_>> {
        Ok(self.output.view())
    }
}
