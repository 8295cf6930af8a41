use std::borrow::Cow;
use std::fmt;
use std::ops::ControlFlow;

use polyshift_poly::Cube;
use polyshift_shift::machine::{Family, Format, Idle, Machine, Reals, Recurrence, Vector, Work};
use polyshift_shift::{ShiftError, Shifts, Signal, Value};

use crate::driver::{Driver, Goal, Observer};
use crate::methods::Recipe;
use crate::problem::Conditioning;
use crate::{Certificate, Filter, Plan, Problem, Progress, Solution, SolveError, System, Unconverged};

/// A filter with a plan for inverting it, to be reused for any number of signals.
#[derive(Clone)]
pub struct Inverse<const D: usize, F = Shifts<D>> {
    pub(crate) filter: Filter<D, F>,
    pub(crate) plan: Plan<D>,
    pub(crate) cube: Cube<D>,
    h: Recurrence,
    certificate: Certificate,
    pub(crate) conditioning: Conditioning,
}

impl<const D: usize, F: Family<D>> Inverse<D, F> {
    pub(crate) fn new(filter: &Filter<D, F>, problem: &Problem<'_, D>, mut plan: Plan<D>) -> Self {
        if let Some(rate) = plan.rate.filter(|_| !plan.contracts() && plan.refusal.is_none()) {
            let (method, bound) = (plan.name.clone(), rate.contraction);
            plan.refusal = Some(SolveError::NotContracting { method, bound, working_degree: None });
        }
        let certificate = Certificate {
            method: plan.name.clone(),
            rate: plan.rate.map(|rate| rate.times(problem.spectrum.distortion())),
            provenance: problem.spectrum.provenance(),
            standing: match plan.recipe {
                None => "as its solver states",
                Some(Recipe::QuasiNewton { single: true, .. }) => "proven, plus an estimate of rounding in f32",
                Some(_) => "proven",
            },
            probed: problem.spectrum.is_probed(),
            tolerance: problem.tolerance(),
            work: one_hop_work(&plan, &problem.recurrence),
        };
        let (h, conditioning) = (problem.recurrence.clone(), problem.conditioning());
        Self { filter: filter.clone(), plan, cube: *problem.h().cube(), h, certificate, conditioning }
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
        Run { inverse: Cow::Borrowed(self), y, start: None, limit: None, observer: None }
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
        let mut system = System::new(machine, &self.h, None, false)?;
        let mut step = self.plan.method.begin(&mut system)?;
        (0..iterations).try_for_each(|_| step(&mut system))?;
        system.engine.settle(system.x())?;
        Ok(system.x())
    }

    /// G·y: the first iterate, without the cost of its residual.
    pub(crate) fn approximate<T: Value>(&self, y: &[T]) -> Result<Vec<T>, SolveError> {
        let format = self.filter.shifts().survey(y, None)?;
        let mut x = Format::try_output(y.len())?;
        let (h, method) = (&self.h, &*self.plan.method);
        self.filter.shifts().run(&format, |machine| {
            let mut system = System::new(machine, h, Some(&format), false)?;
            system.engine.load(system.y, T::reals(y))?;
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
            (Goal::Tolerance { .. }, Some(refusal)) => return Err(refusal.clone()),
            (Goal::Tolerance { .. }, None) => self.certificate.rounds(tolerance),
            (Goal::Steps(steps), _) => self.certificate.total(steps, Work::rounds),
        };
        let format = format.expecting_rounds(rounds.map_or(usize::MAX, |rounds| rounds.saturating_add(1)));
        let driver = Driver {
            name: &self.plan.name,
            method: &*self.plan.method,
            rate: self.certificate.rate,
            conditioning: self.conditioning,
            tolerance,
            goal,
            vertices: shifts.footprint().vertices(),
            values: y.len(),
        };
        let (h, distorted) = (&self.h, shifts.spectrum().distortion() > 1.0);
        let mut x = Format::try_output(y.len())?;
        let (report, cause, stored) = shifts.run(&format, |machine| {
            let mut system = System::new(machine, h, Some(&format), distorted)?;
            system.may_narrow = true;
            system.engine.load(system.y, T::reals(y))?;
            prepare(&mut system)?;
            let (report, cause) = driver.run(&mut system, observer)?;
            Ok::<_, SolveError>((
                report,
                cause,
                system.engine.store(system.x(), T::reals_mut(&mut x)).map_err(ShiftError::from),
            ))
        })??;
        let (cause, iterate) = match (cause, stored) {
            (None, Ok(())) => return Ok(Solution { signal: x, report }),
            (Some(cause), Ok(())) => (cause, x.into_iter().map(T::to_complex).collect()),
            (Some(cause), Err(ShiftError::Overflow)) => (cause, Vec::new()),
            (_, Err(error)) => return Err(error.into()),
        };
        Err(SolveError::NotConverged(Box::new(Unconverged { cause, tolerance, report, iterate })))
    }
}

/// Runs three iterations on a machine that holds nothing and can take no sums.
fn one_hop_work<const D: usize>(plan: &Plan<D>, h: &Recurrence) -> Option<[Work; 3]> {
    let mut machine = Idle::default();
    let mut system = System::new(&mut machine, h, None, false).ok()?;
    let mut step = plan.method.begin(&mut system).ok()?;
    let mut next = || step(&mut system).ok().map(|()| system.engine.work());
    Some([next()?, next()?, next()?])
}

impl<const D: usize, F> fmt::Debug for Inverse<D, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Inverse({})", self.certificate)
    }
}

/// One solve, being set up. It comes from [`Inverse::on`].
#[must_use = "nothing runs until `solve` or `iterate` is called"]
pub struct Run<'a, Y: Signal + ?Sized, const D: usize, F: Family<D> = Shifts<D>> {
    inverse: Cow<'a, Inverse<D, F>>,
    y: &'a Y,
    start: Option<(Vec<Y::Value>, Option<usize>)>,
    limit: Option<usize>,
    observer: Option<Box<Observer<'a>>>,
}

impl<'a, Y: Signal + ?Sized, const D: usize, F: Family<D>> Run<'a, Y, D, F> {
    /// Starts from `x` instead of zero.
    pub fn starting_at(self, x: &(impl Signal<Value = Y::Value> + ?Sized)) -> Self {
        Self { start: Some((x.values().into_owned(), x.rows())), ..self }
    }

    /// Stops at this relative residual instead of the filter's. The plan stays as it is.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.inverse.to_mut().filter.tolerance = Some(tolerance);
        self
    }

    /// Gives up after this many iterations.
    pub fn max_iterations(self, limit: usize) -> Self {
        Self { limit: Some(limit), ..self }
    }

    /// Calls `observer` after every iteration. If it breaks, the run ends there and succeeds.
    pub fn observe(self, observer: impl FnMut(&mut Progress<'_, '_>) -> ControlFlow<()> + Send + 'a) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    /// Runs to the tolerance.
    pub fn solve(self) -> Result<Solution<Y::Owned>, SolveError> {
        let goal = Goal::Tolerance { limit: self.limit };
        self.run(goal)
    }

    /// Runs exactly `steps` iterations.
    pub fn iterate(self, steps: usize) -> Result<Solution<Y::Owned>, SolveError> {
        self.run(Goal::Steps(steps))
    }

    fn run(mut self, goal: Goal) -> Result<Solution<Y::Owned>, SolveError> {
        let (values, shifts) = (self.y.values(), self.inverse.filter.shifts());
        let format = shifts.survey(&values, self.y.rows())?;
        if let Some((start, rows)) = &self.start
            && shifts.survey(start, *rows)?.channels() != format.channels()
        {
            return Err(SolveError::Shape { what: "starting point", found: start.len(), expected: values.len() });
        }
        let start = self.start.as_ref().map(|start| Y::Value::reals(&start.0));
        let load = |system: &mut System<'_>| Ok(start.map_or(Ok(()), |start| system.engine.load(system.x(), start))?);
        let solution = self.inverse.drive(&values, format, goal, self.observer.as_deref_mut(), load)?;
        Ok(solution.map(|x| self.y.with_values(x)))
    }
}
