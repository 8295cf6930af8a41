//! The equations (M + h(S))x = My on reals, with a plan for solving them roughly.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;

use itertools::izip;
use polyshift_precond::{Multilevel, Transform, Weights};
use polyshift_shift::machine::{Family, Precision};
use polyshift_shift::{ShiftError, Value};

use super::flow::Flow;
use super::passes::{Passes, update};
use super::reals::{complex, into_reals};
use crate::driver::Goal;
use crate::filter::Tables;
use crate::{ConjugateGradients, Filter, Inverse, Planner, Progress, Report, SolveError, Solver};

/// No solve is asked for a residual below this many times ε·‖H‖/mean(M).
const ROUNDING: f64 = 4.0;
/// The residual that is asked of a correction.
pub(super) const ROUGH: f64 = 1e-3;
/// A run that finds its true residual, and restarts or changes its method if it must. [`Goal::Estimate`] spares that product.
pub(super) const CHECKED: Goal = Goal::Tolerance { limit: None };
/// From this residual of rounding on, the bounds on h may not show its sign.
const DOUBTFUL: f64 = 0.01;
/// Where rounding hides even that, a run gets at most so many iterations, and ends after so many without progress.
const BLIND_ITERATIONS: [usize; 2] = [200, 6];

pub(super) struct Fit<'a, const D: usize, F> {
    pub(super) penalty: &'a Filter<D, F>,
    /// M at each real; infinite where x must equal y.
    pub(super) weights: Cow<'a, [f64]>,
    pub(super) passes: Passes<'a, D, F>,
    pub(super) flow: Option<Flow<'a>>,
    pub(super) tolerance: f64,
    /// The relative residual that rounding may leave.
    pub(super) floor: f64,
    /// Whether M is a positive multiple of the identity.
    pub(super) is_even: bool,
    pub(super) inverse: Inverse<D, F>,
    /// Of all solves so far.
    pub(super) report: RefCell<Option<Report>>,
    /// Whether the first solve may have got nowhere. Small corrections then mean nothing.
    pub(super) is_lost: Cell<bool>,
}

impl<'a, const D: usize, F: Family<D>> Fit<'a, D, F> {
    pub(super) fn new(
        penalty: &'a Filter<D, F>,
        diagonal: &'a Weights,
        solver: Option<&dyn Solver<D>>,
        [channels, parts]: [usize; 2],
        tolerance: f64,
    ) -> Result<Self, SolveError> {
        let (shifts, [least, largest]) = (&penalty.shifts, diagonal.bounds());
        let weights = diagonal.at_lanes(channels * parts);
        let mut sums = [0.0, weights.len() as f64];
        if largest > 0.0 && !diagonal.pins() {
            sums[0] = weights.iter().map(|weight| weight / largest).sum();
        }
        shifts.add_up(&mut sums);
        let top = penalty.symbol.evaluate(shifts.spectrum().cube().axes().map(|axis| axis.magnitude())).abs();
        let strength = if largest > 0.0 && sums[0] > 0.0 { top / largest * sums[1] / sums[0] } else { 0.0 };
        let floor = ROUNDING * f64::EPSILON * (1.0 + strength);

        // With gaps, a flow's bound takes about three more digits. A barrier and the corrections cost about another solve.
        let flow = Flow::new(penalty, diagonal, channels * parts, tolerance);
        let is_even = least == largest && least > 0.0;
        let (share, solves) = if flow.is_some() { (ROUGH, 1) } else { (1.0, 2 - usize::from(is_even)) };
        let planned = penalty.clone().tolerance((share * tolerance).max(floor).min(ROUGH));
        let plan = |solver: &dyn Solver<D>| planned.plus(diagonal, solver, channels * parts, Precision::Double);
        let inverse = match solver {
            // Rounding hides from the planner that such a filter is definite, and it would use no preconditioner.
            None if is_even && floor > DOUBTFUL && shifts.whole().is_some() => {
                plan(&ConjugateGradients::new().with(Transform::new()))
                    .or_else(|_| plan(&ConjugateGradients::new().with(Multilevel::new())))
                    .or_else(|_| plan(&Planner::new()))
            }
            _ => plan(solver.unwrap_or(&Planner::new().signals(solves))),
        }?;
        let (report, is_lost) = Default::default();
        let passes = Passes { shifts, reals: weights.len(), channels, parts };
        Ok(Self { penalty, weights, passes, flow, tolerance, floor, is_even, inverse, report, is_lost })
    }

    /// h(S)·x.
    pub(super) fn pull(&self, x: &[f64]) -> Result<Vec<f64>, SolveError> {
        // The solves have the kernels' tables built, and one set is enough.
        let tables =
            Some(Tables { rounds: self.inverse.expected_rounds(self.tolerance), sweeps: self.inverse.plan.sweeps });
        if self.passes.parts == 1 {
            return self.penalty.apply_to(x, None, tables);
        }
        Ok(into_reals(self.penalty.apply_to(complex(x), None, tables)?))
    }

    /// M(y − x) − h(S)x, and zero where x is pinned.
    pub(super) fn residual(&self, y: &[f64], x: &[f64]) -> Result<Vec<f64>, SolveError> {
        if let Some(flow) = &self.flow {
            return Ok(flow.residual(y, x));
        }
        let mut residual = self.pull(x)?;
        let weights = &*self.weights;
        update(&mut residual, self.passes.lanes(), &|span, residual| {
            for (r, &weight, y, x) in izip!(residual, &weights[span.clone()], &y[span.clone()], &x[span]) {
                *r = if weight == f64::INFINITY { 0.0 } else { weight * (y - x) - *r };
            }
        });
        Ok(residual)
    }

    /// Whether x must equal y at the readings. All other weights are then zero.
    pub(super) fn pins(&self) -> bool {
        self.inverse.plan.weights.as_ref().is_some_and(Weights::pins)
    }

    /// The residual of the x that is y where it is pinned, and zero elsewhere.
    pub(super) fn first_residual(&self, y: &[f64]) -> Result<Vec<f64>, SolveError> {
        let weights = &*self.weights;
        match &self.flow {
            _ if !self.pins() => {
                Ok(self.passes.collect(|span| izip!(&weights[span.clone()], &y[span]).map(|(weight, y)| weight * y)))
            }
            Some(flow) => Ok(flow.first_residual(y)),
            None => self.residual(y, y),
        }
    }

    /// Adds a solve to the report.
    pub(super) fn record(&self, report: Report) {
        let earlier = self.report.take();
        self.report.replace(Some(earlier.map_or(report.clone(), |earlier| earlier.followed_by(&report))));
    }

    /// H⁻¹b, to this relative residual or as near as rounding lets it come.
    pub(super) fn solve(&self, b: &[f64], tolerance: f64, goal: Goal) -> Result<Vec<f64>, SolveError> {
        match self.passes.parts {
            1 => self.run(b, tolerance, goal),
            _ => self.run(complex(b), tolerance, goal).map(into_reals),
        }
    }

    fn run<T: Value>(&self, b: &[T], tolerance: f64, goal: Goal) -> Result<Vec<T>, SolveError> {
        let (shifts, mut inverse) = (&self.penalty.shifts, self.inverse.as_rescued());
        let format = shifts.survey(b, None)?;
        inverse.filter.tolerance = Some(tolerance.max(self.floor).min(0.1));
        // The method's own estimate goes on falling where the true residual cannot.
        let (mut best, mut idle) = (f64::INFINITY, 0);
        let mut watch = |progress: &mut Progress<'_, '_>| {
            (best, idle) = if progress.residual() < 0.9 * best { (progress.residual(), 0) } else { (best, idle + 1) };
            if best < ROUGH || idle == BLIND_ITERATIONS[1] { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let is_blind = self.floor > ROUGH && shifts.whole().is_some();
        let goal = if is_blind { Goal::Steps(BLIND_ITERATIONS[0]) } else { goal };
        let outcome = inverse.drive(b, format, goal, is_blind.then_some(&mut watch as _), |_| Ok(()));
        let (x, report) = match outcome {
            Ok(solution) => (solution.signal, solution.report),
            Err(SolveError::NotConverged(run)) if run.has_stalled() => match run.last_iterate() {
                Some(x) => (x, run.report),
                None if b.is_empty() => (Vec::new(), run.report),
                None => return Err(ShiftError::Overflow.into()),
            },
            Err(error) => return Err(error),
        };
        let is_doubtful = matches!(goal, Goal::Estimate) || best.min(report.residual) > 0.25;
        self.is_lost.set(self.is_lost.get() || (self.report.borrow().is_none() && is_doubtful));
        self.record(report);
        Ok(x)
    }
}
