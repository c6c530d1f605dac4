//! The wrapper between IronRDP's pipeline server and our client, on a paused clock.

mod connection;

use std::time::Duration;

use ironrdp_core::encode_vec;
use ironrdp_egfx::pdu::{CacheEntryMetadata, CacheImportOfferPdu, GfxPdu};
use ironrdp_server::{BitmapUpdate, DesktopSize, DisplayUpdate, PixelFormat as Layout};
use rdpgfx_client::{Acknowledgement, ClientOptions};
use rdpgfx_ironrdp_server::server::Version;
use rdpgfx_ironrdp_server::server::pixels::{ImageBuf, PixelFormat, Size};

use crate::connection::{Connection, SIZE};

const OTHER_SIZE: DesktopSize = DesktopSize { width: 260, height: 90 };

/// Noise, which takes several chunks.
fn picture(size: DesktopSize, seed: u32) -> ImageBuf {
    let size = Size::new(size.width.into(), size.height.into());
    let pixel = |index: u32| {
        let noise = (index + (seed << 16)).wrapping_mul(0x9e37_79b1);
        ((noise ^ noise >> 15).wrapping_mul(0x85eb_ca6b) | 0xff00_0000).to_le_bytes()
    };
    let bytes = (0..size.width * size.height).flat_map(pixel).collect();
    ImageBuf::from_vec(bytes, size, PixelFormat::Bgrx).unwrap()
}

fn bitmap(picture: &ImageBuf) -> BitmapUpdate {
    let size = picture.size();
    BitmapUpdate {
        x: 0,
        y: 0,
        width: (size.width as u16).try_into().unwrap(),
        height: (size.height as u16).try_into().unwrap(),
        format: Layout::BgrX32,
        data: picture.bytes().to_vec().into(),
        stride: (size.width as usize * 4).try_into().unwrap(),
    }
}

fn whole(picture: &ImageBuf) -> DisplayUpdate {
    DisplayUpdate::Bitmap(bitmap(picture))
}

#[tokio::test(start_paused = true)]
async fn both_ends_agree_on_the_capabilities() {
    for version in [Version::V8, Version::V8_1, Version::V10_2, Version::V10_6, Version::V10_7] {
        let mut connection =
            Connection::opened(ClientOptions::default().max_version(version)).await;
        let picture = picture(SIZE, 0);
        assert!(connection.show(whole(&picture)).await.is_empty());
        connection.settle().await;
        assert!(connection.shows(&picture));
        let confirmed = connection.client.capabilities().unwrap();
        assert_eq!(confirmed.version, version);
        assert!(!confirmed.supports_avc420(), "the client has no H.264 decoder");
        assert_eq!(connection.shared.lock().unwrap().capabilities, Some(confirmed));
    }
}

#[tokio::test(start_paused = true)]
async fn frames_wait_for_acknowledgements() {
    let mut connection = Connection::opened(ClientOptions::default()).await;
    for seed in 0..4 {
        connection.show(whole(&picture(SIZE, seed))).await;
        connection.deliver();
    }
    assert_eq!(connection.frames, 2);
    connection.settle().await;
    assert!(connection.shows(&picture(SIZE, 3)));
}

#[tokio::test(start_paused = true)]
async fn with_acknowledgements_suspended_frames_wait_only_for_the_socket() {
    let options = ClientOptions::default().acknowledgement(Acknowledgement::Suspended);
    let mut connection = Connection::opened(options).await;
    for seed in 0..5 {
        connection.show(whole(&picture(SIZE, seed))).await;
        connection.deliver();
        connection.reply();
    }
    assert_eq!(connection.frames, 5);
    for seed in 5..8 {
        connection.show(whole(&picture(SIZE, seed))).await;
    }
    assert_eq!(connection.events.len(), 1);
    connection.settle().await;
    assert!(connection.shows(&picture(SIZE, 7)));
}

#[tokio::test(start_paused = true)]
async fn a_resize_stays_on_the_channel_and_the_pointer_passes() {
    let mut connection = Connection::opened(ClientOptions::default()).await;
    connection.show(whole(&picture(SIZE, 0))).await;
    assert!(connection.show(DisplayUpdate::Resize(OTHER_SIZE)).await.is_empty());
    assert_eq!(connection.shared.lock().unwrap().streams.len(), 2);
    connection.show(whole(&picture(OTHER_SIZE, 1))).await;
    let passed = connection.show(DisplayUpdate::CachedPointer(7)).await;
    assert!(matches!(passed[..], [DisplayUpdate::CachedPointer(7)]));
    connection.settle().await;
    assert!(connection.shows(&picture(OTHER_SIZE, 1)));

    connection.close();
    let passed = connection.wait(Duration::from_millis(100)).await;
    assert!(matches!(passed[..], [DisplayUpdate::Resize(OTHER_SIZE)]));
}

#[tokio::test(start_paused = true)]
async fn a_second_advertise_withdraws_the_waiting_frame() {
    let mut connection = Connection::opened(ClientOptions::default()).await;
    connection.show(whole(&picture(SIZE, 0))).await;
    connection.settle().await;
    connection.show(whole(&picture(SIZE, 1))).await;
    connection.client.reset_protocol().unwrap();
    connection.reply();
    connection.settle().await;
    assert!(connection.withdrawn > 0);
    assert!(connection.shows(&picture(SIZE, 1)));
}

/// The third frame repeats the first, so ZGFX would refer across IronRDP's reply.
#[tokio::test(start_paused = true)]
async fn a_cache_reply_does_not_upset_the_history() {
    let entry = CacheEntryMetadata { cache_key: 1, bitmap_len: 64 };
    let offer = GfxPdu::CacheImportOffer(CacheImportOfferPdu { cache_entries: vec![entry] });
    for is_waiting in [false, true] {
        let mut connection = Connection::opened(ClientOptions::default()).await;
        for seed in [0, 1] {
            connection.show(whole(&picture(SIZE, seed))).await;
            connection.settle().await;
        }
        if is_waiting {
            connection.show(whole(&picture(SIZE, 0))).await;
        }
        connection.say(&encode_vec(&offer).unwrap());
        connection.show(whole(&picture(SIZE, 0))).await;
        connection.settle().await;
        assert_eq!(connection.withdrawn > 0, is_waiting);
        assert!(connection.shows(&picture(SIZE, 0)));
    }
}

#[tokio::test(start_paused = true)]
async fn without_the_channel_ironrdp_gets_the_picture() {
    let mut connection = Connection::new(ClientOptions::default()).await;
    let first = picture(SIZE, 0);
    assert!(connection.show(whole(&first)).await.is_empty());
    let passed = connection.wait(Duration::from_secs(1)).await;
    assert!(matches!(&passed[..], [DisplayUpdate::Bitmap(it)] if it.data == first.bytes()));
    assert_eq!(connection.show(whole(&picture(SIZE, 1))).await.len(), 1);
    assert!(connection.events.is_empty());

    connection.open();
    connection.settle().await;
    assert!(connection.shows(&picture(SIZE, 1)));
}

#[tokio::test(start_paused = true)]
async fn the_next_connection_gets_nothing_of_the_last() {
    let mut connection = Connection::opened(ClientOptions::default()).await;
    connection.show(whole(&picture(SIZE, 0))).await;
    connection.reconnect().await;
    connection.settle().await;
    assert_eq!(connection.frames, 0);
    connection.show(whole(&picture(SIZE, 1))).await;
    connection.settle().await;
    assert!(connection.shows(&picture(SIZE, 1)));
}

#[tokio::test(start_paused = true)]
async fn bitmaps_of_every_layout_are_placed_and_clipped() {
    let mut connection = Connection::opened(ClientOptions::default()).await;
    let mut expected = picture(SIZE, 0);
    connection.show(whole(&expected)).await;
    let layouts = [
        (Layout::BgrA32, [3, 2, 1, 0]),
        (Layout::RgbX32, [1, 2, 3, 0]),
        (Layout::ARgb32, [0, 1, 2, 3]),
        (Layout::XBgr32, [0, 3, 2, 1]),
    ];
    for (y, (format, pixel)) in (10..).zip(layouts) {
        let row = BitmapUpdate {
            x: 150,
            y,
            height: 1.try_into().unwrap(),
            format,
            data: pixel.repeat(SIZE.width.into()).into(),
            ..bitmap(&expected)
        };
        expected.view_mut().row_mut(y.into())[150..].fill([3, 2, 1, 255]);
        connection.show(DisplayUpdate::Bitmap(row)).await;
    }
    connection.settle().await;
    assert!(connection.shows(&expected));
}

#[tokio::test(start_paused = true)]
async fn a_short_bitmap_is_an_error_and_the_stream_goes_on() {
    let mut connection = Connection::opened(ClientOptions::default()).await;
    let picture = picture(SIZE, 0);
    let short = BitmapUpdate { data: vec![0; 100].into(), ..bitmap(&picture) };
    connection.shared.lock().unwrap().streams[0].send(DisplayUpdate::Bitmap(short)).unwrap();
    let error = connection.updates.next_update().await.unwrap_err();
    assert_eq!(error.to_string(), "bad bitmap update");
    connection.show(whole(&picture)).await;
    connection.settle().await;
    assert!(connection.shows(&picture));
}
