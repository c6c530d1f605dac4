//! The editor in which someone types, and the terminal that scrolls.

use rdpgfx_pixels::{Color, Point, Rect};

use crate::canvas::{Canvas, GLYPH_WIDTH, LINE_HEIGHT};
use crate::noise::hash;

const SOURCE: &str = "\
// Show a remote desktop, one message at a time.
use rdpgfx::rfx::Decoder;
use rdpgfx::{ImageBuf, PixelFormat, Size};

fn show(link: Link, window: Window) -> Result<()> {
    let size = Size::new(1920, 1080);
    let format = PixelFormat::Bgrx;
    let mut screen = ImageBuf::new(size, format)?;
    let mut decoder = Decoder::new();

    // Only what has changed is drawn again.
    for message in link.messages() {
        let mut view = screen.view_mut();
        let damage = decoder.decode(&message, &mut view)?;
        for rect in damage {
            window.present(&screen, rect);
        }
    }
    Ok(())
}
";

const GUTTER: u32 = 4 * GLYPH_WIDTH + 8;
const INK: Color = Color::rgb(30, 34, 44);

/// The page starts mostly full, gains a character with each frame, and starts again when full.
pub(crate) fn editor(inside: &mut Canvas<'_>, frame: u32) {
    let height = inside.size().height;
    inside.clear(Color::rgb(255, 255, 255));
    inside.fill(Rect::new(0, 0, GUTTER - 6, height), Color::rgb(238, 240, 245));

    let rows = (height.saturating_sub(6) / LINE_HEIGHT).max(1) as usize;
    let page = || SOURCE.lines().cycle().take(rows);
    let keys = |line: &str| line.trim_start().len() + 1;
    let total: usize = page().map(keys).sum();
    let ready: usize = page().take(rows * 2 / 3).map(keys).sum();
    let mut left = ready + frame as usize % (total - ready);

    for (row, line) in (0..).zip(page()) {
        let top = 6 + row * LINE_HEIGHT;
        inside.text(Point::new(4, top), &format!("{:3}", row + 1), Color::rgb(130, 138, 156));
        let typed = &line[..line.len() - line.trim_start().len().saturating_sub(left)];
        highlight(inside, Point::new(GUTTER, top), typed);
        let Some(rest) = left.checked_sub(keys(line)) else {
            return inside
                .fill(Rect::new(GUTTER + typed.len() as u32 * GLYPH_WIDTH, top, 2, 16), INK);
        };
        left = rest;
    }
}

fn highlight(inside: &mut Canvas<'_>, mut at: Point, line: &str) {
    if line.trim_start().starts_with("//") {
        return inside.text(at, line, Color::rgb(20, 124, 60));
    }
    let is_separator = |character: char| !character.is_alphanumeric() && character != '_';
    for piece in line.split_inclusive(is_separator) {
        let (word, separator) = piece.split_at(piece.trim_end_matches(is_separator).len());
        let color = match word {
            "use" | "fn" | "let" | "mut" | "for" | "in" => Color::rgb(160, 30, 170),
            _ if word.starts_with(char::is_uppercase) => Color::rgb(10, 90, 200),
            _ if word.starts_with(char::is_numeric) => Color::rgb(200, 80, 10),
            _ => INK,
        };
        for (text, color) in [(word, color), (separator, INK)] {
            inside.text(at, text, color);
            at.x += text.len() as u32 * GLYPH_WIDTH;
        }
    }
}

/// An endless log.
pub(crate) fn terminal(inside: &mut Canvas<'_>, frame: u32) {
    const PIXELS_PER_FRAME: u32 = 6;
    const EVENTS: [(&str, Color); 4] = [
        ("decode", Color::rgb(110, 220, 140)),
        ("encode", Color::rgb(110, 180, 255)),
        ("scroll", Color::rgb(250, 204, 96)),
        ("cached", Color::rgb(224, 140, 240)),
    ];
    inside.clear(Color::rgb(16, 18, 26));
    let scrolled = frame.wrapping_mul(PIXELS_PER_FRAME);
    let (first, shift) = (scrolled / LINE_HEIGHT, scrolled % LINE_HEIGHT);
    for row in 0..inside.size().height / LINE_HEIGHT + 2 {
        let line = first + row;
        let (event, color) = EVENTS[hash(line, 0) as usize % EVENTS.len()];
        let (tiles, id) = (1 + hash(line, 1) % 240, hash(line, 2));
        let details = format!("{tiles:3} tiles {:6} bytes  id {id:08x}", tiles * (200 + id % 700));
        let top = row * LINE_HEIGHT;
        for (column, text, color) in [
            (1, format!("[{:06}]", (line + 4096) % 1_000_000).as_str(), Color::rgb(124, 132, 152)),
            (10, event, color),
            (17, &details, Color::rgb(222, 226, 234)),
        ] {
            let at = Point::new(column * GLYPH_WIDTH, top.saturating_sub(shift));
            inside.cut_text(at, shift.saturating_sub(top), text, color);
        }
    }
}
