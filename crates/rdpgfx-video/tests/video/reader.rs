//! An MP4 reader that goes by the file's tables, and by the equations of ITU-R BT.709.

use mp4_atom::{Codec, Colr, Decode, Ftyp, Moov, StszSamples};
use rdpgfx_avc::openh264::Decoder;
use rdpgfx_avc::{H264Decoder, Yuv420};
use rdpgfx_pixels::{Color, ImageBuf, PixelFormat, Point, Size};

pub(crate) struct Picture {
    /// In milliseconds.
    pub(crate) time: u64,
    pub(crate) is_key: bool,
    pub(crate) image: ImageBuf,
}

impl Picture {
    #[track_caller]
    pub(crate) fn assert_has(&self, x: u32, y: u32, color: Color) {
        let found = self.image.view().pixel(Point::new(x, y)).unwrap();
        let pairs = [(found.red, color.red), (found.green, color.green), (found.blue, color.blue)];
        let is_near = pairs.iter().all(|&(found, wanted)| found.abs_diff(wanted) <= 6);
        assert!(is_near, "{found:?} for {color:?} at {x},{y} and {} ms", self.time);
    }
}

/// The duration in milliseconds, and the pictures. Each key frame gets a new decoder, as in a seek.
pub(crate) fn read(file: &[u8]) -> (u64, Vec<Picture>) {
    let mut rest = file;
    Ftyp::decode(&mut rest).unwrap();
    let moov = Moov::decode(&mut rest).unwrap();
    assert_eq!(rest[..8], [(rest.len() as u32).to_be_bytes(), *b"mdat"].concat());
    let mdia = &moov.trak[0].mdia;
    assert_eq!([moov.mvhd.timescale, mdia.mdhd.timescale], [1000; 2]);
    let table = &mdia.minf.stbl;
    let [Codec::Avc1(entry)] = &table.stsd.codecs[..] else { panic!("not one H.264 entry") };
    let size = Size::new(entry.visual.width.into(), entry.visual.height.into());
    let colour = entry.colr.as_ref().unwrap();
    assert!(matches!(colour, Colr::Nclx { matrix_coefficients: 1, full_range_flag: false, .. }));
    let StszSamples::Different { sizes } = &table.stsz.samples else { panic!("no sizes") };

    let runs = table.stts.entries.iter();
    let mut durations = runs.flat_map(|run| (0..run.sample_count).map(|_| run.sample_delta));
    let mut decoder = Decoder::new().unwrap();
    let mut pictures = Vec::new();
    let mut time = 0;
    for (&offset, chunk) in table.co64.as_ref().unwrap().entries.iter().zip(1..) {
        let run = table.stsc.entries.iter().rfind(|run| run.first_chunk <= chunk).unwrap();
        let mut data = &file[offset as usize..];
        for _ in 0..run.samples_per_chunk {
            let mut sample = data.split_off(..sizes[pictures.len()] as usize).unwrap();
            let number = pictures.len() as u32 + 1;
            let is_key = table.stss.as_ref().unwrap().entries.contains(&number);
            // The empty one puts a start code first.
            let mut units = vec![&[][..]];
            if is_key {
                decoder.reset();
                units.push(&entry.avcc.sequence_parameter_sets[0]);
                units.push(&entry.avcc.picture_parameter_sets[0]);
            }
            while let Some(length) = sample.split_off(..4) {
                let length = u32::from_be_bytes(length.try_into().unwrap());
                units.push(sample.split_off(..length as usize).unwrap());
            }
            let mut present = |picture: &Yuv420<'_>| {
                pictures.push(Picture { time, is_key, image: to_rgb(picture, size) });
            };
            decoder.decode(&units.join(&[0, 0, 1][..]), &mut present).unwrap();
            let duration = durations.next().unwrap();
            assert!(duration > 0);
            time += u64::from(duration);
        }
    }
    assert_eq!(pictures.len(), sizes.len());
    assert_eq!([moov.mvhd.duration, moov.trak[0].tkhd.duration, mdia.mdhd.duration], [time; 3]);
    (time, pictures)
}

fn to_rgb(picture: &Yuv420<'_>, size: Size) -> ImageBuf {
    let macroblocks = Size::new(size.width.next_multiple_of(16), size.height.next_multiple_of(16));
    assert_eq!(picture.size(), macroblocks);
    let mut image = ImageBuf::new(size, PixelFormat::Bgrx).unwrap();
    for (y, row) in image.view_mut().rows_mut().enumerate() {
        for (x, pixel) in row.iter_mut().enumerate() {
            let [luma, cb, cr] = [0, 1, 2].map(|plane| {
                let shift = plane.min(1);
                let index = (y >> shift) * picture.strides()[plane] + (x >> shift);
                f32::from(picture.planes()[plane][index])
            });
            let luma = (luma - 16.0) / 219.0;
            let red = luma + 1.5748 * (cr - 128.0) / 224.0;
            let blue = luma + 1.8556 * (cb - 128.0) / 224.0;
            let green = (luma - 0.2126 * red - 0.0722 * blue) / 0.7152;
            let [red, green, blue] = [red, green, blue].map(|it| (it * 255.0).round() as u8);
            *pixel = PixelFormat::Bgrx.pack(Color::rgb(red, green, blue));
        }
    }
    image
}
