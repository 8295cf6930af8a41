use std::borrow::Cow;

use faer::{Col, ColRef, Mat, MatRef};
use num_complex::Complex;
use polyshift_kernel::Reals;

/// Values on the vertices: one or more channels of real or complex numbers.
///
/// In a slice the channels of a vertex lie together, and their number is the length over the number of vertices.
/// In a matrix each row is a vertex and each column a channel, whatever its order in memory, so pass the matrix and not
/// its slice; for a bare slice of columns there is [`ColumnMajor`](crate::ColumnMajor). On a product the rows may also
/// be the vertices of the first factor. Results come back in the form that went in.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a signal",
    note = "a signal is a slice, `Vec`, array or faer matrix of `f64`, `f32` or `Complex` values, passed by reference",
    note = "the features `ndarray` and `nalgebra` add the arrays of those crates",
    note = "integers are not values: write `1.0` for `1`"
)]
pub trait Signal {
    /// The type of one value.
    type Value: Value;
    /// What results of the same shape are returned as.
    type Owned;

    /// All values, vertex by vertex.
    fn values(&self) -> Cow<'_, [Self::Value]>;

    /// The number of vertices, if the type states it.
    fn rows(&self) -> Option<usize> {
        None
    }

    /// A signal of this shape with other values, given in the order of [`values`](Self::values).
    fn with_values(&self, values: Vec<Self::Value>) -> Self::Owned;
}

/// A number in a signal: `f64`, `f32`, or a `Complex` of either.
#[diagnostic::on_unimplemented(
    message = "a signal cannot hold `{Self}`",
    label = "values must be `f64`, `f32` or `Complex` of either",
    note = "write `1.0` for `1`, or convert integers with `as f64`"
)]
pub trait Value: Reals + Send + Sync + std::fmt::Debug + sealed::Sealed {
    /// Whether the type has an imaginary part.
    const COMPLEX: bool;

    /// The value in the widest type.
    fn to_complex(self) -> Complex<f64>;

    /// The nearest value of this type; a real type drops the imaginary part.
    fn from_complex(value: Complex<f64>) -> Self;
}

mod sealed {
    #[diagnostic::on_unimplemented(message = "a signal cannot hold `{Self}`; use `f64`, `f32` or `Complex` of either")]
    pub trait Sealed {}
}

macro_rules! value {
    ($type:ty, $complex:literal, $widen:expr, $narrow:expr) => {
        impl sealed::Sealed for $type {}

        impl Value for $type {
            const COMPLEX: bool = $complex;

            fn to_complex(self) -> Complex<f64> {
                $widen(self)
            }

            fn from_complex(value: Complex<f64>) -> Self {
                $narrow(value)
            }
        }
    };
}

value!(f64, false, Complex::from, |z: Complex<f64>| z.re);
value!(f32, false, |x| Complex::from(f64::from(x)), |z: Complex<f64>| z.re as f32);
value!(Complex<f64>, true, std::convert::identity, std::convert::identity);
value!(Complex<f32>, true, |z: Self| Complex::new(z.re.into(), z.im.into()), |z: Complex<f64>| {
    Complex::new(z.re as f32, z.im as f32)
});

macro_rules! flat_signal {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        impl<T: Value, $($generics)*> Signal for $type {
            type Value = T;
            type Owned = Vec<T>;

            fn values(&self) -> Cow<'_, [T]> {
                Cow::Borrowed(&self[..])
            }

            fn with_values(&self, values: Vec<T>) -> Vec<T> {
                values
            }
        }
    )*};
}

flat_signal!([] [T], [] Vec<T>, [const N: usize] [T; N]);

macro_rules! vector_valued_signal {
    ($($type:ty),*) => {$(
        impl<T: Value, const C: usize> Signal for $type {
            type Value = T;
            type Owned = Vec<[T; C]>;

            fn values(&self) -> Cow<'_, [T]> {
                Cow::Borrowed(self.as_flattened())
            }

            fn rows(&self) -> Option<usize> {
                Some(self.len())
            }

            fn with_values(&self, values: Vec<T>) -> Vec<[T; C]> {
                values.as_chunks().0.to_vec()
            }
        }
    )*};
}

vector_valued_signal!([[T; C]], Vec<[T; C]>);

macro_rules! faer_signal {
    ($($type:ty => $owned:ty, $entry:expr, $build:expr;)*) => {$(
        impl<T: Value> Signal for $type {
            type Value = T;
            type Owned = $owned;

            fn values(&self) -> Cow<'_, [T]> {
                (0..self.nrows()).flat_map(|i| (0..self.ncols()).map(move |j| self[$entry(i, j)])).collect()
            }

            fn rows(&self) -> Option<usize> {
                Some(self.nrows())
            }

            fn with_values(&self, values: Vec<T>) -> $owned {
                $build(self.nrows(), self.ncols(), &values[..])
            }
        }
    )*};
}

faer_signal! {
    Mat<T> => Mat<T>, |i, j| (i, j), matrix;
    MatRef<'_, T> => Mat<T>, |i, j| (i, j), matrix;
    Col<T> => Col<T>, |i, _| i, column;
    ColRef<'_, T> => Col<T>, |i, _| i, column;
}

fn matrix<T: Copy>(rows: usize, columns: usize, values: &[T]) -> Mat<T> {
    Mat::from_fn(rows, columns, |i, j| values[i * columns + j])
}

fn column<T: Copy>(rows: usize, _: usize, values: &[T]) -> Col<T> {
    Col::from_fn(rows, |i| values[i])
}

impl<S: Signal + ?Sized> Signal for &S {
    type Value = S::Value;
    type Owned = S::Owned;

    fn values(&self) -> Cow<'_, [S::Value]> {
        S::values(self)
    }

    fn rows(&self) -> Option<usize> {
        S::rows(self)
    }

    fn with_values(&self, values: Vec<S::Value>) -> S::Owned {
        S::with_values(self, values)
    }
}
