//! Compressed streams, each beside the packets that it expands to.

use anyhow::{Context, Result, bail, ensure};

use crate::inputs::Corpus;
use crate::peers::{Compress, Decompress, freerdp};
use crate::scheme::Scheme;

/// `records[n]` expands to `packets[n]`.
pub(crate) struct Stream {
    pub(crate) scheme: Scheme,
    pub(crate) records: Vec<Vec<u8>>,
    pub(crate) packets: Vec<Vec<u8>>,
}

impl Stream {
    /// `FOLDER/NAME.gfx`, with the packets that FreeRDP gets from it.
    pub(crate) fn recording(corpus: &Corpus, folder: &str, name: &str) -> Result<Self> {
        let records = corpus.records(&format!("{folder}/{name}.gfx"))?;
        let mut reference = freerdp::bulk::decompressor(Scheme::Zgfx)?;
        let packets = records.iter().map(|record| Ok(reference.decompress(record)?.to_vec()));
        Ok(Self { scheme: Scheme::Zgfx, packets: packets.collect::<Result<_>>()?, records })
    }

    /// `bulk/NAME.bulk`, for a name such as `"login.ncrush"`.
    pub(crate) fn sample(corpus: &Corpus, name: &str) -> Result<Self> {
        let (source, format) = name.split_once('.').context("the name has no format")?;
        let scheme = Scheme::ALL.into_iter().find(|scheme| scheme.to_string() == format);
        Ok(Self {
            scheme: scheme.with_context(|| format!("{format} is no format"))?,
            records: corpus.records(&format!("bulk/{name}.bulk"))?,
            packets: corpus.records(&format!("bulk/{source}.packets"))?,
        })
    }

    /// What a fresh `compressor` makes of `packets`.
    pub(crate) fn compressed(
        scheme: Scheme,
        compressor: &mut dyn Compress,
        packets: &[Vec<u8>],
    ) -> Result<Self> {
        let mut records = vec![Vec::new(); packets.len()];
        for (index, (packet, record)) in packets.iter().zip(&mut records).enumerate() {
            let place = || format!("compressing packet {index}, of {} bytes", packet.len());
            compressor.compress(packet, record).with_context(place)?;
        }
        Ok(Self { scheme, records, packets: packets.to_vec() })
    }

    /// Fails unless `decompressor`, once reset, expands every record to exactly its packet.
    pub(crate) fn verify(&self, decompressor: &mut dyn Decompress) -> Result<()> {
        ensure!(self.records.len() == self.packets.len(), "the counts of records differ");
        decompressor.reset()?;
        for (index, (record, packet)) in self.records.iter().zip(&self.packets).enumerate() {
            let place = || {
                let head = &record[..record.len().min(4)];
                format!("packet {index}, of {} bytes, sent as {head:02x?}...", packet.len())
            };
            let plain = decompressor.decompress(record).with_context(place)?;
            if plain != packet {
                let same = plain.iter().zip(packet).take_while(|(a, b)| a == b).count();
                bail!("{}: got {} bytes, which differ from byte {same}", place(), plain.len());
            }
        }
        Ok(())
    }
}

/// The size of a file of these records, each after its length.
pub(crate) fn file_size(records: &[Vec<u8>]) -> usize {
    records.iter().map(|record| size_of::<u32>() + record.len()).sum()
}
