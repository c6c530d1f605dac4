//! A photo-like picture: sky, clouds, mountain ridges and a lake.

use rdpgfx_pixels::{Color, Error, ImageBuf, PixelFormat, Size};

use crate::noise::{ease, fractal, grain};

type Light = [f32; 3];

/// The colours of one time of day.
pub(crate) struct Palette {
    zenith: Light,
    horizon: Light,
    sun: Light,
    cloud: Light,
    haze: Light,
    land: Light,
    /// Moves the noise, so that each palette has its own mountains.
    seed: f32,
}

pub(crate) const DUSK: Palette = Palette {
    zenith: [24.0, 48.0, 112.0],
    horizon: [250.0, 160.0, 110.0],
    sun: [255.0, 240.0, 200.0],
    cloud: [238.0, 160.0, 160.0],
    haze: [140.0, 104.0, 146.0],
    land: [20.0, 30.0, 54.0],
    seed: 11.0,
};

pub(crate) const NOON: Palette = Palette {
    zenith: [44.0, 116.0, 214.0],
    horizon: [190.0, 222.0, 244.0],
    sun: [255.0, 255.0, 244.0],
    cloud: [252.0, 252.0, 255.0],
    haze: [128.0, 160.0, 196.0],
    land: [44.0, 98.0, 48.0],
    seed: 47.0,
};

const RIDGES: usize = 4;
/// Where the lake begins. Lengths here are in picture heights.
const SHORE: f32 = 0.66;

pub(crate) fn paint(size: Size, palette: &Palette) -> Result<ImageBuf, Error> {
    let mut picture = ImageBuf::new(size, PixelFormat::Bgrx)?;
    let pixel = 1.0 / size.height.max(1) as f32;
    let view = View { palette, pixel, sun: [size.width as f32 * pixel * 0.74, 0.3] };
    let skylines: Vec<_> = (0..size.width).map(|x| view.skyline(x as f32 * pixel)).collect();
    for (y, row) in (0..).zip(picture.view_mut().rows_mut()) {
        for ((x, out), skyline) in (0..).zip(row).zip(&skylines) {
            let light = view.light(x as f32 * pixel, y as f32 * pixel, skyline);
            let [red, green, blue] = light.map(|level| (level + 3.0 * grain(x, y)) as u8);
            *out = PixelFormat::Bgrx.pack(Color::rgb(red, green, blue));
        }
    }
    Ok(picture)
}

struct View<'a> {
    palette: &'a Palette,
    pixel: f32,
    sun: [f32; 2],
}

impl View<'_> {
    /// The top of each ridge in one column, farthest first.
    fn skyline(&self, x: f32) -> [f32; RIDGES] {
        std::array::from_fn(|ridge| {
            let ridge = ridge as f32;
            let relief = fractal(x * (2.6 + ridge * 0.5), self.palette.seed + ridge * 9.0, 8);
            0.43 + ridge * 0.06 + relief * (0.17 - ridge * 0.03)
        })
    }

    fn light(&self, x: f32, y: f32, skyline: &[f32; RIDGES]) -> Light {
        if y < SHORE {
            return self.above_water(x, y, skyline);
        }
        let depth = y - SHORE;
        let ripple = fractal(x * 14.0, y * 170.0, 3);
        let mirrored = (SHORE - depth * 1.3 + ripple * (0.01 + depth * 0.14)).max(0.0);
        mix(self.above_water(x, mirrored, skyline), self.palette.zenith, 0.22 + ripple * 0.12)
    }

    fn above_water(&self, x: f32, y: f32, skyline: &[f32; RIDGES]) -> Light {
        let cover = |ridge: usize| ((y - skyline[ridge]) / self.pixel).clamp(0.0, 1.0);
        // What lies behind the nearest ridge that covers the whole pixel need not be computed.
        let solid = (0..RIDGES).rfind(|&ridge| cover(ridge) >= 1.0);
        let behind = solid.map_or_else(|| self.sky(x, y), |ridge| self.slope(x, y, ridge));
        (solid.map_or(0, |ridge| ridge + 1)..RIDGES)
            .filter(|&ridge| cover(ridge) > 0.0)
            .fold(behind, |light, ridge| mix(light, self.slope(x, y, ridge), cover(ridge)))
    }

    fn sky(&self, x: f32, y: f32) -> Light {
        let Palette { zenith, horizon, sun, cloud, seed, .. } = *self.palette;
        let clouds = ease(fractal(x * 2.5 + seed, y * 11.0, 5) * 1.7 + 0.15);
        let light = mix(mix(zenith, horizon, ease(y / 0.5)), cloud, clouds * (0.45 + y));
        let (across, down) = (x - self.sun[0], y - self.sun[1]);
        mix(light, sun, (0.0042 / (across * across + down * down + 0.0034)).min(1.0))
    }

    fn slope(&self, x: f32, y: f32, ridge: usize) -> Light {
        let nearness = ridge as f32 / (RIDGES - 1) as f32;
        let rock = fractal(x * 34.0 + nearness * 50.0, y * 46.0, 4);
        let light = mix(self.palette.haze, self.palette.land, 0.1 + nearness * 0.88);
        light.map(|level| level * (1.0 + rock * (0.1 + nearness * 0.4)))
    }
}

fn mix(from: Light, to: Light, share: f32) -> Light {
    [0, 1, 2].map(|channel| from[channel] + (to[channel] - from[channel]) * share)
}
