//! One random problem, and what is true of it.
//!
//! The reference works at a scale near 1. The library is given the same problem times powers of two, which is exact.

use fastrand::Rng;
use itertools::Itertools;
use polyshift::prelude::*;
use polyshift::shift::Value;

use super::dense::{Dense, Number, norm, number};
use super::formulas::Formula;
use super::graphs::{factor, on_axis};

pub(super) struct Problem<const D: usize> {
    pub(super) description: String,
    pub(super) shifts: Shifts<D>,
    pub(super) h: Polynomial<D, Complex<f64>>,
    /// A diagonal that is added to h(S).
    pub(super) weights: Option<Vec<f64>>,
    /// H/2^`exponent`, and its inverse.
    pub(super) matrix: Dense,
    pub(super) inverse: Option<Dense>,
    pub(super) exponent: i32,
    /// The rounding of H·x that the formula as written cannot avoid, in units of ε‖x‖.
    pub(super) noise: f64,
    /// Whether the scales of H and of the shifts together leave the range of `f64`. Such a problem may be refused, or
    /// overrun its count, but must still never be answered wrongly.
    pub(super) is_strained: bool,
}

impl<const D: usize> Problem<D> {
    pub(super) fn random(random: &mut Rng) -> Result<Self, polyshift::Error> {
        let extreme = random.u8(..4) == 0;
        let most = [if random.u8(..20) == 0 { 30 } else { 10 }, 4, 3][D - 1];
        let factors: Vec<_> = (0..D).map(|_| factor(random, most, extreme)).try_collect()?;
        let laplacians = factors.iter().map(|factor| factor.is_laplacian).collect_vec();
        let (complex, units) = (random.u8(..6) == 0, std::array::from_fn(|k| factors[k].unit));
        let formula = Formula::random(random, &laplacians, complex);
        let exponent = if extreme && random.bool() { random.i32(-950..=950) } else { 0 };
        // Coefficients that leave the range of floating point would state another problem.
        let is_stated = |unit: &f64| (f64::from(exponent) - unit.log2()).abs() < 950.0;
        let exponent = if units.iter().all(is_stated) { exponent } else { 0 };
        let text = format!("{:e} * {}", 2.0_f64.powi(exponent), formula.text(&units));
        let h = if random.bool() { text.parse()? } else { 2.0_f64.powi(exponent) * formula.polynomial(units) };

        let mut matrix = formula.matrix(&(0..D).map(|axis| on_axis(&factors, axis)).collect_vec());
        let is_penalty = matches!(&formula, Formula::Sum(parts) if parts.len() == D + 1 && matches!(parts[1], Formula::Product(_)))
            && h.total_degree() <= 3
            && laplacians.iter().all(|&is| is)
            && formula.polynomial([1.0; D]).terms().all(|(_, c)| c.im == 0.0 && c.re > 0.0);
        let weights = (is_penalty && random.u8(..3) == 0)
            .then(|| (0..matrix.size).map(|_| f64::from(random.bool()) * 10.0 * random.f64()).collect_vec());
        for (i, &weight) in weights.iter().flatten().enumerate() {
            matrix.entries[i * (matrix.size + 1)] = matrix.at(i, i) + number(weight);
        }

        let (shifts, known) =
            (product::<D>(std::array::from_fn::<_, D, _>(|k| &factors[k].shift)), random.u8(..5) == 0);
        let parts = factors.iter().map(|factor| &factor.description).join("\n  ");
        Ok(Self {
            description: format!("h = {h}\n  {parts}\n  joint spectrum: {known}, diagonal: {weights:?}"),
            shifts: if known { shifts.with_joint_spectrum()? } else { shifts },
            noise: (formula.size(&laplacians).max(norm(&matrix.entries))) * formula.length().sqrt(),
            weights: weights.map(|weights| weights.into_iter().map(|weight| weight * 2.0_f64.powi(exponent)).collect()),
            is_strained: f64::from(exponent).abs() + units.iter().map(|unit| unit.log2().abs()).sum::<f64>() > 950.0,
            inverse: matrix.inverse(),
            h,
            matrix,
            exponent,
        })
    }
}

/// One channel of a signal, over 2^`exponent`.
pub(super) fn channel<T: Value>(signal: &[T], channels: usize, channel: usize, exponent: i32) -> Vec<Number> {
    let (half, rest) = (2.0_f64.powi(-exponent / 2), 2.0_f64.powi(exponent / 2 - exponent));
    signal[channel..].iter().step_by(channels).map(|value| number(value.to_complex() * half * rest)).collect()
}
