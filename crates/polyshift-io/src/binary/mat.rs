//! MATLAB's level 5 format, as written by `save -v6` and `save -v7`.
//!
//! It is parsed here because `matfile` leaves out sparse variables without saying so.

use std::borrow::Cow;
use std::io::Read;

use flate2::read::ZlibDecoder;

use super::mat_hdf5;
use super::scalar::Scalar;
use super::variables::{MAX_MEMBERS, Variable, check_members, choose, needs_members};
use crate::error::{FileError, Result, fault};
use crate::limits::{Admit, MAX_AXES, check_expansion, check_nesting, check_sides, count_values, read_all};
use crate::options::Role;
use crate::stored::{Entries, Stored};
use crate::{Array, Values};

pub(crate) const FORMAT: &str = "MATLAB";

const FILE_HEADER: usize = 128;
const TAG: usize = 8;
/// Enough for the flags, dimensions and name of a variable.
const HEAD_BYTES: u64 = 1024;

/// MATLAB's own limit on the name of a field.
const MAX_NAME: usize = 64;

const MATRIX: u32 = 14;
const DOUBLE: u32 = 9;
const COMPRESSED: u32 = 15;

const CELL_CLASS: u32 = 1;
const STRUCT_CLASS: u32 = 2;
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

pub(crate) fn read(bytes: Vec<u8>, wanted: Option<&str>, role: Role, admit: Admit) -> Result<Stored> {
    let big_endian = match bytes.get(124..FILE_HEADER) {
        Some(b"\0\x01IM") => false,
        Some(b"\x01\0MI") => true,
        _ => return Ok(mat_hdf5::read(bytes, wanted, role, admit)?.called(FORMAT)),
    };
    let mut file = Elements { bytes: &bytes[FILE_HEADER..], big_endian };
    let (mut variables, mut elements, mut containers) = (Vec::new(), Vec::new(), Vec::new());
    while !file.bytes.is_empty() {
        let element = file.next()?;
        let head = file.contents(element, Some(HEAD_BYTES))?;
        let Head { flags, shape, name } = Elements { bytes: &head, big_endian }.head()?;
        // A nameless variable holds MATLAB's own bookkeeping.
        if !name.is_empty() {
            containers.extend(matches!(flags & 0xFF, CELL_CLASS | STRUCT_CLASS).then_some(variables.len()));
            variables.push(Variable { name, shape: is_numeric(flags).then_some(shape) });
            elements.push(element);
        }
    }
    containers.retain(|&at| needs_members(&variables, at, wanted, role));
    let (mut opened, mut expanded) = (Vec::new(), 0);
    for &at in &containers {
        opened.push(file.contents(elements[at], None)?);
        expanded += opened[opened.len() - 1].len() as u64;
        check_expansion(bytes.len(), expanded)?;
    }
    for (&at, contents) in containers.iter().zip(&opened) {
        let mut members = Vec::new();
        Elements { bytes: contents, big_endian }.list_members(&variables[at].name, 1, &mut members)?;
        for (variable, contents) in members {
            variables.push(variable);
            elements.push((MATRIX, contents));
        }
    }
    let chosen = choose(&variables, wanted, role)?;
    variables[chosen].shape.as_deref().map_or(Ok(()), admit)?;
    let contents = file.contents(elements[chosen], None)?;
    Ok(Elements { bytes: &contents, big_endian }.variable()?.called(FORMAT).of_variable(&variables[chosen].name))
}

fn is_numeric(flags: u32) -> bool {
    (SPARSE_CLASS..=LAST_NUMERIC_CLASS).contains(&(flags & 0xFF))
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
    /// Lists the numeric arrays in a struct or cell, under names such as `G.W`, `C{2}` and `S(2).W`.
    fn list_members(mut self, path: &str, depth: usize, found: &mut Vec<(Variable, &'a [u8])>) -> Result<()> {
        check_nesting(depth)?;
        let whole = self.bytes;
        let Head { flags, shape, .. } = self.head()?;
        let fields: Vec<_> = match flags & 0xFF {
            CELL_CLASS => Vec::new(),
            STRUCT_CLASS => {
                let length = self.numbers()?.first().map_or(1, |&length| length as usize).max(1);
                let names = self.next()?.1.chunks(length).map(|name| &name[..name.len().min(MAX_NAME)]);
                let names =
                    names.take(MAX_MEMBERS).map(|name| name.split(|&byte| byte == 0).next().unwrap_or_default());
                names.map(String::from_utf8_lossy).collect()
            }
            _ => {
                found.extend(is_numeric(flags).then(|| (Variable { name: path.into(), shape: Some(shape) }, whole)));
                return check_members(found.len());
            }
        };
        let is_single = shape.iter().all(|&n| n == 1);
        let mut index = 0;
        while !self.bytes.is_empty() {
            let name = match fields.len() {
                0 => format!("{path}{{{}}}", index + 1),
                count if is_single => format!("{path}.{}", fields[index % count]),
                count => format!("{path}({}).{}", index / count + 1, fields[index % count]),
            };
            // An empty array has no header.
            if let (MATRIX, bytes @ [_, ..]) = self.next()? {
                Self { bytes, ..self }.list_members(&name, depth + 1, found)?;
            }
            index += 1;
        }
        Ok(())
    }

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
        let used = starts.last().map_or(0, |&count| count as usize);
        let values = match ahead.next()? {
            (DOUBLE, bytes) if is_logical && bytes.iter().take(used).all(|&byte| byte == 1) => {
                Scalar::U8.unpack(bytes, false)?.into()
            }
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
            DOUBLE => Scalar::F64,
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
