//! `.npz` archives: a SciPy sparse matrix, or named NumPy arrays.

use std::fmt::Display;
use std::io::{Cursor, Read};

use polyshift_graph::memory::{collected, filled, with_room};
use zip::ZipArchive;

use super::npy::{self, HEAD_BYTES};
use super::variables::{Variable, choose};
use crate::error::{FileError, Result, fault, quote};
use crate::limits::{Admit, check_expansion, check_sides, read_all};
use crate::options::Role;
use crate::stored::{Entries, Stored, checked_index};
use crate::{Array, Values};

pub(crate) fn members(bytes: &[u8]) -> Result<Vec<String>> {
    let zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    (0..zip.len()).filter_map(|index| zip.name_for_index(index)).map(|name| Ok(name.map_err(damaged)?.into())).collect()
}

pub(crate) fn read(bytes: &[u8], wanted: Option<&str>, role: Role, admit: Admit) -> Result<Stored> {
    let zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut archive = Archive { zip, length: bytes.len() };
    if archive.has("format") && archive.has("shape") && wanted.is_none() {
        let mut entries = archive.sparse(admit)?;
        let is_boolean = npy::parse(&archive.bytes("data", HEAD_BYTES)?.0)?.is_boolean();
        let merged = if is_boolean { keep_each_once(&mut entries)? } else { 0 };
        let mut stored = Stored::sparse(entries, 0).called("SciPy sparse matrix");
        stored.reading.merged_edges = merged;
        return Ok(stored);
    }
    let mut variables = Vec::new();
    for index in 0..archive.zip.len() {
        let file = archive.zip.name_for_index(index).transpose().map_err(damaged)?;
        if let Some(name) = file.and_then(|file| file.strip_suffix(".npy").map(str::to_owned)) {
            let head = archive.bytes(&name, HEAD_BYTES)?.0;
            let shape = npy::parse(&head).ok().filter(npy::Npy::is_numeric).map(|npy| npy.shape);
            variables.push(Variable { name, shape });
        }
    }
    let chosen = &variables[choose(&variables, wanted, role)?];
    Ok(Stored::dense(archive.admitted(&chosen.name, admit)?, 0).called(npy::FORMAT).of_variable(&chosen.name))
}

/// True and true make true, not 2. Gives the number of repeats.
fn keep_each_once(entries: &mut Entries) -> Result<usize> {
    let set = entries.positions.iter().zip(&entries.values.real).filter(|entry| *entry.1 != 0.0);
    entries.positions = collected(set.map(|entry| *entry.0))?;
    let listed = entries.positions.len();
    entries.positions.sort_unstable();
    entries.positions.dedup();
    entries.values = filled(1.0, entries.positions.len())?.into();
    Ok(listed - entries.positions.len())
}

struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    length: usize,
}

impl Archive<'_> {
    fn sparse(&mut self, admit: Admit) -> Result<Entries> {
        let shape = match *self.array("shape")?.real()? {
            [rows, columns] if rows >= 0.0 && columns >= 0.0 => [rows as usize, columns as usize],
            _ => return Err(fault!(Unsupported, "the sparse array does not have two axes")),
        };
        check_sides(shape[0], shape[1])?;
        admit(&shape)?;
        // The name is stored as bytes or as UTF-32.
        let head = self.bytes("format", HEAD_BYTES)?.0;
        let letters = npy::parse(&head)?.data.iter().filter(|&&byte| byte != 0);
        match letters.map(|&byte| char::from(byte)).collect::<String>().as_str() {
            format @ ("csr" | "csc") => {
                let (starts, indices) = (self.array("indptr")?, self.array("indices")?);
                let values = self.array("data")?.values;
                Entries::from_compressed(shape, format == "csc", starts.real()?, indices.real()?, values)
            }
            "coo" => self.coordinates(shape),
            "dia" => self.diagonals(shape),
            "bsr" => self.blocks(shape),
            other => Err(fault!(
                Unsupported,
                "the sparse format {} is not read; convert the matrix with tocsr()",
                quote(other)
            )),
        }
    }

    fn coordinates(&mut self, shape: [usize; 2]) -> Result<Entries> {
        let (rows, columns) = if self.has("coords") {
            let mut rows = self.array("coords")?.values.real;
            let columns = collected(rows.drain(rows.len() / 2..))?;
            (rows, columns)
        } else {
            (self.array("row")?.values.real, self.array("col")?.values.real)
        };
        let values = self.array("data")?.values;
        if rows.len() != values.real.len() || columns.len() != values.real.len() {
            return Err(damaged("its rows, columns and values differ in number"));
        }
        let mut positions = with_room(rows.len())?;
        for (row, column) in rows.into_iter().zip(columns) {
            positions.push((checked_index(row, shape[0])?, checked_index(column, shape[1])?));
        }
        Ok(Entries { shape, positions, values })
    }

    /// Row k of the data is the diagonal `offsets[k]`, with each value at the place of its column.
    fn diagonals(&mut self, shape: [usize; 2]) -> Result<Entries> {
        let (offsets, data) = (self.array("offsets")?, self.array("data")?);
        let &[count, length] = data.shape() else { return Err(damaged("its diagonals are not a table")) };
        if count != offsets.real()?.len() {
            return Err(damaged("its offsets and diagonals differ in number"));
        }
        let mut entries = Entries { shape, positions: Vec::new(), values: Values::default() };
        for (diagonal, offset) in offsets.real()?.iter().enumerate() {
            for column in 0..length.min(shape[1]) {
                if let Ok(row) = checked_index(column as f64 - offset, shape[0]) {
                    let value = data.values.get(diagonal * length + column);
                    entries.push(row, column as u32, value.re, data.is_complex().then_some(value.im))?;
                }
            }
        }
        Ok(entries)
    }

    /// Compressed rows of dense blocks.
    fn blocks(&mut self, shape: [usize; 2]) -> Result<Entries> {
        let (starts, indices, mut data) = (self.array("indptr")?, self.array("indices")?, self.array("data")?);
        let (count, [high, wide]) = match *data.shape() {
            [count, high @ (1..), wide @ (1..)] if shape[0].is_multiple_of(high) && shape[1].is_multiple_of(wide) => {
                (count, [high, wide])
            }
            _ => return Err(damaged("its blocks do not tile it")),
        };
        let grid = [shape[0] / high, shape[1] / wide];
        let blocks =
            Entries::from_compressed(grid, false, starts.real()?, indices.real()?, filled(0.0, count)?.into())?;
        let [high, wide] = [high as u32, wide as u32];
        let inside = |&(row, column): &(u32, u32)| {
            (0..high * wide).map(move |at| (row * high + at / wide, column * wide + at % wide))
        };
        let positions = collected(blocks.positions.iter().flat_map(inside))?;
        data.values.real.truncate(positions.len());
        data.values.imaginary.iter_mut().for_each(|parts| parts.truncate(positions.len()));
        Ok(Entries { shape, positions, values: data.values })
    }

    fn has(&self, name: &str) -> bool {
        self.zip.index_for_name(&format!("{name}.npy")).is_some()
    }

    fn array(&mut self, name: &str) -> Result<Array> {
        self.admitted(name, &|_| Ok(()))
    }

    /// Checks the array's header against the archive's directory before expanding the rest.
    fn admitted(&mut self, name: &str, admit: Admit) -> Result<Array> {
        let (head, size) = self.bytes(name, HEAD_BYTES)?;
        let header = npy::parse(&head)?;
        header.check_length(size.saturating_sub((head.len() - header.data.len()) as u64))?;
        check_expansion(self.length, size)?;
        admit(&header.shape)?;
        // Asking for one byte more reaches the end, where the checksum is verified.
        npy::parse(&self.bytes(name, size + 1)?.0)?.to_array(admit)
    }

    /// Up to `limit` bytes of a member, and the size that the directory gives for it.
    fn bytes(&mut self, name: &str, limit: u64) -> Result<(Vec<u8>, u64)> {
        let member = self.zip.by_name(&format!("{name}.npy"));
        let member = member.map_err(|error| damaged(format!("{}: {error}", quote(name))))?;
        let size = member.size();
        Ok((read_all(member.take(limit), size.min(limit), damaged)?, size))
    }
}

fn damaged(cause: impl Display) -> FileError {
    fault!(Malformed, "the archive is damaged or cut short ({cause})")
}
