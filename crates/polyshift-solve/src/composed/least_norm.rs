//! Singular systems that have a solution.
//!
//! A weight on one vertex of each component makes a Laplacian definite, so that every preconditioner serves. If y sums
//! to zero there, the solution is zero at that vertex, and the weight has changed nothing.

use std::sync::Arc;

use polyshift_poly::Polynomial;
use polyshift_precond::Weights;
use polyshift_shift::Value;
use polyshift_shift::machine::Family;

use super::null_space::{NullSpace, norms};
use crate::error::Cause;
use crate::filter::MANY_ROUNDS;
use crate::problem::Expected;
use crate::{Filter, Inverse, Minres, Problem, Report, Solution, SolveError, Solver, Unconverged};

/// The weighted vertex gathers the sum of the other residuals, so a pass may have to be followed by another.
const PASSES: usize = 4;
/// The iterations that MINRES gets on a filter that was found singular.
const PATIENCE: usize = 20_000;

const SINGULAR: SolveError = SolveError::Singular {
    reason: "h is zero at 0, which is an eigenvalue of every Laplacian, or zero everywhere",
    component: None,
};

/// Runs an inverse once on a load. It is told whether that is the first pass.
type Pass<'a, const D: usize, F, T> =
    dyn FnMut(&Inverse<D, F>, &[T], bool) -> Result<Solution<Vec<T>>, SolveError> + 'a;

impl<const D: usize, F: Family<D>> Filter<D, F> {
    /// For a problem whose h is zero at the origin.
    pub(crate) fn pseudo_inverse(
        &self,
        solver: &dyn Solver<D>,
        problem: &Problem<'_, D>,
    ) -> Result<Inverse<D, F>, SolveError> {
        let h = self.symbol.polynomial().filter(|h| self.is_positive_elsewhere(h)).ok_or(SINGULAR)?;
        let null = problem.whole.and_then(|shifts| NullSpace::along(shifts, h.degrees().map(|degree| degree > 0)));
        let null = null.ok_or(SINGULAR)?;
        let (mut anchors, diagonal) = (vec![0.0; null.right.len()], problem.matrix().diagonal());
        null.first
            .iter()
            .for_each(|&vertex| anchors[vertex] = if diagonal[vertex] > 0.0 { diagonal[vertex] } else { 1.0 });
        let weights = Weights::new(&anchors, 1)?;
        let anchored = Problem::new(self.shifts(), &self.symbol, None, problem.expected)?.plus(&weights)?;
        let inverse = match solver.plan(&anchored) {
            Ok(plan) if plan.weights.is_some() => Inverse::new(self, &anchored, plan),
            // A Krylov method needs no anchor.
            _ => Inverse::new(self, problem, solver.plan(problem).map_err(|_| SINGULAR)?),
        };
        Ok(inverse.modulo(Arc::new(null)))
    }

    /// Whether h > 0 wherever one of its variables is.
    fn is_positive_elsewhere(&self, h: &Polynomial<D>) -> bool {
        let used = Vec::from_iter((0..D).filter(|&k| h.degrees()[k] > 0));
        if let [k] = used[..] {
            let order = h.terms().map(|term| term.0[k]).min().unwrap_or(0);
            let rest =
                Polynomial::from_terms(h.terms().map(|(powers, c)| (powers.map(|n| n.saturating_sub(order)), c)));
            return rest.range(self.shifts().spectrum().cube()).is_ok_and(|range| range.interval().lower() > 0.0);
        }
        let stands_alone = |&k: &usize| h.terms().any(|(powers, _)| powers[k] > 0 && powers[k] == powers.iter().sum());
        !used.is_empty() && h.terms().all(|term| term.1 > 0.0) && used.iter().all(stands_alone)
    }

    /// Solves after all, if `error` says that H is singular and y lies in its range. MINRES never leaves that range, so
    /// its solution has the least norm.
    pub(crate) fn despite<T: Value>(&self, error: SolveError, y: &[T]) -> Result<Solution<Vec<T>>, SolveError> {
        let (shifts, is_singular) = (self.shifts(), matches!(error, SolveError::Singular { component: None, .. }));
        let is_symmetric = shifts.spectrum().distortion() == 1.0 && !shifts.spectrum().is_directed();
        let Some(whole) = shifts.whole().filter(|_| is_singular && is_symmetric) else {
            return Err(error);
        };
        let format = shifts.survey(y, None)?;
        let (tolerance, precision) = (self.tolerance_for(format.precision())?, format.precision());
        let problem =
            Problem::new(shifts, &self.symbol, None, Expected { tolerance, lanes: format.lanes(), precision })?;
        if problem.modulus.is_some() || problem.range().magnitude() == 0.0 {
            return Err(error);
        }
        if let Some(null) =
            NullSpace::along(whole, problem.h().degrees().map(|m| m > 0)).filter(|_| problem.is_singular())
        {
            null.balance(&mut y.to_vec(), tolerance)?;
        }
        let inverse = Inverse::new(self, &problem, Minres.plan(&problem)?);
        inverse.on(y).max_iterations(PATIENCE.min(100 + 4 * whole.vertices())).solve().map_err(|_| error)
    }
}

impl<const D: usize, F: Family<D>> Inverse<D, F> {
    /// `once` says that the first pass is all there is to be, as it is for a fixed number of steps.
    pub(crate) fn least_norm<T: Value>(
        &self,
        null: &NullSpace,
        y: &[T],
        once: bool,
        pass: &mut Pass<'_, D, F, T>,
    ) -> Result<Solution<Vec<T>>, SolveError> {
        let format = self.filter.shifts().survey(y, None)?;
        let (tolerance, sizes) = (self.filter.tolerance_for(format.precision())?, norms(y, format.channels()));
        let (mut load, mut inner) = (y.to_vec(), self.clone());
        null.balance(&mut load, 0.9 * tolerance)?;
        let Solution { signal: mut x, mut report } = pass(self, &load, true)?;
        let (once, mut passes) = (once || !report.converged, 1);
        loop {
            null.remove(&mut x, &null.right, &null.right);
            load = self.filter.apply_to(&x, None, MANY_ROUNDS)?;
            load.iter_mut().zip(y).for_each(|(image, y)| *image = T::from_complex(y.to_complex() - image.to_complex()));
            let residuals = norms(&load, sizes.len()).into_iter().zip(&sizes).filter(|(_, size)| **size > 0.0);
            report.residual = residuals.map(|(residual, size)| residual / size).fold(0.0, f64::max);
            (report.converged, report.error_bound) = (report.residual <= tolerance, None);
            report.history.retain(|entry| entry.0 < report.iterations);
            report.history.push((report.iterations, report.residual));
            if report.converged || once {
                return Ok(Solution { signal: x, report });
            }
            if passes == PASSES {
                let iterate = x.into_iter().map(T::to_complex).collect();
                let run = Unconverged { cause: Cause::Stalled, tolerance, report, iterate };
                return Err(SolveError::NotConverged(Box::new(run)));
            }
            null.remove(&mut load, &null.left, &null.left);
            inner.filter.tolerance = Some(0.03 * tolerance / report.residual);
            let correction = pass(&inner, &load, false)?;
            x.iter_mut()
                .zip(&correction)
                .for_each(|(x, more)| *x = T::from_complex(x.to_complex() + more.to_complex()));
            (report, passes) = (Report::then(report, correction.report), passes + 1);
        }
    }
}
