//! Windows' own word on what drawing orders mean.

use std::fs::File;

use rdpgfx_capture::{Content, Reader};
use rdpgfx_legacy::pixels::Difference;
use rdpgfx_legacy::{Event, Screen, ScreenOptions};
use rdpgfx_testkit::{corpus, load_picture};

/// Windows 7 draws a sheet of window buttons offscreen, and later sends it again as bitmaps.
#[test]
fn an_offscreen_sheet_equals_the_one_that_windows_drew() {
    const LAST_PRIMARY_ORDER: usize = 637;
    let Some(corpus) = corpus() else { return };
    let expected = load_picture(corpus.join("orders/win7-offscreen.sheet.png"));
    let file = File::open(corpus.join("orders/win7-offscreen.pyrdp")).unwrap();
    let mut reader = Reader::new(file).unwrap();
    let mut screen = Screen::new(ScreenOptions::default().report_orders(true));
    let mut primary_orders = 0;
    while primary_orders < LAST_PRIMARY_ORDER {
        match screen.next_event().transpose().unwrap() {
            Some(Event::Order(order)) => primary_orders += usize::from(order.is_primary),
            Some(_) => {}
            None => match reader.next_message().unwrap().expect("more orders").content {
                Content::DesktopSize(size) => screen.resize(size).unwrap(),
                Content::Capabilities(capabilities) => {
                    screen.set_capabilities(capabilities.sets).unwrap();
                    screen.set_color_depth(capabilities.bits_per_pixel).unwrap();
                }
                Content::Orders(orders) => {
                    screen.receive_orders(orders.count, orders.data).unwrap()
                }
                _ => {}
            },
        }
    }
    let differences: Vec<u8> = screen
        .offscreen_bitmaps()
        .filter_map(|bitmap| Difference::between(&bitmap.unwrap().1.view(), &expected.view()).ok())
        .map(Difference::largest)
        .collect();
    assert!(differences.contains(&0), "bitmaps of the sheet's size differ by {differences:?}");
}
