//! Reading some rows of an array or a matrix, and none of the others.

use std::ops::Range;
use std::path::{Path, PathBuf};

use num_complex::Complex64;
use polyshift_graph::memory::{Grow, check_room};

use super::segment::{CHUNK, Segment};
use super::variables::{Variable, choose};
use crate::error::{Result, dimensions, fault, quote};
use crate::limits::count_values;
use crate::options::Role;
use crate::source::split_variable;
use crate::{Array, Values};

/// An `.npy` or uncompressed `.npz` file, from which each of several processes reads its own rows. The limits on
/// sizes hold for what one process reads, and the checksums of an archive are not verified.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("y.npy");
/// use polyshift_io::{Array, RowReader};
///
/// Array::new(&[3, 2], vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0])?.write(&path)?;
/// assert_eq!(RowReader::signal(&path)?.read(1..2)?.real()?, [3.0, 4.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct RowReader {
    pub(crate) path: PathBuf,
    shape: Vec<usize>,
    /// For a dense array, that one alone.
    segments: Vec<(String, Segment)>,
    sparse_format: Option<String>,
}

/// Consecutive rows of a square matrix, from [`RowReader::read_entries`].
#[derive(Debug)]
pub struct MatrixRows {
    first: usize,
    offsets: Vec<usize>,
    columns: Vec<usize>,
    values: Values,
}

impl MatrixRows {
    /// The (column, value) pairs of a row, numbered over the whole matrix; `None` if it was not read. Repeats add.
    pub fn row(&self, row: usize) -> Option<impl Iterator<Item = (usize, Complex64)>> {
        let &[start, end] = self.offsets.get(row.checked_sub(self.first)?..)?.first_chunk()?;
        Some((start..end).map(|at| (self.columns[at], self.values.get(at))))
    }
}

impl RowReader {
    /// Opens a dense array. `data.npz:Y` names one.
    pub fn signal(path: impl AsRef<Path>) -> Result<Self> {
        Self::open(path.as_ref(), Role::Signal).map_err(|error| error.in_file(path.as_ref()))
    }

    /// Opens a square matrix: dense, or SciPy's CSR, CSC or COO. Every process goes through all of a COO file.
    pub fn matrix(path: impl AsRef<Path>) -> Result<Self> {
        Self::open(path.as_ref(), Role::Graph).map_err(|error| error.in_file(path.as_ref()))
    }

    fn open(path: &Path, role: Role) -> Result<Self> {
        let (file, wanted) = split_variable(path);
        let mut reader =
            Self { path: path.into(), shape: Vec::new(), segments: Segment::all(file)?, sparse_format: None };
        if let (Ok(format), Ok(shape), None) = (reader.segment("format"), reader.segment("shape"), wanted) {
            let format: String =
                format.header().data.iter().filter(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect();
            if role != Role::Graph || !["csr", "csc", "coo"].contains(&format.as_str()) {
                let (format, call) = (quote(&format), if role == Role::Graph { "tocsr" } else { "toarray" });
                return Err(fault!(Unsupported, "rows of the sparse format {format} are not read apart; use {call}()"));
            }
            reader.shape = shape.read(0..shape.count()?.min(3))?.real.iter().map(|&n| n as usize).collect();
            reader.sparse_format = Some(format);
        } else {
            let variable = |(name, segment): &(String, Segment)| Variable {
                name: name.clone(),
                shape: (segment.header().is_numeric() || name.is_empty()).then(|| segment.shape.clone()),
            };
            let chosen = choose(&reader.segments.iter().map(variable).collect::<Vec<_>>(), wanted, role)?;
            reader.segments = vec![reader.segments.swap_remove(chosen)];
            reader.segments[0].1.count()?;
            reader.shape = reader.segments[0].1.shape.clone();
        }
        let is_square = matches!(reader.shape[..], [rows, columns] if rows == columns);
        if reader.shape.is_empty() || reader.shape.contains(&0) || (role == Role::Graph && !is_square) {
            let needed = if role == Role::Graph { "a graph needs a square matrix" } else { "a signal needs rows" };
            return Err(fault!(Shape, "{needed}, but this is {}", dimensions(&reader.shape)));
        }
        Ok(reader)
    }

    /// The shape of the whole.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// Whether the values have a complex type.
    pub fn is_complex(&self) -> bool {
        self.segments.iter().any(|segment| segment.1.header().is_complex())
    }

    /// These indices along the first axis of a dense array. Every value must be finite.
    pub fn read(&self, rows: Range<usize>) -> Result<Array> {
        self.read_dense(rows).map_err(|error| error.in_file(&*self.path))
    }

    /// The entries of these rows of a matrix. A CSC file gives its conjugate columns, which are the same if it is
    /// Hermitian.
    pub fn read_entries(&self, rows: Range<usize>) -> Result<MatrixRows> {
        self.check(&rows).and_then(|()| self.entries(rows)).map_err(|error| error.in_file(&*self.path))
    }

    fn check(&self, rows: &Range<usize>) -> Result<()> {
        if rows.start > rows.end || rows.end > self.shape[0] {
            return Err(fault!(Shape, "the rows {rows:?} are not among the {} of the file", self.shape[0]));
        }
        Ok(())
    }

    fn read_dense(&self, rows: Range<usize>) -> Result<Array> {
        self.check(&rows)?;
        if self.sparse_format.is_some() {
            return Err(fault!(Unsupported, "the matrix is sparse, so its rows are read as entries"));
        }
        let (segment, shape) = (&self.segments[0].1, [&[rows.len()], &self.shape[1..]].concat());
        let width: usize = shape[1..].iter().product();
        count_values(&shape)?;
        let array = if segment.header().fortran_order {
            let mut values = segment.read(0..0)?;
            for start in (0..width).map(|column| column * self.shape[0]) {
                let column = segment.read(start + rows.start..start + rows.end)?;
                (0..rows.len()).try_for_each(|at| {
                    values.push(column.real[at], column.imaginary.as_ref().map(|parts| parts[at]))
                })?;
            }
            Array::from_column_major(&shape, values)?
        } else {
            Array::new(&shape, segment.read(rows.start * width..rows.end * width)?)?
        };
        match (0..rows.len() * width).find(|&at| !array.values.get(at).is_finite()) {
            Some(at) => Err(fault!(
                NotFinite,
                "row {}, counting from 0, has a value that is not finite",
                rows.start + at / width
            )),
            None => Ok(array),
        }
    }

    fn entries(&self, rows: Range<usize>) -> Result<MatrixRows> {
        let size = self.shape[0];
        let index = |index: f64| match (0.0..size as f64).contains(&index) && index.fract() == 0.0 {
            true => Ok(index as usize),
            false => Err(fault!(Malformed, "the stored index {index} is outside an axis of length {size}")),
        };
        let mut own =
            MatrixRows { first: rows.start, offsets: vec![0], columns: Vec::new(), values: Values::default() };
        own.offsets.make_room(rows.len())?;
        if let Some(format @ ("csr" | "csc")) = self.sparse_format.as_deref() {
            let (pointers, indices, data) = (self.segment("indptr")?, self.segment("indices")?, self.segment("data")?);
            let starts = pointers.read(rows.start..rows.end + 1)?.real;
            if !starts.is_sorted()
                || starts[0] < 0.0
                || (rows.start == 0 && starts[0] != 0.0)
                || pointers.count()? != size + 1
            {
                return Err(fault!(Malformed, "the index pointers of the sparse matrix are damaged"));
            }
            let span = starts[0] as usize..starts[rows.len()] as usize;
            own.offsets.extend(starts[1..].iter().map(|&end| end as usize - span.start));
            own.values = data.read(span.clone())?;
            own.values.imaginary.iter_mut().flatten().filter(|_| format == "csc").for_each(|part| *part = -*part);
            own.columns.make_room(span.len())?;
            for start in span.clone().step_by(CHUNK) {
                for column in indices.read(start..span.end.min(start + CHUNK))?.real {
                    own.columns.push(index(column)?);
                }
            }
            return Ok(own);
        }

        let mut entries = Vec::new();
        if self.sparse_format.is_some() {
            let data = self.segment("data")?;
            let count = data.count()?;
            let read = |name: &str, axis: usize, span: Range<usize>| match self.segment("coords") {
                Ok(both) => both.read(axis * count + span.start..axis * count + span.end),
                Err(_) => self.segment(name)?.read(span),
            };
            for span in (0..count).step_by(CHUNK).map(|start| start..count.min(start + CHUNK)) {
                let (from, to, values) =
                    (read("row", 0, span.clone())?, read("col", 1, span.clone())?, data.read(span)?);
                for (at, (&row, &column)) in from.real.iter().zip(&to.real).enumerate() {
                    let (row, column) = (index(row)?, index(column)?);
                    entries.try_extend(rows.contains(&row).then(|| (row, column, values.get(at))))?;
                }
            }
            check_room::<(usize, usize, Complex64)>(entries.len())?;
            entries.sort_by_key(|entry| (entry.0, entry.1));
            if data.header().is_boolean() {
                entries.dedup();
            }
        } else {
            let step = (16 * CHUNK).div_ceil(size);
            for start in rows.clone().step_by(step) {
                let block = self.read_dense(start..rows.end.min(start + step))?.values;
                let all = (0..block.real.len()).map(|at| (start + at / size, at % size, block.get(at)));
                entries.try_extend(all.filter(|entry| entry.2 != Complex64::ZERO))?;
            }
        }
        own.offsets.extend(rows.map(|row| entries.partition_point(|entry| entry.0 <= row)));
        own.columns.try_extend(entries.iter().map(|entry| entry.1))?;
        entries.iter().try_for_each(|(.., value)| own.values.push(value.re, (value.im != 0.0).then_some(value.im)))?;
        Ok(own)
    }

    fn segment(&self, name: &str) -> Result<&Segment> {
        let found = self.segments.iter().find(|segment| segment.0 == name);
        found.map(|segment| &segment.1).ok_or_else(|| fault!(Malformed, "the archive lacks the array {name}"))
    }
}
