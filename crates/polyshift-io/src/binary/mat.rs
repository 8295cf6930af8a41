//! MATLAB's level 5 format, as written by `save -v6` and `save -v7`.
//!
//! It is parsed here because `matfile` leaves out sparse variables without saying so.

use std::borrow::Cow;
use std::io::Read;

use flate2::read::ZlibDecoder;

use super::scalar::Scalar;
use crate::error::{FileError, Result, fault};
use crate::limits::{Admit, MAX_AXES, check_expansion, check_sides, count_values, read_all};
use crate::options::Role;
use crate::stored::{Entries, Stored, Variable, choose};
use crate::{Array, Values};

const FILE_HEADER: usize = 128;
const TAG: usize = 8;
/// Enough for the flags, dimensions and name of a variable.
const HEAD_BYTES: u64 = 1024;

const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

const SPARSE_CLASS: u32 = 5;
const LAST_NUMERIC_CLASS: u32 = 15;
/// Tables, strings and graph objects, whose headers have no dimensions.
const OPAQUE_CLASS: u32 = 17;
const LOGICAL_FLAG: u32 = 0x200;
const COMPLEX_FLAG: u32 = 0x800;

pub(crate) fn is_mat(bytes: &[u8]) -> bool {
    matches!(bytes.get(124..FILE_HEADER), Some(b"\0\x01IM" | b"\x01\0MI" | b"\0\x02IM" | b"\x02\0MI"))
        || bytes.starts_with(b"MATLAB 7.3 MAT-file")
}

pub(crate) fn read(bytes: &[u8], wanted: Option<&str>, role: Role, admit: Admit) -> Result<Stored> {
    let big_endian = match bytes.get(124..FILE_HEADER) {
        Some(b"\0\x01IM") => false,
        Some(b"\x01\0MI") => true,
        _ => {
            return Err(fault!(
                Unsupported,
                "this is a MATLAB v7.3 file, which is HDF5; save it again with save(..., '-v7')"
            ));
        }
    };
    let mut file = Elements { bytes: &bytes[FILE_HEADER..], big_endian };
    let (mut variables, mut elements) = (Vec::new(), Vec::new());
    while !file.bytes.is_empty() {
        let element = file.next()?;
        let head = file.contents(element, Some(HEAD_BYTES))?;
        let Head { flags, shape, name } = Elements { bytes: &head, big_endian }.head()?;
        // A nameless variable holds MATLAB's own bookkeeping.
        if !name.is_empty() {
            let is_numeric = (SPARSE_CLASS..=LAST_NUMERIC_CLASS).contains(&(flags & 0xFF));
            variables.push(Variable { name, shape: is_numeric.then_some(shape) });
            elements.push(element);
        }
    }
    let chosen = choose(&variables, wanted, role)?;
    variables[chosen].shape.as_deref().map_or(Ok(()), admit)?;
    let contents = file.contents(elements[chosen], None)?;
    Elements { bytes: &contents, big_endian }.variable()
}

/// A type code and its data.
type Element<'a> = (u32, &'a [u8]);

/// A run of tagged elements.
struct Elements<'a> {
    bytes: &'a [u8],
    big_endian: bool,
}

struct Head {
    flags: u32,
    shape: Vec<usize>,
    name: String,
}

impl<'a> Elements<'a> {
    fn variable(mut self) -> Result<Stored> {
        let Head { flags, shape, .. } = self.head()?;
        if flags & 0xFF != SPARSE_CLASS {
            count_values(&shape)?;
            let array = Array::new(&shape, self.values(flags)?).map_err(|error| damaged(&error.to_string()))?;
            return Ok(Stored::dense(Array::from_column_major(&shape, array.values)?, 1));
        }
        let &[rows, columns] = shape.as_slice() else {
            return Err(damaged("a sparse variable does not have two axes"));
        };
        check_sides(rows, columns)?;
        let (indices, starts) = (self.numbers()?, self.numbers()?);
        // MATLAB stores the ones of a logical matrix as bytes, under a tag that may say double.
        let is_logical = flags & LOGICAL_FLAG != 0;
        let mut ahead = Self { ..self };
        let values = match ahead.next()? {
            (_, bytes) if is_logical && bytes.len() <= indices.len() => Scalar::U8.unpack(bytes, false)?.into(),
            _ => self.values(flags)?,
        };
        let entries = Entries::from_compressed([rows, columns], true, &starts, &indices, values)?;
        Ok(Stored::sparse(entries, 1))
    }

    fn head(&mut self) -> Result<Head> {
        let flags = self.next()?.1;
        let flags = self.word(flags, 0)?;
        let lengths = if flags & 0xFF == OPAQUE_CLASS { Vec::new() } else { self.numbers()? };
        if lengths.len() > MAX_AXES || lengths.iter().any(|&n| n < 0.0) {
            return Err(damaged("a variable has impossible dimensions"));
        }
        let shape = lengths.into_iter().map(|n| n as usize).collect();
        Ok(Head { flags, shape, name: String::from_utf8_lossy(self.next()?.1).into_owned() })
    }

    fn values(&mut self, flags: u32) -> Result<Values> {
        let real = self.numbers()?;
        let imaginary = (flags & COMPLEX_FLAG != 0).then(|| self.numbers()).transpose()?;
        if imaginary.as_ref().is_some_and(|parts| parts.len() != real.len()) {
            return Err(damaged("real and imaginary parts differ in number"));
        }
        Ok(Values { real, imaginary })
    }

    fn numbers(&mut self) -> Result<Vec<f64>> {
        let (code, bytes) = self.next()?;
        let scalar = match code {
            1 => Scalar::I8,
            2 => Scalar::U8,
            3 => Scalar::I16,
            4 => Scalar::U16,
            5 => Scalar::I32,
            6 => Scalar::U32,
            7 => Scalar::F32,
            9 => Scalar::F64,
            12 => Scalar::I64,
            13 => Scalar::U64,
            _ => return Err(damaged(&format!("type {code} stands where numbers belong"))),
        };
        count_values(&[bytes.len() / scalar.size()])?;
        scalar.unpack(bytes, self.big_endian)
    }

    /// The elements inside a variable: all of them, or those in its first `limit` bytes.
    fn contents(&self, (code, bytes): Element<'a>, limit: Option<u64>) -> Result<Cow<'a, [u8]>> {
        match code {
            MATRIX => return Ok(bytes.into()),
            COMPRESSED => {}
            _ => return Err(damaged(&format!("type {code} stands where a variable belongs"))),
        }
        let broken = |error: std::io::Error| damaged(&error.to_string());
        let mut stream = ZlibDecoder::new(bytes);
        let mut tag = [0; TAG];
        stream.read_exact(&mut tag).map_err(broken)?;
        let size = u64::from(self.word(&tag, 4)?);
        if limit.is_none() {
            check_expansion(bytes.len(), size)?;
        }
        // Asking for one byte more reaches the end, where the checksum is verified.
        let contents = read_all(stream.take(limit.unwrap_or(size + 1)), limit.unwrap_or(size), broken)?;
        if limit.is_none() && contents.len() as u64 > size {
            return Err(damaged("a variable is longer than its header says"));
        }
        Ok(contents.into())
    }

    fn next(&mut self) -> Result<Element<'a>> {
        let first = self.word(self.bytes, 0)?;
        // Up to four bytes of data may share the tag, with their count in the upper half.
        let (code, start, length) = match first >> 16 {
            0 => (first, TAG, self.word(self.bytes, 4)? as usize),
            length @ 1..=4 => (first & 0xFFFF, 4, length as usize),
            _ => return Err(damaged("a tag is not valid")),
        };
        let held = self.bytes.len() - start;
        if length > held {
            return Err(damaged(&format!("an element claims {length} bytes but {held} remain")));
        }
        let data = &self.bytes[start..start + length];
        let end = (start + length).next_multiple_of(if code == COMPRESSED { 1 } else { TAG });
        self.bytes = self.bytes.get(end..).unwrap_or_default();
        Ok((code, data))
    }

    fn word(&self, bytes: &[u8], at: usize) -> Result<u32> {
        let word = bytes.get(at..).and_then(<[u8]>::first_chunk);
        let word = *word.ok_or_else(|| damaged("it ends inside a tag"))?;
        Ok(if self.big_endian { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) })
    }
}

fn damaged(cause: &str) -> FileError {
    fault!(Malformed, "the file is damaged or cut short ({cause})")
}
