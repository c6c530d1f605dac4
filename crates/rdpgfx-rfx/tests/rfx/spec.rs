//! The worked examples of MS-RDPRFX section 4 and of the RLGR3 article, at each stage they print.

mod caps;
mod color;
mod entropy;
mod example;
mod messages;
mod wavelet;
