//! The boxes of an MP4 file with one H.264 track (ISO/IEC 14496-12).

use mp4_atom::{
    Avc1, Avcc, Co64, Colr, Dinf, Dref, DrefEntry, Encode, Ftyp, Hdlr, Mdhd, Mdia, Minf, Moov,
    Mvhd, Stbl, Stsc, StscEntry, Stsd, Stss, Stsz, StszSamples, Stts, SttsEntry, Tkhd, Trak, Url,
    Visual, Vmhd,
};
use rdpgfx_pixels::Size;

use crate::Error;
use crate::nal::ParameterSets;
use crate::timeline::TICKS_PER_SECOND;

/// The code points of ITU-T H.273, as in the sequence parameter set: a screen's colours are sRGB.
const COLOUR: Colr = Colr::Nclx {
    colour_primaries: 1,
    transfer_characteristics: 13,
    matrix_coefficients: 1,
    full_range_flag: false,
};

#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub(crate) time: u64,
    pub(crate) bytes: u32,
    pub(crate) is_key: bool,
}

pub(crate) struct Description<'a> {
    pub(crate) size: Size,
    pub(crate) sets: &'a ParameterSets,
    pub(crate) samples: &'a [Sample],
    /// When the last sample ends.
    pub(crate) end: u64,
}

pub(crate) fn total_bytes(samples: &[Sample]) -> u64 {
    samples.iter().map(|sample| u64::from(sample.bytes)).sum()
}

/// All that comes before the samples, which follow back to back.
pub(crate) fn header(description: &Description<'_>) -> Result<Vec<u8>, Error> {
    // The index holds offsets that count its own length, which does not depend on them.
    let length = header_for(description, 0)?.len();
    header_for(description, length as u64)
}

fn header_for(description: &Description<'_>, first_offset: u64) -> Result<Vec<u8>, Error> {
    let mut out = Vec::new();
    let ftyp = Ftyp {
        major_brand: b"isom".into(),
        minor_version: 0x200,
        compatible_brands: [b"isom", b"iso2", b"avc1", b"mp41"].map(Into::into).into(),
    };
    ftyp.encode(&mut out).map_err(Error::index)?;
    movie(description, sample_table(description, first_offset)?)
        .encode(&mut out)
        .map_err(Error::index)?;

    // mp4-atom's own `Mdat` holds the data in memory, and no more than 4 GiB.
    let bytes = total_bytes(description.samples);
    match u32::try_from(8 + bytes) {
        Ok(size) => out.extend([size.to_be_bytes(), *b"mdat"].concat()),
        Err(_) => {
            // A size of 1 says that 64 bits follow the type (section 4.2).
            out.extend([1_u32.to_be_bytes(), *b"mdat"].concat());
            out.extend((16 + bytes).to_be_bytes());
        }
    }
    Ok(out)
}

fn movie(description: &Description<'_>, stbl: Stbl) -> Moov {
    let duration = description.end;
    let timescale = TICKS_PER_SECOND;
    let tkhd = Tkhd {
        track_id: 1,
        duration,
        enabled: true,
        in_movie: true,
        width: (description.size.width as u16).into(),
        height: (description.size.height as u16).into(),
        ..Tkhd::default()
    };
    // No location means this file.
    let dinf = Dinf { dref: Dref { entries: vec![DrefEntry::Url(Url::default())] } };
    let mdia = Mdia {
        mdhd: Mdhd { timescale, duration, language: "und".into(), ..Mdhd::default() },
        hdlr: Hdlr { handler: b"vide".into(), name: "Screen".into() },
        minf: Minf { vmhd: Some(Vmhd::default()), dinf, stbl, ..Minf::default() },
    };
    let mvhd = Mvhd {
        timescale,
        duration,
        rate: 1.into(),
        volume: 1.into(),
        next_track_id: 2,
        ..Mvhd::default()
    };
    Moov { mvhd, trak: vec![Trak { tkhd, mdia, ..Trak::default() }], ..Moov::default() }
}

fn sample_table(description: &Description<'_>, first_offset: u64) -> Result<Stbl, Error> {
    let Description { size, sets, samples, end } = *description;
    let entry = Avc1 {
        visual: Visual {
            data_reference_index: 1,
            width: size.width as u16,
            height: size.height as u16,
            ..Visual::default()
        },
        avcc: Avcc::new(&sets.sequence, &sets.picture).map_err(Error::index)?,
        colr: Some(COLOUR),
        ..Avc1::default()
    };

    // Each key frame starts a chunk. Chunks and samples count from 1.
    let mut stsc = Stsc::default();
    let mut co64 = Co64::default();
    let mut stss = Stss::default();
    let mut offset = first_offset;
    let mut number = 1;
    for (chunk, first_chunk) in samples.chunk_by(|_, next| !next.is_key).zip(1..) {
        let samples_per_chunk = chunk.len() as u32;
        if stsc.entries.last().is_none_or(|run| run.samples_per_chunk != samples_per_chunk) {
            stsc.entries.push(StscEntry {
                first_chunk,
                samples_per_chunk,
                sample_description_index: 1,
            });
        }
        co64.entries.push(offset);
        stss.entries.push(number);
        offset += total_bytes(chunk);
        number += samples_per_chunk;
    }

    let sizes = samples.iter().map(|sample| sample.bytes).collect();
    Ok(Stbl {
        stsd: Stsd { codecs: vec![entry.into()] },
        stts: durations(samples, end)?,
        stss: Some(stss),
        stsc,
        stsz: Stsz { samples: StszSamples::Different { sizes } },
        co64: Some(co64),
        ..Stbl::default()
    })
}

fn durations(samples: &[Sample], end: u64) -> Result<Stts, Error> {
    let mut stts = Stts::default();
    let ends = samples.iter().skip(1).map(|sample| sample.time).chain([end]);
    for (sample, end) in samples.iter().zip(ends) {
        let sample_delta = u32::try_from(end - sample.time).map_err(Error::index)?;
        match stts.entries.last_mut() {
            Some(run) if run.sample_delta == sample_delta => run.sample_count += 1,
            _ => stts.entries.push(SttsEntry { sample_count: 1, sample_delta }),
        }
    }
    Ok(stts)
}

#[cfg(test)]
mod tests {
    use mp4_atom::Decode;

    use super::*;

    #[test]
    fn sizes_offsets_and_times_pass_32_bits() {
        const DAY: u64 = 86_400_000;
        let sample = |day| Sample { time: day * DAY, bytes: 100 << 20, is_key: day % 2 == 0 };
        let samples: Vec<_> = (0..60).map(sample).collect();
        let sets = ParameterSets { sequence: vec![0x67, 66, 0, 30], picture: vec![0x68] };
        let size = Size::new(16, 16);
        let header = header(&Description { size, sets: &sets, samples: &samples, end: 60 * DAY });
        let header = header.unwrap();

        let mut rest = header.as_slice();
        Ftyp::decode(&mut rest).unwrap();
        let moov = Moov::decode(&mut rest).unwrap();
        assert_eq!(rest, [&b"\0\0\0\x01mdat"[..], &(16 + (6000_u64 << 20)).to_be_bytes()].concat());
        let mdia = &moov.trak[0].mdia;
        assert_eq!([moov.mvhd.duration, mdia.mdhd.duration], [60 * DAY; 2]);
        let offsets = &mdia.minf.stbl.co64.as_ref().unwrap().entries;
        assert_eq!(offsets[29], header.len() as u64 + (5800 << 20));
    }
}
