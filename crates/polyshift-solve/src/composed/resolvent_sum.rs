//! A rational function of the shifts, applied with one solve for each pole.

use std::sync::Arc;

use itertools::{Itertools, izip};
use num_complex::Complex64;
use polyshift_approx::{Aaa, RationalStrategy, RepeatedPole, Resolvents, Target};
use polyshift_poly::{Chebyshev, Cube};
use polyshift_shift::{ShiftError, Shifts, Value};

use super::argument::Argument;
use super::divisor::Divisor;
use super::null_space::norms;
use super::route::{Formula, Function};
use crate::SolveError;

/// The approximation and the solves each get this share of the tolerance.
const SHARE: f64 = 0.4;
/// No solve is asked for a smaller residual, or allowed a larger one.
const RESIDUALS: (f64, f64) = (1e-13, 0.1);
/// A solve that stalls has done all that `f64` can if its residual is within this many ε‖H‖‖x‖.
const ROUNDING: f64 = 100.0;
/// Plans are kept between applications while poles times vertices stay below this, since each may hold a factorization.
const KEPT: usize = 4_000_000;

#[derive(Debug)]
pub(super) struct ResolventSum<const D: usize> {
    argument: Arc<Argument<D>>,
    r: Resolvents,
    /// The value on the null space. If it is not finite, signals must have no part there.
    at_zero: f64,
    tolerance: f64,
    /// The pole and residue of each solve, and its filter.
    fractions: Vec<(Complex64, Complex64, Divisor<D, Shifts<D>>)>,
    repeated: Option<Divisor<D, Shifts<D>>>,
}

impl<const D: usize> ResolventSum<D> {
    /// With the given strategy, or with the built-in one whose solves are predicted to cost least.
    pub(super) fn fit(
        argument: Arc<Argument<D>>,
        strategy: Option<&dyn RationalStrategy>,
        f: &(dyn Fn(f64) -> f64 + Sync),
        tolerance: f64,
    ) -> Result<Self, SolveError> {
        let of_point = |[t]: [f64; 1]| f(t);
        let target = Target::function(&of_point, Cube::from([argument.interval]));
        let fit = |strategy: &dyn RationalStrategy| strategy.resolvents(&target, SHARE * tolerance);
        let r =
            match strategy.map_or_else(|| (fit(&Aaa::new()), fit(&RepeatedPole::new()).ok()), |own| (fit(own), None)) {
                (Ok(r), Some(other)) if argument.cost(&r) <= argument.cost(&other) => r,
                (r, other) => other.map_or(r, Ok)?,
            };
        let mut poles = r.fractions().iter().map(|fraction| fraction.0).chain(r.series().map(|series| series.0.into()));
        if let Some(pole) = poles.find(|&pole| !(pole.is_finite() && argument.distance(pole) > 0.0)) {
            let interval = argument.interval;
            return Err(SolveError::Refused(format!(
                "the strategy put a pole at {pole}; keep poles out of {interval}"
            )));
        }
        // Only a real operator gives the conjugate pole's result for free.
        let halves = |&(pole, residue): &(Complex64, Complex64)| match (pole.im == 0.0, argument.shifts.is_complex()) {
            (true, _) => vec![(pole, residue.re.into())],
            (_, true) => vec![(pole, 0.5 * residue), (pole.conj(), 0.5 * residue.conj())],
            _ => vec![(pole, residue)],
        };
        let fractions = r.fractions().iter().flat_map(halves);
        let fractions =
            fractions.map(|(pole, residue)| (pole, residue, Divisor::new(argument.less(pole), 1))).collect();
        let repeated = r.series().map(|(pole, p)| Divisor::new(argument.less(pole.into()), p.degrees()[0]));
        Ok(Self { at_zero: f(0.0), argument, r, tolerance, fractions, repeated })
    }

    pub(super) fn cost(&self) -> f64 {
        self.argument.cost(&self.r)
    }

    /// Sums in `T`, which is complex only if the shifts are.
    fn sum<T: Value>(&self, y: &[T], channels: usize) -> Result<Vec<T>, SolveError> {
        let (mut rest, null) = (y.to_vec(), self.argument.null.as_ref());
        if let Some(null) = null.filter(|_| !self.at_zero.is_finite()) {
            null.balance(&mut rest, self.tolerance)?;
        }
        self.deflate(&mut rest);
        let mut sum = match self.r.series().zip(self.repeated.as_ref()) {
            Some(((pole, p), divisor)) => self.series(pole, p, divisor, &rest, channels)?,
            None => vec![T::from_complex(Complex64::ZERO); y.len()],
        };
        add(&mut sum, self.r.constant().into(), &rest);
        for (pole, residue, divisor) in &self.fractions {
            let gain = self.fractions.len() as f64 * residue.norm() / self.argument.distance(*pole);
            if pole.im == 0.0 {
                add(&mut sum, *residue, &self.solve(divisor, *pole, &rest, channels, gain)?);
            } else {
                let wide = rest.iter().map(|value| value.to_complex()).collect_vec();
                add(&mut sum, *residue, &self.solve(divisor, *pole, &wide, channels, gain)?);
            }
            if self.fractions.len() * self.argument.shifts.vertices() > KEPT {
                divisor.forget();
            }
        }
        self.deflate(&mut sum);
        if null.is_some() && self.at_zero.is_finite() {
            add(&mut rest, (-1.0).into(), y);
            add(&mut sum, (-self.at_zero).into(), &rest);
        }
        Ok(sum)
    }

    /// Clenshaw's recurrence in the resolvent. Its vectors start as small as the last coefficients, so the first solves
    /// may be rough.
    fn series<T: Value>(
        &self,
        pole: f64,
        p: &Chebyshev<1>,
        divisor: &Divisor<D, Shifts<D>>,
        y: &[T],
        channels: usize,
    ) -> Result<Vec<T>, SolveError> {
        let ([axis], c) = (p.cube().axes(), p.coefficients());
        let [mut next, mut after] = [(); 2].map(|()| vec![T::from_complex(Complex64::ZERO); y.len()]);
        for k in (0..c.len()).rev() {
            after.iter_mut().for_each(|value| *value = T::from_complex(-value.to_complex()));
            add(&mut after, c[k].into(), y);
            if k + 1 < c.len() {
                let factor = if k == 0 { 1.0 } else { 2.0 } / axis.radius();
                let size: f64 = c[k..].iter().enumerate().map(|(j, c)| j as f64 * c.abs()).sum();
                let gain = c.len() as f64 * factor * axis.magnitude() * size;
                add(&mut after, factor.into(), &self.solve(divisor, pole.into(), &next, channels, gain)?);
                add(&mut after, (-factor * axis.center()).into(), &next);
                self.deflate(&mut after);
            }
            std::mem::swap(&mut next, &mut after);
        }
        Ok(next)
    }

    fn deflate<T: Value>(&self, x: &mut [T]) {
        self.argument.null.iter().for_each(|null| drop(null.remove(x, &null.right, &null.left)));
    }

    /// A relative residual of this solve adds `gain` times as much to the error.
    fn solve<T: Value>(
        &self,
        divisor: &Divisor<D, Shifts<D>>,
        pole: Complex64,
        y: &[T],
        channels: usize,
        gain: f64,
    ) -> Result<Vec<T>, SolveError> {
        let tolerance = (SHARE * self.tolerance / gain).clamp(RESIDUALS.0, RESIDUALS.1);
        let run = match divisor.solve(y, Some(tolerance)) {
            Err(SolveError::NotConverged(run)) => run,
            solved => return solved.map(|x| x.signal),
        };
        let growths = izip!(norms(y, channels), norms(run.last_iterate::<T>().as_deref().unwrap_or(y), channels));
        let growth =
            growths.map(|(y, x)| x / y).fold(0.0, f64::max) * (self.argument.interval.magnitude() + pole.norm());
        let is_rounding = run.report().residual() <= (ROUNDING * f64::EPSILON * growth).min(RESIDUALS.1);
        run.last_iterate().filter(|_| is_rounding).ok_or(SolveError::NotConverged(run))
    }
}

/// sum ← sum + factor·x, of which a real sum keeps the real part.
fn add<T: Value, X: Value>(sum: &mut [T], factor: Complex64, x: &[X]) {
    sum.iter_mut().zip(x).for_each(|(sum, x)| *sum = T::from_complex(sum.to_complex() + factor * x.to_complex()));
}

impl<const D: usize> Function<D> for ResolventSum<D> {
    fn apply(&self, x: Vec<f64>, complex: bool) -> Result<Vec<f64>, SolveError> {
        let lanes = self.argument.channels(&x)?;
        if !self.argument.shifts.is_complex() {
            // The two parts of a complex value are two real channels.
            return self.sum(&x, lanes).map_err(|error| match error {
                SolveError::Singular { reason, component: Some((vertex, lane)) } if complex => {
                    SolveError::Singular { reason, component: Some((vertex, lane / 2)) }
                }
                error => error,
            });
        }
        if !complex {
            return Err(ShiftError::NeedsComplexSignal.into());
        }
        let x = x.into_iter().tuples().map(|(re, im)| Complex64::new(re, im)).collect_vec();
        Ok(self.sum(&x, lanes / 2)?.into_iter().flat_map(|value| [value.re, value.im]).collect())
    }

    fn value(&self, point: [f64; D]) -> f64 {
        match self.argument.at(point) {
            0.0 if self.argument.null.is_some() => self.at_zero,
            t => self.r.evaluate(t),
        }
    }

    fn solves(&self) -> usize {
        self.r.solves()
    }

    fn reciprocal_of(&self, f: &Formula<'_, D>, tolerance: f64) -> Result<Arc<dyn Function<D>>, SolveError> {
        let weights = self.argument.weights;
        let axis = weights.iter().position(|&weight| weight != 0.0).unwrap_or(0);
        let along = |s: f64| f(std::array::from_fn(|k| if k == axis { s / weights[k] } else { 0.0 }));
        let axes = self.argument.shifts.spectrum().cube().axes();
        let agrees = |seed: f64| {
            let point = std::array::from_fn(|k| axes[k].at_unit((seed * (k + 1) as f64).sin()));
            (f(point) - along(self.argument.at(point))).abs() <= 1e-9 * f(point).abs()
        };
        if D > 1 && ![1.0, 2.5, 4.0, 5.0].into_iter().all(agrees) {
            return Err(SolveError::NotPolynomial);
        }
        Ok(Arc::new(Self::fit(self.argument.clone(), None, &|s| along(s).recip(), tolerance)?))
    }
}
