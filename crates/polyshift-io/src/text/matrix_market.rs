//! Matrix Market files, read loosely as to spacing and case and strictly as to counts.

use foldhash::HashSet;
use itertools::Itertools;
use polyshift_graph::memory::{Grow, check_room, collected};
use rayon::prelude::*;

use super::records::{Kind, Record, Records};
use crate::error::{Result, fault, quote};
use crate::limits::{check_sides, count_values};
use crate::stored::{Entries, Stored};
use crate::{Array, Delimiter, Values};

#[derive(Clone, Copy, PartialEq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
    Hermitian,
}

struct Header<'a> {
    text: &'a str,
    is_coordinate: bool,
    /// The numbers in a value: 0 for a pattern, 1 if real, 2 if complex.
    parts: usize,
    symmetry: Symmetry,
    shape: [usize; 2],
    keeps_gaps: bool,
}

/// The offset of the banner, if it stands among the comments at the top.
pub(crate) fn find_banner(text: &str) -> Option<usize> {
    let mut at = 0;
    for line in text.split_inclusive('\n') {
        let words = line.trim_start().trim_start_matches('%');
        let first = words.trim_start().get(..12);
        if first.is_some_and(|word| word.eq_ignore_ascii_case("matrixmarket")) {
            return Some(at);
        }
        if !matches!(line.trim_start().as_bytes(), [] | [b'%' | b'#' | b'`', ..]) {
            return None;
        }
        at += line.len();
    }
    None
}

pub(crate) fn read(text: &str, banner: usize, keeps_gaps: bool) -> Result<Stored> {
    let line = text[banner..].split_inclusive('\n').next().unwrap_or_default();
    let mut header = Header::parse(text, line, keeps_gaps).map_err(|error| error.at(text, banner))?;
    let records = |start| Records::new(text, start, Some(Delimiter::Space));
    let Some(sizes) = records(banner + line.len()).filled().next() else {
        return Err(fault!(Malformed, "the file ends before its size line").at(text, banner));
    };
    let promised = header.read_sizes(&sizes).map_err(|error| error.at(text, sizes.at))?;

    let pieces: Vec<_> = records(sizes.end).split(None).into_par_iter().map(|piece| header.scan(piece)).collect();
    let mut entries = header.no_entries();
    for piece in pieces {
        let Entries { positions, values, .. } = piece?;
        entries.positions.try_extend(positions)?;
        entries.values.real.try_extend(values.real)?;
        entries.values.imaginary.iter_mut().zip(values.imaginary).try_for_each(|(all, parts)| all.try_extend(parts))?;
    }
    let found = entries.values.real.len();
    if found != promised {
        let cause = if found < promised { "it is cut short" } else { "correct the size line" };
        let error = fault!(Malformed, "the size line promises {promised} entries, but the file has {found}; {cause}");
        return Err(error.at(text, sizes.at));
    }

    if !header.is_coordinate {
        if header.symmetry == Symmetry::General {
            return Ok(Stored::dense(Array::from_column_major(&header.shape, entries.values)?, 1));
        }
        let (n, offset) = (header.shape[0] as u32, u32::from(header.symmetry == Symmetry::Skew));
        entries.positions = collected((0..n).flat_map(|column| (column + offset..n).map(move |row| (row, column))))?;
    }
    if header.parts == 0 {
        // A pattern says where entries are, so a repeat adds nothing.
        entries.positions.par_sort_unstable();
        entries.positions.dedup();
        entries.values.real.truncate(entries.positions.len());
    }
    header.add_mirrors(&mut entries)?;
    Ok(Stored::sparse(entries, 1))
}

impl<'a> Header<'a> {
    fn parse(text: &'a str, banner: &str, keeps_gaps: bool) -> Result<Self> {
        let banner = banner.to_ascii_lowercase().replace('%', " ");
        let words = banner.split_whitespace().collect_vec();
        let unknown =
            |word: &str, known: &str| fault!(Unsupported, "the banner says {}, which is not {known}", quote(word));
        let [_, object, format, field, symmetry, ..] = words[..] else {
            return Err(fault!(
                Malformed,
                "the banner is incomplete; it should read like %%MatrixMarket matrix coordinate real general"
            ));
        };
        if object != "matrix" {
            return Err(unknown(object, "matrix"));
        }
        let is_coordinate = match format {
            "coordinate" => true,
            "array" => false,
            _ => return Err(unknown(format, "coordinate or array")),
        };
        let parts = match field {
            "pattern" if is_coordinate => 0,
            "real" | "double" | "integer" | "unsigned-integer" => 1,
            "complex" => 2,
            _ => return Err(unknown(field, "real, integer, complex or (for coordinates) pattern")),
        };
        let symmetry = match symmetry {
            "general" => Symmetry::General,
            "symmetric" => Symmetry::Symmetric,
            "skew-symmetric" => Symmetry::Skew,
            "hermitian" => Symmetry::Hermitian,
            _ => return Err(unknown(symmetry, "general, symmetric, skew-symmetric or hermitian")),
        };
        Ok(Self { text, is_coordinate, parts, symmetry, shape: [0; 2], keeps_gaps })
    }

    /// Notes the shape, and returns the number of entries that must follow.
    fn read_sizes(&mut self, line: &Record) -> Result<usize> {
        let sizes: Option<Vec<usize>> = line.cells.iter().map(|cell| cell.parse().ok()).collect();
        let (rows, columns, listed) = match (sizes.as_deref(), self.is_coordinate) {
            (Some(&[rows, columns, listed]), true) => (rows, columns, Some(listed)),
            (Some(&[rows, columns]), false) => (rows, columns, None),
            _ => {
                let wanted = if self.is_coordinate { "rows, columns and entries" } else { "rows and columns" };
                let found = quote(&line.cells.join(" "));
                return Err(fault!(Malformed, "the size line must give the numbers of {wanted}, not {found}"));
            }
        };
        check_sides(rows, columns)?;
        self.shape = [rows, columns];
        if self.symmetry != Symmetry::General && rows != columns {
            return Err(fault!(Malformed, "a {rows} × {columns} matrix cannot have the symmetry in its banner"));
        }
        Ok(match (listed, self.symmetry) {
            (Some(listed), _) => listed,
            (None, Symmetry::General) => count_values(&self.shape)?,
            (None, Symmetry::Skew) => (count_values(&self.shape)? - rows) / 2,
            (None, _) => (count_values(&self.shape)? + rows) / 2,
        })
    }

    fn no_entries(&self) -> Entries {
        let values = Values { real: Vec::new(), imaginary: (self.parts == 2).then(Vec::new) };
        Entries { shape: self.shape, positions: Vec::new(), values }
    }

    fn scan(&self, mut records: Records<'a>) -> Result<Entries> {
        let (mut entries, mut record) = (self.no_entries(), Record::default());
        while records.read(&mut record)? {
            if record.kind == Kind::Cells {
                self.read_entry(&record, &mut entries).map_err(|error| error.at(self.text, record.at))?;
            }
        }
        Ok(entries)
    }

    fn read_entry(&self, record: &Record, entries: &mut Entries) -> Result<()> {
        let indices = if self.is_coordinate { 2 } else { 0 };
        if record.cells.len() != indices + self.parts {
            let (wanted, found) = (indices + self.parts, quote(&record.cells.join(" ")));
            return Err(fault!(Malformed, "the banner calls for {wanted} numbers in an entry, but this is {found}"));
        }
        let (position, value) = record.cells.split_at(indices);
        if let [row, column] = position {
            let index = |cell: &str, size| cell.parse().ok().filter(|&n: &u32| (1..=size).contains(&(n as usize)));
            let [rows, columns] = self.shape;
            let (Some(i), Some(j)) = (index(row, rows), index(column, columns)) else {
                let place = quote(&format!("{row} {column}"));
                return Err(fault!(
                    Malformed,
                    "the position {place} is not in a {rows} × {columns} matrix, whose indices count from 1"
                ));
            };
            entries.positions.try_push((i - 1, j - 1))?;
        }
        let part = |index: usize| value.get(index).map(|cell| self.number(cell)).transpose();
        entries.values.push(part(0)?.unwrap_or(1.0), part(1)?)
    }

    fn number(&self, cell: &str) -> Result<f64> {
        // Fortran writes the exponent of a double with a D.
        match cell.parse::<f64>().or_else(|_| cell.replace(['d', 'D'], "e").parse()) {
            Ok(value) if value.is_finite() || (value.is_nan() && self.keeps_gaps) => Ok(value),
            Ok(_) => Err(fault!(NotFinite, "the value is {}; it must be a finite number", quote(cell))),
            Err(_) => Err(fault!(Malformed, "{} is not a number with a decimal point", quote(cell))),
        }
    }

    /// Adds the triangle that the file leaves out. A mirror image that is listed is not doubled.
    fn add_mirrors(&self, entries: &mut Entries) -> Result<()> {
        let (real_sign, imaginary_sign) = match self.symmetry {
            Symmetry::General => return Ok(()),
            Symmetry::Symmetric => (1.0, 1.0),
            Symmetry::Skew => (-1.0, -1.0),
            Symmetry::Hermitian => (1.0, -1.0),
        };
        let Entries { positions, values, .. } = entries;
        let has_both = positions.iter().any(|p| p.0 < p.1) && positions.iter().any(|p| p.0 > p.1);
        let doubtful = if has_both { &positions[..] } else { &[] };
        check_room::<(u32, u32)>(3 * doubtful.len())?;
        let listed: HashSet<_> = doubtful.iter().copied().collect();
        for at in 0..positions.len() {
            let ((row, column), value) = (positions[at], values.get(at));
            if row != column && !listed.contains(&(column, row)) {
                positions.try_push((column, row))?;
                values.push(real_sign * value.re, (self.parts == 2).then_some(imaginary_sign * value.im))?;
            }
        }
        Ok(())
    }
}
