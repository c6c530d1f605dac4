//! Quant tables (MS-RDPRFX 2.2.2.1.5 and 3.1.8.1.5).

use rdpgfx_pixels::Quality;
use rdpgfx_pixels::tile::FixedPoint;

use crate::Band;

const FINEST: u8 = 6;
const COARSEST: u8 = 15;

/// A quantisation factor that the specifications do not allow.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A factor below 6 or above 15.
    #[error("the quant value of band {band:?} is {value}: expected 6 to 15")]
    #[non_exhaustive]
    QuantOutOfRange {
        /// The band.
        band: Band,
        /// Its factor.
        value: u8,
    },
}

/// A quantisation factor for each band: `TS_RFX_CODEC_QUANT`. Factor 6 keeps whole levels, and each
/// step up halves the precision.
///
/// The default is the table of the specification's examples, which Windows 7 sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct QuantTable([u8; 10]);

impl QuantTable {
    #[doc(hidden)]
    pub const EXAMPLE: Self = Self([8, 8, 9, 7, 7, 8, 6, 6, 6, 6]);

    /// The table with these factors, in the order of [`Band::ALL`].
    pub fn new(factors: [u8; 10]) -> Result<Self, Error> {
        let mut bands = Band::ALL.into_iter().zip(factors);
        match bands.find(|(_, value)| !(FINEST..=COARSEST).contains(value)) {
            Some((band, value)) => Err(Error::QuantOutOfRange { band, value }),
            None => Ok(Self(factors)),
        }
    }

    /// The table for `quality`: all sixes at 100, the default table at 80, and from there one step
    /// coarser in every band for each 16 points.
    pub fn for_quality(quality: Quality) -> Self {
        // In sixteenths of a step: how early each band gives way. Staggering them makes the scale
        // smooth, and the finest bands, where a step saves most, go first.
        const HEAD_START: [i32; 10] = [12, 11, 15, 8, 7, 10, 4, 3, 5, 0];
        let below = i32::from(Quality::DEFAULT.get()) - i32::from(quality.get());
        // Twenty points above the default must take HH1 three steps down.
        let sixteenths = if below < 0 { below * 12 / 5 } else { below };
        Self(std::array::from_fn(|band| {
            let steps = (sixteenths + HEAD_START[band]).div_euclid(16);
            (i32::from(Self::EXAMPLE.0[band]) + steps).clamp(FINEST.into(), COARSEST.into()) as u8
        }))
    }

    /// The table for `quality` that gives the least error for its bytes. [`for_quality`] follows the
    /// specification's example instead, which favours some bands for the eye's sake.
    ///
    /// [`for_quality`]: Self::for_quality
    pub fn balanced(quality: Quality) -> Self {
        // In sixteenths of a step: how much finer than HL1 a band must be for its errors to weigh
        // the same in the picture, from the gain of its synthesis filter. LL3 is finer still, as its
        // errors show as blotches.
        const FINER_BY: [i32; 10] = [0, 1, 7, 10, 11, 13, 23, 24, 26, 30];
        const HL1_AT_DEFAULT: i32 = 8 * 16 + 9;
        let below = i32::from(Quality::DEFAULT.get()) - i32::from(quality.get());
        let hl1 = HL1_AT_DEFAULT + if below < 0 { below * 3 / 2 } else { below };
        Self(FINER_BY.map(|finer| ((hl1 - finer) / 16).clamp(FINEST.into(), COARSEST.into()) as u8))
    }

    /// The factor of `band`, from 6 to 15.
    #[inline]
    pub fn factor(self, band: Band) -> u8 {
        self.0[band as usize]
    }

    /// Where each of a tile's three tables is in `list`, which gets those that it lacks.
    #[doc(hidden)]
    pub fn indices_in(tables: [Self; 3], list: &mut Vec<Self>) -> [u8; 3] {
        tables.map(|table| {
            let known = list.iter().position(|&other| other == table);
            known.unwrap_or_else(|| {
                list.push(table);
                list.len() - 1
            }) as u8
        })
    }

    /// How far a coefficient of each band is shifted to give a fixed-point value.
    #[inline(always)]
    pub(crate) fn shifts(self, fixed_point: FixedPoint) -> [u32; 10] {
        std::array::from_fn(|band| u32::from(self.0[band] - FINEST) + fixed_point.bits())
    }
}

impl Default for QuantTable {
    fn default() -> Self {
        Self::EXAMPLE
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quality_runs_from_coarse_to_fine_through_the_example_table() {
        let table = |value| QuantTable::for_quality(Quality::new(value).unwrap());
        assert_eq!(table(80), QuantTable::default());
        assert_eq!(table(100), QuantTable([6; 10]));
        assert_eq!(table(0), QuantTable([13, 13, 14, 12, 12, 13, 11, 11, 11, 11]));
        for value in 1..=100 {
            let finer = |band| table(value).factor(band) <= table(value - 1).factor(band);
            assert!(Band::ALL.into_iter().all(finer), "quality {value}");
        }
    }

    #[test]
    fn balanced_tables_run_from_coarse_to_all_sixes() {
        assert_eq!(QuantTable::balanced(Quality::MAX), QuantTable([6; 10]));
        assert_eq!(
            QuantTable::balanced(Quality::DEFAULT),
            QuantTable([8, 8, 8, 7, 7, 7, 7, 7, 6, 6])
        );
        assert_eq!(
            QuantTable::balanced(Quality::MIN),
            QuantTable([13, 13, 13, 12, 12, 12, 12, 12, 11, 11])
        );
    }

    #[test]
    fn a_factor_out_of_range_names_its_band() {
        let error = QuantTable::new([6, 6, 6, 6, 5, 6, 6, 6, 6, 6]).unwrap_err();
        assert_eq!(error, Error::QuantOutOfRange { band: Band::Lh2, value: 5 });
    }
}
