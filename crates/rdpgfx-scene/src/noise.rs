//! Repeatable randomness and motion. No library mathematics, whose last bit differs by platform.

/// Well-mixed bits for a lattice point.
pub(crate) fn hash(x: u32, y: u32) -> u32 {
    let mut bits = x.wrapping_mul(0x9E37_79B1) ^ y.wrapping_add(1).wrapping_mul(0x85EB_CA77);
    bits = (bits ^ bits >> 15).wrapping_mul(0x2C1B_3C6D);
    bits = (bits ^ bits >> 13).wrapping_mul(0x297A_2D39);
    bits ^ bits >> 16
}

/// White noise from -0.5 to 0.5.
pub(crate) fn grain(x: u32, y: u32) -> f32 {
    f32::from(hash(x, y) as u16) / 65536.0 - 0.5
}

/// Rises smoothly from 0 to 1 as `t` does, and is flat outside.
pub(crate) fn ease(t: f32) -> f32 {
    let t = t.clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// Cloudy noise around zero, for coordinates that are not negative. Each octave adds finer detail.
pub(crate) fn fractal(mut x: f32, mut y: f32, octaves: u32) -> f32 {
    let (mut sum, mut weight) = (0.0, 1.0);
    for _ in 0..octaves {
        let (column, row) = (x as u32, y as u32);
        let (across, down) = (ease(x - column as f32), ease(y - row as f32));
        let along =
            |row| grain(column, row) * (1.0 - across) + grain(column.wrapping_add(1), row) * across;
        sum += weight * (along(row) * (1.0 - down) + along(row.wrapping_add(1)) * down);
        (x, y, weight) = (x * 2.03 + 7.3, y * 2.03 + 3.1, weight * 0.52);
    }
    sum
}

/// Goes from 0 to `reach` in `frames` frames, then back, and so on.
pub(crate) fn swing(frame: u32, frames: u32, reach: u32) -> u32 {
    let progress = frames - (frame % (2 * frames)).abs_diff(frames);
    let t = progress as f32 / frames as f32;
    ((t + ease(t)) / 2.0 * reach as f32) as u32
}
