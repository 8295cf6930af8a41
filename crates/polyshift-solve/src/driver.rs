//! The one loop that runs every method.

use std::sync::Arc;

use crate::certificate::Rate;
use crate::error::Cause;
use crate::plan::{AnyMethod, Outlook, Rescue};
use crate::progress::Observer;
use crate::watch::Watch;
use crate::{Progress, SolveError, System};

/// No run to a tolerance takes more iterations than this, unless [`Run::max_iterations`](crate::Run::max_iterations)
/// allows it.
pub const MAX_ITERATIONS: usize = 1_000_000;

/// A rescue is first asked for after this many iterations of a method, and then whenever they have grown by half.
const FIRST_ASKING: usize = 16;

#[derive(Clone, Copy)]
pub(crate) enum Goal {
    Tolerance {
        limit: Option<usize>,
    },
    /// The tolerance, by the method's own estimate if it has one. It is for callers that check the result themselves.
    Estimate,
    Steps(usize),
}

#[derive(Clone, Copy)]
pub(crate) struct Driver<'a> {
    pub(crate) method: &'a dyn AnyMethod,
    /// Each may take over from the method, or from an earlier one.
    pub(crate) rescues: &'a [Arc<dyn Rescue>],
    pub(crate) clock: Clock,
    pub(crate) rate: Option<Rate>,
    pub(crate) tolerance: f64,
    pub(crate) goal: Goal,
    pub(crate) vertices: usize,
    pub(crate) values: usize,
}

/// Counts the work of a run in rounds of its first method, since a successor may do far more between two rounds.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pace: f64,
    /// The machine's rounds when the method began, and the work that they stand for.
    began: usize,
    earlier: usize,
}

impl Clock {
    pub(crate) fn starting(pace: f64) -> Self {
        Self { pace, began: 0, earlier: 0 }
    }

    /// `ahead` is the work to come over that of the current method.
    fn outlook(self, system: &System<'_>, ahead: Option<f64>) -> Outlook {
        let own = self.pace * (system.engine.work().rounds() - self.began) as f64;
        let rounds = self.earlier.saturating_add(own as usize);
        Outlook { rounds, ahead: ahead.map(|ahead| ahead * (own / rounds as f64).min(1.0)) }
    }
}

/// How a run went.
#[derive(Default)]
pub(crate) struct Course {
    pub(crate) iterations: usize,
    pub(crate) residual: f64,
    pub(crate) history: Vec<(usize, f64)>,
    /// Why a tolerance that was asked for was missed.
    pub(crate) cause: Option<Cause>,
    /// The names of the methods that took over.
    pub(crate) successors: Vec<&'static str>,
}

/// A rescue's place in the list, and its method.
type Successor = (usize, Arc<dyn AnyMethod>);

impl Driver<'_> {
    pub(crate) fn run(
        &self,
        system: &mut System<'_>,
        observer: Option<&mut Observer<'_>>,
    ) -> Result<Course, SolveError> {
        let from_zero = system.measure_y()?;
        let residual = if system.engine.is_zero(system.x())? { from_zero } else { system.true_residual()? };
        let mut course = Course { residual, history: vec![(0, residual)], ..Course::default() };
        self.carry_on(system, &mut course, observer)?;
        system.catch_up()?;
        Ok(course)
    }

    fn carry_on(
        &self,
        system: &mut System<'_>,
        course: &mut Course,
        mut observer: Option<&mut Observer<'_>>,
    ) -> Result<(), SolveError> {
        let ending = self.iterate(system, course, observer.as_deref_mut());
        let failed = match (&ending, course.cause, self.goal) {
            (.., Goal::Steps(_)) => false,
            (Err(SolveError::Singular { .. } | SolveError::NotApplicable { .. }), ..) => true,
            (_, Some(Cause::Limit), Goal::Tolerance { limit }) => limit.is_none(),
            (_, cause, _) => cause.is_some(),
        };
        let outlook = self.clock.outlook(system, None);
        let last_resort = if failed { self.successor(outlook)? } else { None };
        let Some((at, method)) = last_resort.map_or(ending, |successor| Ok(Some(successor)))? else { return Ok(()) };

        system.start_over(!failed && course.residual < 1.0)?;
        (course.residual, course.cause) = (system.true_residual()?, None);
        course.successors.push(self.rescues[at].name());
        let clock =
            Clock { pace: self.rescues[at].pace(), began: system.engine.work().rounds(), earlier: outlook.rounds };
        Driver { method: &*method, rescues: &self.rescues[at + 1..], clock, rate: None, ..*self }
            .carry_on(system, course, observer)
    }

    fn successor(&self, outlook: Outlook) -> Result<Option<Successor>, SolveError> {
        let offer = |(at, rescue): (usize, &Arc<dyn Rescue>)| {
            Some(rescue.offer(outlook).transpose()?.map(|method| (at, method)))
        };
        self.rescues.iter().enumerate().find_map(offer).transpose()
    }

    /// Returns the method that should take over, if the run was broken off for one.
    fn iterate(
        &self,
        system: &mut System<'_>,
        course: &mut Course,
        mut observer: Option<&mut Observer<'_>>,
    ) -> Result<Option<Successor>, SolveError> {
        let (first, fixed) = (course.residual, matches!(self.goal, Goal::Steps(_)));
        let certified = self.rate.and_then(|rate| rate.iterations(self.tolerance / first.max(self.tolerance)));
        let (limit, unwatched) = self.schedule(system, certified, observer.is_some(), course.iterations);
        let Course { iterations: iteration, residual, history, cause, .. } = course;
        history.reserve(limit.min(4096));

        let (mut watch, mut stopped, mut asking) = (Watch::new(first, self.rate), false, FIRST_ASKING);
        let (began, first_entry) = (*iteration, history.len() - 1);
        let checked_below = if let Goal::Estimate = self.goal { 0.0 } else { self.tolerance };
        let mut step = self.method.begin(system)?;
        while *iteration < limit && (fixed || *residual > self.tolerance) && cause.is_none() && !stopped {
            if *iteration - began == asking && !fixed && !self.rescues.is_empty() {
                asking += asking / 2;
                let outlook = self.clock.outlook(system, Some(self.ahead(&history[first_entry..])));
                if let Some(successor) = self.successor(outlook)? {
                    return Ok(Some(successor));
                }
            }
            system.needed = if fixed { 0.0 } else { self.tolerance / *residual };
            step(system)?;
            *iteration += 1;
            system.reduction = None;
            let estimate = system.take_estimate();
            if *iteration < unwatched && estimate.is_none() {
                continue;
            }
            let trusted = estimate.filter(|&estimate| estimate > checked_below || fixed);
            *residual = trusted.map_or_else(|| system.true_residual(), Ok)?;
            if let Some(observe) = &mut observer {
                let mut progress = Progress { iteration: *iteration, residual: *residual, values: self.values, system };
                stopped = observe(&mut progress).is_break();
            }
            let last = stopped || *iteration == limit || !residual.is_finite();
            if trusted.is_some() && last {
                *residual = system.true_residual()?;
            }
            history.push((*iteration, *residual));
            if trusted.is_none() {
                system.reduction = Some(*residual / first);
            }

            if !residual.is_finite() {
                *cause = Some(watch.diverged());
            } else if trusted.is_none() && !fixed && *residual > self.tolerance {
                *cause = watch.verdict(*iteration, *residual, estimate.is_some());
                if estimate.is_some() && cause.is_none() && !last {
                    system.reclaim()?;
                    step = self.method.begin(system)?;
                }
            }
        }
        let missed = !(*residual <= self.tolerance || fixed || stopped);
        *cause = cause.or(missed.then_some(Cause::Limit));
        Ok(None)
    }

    /// The iterations to come over those so far, if the residual goes on falling as it did in their later half.
    fn ahead(&self, history: &[(usize, f64)]) -> f64 {
        let least = |part: &[(usize, f64)]| part.iter().map(|entry| entry.1).fold(f64::INFINITY, f64::min);
        let (earlier, now) = (least(&history[..history.len().div_ceil(2)]), least(history));
        0.5 * (now / self.tolerance).ln().max(0.0) / (earlier / now).ln().max(1e-9)
    }

    /// The most iterations, and the first after which the residual is measured.
    fn schedule(&self, system: &System<'_>, certified: Option<usize>, observed: bool, done: usize) -> (usize, usize) {
        let limit = match self.goal {
            Goal::Steps(steps) => return (steps, if observed { 0 } else { steps }),
            Goal::Tolerance { limit } => limit,
            Goal::Estimate => None,
        };
        let usual = certified.map_or(self.vertices.saturating_mul(50).saturating_add(10_000), |m| {
            m.saturating_mul(3).saturating_add(20)
        });
        let limit = limit.unwrap_or(done + usual.min(MAX_ITERATIONS));
        let watched = observed || system.engine.sums_are_cheap();
        (limit, if watched { 0 } else { certified.unwrap_or(0).min(limit) })
    }
}
