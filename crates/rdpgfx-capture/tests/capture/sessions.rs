//! Orders, pointers and input.

use rdpgfx_testkit::capture::*;

use crate::outline::outline_of;

fn session(turns: &[Turn]) -> Vec<String> {
    outline_of(&[&connect(0), turns].concat())
}

fn order() -> Turn {
    fast_path(0, 0, &[1, 0, 9, 10, 0])
}

#[test]
fn orders_come_from_both_paths_after_their_connection() {
    let lines = session(&[order(), slow_path(0, &[0, 0, 0, 0, 2, 0, 0, 0, 65, 65])]);
    assert_eq!(lines, ["from 50000", "800x600", "1 orders [9, 10, 0]", "2 orders [65, 65]"]);
}

#[test]
fn a_connection_with_only_pointers_and_markers_is_passed_over() {
    let marker = fast_path(0, 0, &[1, 0, 0x36, 0, 0, 0, 0]);
    assert_eq!(session(&[fast_path(5, 0, &[]), marker]), ["NoGraphics"]);
}

#[test]
fn pointer_updates_have_one_form_and_early_ones_are_kept() {
    let slow = |values: &[u16]| from_server(&share_data(27, 0, &words(values)));
    let lines = session(&[
        fast_path(11, 0, &[1, 2]),
        order(),
        slow(&[1, 0, 0, 0]),
        slow(&[1, 0, 0x7F00, 0]),
        slow(&[3, 0, 4, 5]),
        slow(&[7, 0, 3]),
        fast_path(10, 0, &[3, 0]),
    ]);
    assert_eq!(lines[2], "New [1, 2]");
    let rest =
        ["Hidden []", "Default []", "Position [4, 0, 5, 0]", "Cached [3, 0]", "Cached [3, 0]"];
    assert_eq!(lines[4..], rest);
}

#[test]
fn of_the_input_only_the_mouse_positions_are_given() {
    let (key, unicode, wheel) = ([0, 30], [0x80, b'p', 0], [0x20, 0x78, 2, 0, 0, 0, 0]);
    let (relative, moved) = ([0xA0, 0, 8, 1, 0, 1, 0], [0x20, 0, 8, 44, 1, 7, 0]);
    let fast = fast_path_input(&[&key, &unicode, &wheel, &relative, &moved, &[0x20, 0]]);
    let events = [2, 0, 0, 0, 4, 0, 30, 0, 0, 0, 0x8001, 0x800, 8, 9];
    let slow = from_client(&share_data(28, 0, &words(&events)));
    assert_eq!(session(&[order(), fast, slow])[3..], ["mouse 300,7", "mouse 8,9"]);
}

#[test]
fn windows_xp_packs_pdus_behind_a_short_deactivate_all() {
    let orders = share_data(2, 0, &[0, 0, 0, 0, 1, 0, 0, 0, 65]);
    let packed = from_server(&[words(&[4, 0x16]), orders.clone(), orders].concat());
    let lines = session(&[from_server(&words(&[4, 0x16])), packed]);
    assert_eq!(lines[2..], ["1 orders [65]"; 2]);
}
