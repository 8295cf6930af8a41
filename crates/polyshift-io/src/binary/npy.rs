//! NumPy's `.npy` format.
//!
//! The header is parsed here because `npyz` allocates and multiplies the sizes that a header
//! claims before checking them against the file.

use std::io::{self, Write};

use polyshift_graph::memory::collected;

use super::scalar::Scalar;
use crate::error::{Result, dimensions, fault, quote};
use crate::limits::{Admit, count_values};
use crate::{Array, Values};

pub(crate) const FORMAT: &str = "NumPy array";
pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

/// Enough for the header of any numeric array.
pub(crate) const HEAD_BYTES: u64 = 4096;

/// A header, and whatever follows it.
pub(crate) struct Npy<'a> {
    descr: &'a str,
    pub fortran_order: bool,
    pub shape: Vec<usize>,
    pub data: &'a [u8],
}

struct Dtype {
    scalar: Scalar,
    parts: usize,
    big_endian: bool,
}

pub(crate) fn parse(bytes: &[u8]) -> Result<Npy<'_>> {
    let cut_short = || fault!(Malformed, "the .npy header is cut short or damaged");
    let (length, rest) = match bytes.strip_prefix(MAGIC).ok_or_else(cut_short)? {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        [version @ 4..=255, ..] => {
            return Err(fault!(Unsupported, "this is .npy version {version}; versions 1 to 3 are read"));
        }
        _ => return Err(cut_short()),
    };
    let (header, data) = rest.split_at_checked(length as usize).ok_or_else(cut_short)?;
    let header = str::from_utf8(header).map_err(|_| cut_short())?;
    parse_dictionary(header, data).ok_or_else(cut_short)
}

/// The header is a Python dictionary with three known keys.
fn parse_dictionary<'a>(header: &'a str, data: &'a [u8]) -> Option<Npy<'a>> {
    const QUOTES: [char; 2] = ['\'', '"'];
    let value = |key: &str| {
        let after = header.rsplit_once(key)?.1.strip_prefix(QUOTES)?;
        Some(after.trim_start().strip_prefix(':')?.trim_start())
    };
    let descr = match value("descr")? {
        fields if fields.starts_with('[') => "structured",
        text => text.strip_prefix(QUOTES)?.split_once(QUOTES)?.0,
    };
    let fortran_order = value("fortran_order")?.starts_with("True");
    if !fortran_order && !value("fortran_order")?.starts_with("False") {
        return None;
    }
    let lengths = value("shape")?.strip_prefix('(')?.split_once(')')?.0.trim().split_terminator(',');
    let shape = lengths.map(|n| n.trim().trim_end_matches('L').parse().ok()).collect::<Option<_>>()?;
    Some(Npy { descr, fortran_order, shape, data })
}

impl Npy<'_> {
    pub(crate) fn is_numeric(&self) -> bool {
        self.dtype().is_ok()
    }

    pub(crate) fn is_boolean(&self) -> bool {
        self.descr.ends_with("b1")
    }

    /// Checks the header against the number of bytes that follow it.
    pub(crate) fn check_length(&self, held: u64) -> Result<()> {
        let needed = self.item_size()? as u64 * count_values(&self.shape)? as u64;
        if held == needed {
            return Ok(());
        }
        let cause = if held < needed { "is cut short" } else { "has more after the array" };
        let shape = dimensions(&self.shape);
        Err(fault!(Malformed, "the shape {shape} needs {needed} bytes but there are {held}: the file {cause}"))
    }

    pub(crate) fn to_array(&self, admit: Admit) -> Result<Array> {
        self.check_length(self.data.len() as u64)?;
        admit(&self.shape)?;
        let values = self.unpack(self.data)?;
        if self.fortran_order { Array::from_column_major(&self.shape, values) } else { Array::new(&self.shape, values) }
    }

    /// Values of this header's type.
    pub(crate) fn unpack(&self, bytes: &[u8]) -> Result<Values> {
        let dtype = self.dtype()?;
        let numbers = dtype.scalar.unpack(bytes, dtype.big_endian)?;
        if dtype.parts == 1 {
            return Ok(numbers.into());
        }
        let part = |k: usize| collected(numbers.chunks_exact(2).map(|z| z[k]));
        Ok(Values { real: part(0)?, imaginary: Some(part(1)?) })
    }

    pub(crate) fn item_size(&self) -> Result<usize> {
        self.dtype().map(|dtype| dtype.parts * dtype.scalar.size())
    }

    pub(crate) fn is_complex(&self) -> bool {
        self.dtype().is_ok_and(|dtype| dtype.parts == 2)
    }

    fn dtype(&self) -> Result<Dtype> {
        let (scalar, parts) = match self.descr.trim_start_matches(['<', '>', '|', '=']) {
            "i1" => (Scalar::I8, 1),
            "i2" => (Scalar::I16, 1),
            "i4" => (Scalar::I32, 1),
            "i8" => (Scalar::I64, 1),
            "u1" | "b1" => (Scalar::U8, 1),
            "u2" => (Scalar::U16, 1),
            "u4" => (Scalar::U32, 1),
            "u8" => (Scalar::U64, 1),
            "f2" => (Scalar::F16, 1),
            "f4" => (Scalar::F32, 1),
            "f8" => (Scalar::F64, 1),
            "c8" => (Scalar::F32, 2),
            "c16" => (Scalar::F64, 2),
            "O" => {
                return Err(fault!(
                    Unsupported,
                    "the array holds pickled Python objects; save numbers with astype(float), \
                     or a sparse matrix with scipy.sparse.save_npz"
                ));
            }
            _ => {
                let name = quote(self.descr);
                return Err(fault!(Unsupported, "the dtype {name} is not read; convert it with astype(float)"));
            }
        };
        Ok(Dtype { scalar, parts, big_endian: self.descr.starts_with('>') })
    }
}

/// Writes version 1.0: little-endian doubles in C order, starting at a multiple of 64 bytes.
pub(crate) fn write_header(shape: &[usize], is_complex: bool, out: &mut impl Write) -> io::Result<()> {
    let descr = if is_complex { "<c16" } else { "<f8" };
    let comma = if shape.len() == 1 { "," } else { "" };
    let shape = itertools::join(shape, ", ");
    let header = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({shape}{comma}), }}");
    let preamble = MAGIC.len() + 4;
    let length = (preamble + header.len() + 1).next_multiple_of(64) - preamble;
    out.write_all(&[MAGIC, &[1, 0], &(length as u16).to_le_bytes()].concat())?;
    writeln!(out, "{header:width$}", width = length - 1)
}

pub(crate) fn write_values(values: &Values, out: &mut impl Write) -> io::Result<()> {
    for (at, real) in values.real.iter().enumerate() {
        out.write_all(&real.to_le_bytes())?;
        if let Some(parts) = &values.imaginary {
            out.write_all(&parts[at].to_le_bytes())?;
        }
    }
    Ok(())
}
