//! A test of a rate that was merely declared, for runs that cannot check their own residual.
//!
//! A one-hop run is a polynomial in the shifts. Run on numbers in their place, it shows what it does to each frequency.

use polyshift_poly::chebyshev_grid;
use polyshift_shift::machine::{Family, Machine, MachineError, Precision, Step, Vector};

use crate::Inverse;

/// The most steps that are taken, over all frequencies.
const MOST_WORK: usize = 1 << 26;

impl<const D: usize, F: Family<D>> Inverse<D, F> {
    /// The largest relative residual found at any one frequency after these iterations, if it is above the tolerance by
    /// more than rounding explains.
    #[doc(hidden)]
    pub fn shortfall(&self, iterations: usize) -> Option<f64> {
        let rounds = self
            .certificate()
            .total(iterations, |work| work.rounds())?
            .saturating_add(self.h.recurrence.work().rounds());
        let (spectrum, most) = (self.filter.shifts().spectrum(), MOST_WORK / rounds.max(1));
        let points: Vec<[f64; D]> = match spectrum.points() {
            Some((points, _)) => points.iter().copied().step_by(points.len().div_ceil(most.max(1))).collect(),
            None => chebyshev_grid(spectrum.cube(), [rounds; D], most.min(1 << 16)).0.collect(),
        };
        let mut machine = Frequencies { points: &points, vectors: Vec::new() };
        let x = self.unroll(&mut machine, iterations).ok()?;
        let residual = |(&point, x): (&[f64; D], &f64)| (1.0 - self.filter.symbol.evaluate(point) * x).abs();
        let residuals = points.iter().zip(&machine.vectors[x.index()]).map(residual);
        let worst = residuals
            .fold(0.0, |worst: f64, residual| if residual.is_nan() { f64::INFINITY } else { worst.max(residual) });
        let allowed = self.certificate().tolerance() + (self.conditioning.rounding * f64::EPSILON).min(1e-3);
        (worst > allowed).then_some(worst)
    }
}

/// Diagonal shifts, with the signal 1.
struct Frequencies<'a, const D: usize> {
    points: &'a [[f64; D]],
    vectors: Vec<Vec<f64>>,
}

impl<const D: usize> Machine for Frequencies<'_, D> {
    fn allocate(&mut self, _: Precision) -> Result<Vector, MachineError> {
        self.vectors.push(vec![1.0; self.points.len()]);
        Ok(Vector::new(self.vectors.len() - 1))
    }

    fn execute(&mut self, step: &Step<'_>) -> Result<(), MachineError> {
        for (at, point) in self.points.iter().enumerate() {
            let value = |vector: Vector| self.vectors[vector.index()][at];
            let shifted = step.shifted().map_or(0.0, |(weights, source)| {
                weights.iter().zip(point).map(|(weight, t)| weight * t).sum::<f64>() * value(source)
            });
            let sum =
                step.terms().iter().fold(shifted, |sum, &(coefficient, vector)| sum + coefficient * value(vector));
            self.vectors[step.out().index()][at] = sum;
        }
        Ok(())
    }
}
