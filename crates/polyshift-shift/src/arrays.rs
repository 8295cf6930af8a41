//! Signals that are not held vertex by vertex: slices in column-major order, and the arrays of ndarray and nalgebra.

use std::borrow::Cow;

use crate::{Signal, Value};

/// A slice that holds one channel after another, as Fortran, MATLAB and nalgebra store a matrix. Results come back in
/// the same order.
///
/// A bare slice is read vertex by vertex, and nothing in it could show that it was meant otherwise.
#[derive(Clone, Copy, Debug)]
pub struct ColumnMajor<'a, T> {
    values: &'a [T],
    rows: usize,
}

impl<'a, T: Value> ColumnMajor<'a, T> {
    /// With one row for each vertex.
    pub fn new(values: &'a [T], rows: usize) -> Self {
        Self { values, rows }
    }
}

impl<T: Value> Signal for ColumnMajor<'_, T> {
    type Value = T;
    type Owned = Vec<T>;

    fn values(&self) -> Cow<'_, [T]> {
        transposed(self.values, self.rows).into()
    }

    fn rows(&self) -> Option<usize> {
        Some(self.rows)
    }

    fn with_values(&self, values: Vec<T>) -> Vec<T> {
        transposed(&values, values.len() / self.rows.max(1))
    }
}

/// Keeps the length whatever `run` is, so that a slice which does not fit is refused by its length.
fn transposed<T: Copy>(values: &[T], run: usize) -> Vec<T> {
    let run = run.clamp(1, values.len().max(1));
    (0..run).flat_map(|first| values.iter().skip(first).step_by(run).copied()).collect()
}

/// The leading axes are those of the graphs and any others are channels, whatever the order in memory.
#[cfg(feature = "ndarray")]
impl<T: Value, S: ndarray::Data<Elem = T>, I: ndarray::Dimension> Signal for ndarray::ArrayBase<S, I> {
    type Value = T;
    type Owned = ndarray::Array<T, I>;

    fn values(&self) -> Cow<'_, [T]> {
        self.as_slice().map_or_else(|| self.iter().copied().collect(), Cow::Borrowed)
    }

    fn rows(&self) -> Option<usize> {
        self.shape().first().copied()
    }

    fn with_values(&self, values: Vec<T>) -> Self::Owned {
        ndarray::Array::from_shape_vec(self.raw_dim(), values).expect("a result has as many values as its signal")
    }
}

/// Each row is a vertex and each column a channel.
#[cfg(feature = "nalgebra")]
impl<T, R, C, S> Signal for nalgebra::Matrix<T, R, C, S>
where
    T: Value + nalgebra::Scalar,
    R: nalgebra::Dim,
    C: nalgebra::Dim,
    S: nalgebra::RawStorage<T, R, C>,
    nalgebra::DefaultAllocator: nalgebra::allocator::Allocator<R, C>,
{
    type Value = T;
    type Owned = nalgebra::OMatrix<T, R, C>;

    fn values(&self) -> Cow<'_, [T]> {
        itertools::iproduct!(0..self.nrows(), 0..self.ncols()).map(|at| self[at]).collect()
    }

    fn rows(&self) -> Option<usize> {
        Some(self.nrows())
    }

    fn with_values(&self, values: Vec<T>) -> Self::Owned {
        let (rows, columns) = self.shape_generic();
        nalgebra::OMatrix::from_row_slice_generic(rows, columns, &values)
    }
}
