//! The number types that a polynomial can be built over.

use std::fmt::{self, Debug, Display, LowerExp};
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_complex::Complex;
use serde::{Serialize, de::DeserializeOwned};

/// The type of a polynomial's coefficients: `f32`, `f64`, `Complex<f32>` or `Complex<f64>`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the coefficient of a polynomial",
    note = "coefficients are f32, f64, Complex<f32> or Complex<f64>: write `2.0` rather than `2`"
)]
pub trait Coefficient:
    sealed::Number
    + Copy
    + Debug
    + PartialEq
    + Send
    + Sync
    + Serialize
    + DeserializeOwned
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + 'static
{
}

pub(crate) mod sealed {
    use super::{Complex, fmt};

    /// What the crate needs of a coefficient. Private, so that the list of types stays closed.
    pub trait Number: Sized {
        const NOUGHT: Self;
        const UNIT: Self;
        const HAS_IMAGINARY_PART: bool;
        const LEAST_NORMAL: f64;
        fn to_c64(self) -> Complex<f64>;
        /// Rounds to this type; a real type ignores the imaginary part.
        fn from_c64(value: Complex<f64>) -> Self;
        /// Reads a real literal, rounding once.
        fn read_real(text: &str) -> Option<Self>;
        /// Writes one part of a coefficient with the fewest digits that read back the same.
        fn write_real(part: f64, f: &mut fmt::Formatter<'_>) -> fmt::Result;
        /// Division that does not square the divisor's magnitude.
        fn divided_by(self, divisor: Self) -> Self;
    }
}

/// Writes plain digits for everyday magnitudes and an exponent otherwise.
pub(crate) fn write_number<R>(value: R, f: &mut fmt::Formatter<'_>) -> fmt::Result
where
    R: Copy + Display + LowerExp + Into<f64>,
{
    let magnitude = value.into().abs();
    let plain = magnitude == 0.0 || (1e-5..1e16).contains(&magnitude);
    match (plain, f.precision()) {
        (true, None) => write!(f, "{value}"),
        (true, Some(digits)) => write!(f, "{value:.digits$}"),
        (false, None) => write!(f, "{value:e}"),
        (false, Some(digits)) => write!(f, "{value:.digits$e}"),
    }
}

macro_rules! coefficients {
    ($($real:ty),*) => {$(
        impl Coefficient for $real {}
        impl sealed::Number for $real {
            const NOUGHT: Self = 0.0;
            const UNIT: Self = 1.0;
            const HAS_IMAGINARY_PART: bool = false;
            const LEAST_NORMAL: f64 = <$real>::MIN_POSITIVE as f64;
            fn to_c64(self) -> Complex<f64> {
                Complex::new(self.into(), 0.0)
            }
            fn from_c64(value: Complex<f64>) -> Self {
                value.re as $real
            }
            fn read_real(text: &str) -> Option<Self> {
                text.parse().ok()
            }
            fn write_real(part: f64, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write_number(part as $real, f)
            }
            fn divided_by(self, divisor: Self) -> Self {
                self / divisor
            }
        }

        impl Coefficient for Complex<$real> {}
        impl sealed::Number for Complex<$real> {
            const NOUGHT: Self = Complex::new(0.0, 0.0);
            const UNIT: Self = Complex::new(1.0, 0.0);
            const HAS_IMAGINARY_PART: bool = true;
            const LEAST_NORMAL: f64 = <$real>::MIN_POSITIVE as f64;
            fn to_c64(self) -> Complex<f64> {
                Complex::new(self.re.into(), self.im.into())
            }
            fn from_c64(value: Complex<f64>) -> Self {
                Complex::new(value.re as $real, value.im as $real)
            }
            fn read_real(text: &str) -> Option<Self> {
                Some(Complex::new(text.parse().ok()?, 0.0))
            }
            fn write_real(part: f64, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write_number(part as $real, f)
            }
            fn divided_by(self, divisor: Self) -> Self {
                let scale = divisor.re.abs().max(divisor.im.abs());
                self.unscale(scale) / divisor.unscale(scale)
            }
        }
    )*};
}
coefficients!(f32, f64);
