//! The desktop's furniture: icons, window frames, a chart and the taskbar.

use rdpgfx_pixels::{Color, Point, Rect, Size};

use crate::canvas::{Canvas, GLYPH_WIDTH};
use crate::noise::hash;

const WHITE: Color = Color::rgb(255, 255, 255);
const TITLE_HEIGHT: u32 = 28;
const TASKBAR_HEIGHT: u32 = 40;
const PROGRAMS: [(&str, Color); 4] = [
    ("Files", Color::rgb(244, 180, 56)),
    ("Editor", Color::rgb(52, 132, 228)),
    ("Player", Color::rgb(226, 76, 92)),
    ("Traffic", Color::rgb(46, 178, 126)),
];

pub(crate) fn icons(screen: &mut Canvas<'_>) {
    for (row, (name, color)) in (0..).zip(PROGRAMS) {
        let top = 24 + row * 80;
        icon(screen, Point::new(22, top), 40, color);
        let left = 42 - name.len() as u32 * GLYPH_WIDTH / 2;
        screen.text(Point::new(left + 1, top + 45), name, Color::BLACK);
        screen.text(Point::new(left, top + 44), name, WHITE);
    }
}

fn icon(screen: &mut Canvas<'_>, at: Point, side: u32, color: Color) {
    screen.rounded(Rect::at(at, Size::new(side, side)), side / 5, color);
    for (line, length) in (0..).zip([side / 2, side / 2, side / 3]) {
        let stroke = Rect::new(side / 4, side / 4 + line * side / 5, length, side / 10);
        screen.rounded(stroke.offset_by(at), 1, Color { alpha: 220, ..WHITE });
    }
}

/// Draws a window's shadow and title bar, and returns its inside.
pub(crate) fn window<'a>(screen: &'a mut Canvas<'_>, rect: Rect, title: &str) -> Canvas<'a> {
    for step in 0..8 {
        let shadow = Color::rgba(0, 0, 16, 96 - step as u8 * 12);
        screen.fill(Rect::new(rect.x + step, rect.bottom() + step, rect.width, 1), shadow);
        screen.fill(Rect::new(rect.right() + step, rect.y + step, 1, rect.height + 1), shadow);
    }
    let mut frame = screen.part(rect);
    frame.clear(Color::rgb(52, 58, 78));
    frame.text(Point::new(10, 6), title, WHITE);
    for (place, (_, color)) in (1..).zip([PROGRAMS[2], PROGRAMS[0], PROGRAMS[3]]) {
        frame.rounded(Rect::new(rect.width.saturating_sub(place * 20 + 2), 8, 12, 12), 6, color);
    }
    let (right, bottom) = (rect.right().saturating_sub(1), rect.bottom().saturating_sub(1));
    screen.part(Rect::from_edges(rect.x + 1, rect.y + TITLE_HEIGHT, right, bottom))
}

pub(crate) fn chart(inside: &mut Canvas<'_>) {
    let Size { width, height } = inside.size();
    inside.clear(Color::rgb(244, 246, 250));
    inside.text(Point::new(10, 6), "Kilobytes per frame", Color::rgb(40, 44, 60));
    let (floor, tallest) = (height.saturating_sub(10), height.saturating_sub(42));
    for line in 0..=4 {
        let rule = Rect::new(10, floor - tallest * line / 4, width.saturating_sub(20), 1);
        inside.fill(rule, Color::rgb(208, 214, 226));
    }
    for bar in 0..width.saturating_sub(20) / 16 {
        let length = tallest * (20 + hash(bar, 5) % 80) / 100;
        inside.fill(Rect::new(13 + bar * 16, floor - length, 11, length), PROGRAMS[1].1);
    }
}

pub(crate) fn taskbar(screen: &mut Canvas<'_>, size: Size, seconds: u32) {
    let top = size.height.saturating_sub(TASKBAR_HEIGHT);
    let mut bar = screen.part(Rect::new(0, top, size.width, TASKBAR_HEIGHT));
    bar.clear(Color::rgba(14, 18, 34, 215));
    bar.rounded(Rect::new(10, 7, 26, 26), 13, WHITE);
    bar.rounded(Rect::new(17, 14, 12, 12), 6, PROGRAMS[1].1);
    for (place, (name, color)) in (0..).zip(PROGRAMS) {
        let left = 50 + place * 112;
        bar.rounded(Rect::new(left, 5, 104, 30), 5, Color { alpha: 30, ..WHITE });
        icon(&mut bar, Point::new(left + 6, 10), 20, color);
        bar.text(Point::new(left + 34, 12), name, WHITE);
    }
    let now = seconds + 10 * 3600 + 24 * 60;
    let clock = format!("{:02}:{:02}:{:02}", now / 3600 % 24, now / 60 % 60, now % 60);
    bar.text(Point::new(size.width.saturating_sub(8 * GLYPH_WIDTH + 14), 12), &clock, WHITE);
}
