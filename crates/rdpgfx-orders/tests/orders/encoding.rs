//! What the examples do not show: history across orders, stepping over, and errors.

use rdpgfx_orders::{Bounds, FrameAction, Order, OrderKind, Parser, Primary, Rect};

fn kinds(data: &[u8], count: u16) -> Vec<OrderKind> {
    let mut parser = Parser::new();
    let mut orders = parser.orders(data, count);
    std::iter::from_fn(|| orders.next_order().unwrap().map(|order| order.kind())).collect()
}

#[test]
fn the_first_type_is_pat_blt_and_both_flag_bytes_may_be_dropped() {
    assert_eq!(kinds(&[0x81, 0xC1], 2), [OrderKind::PatBlt; 2]);
}

#[test]
fn bounds_outlive_an_order_without_them_and_are_shared_by_all_types() {
    let mut parser = Parser::new();
    let mut bounds = |data: &[u8]| match parser.orders(data, 1).next_order() {
        Ok(Some(Order::Primary { bounds, .. })) => bounds,
        other => panic!("{other:?}"),
    };
    let first = Bounds { left: 1, top: 2, right: 3, bottom: 4 };
    assert_eq!(bounds(&[0x85, 0x0F, 1, 0, 2, 0, 3, 0, 4, 0]), Some(first));
    assert_eq!(bounds(&[0x81]), None);
    assert_eq!(bounds(&[0x6D, 0x00]), Some(first));
    // With both of a side's flags, the delta wins.
    assert_eq!(bounds(&[0x45, 0x11, 0xFE]), Some(Bounds { left: -1, ..first }));
}

#[test]
fn a_count_may_change_without_its_list() {
    let mut parser = Parser::new();
    let mut rects = |data: &[u8]| match parser.orders(data, 1).next_order() {
        Ok(Some(Order::Primary { order: Primary::MultiDstBlt(blt), .. })) => blt.rects.to_vec(),
        other => panic!("{other:?}"),
    };
    let first = Rect { left: 1, top: 2, width: 3, height: 4 };
    let both = [first, Rect { left: 6, ..first }];
    assert_eq!(rects(&[0x09, 0x0F, 0x60, 2, 6, 0, 0x07, 1, 2, 3, 4, 5]), both);
    assert_eq!(rects(&[0x41]), both);
    assert_eq!(rects(&[0x01, 0x20, 1]), [first]);
}

#[test]
fn window_composition_and_unknown_secondary_orders_are_stepped_over() {
    let window = [0x2E, 7, 0, 1, 2, 3, 4];
    let composition = [0x32, 1, 1, 0, 9];
    let unknown = [0x03, 0xFA, 0xFF, 0, 0, 6, 9];
    let frame_end = [0x36, 1, 0, 0, 0];
    let data = [&window[..], &composition, &unknown, &frame_end].concat();
    let names: Vec<_> = kinds(&data, 4).into_iter().map(OrderKind::name).collect();
    assert_eq!(names, ["Window", "DesktopComposition", "UnknownSecondary", "FrameMarker"]);
    let expected = Order::FrameMarker(FrameAction::End);
    assert_eq!(Parser::new().orders(&frame_end, 1).next_order(), Ok(Some(expected)));
}

#[test]
fn an_error_names_its_field_and_ends_only_that_update() {
    let mut parser = Parser::new();
    let mut orders = parser.orders(&[0x09, 0x00, 0x0C, 0x48, 0x00, 0x37], 2);
    assert_eq!(
        orders.next_order().unwrap_err().to_string(),
        "DstBlt: nHeight at offset 5 is cut short: it needs 2 bytes, 1 remain"
    );
    assert_eq!(orders.next_order(), Ok(None));
    let error = parser.orders(&[0x09, 0x03], 1).next_order().unwrap_err();
    assert_eq!((error.kind, error.field(), error.offset()), (None, "orderType", 1));
    assert_eq!(parser.orders(&[0x41], 1).next_order().unwrap().unwrap().kind(), OrderKind::DstBlt);
}
