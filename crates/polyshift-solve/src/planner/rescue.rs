//! Methods that take over from an iteration.
//!
//! Nothing predicts how long MINRES will take, and bounds on a spectrum can be far off. So the iteration goes first, and
//! gives way once the rest of it looks dearer than the other method. The look ahead is capped at a multiple of the work
//! so far, so a run costs at worst a few times the better of the two. Time is counted in rounds, never by a clock, so
//! every run takes the same course.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use polyshift_precond::Weights;
use polyshift_precond::internal::{Analysis, BuiltIn, Factorization};
use polyshift_shift::Shifts;

use super::cost::LAST_RESORT;
use crate::methods::{DIRECT, Refinement, most_suitable};
use crate::plan::{AnyMethod, Outlook, Rescue};
use crate::problem::Expected;
use crate::{Problem, SolveError, Symbol};

/// The most work that is believed to lie ahead, over that so far, when the other method's cost is a fair guess, and
/// when it must first be found out.
const FARTHEST: [f64; 2] = [3.5, 2.0];

/// Conjugate gradients speeds up as it goes, so the look ahead errs on the long side.
const MARGIN: f64 = 1.3;

/// The preconditioners that may take over, each from those before it, with their names in a report.
pub(super) const STRONGER: [(BuiltIn, &str); 2] = [
    (BuiltIn::SpanningForest, "the spanning forest preconditioner"),
    (BuiltIn::Multilevel, "the multilevel preconditioner"),
];

/// Conjugate gradients with one of those.
pub(super) struct Preconditioning<const D: usize> {
    g: BuiltIn,
    name: &'static str,
    shifts: Shifts<D>,
    symbol: Symbol<D>,
    weights: Option<Weights>,
    expected: Expected,
    /// Its predicted cost, in rounds of the iteration.
    rounds: f64,
    pace: f64,
    method: OnceLock<Option<Arc<dyn AnyMethod>>>,
}

impl<const D: usize> Preconditioning<D> {
    pub(super) fn new(
        (g, name): (BuiltIn, &'static str),
        problem: &Problem<'_, D>,
        rounds: f64,
        pace: f64,
    ) -> Option<Self> {
        let (shifts, symbol, weights) =
            (problem.whole?.clone(), (*problem.symbol).clone(), problem.matrix().weights().cloned());
        Some(Self {
            g,
            name,
            shifts,
            symbol,
            weights,
            expected: problem.expected,
            rounds,
            pace,
            method: OnceLock::new(),
        })
    }

    fn prepare(&self) -> Result<Arc<dyn AnyMethod>, SolveError> {
        let problem = Problem::new(&self.shifts, &self.symbol, None, self.expected)?;
        let problem = self.weights.iter().try_fold(problem, Problem::plus)?;
        Ok(most_suitable(&self.g.preconditioner(), &problem)?.method)
    }
}

impl<const D: usize> Rescue for Preconditioning<D> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn offer(&self, Outlook { rounds, ahead }: Outlook) -> Result<Option<Arc<dyn AnyMethod>>, SolveError> {
        if ahead.is_none_or(|ahead| ahead.min(FARTHEST[0]) * (rounds as f64) < MARGIN * self.rounds) {
            return Ok(None);
        }
        // Preparing uses the thread pool, so it must not happen under the lock.
        let method = self.method.get().cloned().unwrap_or_else(|| self.prepare().ok());
        Ok(self.method.get_or_init(|| method).clone())
    }

    fn prepared(&self) -> Option<Arc<dyn AnyMethod>> {
        self.method.get()?.clone()
    }

    fn pace(&self) -> f64 {
        self.pace
    }
}

pub(super) struct Factorizing<const D: usize> {
    factorization: Factorization<D>,
    /// Nanoseconds.
    round: f64,
    found: Mutex<Found>,
}

#[derive(Default)]
struct Found {
    /// The largest budget in which the analysis did not fit.
    missed: f64,
    analysis: Option<Analysis>,
    method: Option<Result<Arc<Refinement>, SolveError>>,
}

impl<const D: usize> Factorizing<D> {
    pub(super) fn new(factorization: Factorization<D>, round: f64, analysis: Option<Analysis>) -> Self {
        Self { factorization, round, found: Mutex::new(Found { analysis, ..Found::default() }) }
    }
}

impl<const D: usize> Rescue for Factorizing<D> {
    fn name(&self) -> &'static str {
        DIRECT
    }

    fn offer(&self, Outlook { rounds, ahead }: Outlook) -> Result<Option<Arc<dyn AnyMethod>>, SolveError> {
        let spent = rounds as f64 * self.round;
        let budget = ahead.map_or(4.0 * spent + LAST_RESORT, |ahead| ahead.min(FARTHEST[1]) * spent);
        let found = &mut *self.found.lock().unwrap_or_else(PoisonError::into_inner);
        let is_promising = || ahead.is_none() || self.factorization.is_promising(budget);
        let allowance = self.factorization.allowance(budget);
        if found.analysis.is_none() && found.missed < budget && is_promising() {
            let analysis = self.factorization.analyse(allowance);
            found.missed = if analysis.is_ok() { budget } else { f64::INFINITY };
            found.analysis = analysis.ok().flatten();
        }
        let affordable = |analysis: &&Analysis| analysis.spent() <= allowance && analysis.factor_cost() <= budget;
        let Some(analysis) = found.analysis.as_ref().filter(affordable) else { return Ok(None) };
        match found.method.get_or_insert_with(|| Refinement::new(analysis).map(Arc::new)) {
            Ok(method) => Ok(Some(method.clone())),
            Err(singular @ SolveError::Singular { .. }) => Err(singular.clone()),
            Err(_) => Ok(None),
        }
    }

    fn prepared(&self) -> Option<Arc<dyn AnyMethod>> {
        Some(self.found.lock().unwrap_or_else(PoisonError::into_inner).method.clone()?.ok()?)
    }
}
