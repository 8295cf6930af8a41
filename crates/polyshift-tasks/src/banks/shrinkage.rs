//! Denoising by shrinking the coefficients of a bank.

use itertools::{Itertools, izip};
use polyshift_shift::{Family, Signal, Value};
use polyshift_solve::Solution;

use crate::error::check_non_negative;
use crate::values::{parts, robust_deviation, to_reals};
use crate::{Bank, TaskError};

/// Coefficients below this many standard deviations of their noise become zero.
const THRESHOLD: f64 = 2.0;
/// Random signals that measure how much noise each coefficient lets through, and how many go through together.
const PROBES: (usize, usize) = (48, 8);
/// A band that passes less than this share of the noise says little about its size.
const LEAST_SHARE: f64 = 0.02;

/// Denoises by shrinking the coefficients of every band but the first, which should be the low-pass one.
///
/// A coefficient c becomes c·(1 − τ²/|c|²), or 0 if that is negative, where τ is twice the deviation of its own noise.
///
/// ```
/// use polyshift::prelude::*;
/// use polyshift::tasks::Shrinkage;
///
/// let wavelets = Spectral::new(Graph::path(200)?).heat_wavelets(6)?;
/// let y: Vec<f64> = (0..200).map(|i| f64::from(i / 100) + 0.1 * f64::from(i * i).sin()).collect();
/// let x = Shrinkage::new(&wavelets).denoise(&y)?;
/// assert!(x[50].abs() < 0.05 && x[100] - x[99] > 0.7);
/// # Ok::<(), polyshift::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Shrinkage<const D: usize> {
    bank: Bank<D>,
    noise: Option<f64>,
}

impl<const D: usize> Shrinkage<D> {
    /// In this bank. The noise is estimated for each channel, from the median size of the finest coefficients.
    pub fn new(bank: &Bank<D>) -> Self {
        Self { bank: bank.clone(), noise: None }
    }

    /// States the standard deviation of white noise in y, or in each part of a complex y.
    pub fn noise(self, deviation: f64) -> Self {
        Self { noise: Some(deviation), ..self }
    }

    /// Shrinks the coefficients, and reconstructs.
    pub fn denoise<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Solution<Y::Owned>, TaskError> {
        let noise = self.noise.map(|deviation| check_non_negative("noise", deviation)).transpose()?;
        let (values, inverse) = (y.values(), self.bank.inverse()?);
        let channels = self.bank.shifts.count_channels(&values, y.rows())?;
        let (mut bands, gains) = (self.bank.apply(&*values)?, self.gains::<Y::Value>()?);

        let shares = gains.iter().map(|band| band.iter().map(|gain| gain * gain).sum::<f64>()).collect_vec();
        let finest = shares.iter().rposition(|&share| share >= LEAST_SHARE * shares.iter().sum::<f64>()).unwrap_or(0);
        for channel in 0..channels {
            let deviation = noise.unwrap_or_else(|| {
                let finest = bands[finest][channel..].iter().step_by(channels).zip(&gains[finest]);
                let heard = finest.filter(|(_, gain)| **gain > 1e-6);
                robust_deviation(heard.map(|(c, gain)| c.to_complex().re.abs() / gain).collect())
            });
            let threshold = THRESHOLD * deviation * (parts::<Y::Value>() as f64).sqrt();
            for (band, gains) in bands.iter_mut().zip(&gains).skip(1) {
                for (c, gain) in band[channel..].iter_mut().step_by(channels).zip(gains) {
                    let kept = (1.0 - (threshold * gain / c.to_complex().norm()).powi(2)).max(0.0);
                    *c = Y::Value::from_complex(kept * c.to_complex());
                }
            }
        }
        Ok(inverse.solve(&bands)?.map(|x| y.with_values(x)))
    }

    /// For each band and vertex, an estimate of the coefficient's deviation under white noise of deviation 1.
    fn gains<T: Value>(&self) -> Result<Vec<Vec<f64>>, TaskError> {
        let (vertices, mut random) = (self.bank.shifts.vertices(), fastrand::Rng::with_seed(0x5b1));
        let mut squares = vec![vec![0.0; vertices]; self.bank.bands()];
        for _ in 0..PROBES.0 / PROBES.1 {
            let signs =
                (0..vertices * PROBES.1).map(|_| T::from_complex(if random.bool() { 1.0 } else { -1.0 }.into()));
            for (sums, band) in izip!(&mut squares, self.bank.apply(&signs.collect_vec())?) {
                for (sum, probes) in sums.iter_mut().zip(to_reals(&band).chunks(PROBES.1 * parts::<T>())) {
                    *sum += probes.iter().map(|c| c * c).sum::<f64>() / PROBES.0 as f64;
                }
            }
        }
        Ok(squares.into_iter().map(|band| band.into_iter().map(f64::sqrt).collect()).collect())
    }
}
