//! Rust's values as plain JavaScript ones, which need no `free`. `package/types.ts` has their types.

use std::error::Error;
use std::iter;
use std::time::Duration;

use js_sys::{Object, Reflect, Uint8ClampedArray};
use rdpgfx_client::CodecId;
use rdpgfx_player::pixels::{Color, ImageBuf, PixelFormat, Rect};
use rdpgfx_player::pointer::{Pixel, Shape};
use rdpgfx_player::{Fault, OrderGroup, Painter, Warning};
use wasm_bindgen::prelude::*;

pub(crate) fn object(fields: &[(&str, JsValue)]) -> JsValue {
    let object = Object::new();
    for (name, value) in fields {
        // Only a frozen object or a proxy refuses a field.
        _ = Reflect::set(&object, &JsValue::from_str(name), value);
    }
    object.into()
}

/// Not a `BigInt`: counts and offsets stay far below 2⁵³.
pub(crate) fn number(value: u64) -> JsValue {
    (value as f64).into()
}

/// Rounds to the nanosecond, so that a frame's own time gives that frame.
pub(crate) fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX)
}

pub(crate) fn flatten(rects: &[Rect]) -> Vec<u32> {
    rects.iter().flat_map(|rect| [rect.x, rect.y, rect.width, rect.height]).collect()
}

/// The words of an error and of its causes, to be thrown.
pub(crate) fn message(error: &dyn Error) -> JsValue {
    let causes = iter::successors(error.source(), |&cause| cause.source());
    causes.fold(error.to_string(), |text, cause| format!("{text}: {cause}")).into()
}

pub(crate) fn fault(error: &rdpgfx_player::Error) -> JsValue {
    let needs_keys = matches!(error.fault(), Fault::Capture(cause) if cause.needs_keys());
    let spoils_no_frame = matches!(error.fault(), Fault::Pointer(_));
    object(&[
        ("severity", if spoils_no_frame { "warning" } else { "fault" }.into()),
        ("message", message(error)),
        ("frame", error.frame().map(number).into()),
        ("offset", error.offset().map(number).into()),
        ("needsKeys", needs_keys.into()),
    ])
}

pub(crate) fn warning(warning: &Warning) -> JsValue {
    object(&[
        ("severity", "warning".into()),
        ("message", message(warning)),
        ("frame", JsValue::UNDEFINED),
        ("offset", JsValue::UNDEFINED),
        ("needsKeys", false.into()),
    ])
}

pub(crate) fn shape(shape: &Shape) -> Result<JsValue, JsValue> {
    let image = shape.to_rgba().map_err(|error| message(&error))?;
    Ok(object(&[
        ("width", shape.size().width.into()),
        ("height", shape.size().height.into()),
        ("hotspotX", shape.hotspot().x.into()),
        ("hotspotY", shape.hotspot().y.into()),
        ("pixels", Uint8ClampedArray::from(image.bytes()).into()),
        ("xor", Uint8ClampedArray::from(&xor_colors(shape)?[..]).into()),
    ]))
}

/// RGBA that is opaque only where the shape inverts the screen. On black, XOR leaves its colour.
fn xor_colors(shape: &Shape) -> Result<Vec<u8>, JsValue> {
    let image = ImageBuf::new(shape.size(), PixelFormat::Rgba);
    let mut image = image.map_err(|error| message(&error))?;
    shape.draw(shape.hotspot(), &mut image.view_mut());
    let keep_if_xor = |(&[red, green, blue, _], &pixel): (&[u8; 4], &Pixel)| {
        let color = Color::rgb(red, green, blue);
        let inverts = color != Color::BLACK && pixel == Pixel::xor(color);
        if inverts { [red, green, blue, u8::MAX] } else { [0; 4] }
    };
    Ok(image.view().rows().flatten().zip(shape.pixels()).flat_map(keep_if_xor).collect())
}

pub(crate) fn paint(&(painter, rect): &(Painter, Rect)) -> JsValue {
    object(&[
        ("painter", painter_name(painter).into()),
        ("x", rect.x.into()),
        ("y", rect.y.into()),
        ("width", rect.width.into()),
        ("height", rect.height.into()),
    ])
}

fn painter_name(painter: Painter) -> &'static str {
    match painter {
        Painter::Codec(CodecId::ClearCodec) => "ClearCodec",
        Painter::Codec(CodecId::Progressive) => "Progressive",
        Painter::Codec(CodecId::RemoteFx) => "RemoteFX",
        Painter::Codec(CodecId::Planar) => "Planar",
        Painter::Codec(CodecId::Uncompressed) => "Uncompressed",
        Painter::Codec(CodecId::Alpha) => "Alpha",
        Painter::Codec(CodecId::Avc420) => "AVC420",
        Painter::Codec(CodecId::Avc444) => "AVC444",
        Painter::Codec(CodecId::Avc444v2) => "AVC444v2",
        Painter::NsCodec => "NSCodec",
        Painter::Rle => "Interleaved RLE",
        Painter::Fill => "SolidFill",
        Painter::Copy => "SurfaceToSurface",
        Painter::Cache => "CacheToSurface",
        Painter::Mapping => "Surface mapped",
        Painter::Order(OrderGroup::Text) => "Text orders",
        Painter::Order(OrderGroup::Shape) => "Shape orders",
        Painter::Order(OrderGroup::Bitmap) => "Bitmap orders",
        Painter::Order(OrderGroup::Fill) => "Fill orders",
        Painter::Order(OrderGroup::Copy) => "Copy orders",
        _ => "Other",
    }
}
