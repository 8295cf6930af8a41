use std::fmt;
use std::sync::Arc;

use polyshift_poly::Cube;
use polyshift_shift::machine::{Family, Format, Idle, Machine, Precision, Vector, Work};
use polyshift_shift::{Provenance, ShiftError, Shifts, Signal, Value};

use crate::conditioning::Conditioning;
use crate::driver::{Clock, Course, Driver, Goal};
use crate::ending::Ending;
use crate::equations::Equations;
use crate::filter::Arranged;
use crate::modulus::Modulus;
use crate::progress::Observer;
use crate::report::THEN;
use crate::{Certificate, Filter, NullSpace, Plan, Problem, Report, Run, Solution, SolveError, System, Unconverged};

/// A filter with a plan for inverting it, to be reused for any number of signals.
#[derive(Clone)]
pub struct Inverse<const D: usize, F = Shifts<D>> {
    pub(crate) filter: Filter<D, F>,
    pub(crate) plan: Plan<D>,
    pub(crate) cube: Cube<D>,
    pub(crate) h: Arranged,
    /// If the method is given the normal equations.
    modulus: Option<Modulus>,
    certificate: Certificate,
    pub(crate) conditioning: Conditioning,
    /// For the inverse of a ratio, what the signal goes through first.
    pub(crate) before: Option<Box<Filter<D, F>>>,
    /// For a singular filter, what it maps to zero.
    pub(crate) null: Option<Arc<NullSpace>>,
}

impl<const D: usize, F: Family<D>> Inverse<D, F> {
    pub(crate) fn new(filter: &Filter<D, F>, problem: &Problem<'_, D>, plan: Plan<D>) -> Self {
        let mut plan = plan.finished(problem, filter.shifts());
        if let Some(rate) = plan.rate.filter(|_| !plan.contracts() && plan.refusal.is_none()) {
            let (method, bound) = (plan.name.clone(), rate.contraction);
            plan.refusal = Some(SolveError::NotContracting { method, bound, working_degree: None });
        }
        let certificate = Certificate {
            method: plan.name.clone(),
            rate: plan.rate.map(|rate| rate.times(problem.spectrum.distortion())),
            provenance: problem.spectrum.provenance(),
            basis: if problem.is_strained() { plan.basis.weaker(Provenance::Estimated) } else { plan.basis },
            probed: problem.spectrum.is_probed(),
            tolerance: problem.tolerance(),
            work: None,
            curve: plan.curve.clone().map(|curve| curve.times(problem.spectrum.distortion())),
        };
        let (h, modulus) = (problem.filter.clone(), problem.modulus.clone().filter(|_| !plan.takes_complex));
        let (cube, conditioning) = (*problem.h().cube(), problem.conditioning());
        let mut inverse = Self {
            filter: filter.clone(),
            plan,
            cube,
            h,
            modulus,
            certificate,
            conditioning,
            before: None,
            null: None,
        };
        inverse.certificate.work = inverse.one_hop_work();
        inverse
    }

    pub(crate) fn after(mut self, before: Filter<D, F>) -> Self {
        (self.before, self.certificate.work, self.plan.recipe) = (Some(Box::new(before)), None, None);
        self
    }

    /// The plan's promises are for a single pass, without the sums over each component.
    pub(crate) fn modulo(mut self, null: Arc<NullSpace>) -> Self {
        (self.null, self.certificate.rate, self.certificate.work, self.plan.recipe) = (Some(null), None, None, None);
        self
    }

    /// The same, but starting with the method that an earlier run gave way to.
    pub(crate) fn as_rescued(&self) -> Self {
        let (mut inverse, mut rescues) = (self.clone(), self.plan.rescues.iter().enumerate().rev());
        if let Some((at, method)) = rescues.find_map(|(at, rescue)| Some((at, rescue.prepared()?))) {
            (inverse.plan.method, inverse.plan.rescues) = (method, self.plan.rescues[at + 1..].to_vec());
            (inverse.plan.pace, inverse.certificate.rate) = (self.plan.rescues[at].pace(), None);
        }
        inverse
    }

    pub(crate) fn has_diagonal(&self) -> bool {
        self.plan.weights.is_some() && self.null.is_none()
    }

    /// The same as [`solve`](Self::solve), under the name that filters and ratios use.
    pub fn apply<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Solution<Y::Owned>, SolveError> {
        self.solve(y)
    }

    /// x with ‖y − Hx‖₂ ≤ tolerance·‖y‖₂ in every channel, starting from zero.
    pub fn solve<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Solution<Y::Owned>, SolveError> {
        self.on(y).solve()
    }

    /// The iterate after exactly `steps` iterations from zero, whether or not it has converged.
    pub fn iterate<Y: Signal + ?Sized>(&self, y: &Y, steps: usize) -> Result<Solution<Y::Owned>, SolveError> {
        self.on(y).iterate(steps)
    }

    /// A run on `y` that can be given a starting point, a tolerance, a limit or an observer.
    pub fn on<'a, Y: Signal + ?Sized>(&'a self, y: &'a Y) -> Run<'a, Y, D, F> {
        Run::new(self, y)
    }

    /// What is known before running.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    /// The name of the method.
    pub fn method(&self) -> &str {
        &self.plan.name
    }

    /// Why the [`Planner`](crate::Planner) chose this method; empty if you chose it.
    pub fn explanation(&self) -> &str {
        &self.plan.explanation
    }

    /// Why [`solve`](Self::solve) would refuse, for a plan from [`Filter::inverse_unchecked`].
    pub fn refusal(&self) -> Option<&SolveError> {
        self.plan.refusal.as_ref()
    }

    /// The filter that this inverts.
    pub fn filter(&self) -> &Filter<D, F> {
        &self.filter
    }

    /// Issues `iterations` steps from zero to a machine, with no check of the residual. y is the machine's first
    /// vector, and x is returned. This is how a program for vertex agents is recorded.
    #[doc(hidden)]
    pub fn unroll(&self, machine: &mut dyn Machine, iterations: usize) -> Result<Vector, SolveError> {
        if self.before.is_some() || self.null.is_some() {
            let needs = "the inverse of a single polynomial that is not singular";
            return Err(SolveError::NotApplicable { method: "a program for agents", needs });
        }
        let mut system = self.equations().on(machine, None, |_| Ok(()))?;
        let mut step = self.plan.method.begin(&mut system)?;
        (0..iterations).try_for_each(|_| step(&mut system))?;
        system.engine.settle(system.x())?;
        Ok(system.x())
    }

    /// G·y: the first iterate, without the cost of its residual.
    pub(crate) fn approximate<T: Value>(&self, y: &[T]) -> Result<Vec<T>, SolveError> {
        let format = self.filter.shifts().survey(y, None)?.sweeping(self.plan.sweeps);
        let mut x = Format::try_output(y.len())?;
        let (equations, method) = (self.equations(), &*self.plan.method);
        self.filter.shifts().run(&format, |machine| {
            let load = |system: &mut System<'_>| Ok(system.engine.load(system.y, T::reals(y))?);
            let mut system = equations.on(machine, Some(&format), load)?;
            method.begin(&mut system)?(&mut system)?;
            Ok::<_, SolveError>(system.engine.store(system.x(), T::reals_mut(&mut x)).map_err(ShiftError::from)?)
        })??;
        Ok(x)
    }

    /// `prepare` may change the system once y is loaded.
    pub(crate) fn drive<T: Value>(
        &self,
        y: &[T],
        format: Format,
        goal: Goal,
        observer: Option<&mut Observer<'_>>,
        prepare: impl FnOnce(&mut System<'_>) -> Result<(), SolveError> + Send,
    ) -> Result<Solution<Vec<T>>, SolveError> {
        let (shifts, tolerance) = (self.filter.shifts(), self.filter.tolerance_for(format.precision())?);
        let rounds = match (goal, &self.plan.refusal) {
            (Goal::Steps(steps), _) => with_check(self.certificate.total(steps, Work::rounds)),
            (_, Some(refusal)) => return Err(refusal.clone()),
            (_, None) => self.expected_rounds(tolerance),
        };
        let widens = format.precision() == Precision::Single && !self.conditioning.suits_single(tolerance);
        let held = format.clone().expecting_rounds(rounds).sweeping(self.plan.sweeps);
        let held = if widens { held.widened() } else { held };
        let goal = match (goal, self.certificate.curve.as_ref().and_then(|curve| curve.iterations(tolerance))) {
            (Goal::Tolerance { limit: None }, Some(enough)) => {
                Goal::Tolerance { limit: Some((3 * enough + 20).min(crate::MAX_ITERATIONS)) }
            }
            _ => goal,
        };
        let driver = Driver {
            method: &*self.plan.method,
            rescues: &self.plan.rescues,
            clock: Clock::starting(self.plan.pace),
            rate: self.certificate.rate,
            // Rounding x to its own type takes the other half.
            tolerance: if widens { 0.5 * tolerance } else { tolerance },
            goal,
            vertices: shifts.footprint().vertices(),
            values: y.len(),
        };
        let (equations, conditioning) = (self.equations(), self.conditioning);
        let ending = Ending { conditioning, format: &format, tolerance, goal, whole: shifts.whole(), equations };

        let mut x = Format::try_output(y.len())?;
        let (course, error_bound, work) = shifts.run(&held, |machine| {
            let load = |system: &mut System<'_>| Ok(system.engine.load(system.y, T::reals(y))?);
            let mut system = equations.on(machine, Some(&held), load)?;
            system.may_narrow = true;
            prepare(&mut system)?;
            let mut course = driver.run(&mut system, observer)?;
            let error_bound = ending.finish(&mut system, &mut course, &mut x)?;
            Ok::<_, SolveError>((course, error_bound, system.engine.work()))
        })??;

        let Course { iterations, residual, history, cause, successors } = course;
        let method = successors.iter().fold(self.plan.name.clone(), |names, next| names + THEN + next);
        let (converged, provenance) = (residual <= tolerance, self.conditioning.provenance);
        let largest_error = Default::default();
        let report =
            Report { method, converged, iterations, residual, error_bound, largest_error, provenance, work, history };
        let Some(cause) = cause else { return Ok(Solution { signal: x, report }) };
        shifts.whole().map(Shifts::check_declared_symmetry).transpose()?;
        let iterate = x.into_iter().map(T::to_complex).collect();
        Err(SolveError::NotConverged(Box::new(Unconverged { cause, tolerance, report, iterate })))
    }

    /// Of the runs to this tolerance for all signals; `usize::MAX` if they are not known.
    pub(crate) fn expected_rounds(&self, tolerance: f64) -> usize {
        with_check(self.certificate.rounds(tolerance).or(self.plan.rounds)).saturating_mul(self.plan.signals)
    }

    fn equations(&self) -> Equations<'_> {
        Equations {
            h: &self.h.recurrence,
            weights: self.plan.weights.as_ref(),
            modulus: self.modulus.as_ref(),
            distorted: self.filter.shifts().spectrum().distortion() > 1.0,
        }
    }

    /// Runs three iterations on a machine that holds nothing and can take no sums.
    fn one_hop_work(&self) -> Option<[Work; 3]> {
        let mut machine = Idle::default();
        let mut system = self.equations().on(&mut machine, None, |_| Ok(())).ok()?;
        let mut step = self.plan.method.begin(&mut system).ok()?;
        let mut next = || step(&mut system).ok().map(|()| system.engine.work());
        Some([next()?, next()?, next()?])
    }
}

fn with_check(rounds: Option<usize>) -> usize {
    rounds.map_or(usize::MAX, |rounds| rounds.saturating_add(1))
}

impl<const D: usize, F> fmt::Debug for Inverse<D, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Inverse({})", self.certificate)
    }
}
