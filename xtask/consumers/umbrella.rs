//! The program of a project that depends on `rdpgfx` alone, for `cargo xtask install-check`.

use rdpgfx::rfx::{Decoder, Encoder};
use rdpgfx::{Color, Difference, ImageBuf, PixelFormat, Rect, Size};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut server = ImageBuf::new(Size::new(128, 64), PixelFormat::Bgrx)?;
    let mut client = server.clone();
    server.view_mut().fill(Rect::new(0, 0, 100, 50), Color::rgb(0, 120, 215));

    let mut message = Vec::new();
    Encoder::new(Default::default()).encode_changes(&server.view(), &mut message)?;
    Decoder::new().decode(&message, &mut client.view_mut())?;
    assert!(Difference::between(&server.view(), &client.view())?.psnr() > 30.0);
    println!("the picture arrived");
    Ok(())
}
