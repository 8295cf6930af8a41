//! Square sparse matrices in compressed rows.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;

use crate::GraphError;
use crate::assemble::{Mirror, Rows, assemble, collect};
use crate::limits::{check_entries, check_vertices};
use crate::memory::collected;

/// A square real or complex matrix in compressed sparse rows. Cloning shares the storage.
///
/// The columns of each row are sorted and distinct, and every stored value is finite and not zero,
/// so equal matrices have equal storage. The matrix need not be symmetric.
#[derive(Clone, PartialEq)]
pub struct SparseMatrix(Arc<Storage>);

#[derive(PartialEq)]
struct Storage {
    offsets: Vec<usize>,
    columns: Vec<u32>,
    values: Option<Vec<f64>>,
    imaginary: Option<Vec<f64>>,
    has_diagonal: bool,
}

impl Storage {
    fn new(offsets: Vec<usize>, columns: Vec<u32>, values: Option<Vec<f64>>, imaginary: Option<Vec<f64>>) -> Arc<Self> {
        let mut rows = offsets.windows(2).zip(0..);
        let has_diagonal = rows.any(|(ends, row)| columns[ends[0]..ends[1]].contains(&row));
        Arc::new(Self { offsets, columns, values, imaginary, has_diagonal })
    }
}

impl SparseMatrix {
    /// A `size` × `size` matrix from (row, column, value) entries in any order. Repeats add.
    pub fn from_entries(
        size: usize,
        entries: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self, GraphError> {
        let entries = collect(size, entries)?;
        Self::from_real_rows(assemble(size, entries, Mirror::No, |_, _, a, b| Ok(a + b))?)
    }

    /// As [`from_entries`](Self::from_entries), for complex values. The result is real if every
    /// imaginary part is zero.
    pub fn from_complex_entries(
        size: usize,
        entries: impl IntoIterator<Item = (usize, usize, Complex64)>,
    ) -> Result<Self, GraphError> {
        let entries = collect(size, entries)?;
        let mut rows = assemble(size, entries, Mirror::No, |_, _, a, b| Ok(a + b))?;
        rows.drop_zeros();
        let (values, imaginary) =
            (collected(rows.values.iter().map(|z| z.re))?, collected(rows.values.iter().map(|z| z.im))?);
        Self::from_parts(rows.offsets, rows.columns, values, Some(imaginary))
    }

    /// A real matrix from compressed rows: row `i` is `offsets[i]..offsets[i + 1]` of `columns`
    /// and `values`. Without `values`, every entry is 1.
    ///
    /// Nothing is copied if the columns of each row are sorted and distinct. Otherwise they are
    /// sorted, and repeats add.
    pub fn from_csr(offsets: Vec<usize>, columns: Vec<u32>, values: Option<Vec<f64>>) -> Result<Self, GraphError> {
        let size = offsets.len().saturating_sub(1);
        check_vertices(size)?;
        check_entries(columns.len())?;
        check_layout(&offsets, columns.len(), values.as_deref())?;
        let canonical = offsets.par_windows(2).all(|ends| {
            let row = &columns[ends[0]..ends[1]];
            row.is_sorted_by(|a, b| a < b) && row.last().is_none_or(|&last| (last as usize) < size)
        });
        if !canonical {
            let value = |at: usize| values.as_ref().map_or(1.0, |values| values[at]);
            let entries = (0..size)
                .flat_map(|row| (offsets[row]..offsets[row + 1]).map(move |at| (row, at)))
                .map(|(row, at)| (row, columns[at] as usize, value(at)));
            return Self::from_entries(size, entries);
        }
        match values {
            Some(values) => Self::from_real_rows(Rows { offsets, columns, values }),
            None => Ok(Self::from_pattern(offsets, columns)),
        }
    }

    /// The number of rows, which is also the number of columns.
    #[inline]
    pub fn size(&self) -> usize {
        self.0.offsets.len() - 1
    }

    /// Row `i` is `offsets[i]..offsets[i + 1]` of the columns and the values.
    #[inline]
    pub fn offsets(&self) -> &[usize] {
        &self.0.offsets
    }

    /// The column of every stored entry. Each is less than [`size`](Self::size).
    #[inline]
    pub fn columns(&self) -> &[u32] {
        &self.0.columns
    }

    /// The real part of every stored entry, or `None` exactly when every stored entry is 1.
    #[inline]
    pub fn values(&self) -> Option<&[f64]> {
        self.0.values.as_deref()
    }

    /// The imaginary part of every stored entry, or `None` exactly when the matrix is real.
    #[inline]
    pub fn imaginary(&self) -> Option<&[f64]> {
        self.0.imaginary.as_deref()
    }

    /// The columns and real parts of row `i`, in column order.
    ///
    /// # Panics
    ///
    /// If `i` is not less than [`size`](Self::size).
    #[inline]
    pub fn row(&self, i: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        let (columns, values) = (self.columns(), self.values());
        self.span(i).map(move |at| (columns[at] as usize, values.map_or(1.0, |values| values[at])))
    }

    /// Every stored entry as (row, column, value), row by row.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, Complex64)> + '_ {
        (0..self.size())
            .flat_map(move |row| self.span(row).map(move |at| (row, self.0.columns[at] as usize, self.stored(at))))
    }

    /// Whether any entry is stored on the diagonal.
    #[doc(hidden)]
    #[inline]
    pub fn has_diagonal(&self) -> bool {
        self.0.has_diagonal
    }

    /// Whether the real parts of each row are those of the one before, turned by one place.
    #[doc(hidden)]
    pub fn is_circulant(&self) -> bool {
        const ROWS_PER_TASK: usize = 1 << 10;
        let (size, columns, width) = (self.size(), self.columns(), self.span(0).len());
        let turns = |row: usize| {
            let wraps = self.row(0).filter(|entry| row + entry.0 >= size).count();
            let turned = self.row(0).cycle().skip(width - wraps).take(width);
            self.row(row).eq(turned.map(|(step, value)| ((row + step) % size, value)))
        };
        // Away from where entries wrap around, one loop compares many rows.
        let slides = |rows: Range<usize>| {
            let entries = self.offsets()[rows.start]..self.offsets()[rows.end];
            let (ends, columns) = (&self.offsets()[rows.start..=rows.end], &columns[entries.clone()]);
            ends.iter().zip(&ends[1..]).fold(true, |all, (start, end)| all & (end - start == width))
                && columns.iter().zip(&columns[width..]).fold(true, |all, (a, b)| all & (a + 1 == *b))
                && self.values().is_none_or(|all| {
                    all[entries.start + width..entries.end] == all[entries.start..entries.end - width]
                })
        };
        let holds = |task: usize| {
            let mut rows = task * ROWS_PER_TASK..size.min((task + 1) * ROWS_PER_TASK);
            turns(rows.start) && (slides(rows.clone()) || rows.all(turns))
        };
        // Most graphs fail at once, without waking a thread.
        columns.len() == size * width
            && turns(size / 2)
            && (0..size.div_ceil(ROWS_PER_TASK)).into_par_iter().with_min_len(16).all(holds)
    }

    /// The real parts off the diagonal; `None` if the diagonal is empty already.
    #[doc(hidden)]
    pub fn off_diagonal(&self) -> Option<Self> {
        self.0.has_diagonal.then(|| {
            let stored = self.columns().len();
            let (mut offsets, mut columns) = (vec![0], Vec::with_capacity(stored));
            let mut values = self.values().map(|_| Vec::with_capacity(stored));
            for row in 0..self.size() {
                for (column, value) in self.row(row).filter(|entry| entry.0 != row && entry.1 != 0.0) {
                    columns.push(column as u32);
                    values.iter_mut().for_each(|values| values.push(value));
                }
                offsets.push(columns.len());
            }
            Self(Storage::new(offsets, columns, values.filter(|values| values.iter().any(|&v| v != 1.0)), None))
        })
    }

    #[inline]
    pub(crate) fn span(&self, row: usize) -> Range<usize> {
        self.0.offsets[row]..self.0.offsets[row + 1]
    }

    #[inline]
    pub(crate) fn stored(&self, at: usize) -> Complex64 {
        Complex64::new(
            self.values().map_or(1.0, |values| values[at]),
            self.imaginary().map_or(0.0, |values| values[at]),
        )
    }

    #[inline]
    pub(crate) fn get(&self, row: usize, column: usize) -> Complex64 {
        let span = self.span(row);
        match self.0.columns[span.clone()].binary_search(&(column as u32)) {
            Ok(at) => self.stored(span.start + at),
            Err(_) => Complex64::ZERO,
        }
    }

    /// The row and column of a stored entry.
    pub(crate) fn locate(&self, at: usize) -> (usize, usize) {
        (self.0.offsets.partition_point(|&start| start <= at) - 1, self.0.columns[at] as usize)
    }

    /// The caller guarantees sorted, distinct columns that are in range.
    pub(crate) fn from_pattern(offsets: Vec<usize>, columns: Vec<u32>) -> Self {
        Self(Storage::new(offsets, columns, None, None))
    }

    pub(crate) fn from_real_rows(mut rows: Rows<f64>) -> Result<Self, GraphError> {
        rows.drop_zeros();
        Self::from_parts(rows.offsets, rows.columns, rows.values, None)
    }

    fn from_parts(
        offsets: Vec<usize>,
        columns: Vec<u32>,
        values: Vec<f64>,
        imaginary: Option<Vec<f64>>,
    ) -> Result<Self, GraphError> {
        let imaginary = imaginary.filter(|parts| parts.iter().any(|&part| part != 0.0));
        let values = Some(values).filter(|v| imaginary.is_some() || v.iter().any(|&v| v != 1.0));
        let matrix = Self(Storage::new(offsets, columns, values, imaginary));
        for parts in [matrix.values(), matrix.imaginary()].into_iter().flatten() {
            if let Some(at) = parts.iter().position(|part| !part.is_finite()) {
                let (row, column) = matrix.locate(at);
                return Err(GraphError::NotFinite { row, column, value: parts[at] });
            }
        }
        Ok(matrix)
    }
}

fn check_layout(offsets: &[usize], stored: usize, values: Option<&[f64]>) -> Result<(), GraphError> {
    let (first, last) = (offsets[0], offsets[offsets.len() - 1]);
    let fault = if first != 0 || last != stored {
        format!("offsets run from {first} to {last}; they must run from 0 to {stored}")
    } else if let Some(row) = offsets.windows(2).position(|ends| ends[0] > ends[1]) {
        format!("offsets must not decrease, but row {row} ends before it starts")
    } else if let Some(values) = values.filter(|values| values.len() != stored) {
        format!("there are {} values for {stored} columns; give one for each", values.len())
    } else {
        return Ok(());
    };
    Err(GraphError::invalid(fault))
}

/// A summary, because a matrix may hold billions of entries.
impl fmt::Debug for SparseMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SparseMatrix")
            .field("size", &self.size())
            .field("stored", &self.columns().len())
            .field("first", &self.entries().take(16).collect::<Vec<_>>())
            .finish()
    }
}
