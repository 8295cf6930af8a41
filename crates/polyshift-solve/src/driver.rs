//! The one loop that runs every method.

use std::ops::ControlFlow;

use polyshift_shift::Value;

use crate::certificate::Rate;
use crate::error::Cause;
use crate::plan::AnyMethod;
use crate::problem::Conditioning;
use crate::{Report, SolveError, System};

/// No run to a tolerance takes more iterations than this, unless [`Run::max_iterations`](crate::Run::max_iterations)
/// allows it.
pub const MAX_ITERATIONS: usize = 1_000_000;

/// A residual this many times the first is taken for divergence.
const DIVERGENCE: f64 = 1e12;

pub(crate) type Observer<'a> = dyn FnMut(&mut Progress<'_, '_>) -> ControlFlow<()> + Send + 'a;

/// The state of a run after an iteration, as an observer sees it.
pub struct Progress<'p, 's> {
    iteration: usize,
    residual: f64,
    values: usize,
    system: &'p mut System<'s>,
}

impl Progress<'_, '_> {
    /// The iterations so far, from 1.
    pub fn iteration(&self) -> usize {
        self.iteration
    }

    /// The relative residual; for conjugate gradients and MINRES, their running estimate of it.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// A copy of the iterate, vertex by vertex. `T` must be complex exactly if the signal is.
    pub fn current_iterate<T: Value>(&mut self) -> Result<Vec<T>, SolveError> {
        let mut values = vec![T::zeroed(); self.values];
        self.system.engine.store(self.system.x(), T::reals_mut(&mut values))?;
        Ok(values)
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Goal {
    Tolerance { limit: Option<usize> },
    Steps(usize),
}

pub(crate) struct Driver<'a> {
    pub(crate) name: &'a str,
    pub(crate) method: &'a dyn AnyMethod,
    pub(crate) rate: Option<Rate>,
    pub(crate) conditioning: Conditioning,
    pub(crate) tolerance: f64,
    pub(crate) goal: Goal,
    pub(crate) vertices: usize,
    pub(crate) values: usize,
}

impl Driver<'_> {
    /// Returns the report, and the cause if a tolerance was asked for and missed.
    pub(crate) fn run(
        &self,
        system: &mut System<'_>,
        mut observer: Option<&mut Observer<'_>>,
    ) -> Result<(Report, Option<Cause>), SolveError> {
        let from_zero = system.measure_y()?;
        let first = if system.engine.is_zero(system.x())? { from_zero } else { true_residual(system)? };
        let certified = self.rate.and_then(|rate| rate.iterations(self.tolerance / first.max(self.tolerance)));
        let (limit, unwatched) = self.schedule(system, certified, observer.is_some());
        let fixed = matches!(self.goal, Goal::Steps(_));

        let mut watch = Watch::new(first, self.rate);
        let mut history = Vec::with_capacity(limit.min(4096) + 1);
        history.push((0, first));
        let (mut iteration, mut residual, mut cause, mut stopped) = (0, first, None, false);
        let mut step = self.method.begin(system)?;
        while iteration < limit && (fixed || residual > self.tolerance) && cause.is_none() && !stopped {
            system.needed = self.tolerance / residual;
            step(system)?;
            iteration += 1;
            system.reduction = None;
            let estimate = system.estimate.take();
            if iteration < unwatched && estimate.is_none() {
                continue;
            }
            let trusted = estimate.filter(|&estimate| estimate > self.tolerance || fixed);
            residual = trusted.map_or_else(|| true_residual(system), Ok)?;
            if let Some(observe) = &mut observer {
                stopped = observe(&mut Progress { iteration, residual, values: self.values, system }).is_break();
            }
            let last = stopped || iteration == limit || !residual.is_finite();
            if trusted.is_some() && last {
                residual = true_residual(system)?;
            }
            history.push((iteration, residual));
            if trusted.is_none() {
                system.reduction = Some(residual / first);
            }
            if !residual.is_finite() {
                cause = Some(watch.diverged());
            } else if trusted.is_none() && !fixed && residual > self.tolerance {
                cause = watch.verdict(iteration, residual, estimate.is_some());
                if estimate.is_some() && cause.is_none() && !last {
                    system.reclaim()?;
                    step = self.method.begin(system)?;
                }
            }
        }

        let converged = residual <= self.tolerance;
        let cause = cause.or((!converged && !fixed && !stopped).then_some(Cause::Limit));
        let error_bound = self.error_bound(residual, system.precision.epsilon());
        let (method, provenance, work) = (self.name.to_owned(), self.conditioning.provenance, system.engine.work());
        Ok((
            Report { method, converged, iterations: iteration, residual, error_bound, provenance, work, history },
            cause,
        ))
    }

    /// The most iterations, and the first after which the residual is measured.
    fn schedule(&self, system: &System<'_>, certified: Option<usize>, observed: bool) -> (usize, usize) {
        let limit = match self.goal {
            Goal::Steps(steps) => return (steps, if observed { 0 } else { steps }),
            Goal::Tolerance { limit } => limit,
        };
        let usual = certified.map_or(self.vertices.saturating_mul(50).saturating_add(10_000), |m| {
            m.saturating_mul(3).saturating_add(20)
        });
        let limit = limit.unwrap_or(usual.min(MAX_ITERATIONS));
        let watched = observed || system.engine.sums_are_cheap();
        (limit, if watched { 0 } else { certified.unwrap_or(0).min(limit) })
    }

    /// With e the relative error, e ≤ κ·residual + δ(1 + e), where δ‖x‖ bounds what rounding hides in the residual.
    fn error_bound(&self, residual: f64, epsilon: f64) -> Option<f64> {
        let Conditioning { number, rounding, .. } = self.conditioning;
        let hidden = rounding * epsilon;
        let bound = (number * residual * (1.0 + 1e-6) + hidden) / (1.0 - hidden);
        (hidden < 1.0 && bound.is_finite()).then_some(bound)
    }
}

fn true_residual(system: &mut System<'_>) -> Result<f64, SolveError> {
    let residual = system.residual()?;
    system.relative_norm(residual)
}

/// Notices from the true residuals that a run will not get there.
struct Watch {
    first: f64,
    best: (usize, f64),
    /// Iterations in which the certificate promises a tenth of the residual.
    patience: usize,
    rate: Option<Rate>,
}

impl Watch {
    fn new(first: f64, rate: Option<Rate>) -> Self {
        let patience = rate.and_then(|rate| rate.iterations(0.1)).map_or(usize::MAX, |m| m.saturating_add(2));
        Self { first, best: (0, first), patience, rate }
    }

    fn diverged(&self) -> Cause {
        Cause::Diverged { promised: self.rate.is_some_and(|rate| rate.contraction < 1.0) }
    }

    /// `claimed` says that the method's own estimate had met the tolerance.
    fn verdict(&mut self, iteration: usize, residual: f64, claimed: bool) -> Option<Cause> {
        if residual < 0.5 * self.best.1 {
            self.best = (iteration, residual);
            return None;
        }
        // An accelerated residual can dip far below its bound and rise again, so a lull alone proves nothing.
        let late = self.rate.is_some_and(|rate| residual > self.first * rate.after(iteration));
        let hopeless = claimed || (late && iteration - self.best.0 >= self.patience);
        if residual > DIVERGENCE * self.first || (hopeless && residual > 10.0 * self.first) {
            return Some(self.diverged());
        }
        hopeless.then_some(Cause::Stalled)
    }
}
