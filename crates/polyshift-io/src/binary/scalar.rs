//! Packed numbers of any width and byte order.

use polyshift_graph::memory::collected;

use crate::error::Result;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scalar {
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    F16,
    F32,
    F64,
}

impl Scalar {
    pub(crate) fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 | Self::F16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    /// Every whole number in `bytes`, converted to `f64`.
    pub(crate) fn unpack(self, bytes: &[u8], big_endian: bool) -> Result<Vec<f64>> {
        match self {
            Self::I8 => unpack(bytes, big_endian, |b| i8::from_le_bytes(b).into()),
            Self::I16 => unpack(bytes, big_endian, |b| i16::from_le_bytes(b).into()),
            Self::I32 => unpack(bytes, big_endian, |b| i32::from_le_bytes(b).into()),
            Self::I64 => unpack(bytes, big_endian, |b| i64::from_le_bytes(b) as f64),
            Self::U8 => unpack(bytes, big_endian, |b| u8::from_le_bytes(b).into()),
            Self::U16 => unpack(bytes, big_endian, |b| u16::from_le_bytes(b).into()),
            Self::U32 => unpack(bytes, big_endian, |b| u32::from_le_bytes(b).into()),
            Self::U64 => unpack(bytes, big_endian, |b| u64::from_le_bytes(b) as f64),
            Self::F16 => unpack(bytes, big_endian, |b| half_precision(u16::from_le_bytes(b))),
            Self::F32 => unpack(bytes, big_endian, |b| f32::from_le_bytes(b).into()),
            Self::F64 => unpack(bytes, big_endian, f64::from_le_bytes),
        }
    }
}

fn unpack<const N: usize>(bytes: &[u8], big_endian: bool, convert: impl Fn([u8; N]) -> f64) -> Result<Vec<f64>> {
    let number = |mut packed: [u8; N]| {
        if big_endian {
            packed.reverse();
        }
        convert(packed)
    };
    Ok(collected(bytes.as_chunks().0.iter().copied().map(number))?)
}

/// IEEE 754 binary16: a sign, 5 bits of exponent with bias 15, and 10 bits of fraction.
fn half_precision(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3FF) / 1024.0;
    let magnitude = match i32::from(bits >> 10 & 0x1F) {
        0 => fraction * 2f64.powi(-14),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}
