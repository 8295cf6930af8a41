//! The numbers that signals and vectors hold.

use num_complex::Complex;

/// The floating-point type of a vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// `f32`.
    Single,
    /// `f64`.
    Double,
}

impl Precision {
    /// The distance from 1 to the next number.
    pub fn epsilon(self) -> f64 {
        match self {
            Self::Single => f32::EPSILON.into(),
            Self::Double => f64::EPSILON,
        }
    }
}

/// A signal's values as reals.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Values<'a> {
    /// In `f32`.
    Single(&'a [f32]),
    /// In `f64`.
    Double(&'a [f64]),
}

/// A signal's values as reals, for writing.
#[derive(Debug)]
#[non_exhaustive]
pub enum ValuesMut<'a> {
    /// In `f32`.
    Single(&'a mut [f32]),
    /// In `f64`.
    Double(&'a mut [f64]),
}

/// A number that is stored as one or two reals.
#[diagnostic::on_unimplemented(message = "a signal cannot hold `{Self}`; use `f64`, `f32` or `Complex` of either")]
pub trait Reals: bytemuck::Pod {
    /// How many.
    const PARTS: usize;

    /// The values as reals, with each imaginary part after its real part.
    fn reals(values: &[Self]) -> Values<'_>;

    /// The same view, for writing.
    fn reals_mut(values: &mut [Self]) -> ValuesMut<'_>;
}

macro_rules! reals {
    ($type:ty, $variant:ident, $parts:literal) => {
        impl Reals for $type {
            const PARTS: usize = $parts;

            fn reals(values: &[Self]) -> Values<'_> {
                Values::$variant(bytemuck::cast_slice(values))
            }

            fn reals_mut(values: &mut [Self]) -> ValuesMut<'_> {
                ValuesMut::$variant(bytemuck::cast_slice_mut(values))
            }
        }
    };
}

reals!(f64, Double, 1);
reals!(f32, Single, 1);
reals!(Complex<f64>, Double, 2);
reals!(Complex<f32>, Single, 2);
