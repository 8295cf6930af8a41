//! A signal with gaps, in double precision.

use std::ops::{Add, Div, Mul, Sub};

use polyshift_poly::Complex;
use polyshift_shift::{Family, Shifts, Signal, Value};

use crate::TaskError;

/// The values of a signal, channel within vertex, and which of them were observed.
#[derive(Clone)]
pub(crate) struct Readings<T> {
    /// Zero in the gaps.
    pub(crate) values: Vec<T>,
    pub(crate) observed: Vec<bool>,
    pub(crate) channels: usize,
}

impl<T: Wide> Readings<T> {
    /// Takes NaN for a gap, and refuses an infinite value or a shape that does not fit the shifts.
    pub(crate) fn of<Y: Signal + ?Sized, const D: usize>(y: &Y, shifts: &Shifts<D>) -> Result<Self, TaskError> {
        let reading = |value: &Y::Value| match value.to_complex() {
            value if value.is_nan() => (T::default(), false),
            value => (T::from_complex(value), true),
        };
        let (values, observed): (Vec<T>, Vec<bool>) = y.values().iter().map(reading).unzip();
        let channels = shifts.count_channels(&values, y.rows())?;
        match (0..channels).find(|&channel| !observed[channel..].iter().step_by(channels).any(|&seen| seen)) {
            Some(channel) => Err(TaskError::EmptyChannel { channel }),
            None => Ok(Self { values, observed, channels }),
        }
    }

    pub(crate) fn gaps(&self) -> usize {
        self.observed.iter().filter(|&&seen| !seen).count()
    }

    /// The values, with the mean of its channel's readings in each gap.
    pub(crate) fn filled_with_means(&self) -> Vec<T> {
        let mut sums = vec![(T::default(), 0.0); self.channels];
        for (at, (&value, &seen)) in self.values.iter().zip(&self.observed).enumerate() {
            let (sum, count) = &mut sums[at % self.channels];
            (*sum, *count) = (*sum + value, *count + f64::from(seen));
        }
        let means = sums.iter().map(|&(sum, count)| sum / count).cycle();
        itertools::izip!(&self.values, &self.observed, means)
            .map(|(&y, &seen, mean)| if seen { y } else { mean })
            .collect()
    }
}

/// `f64` or `Complex<f64>`.
pub(crate) trait Wide:
    Value
    + Default
    + Into<Complex<f64>>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    /// The real part of the product of `other` with the conjugate of `self`.
    fn dot(self, other: Self) -> f64;
}

impl Wide for f64 {
    fn dot(self, other: Self) -> f64 {
        self * other
    }
}

impl Wide for Complex<f64> {
    fn dot(self, other: Self) -> f64 {
        self.re * other.re + self.im * other.im
    }
}
