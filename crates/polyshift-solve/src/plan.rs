use std::sync::Arc;

use polyshift_precond::Weights;
use polyshift_precond::internal::Host;
use polyshift_shift::Provenance;

use crate::certificate::{Curve, Rate};
use crate::methods::Recipe;
use crate::{Problem, SolveError, System};

/// A way to invert filters. It does its thinking once, in [`plan`](Self::plan), and the plan then serves every signal.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a solver for a filter in {D} variable(s)",
    label = "a solver goes here",
    note = "a strategy becomes a solver with a degree and an iteration: `QuasiNewton::new(strategy.degree(2))`",
    note = "`Planner::new()` chooses both for you"
)]
pub trait Solver<const D: usize> {
    /// Prepares to solve `problem`, or refuses it.
    ///
    /// A plan whose bound does not fall is no error here: [`Filter::inverse`](crate::Filter::inverse) refuses it, and
    /// [`Filter::inverse_unchecked`](crate::Filter::inverse_unchecked) lets it run.
    fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError>;

    /// Whether it may be given directed shifts, for which a [`Problem`] has only its
    /// [`complex_reciprocal`](Problem::complex_reciprocal) to offer. By default they are refused.
    fn serves_directed(&self) -> bool {
        false
    }
}

impl<const D: usize, S: Solver<D> + ?Sized> Solver<D> for &S {
    fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
        S::plan(self, problem)
    }

    fn serves_directed(&self) -> bool {
        S::serves_directed(self)
    }
}

impl<const D: usize, S: Solver<D> + ?Sized> Solver<D> for Box<S> {
    fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
        S::plan(self, problem)
    }

    fn serves_directed(&self) -> bool {
        S::serves_directed(self)
    }
}

/// The iteration of a plan. If it takes no inner products, it also runs on vertex agents as it stands.
pub trait Method: Send + Sync + 'static {
    /// What is carried from one step to the next, such as the names of work vectors.
    type State;

    /// Begins from the system's current x. The driver calls it again to restart a method whose
    /// [estimate](System::estimate) of the residual has drifted.
    fn start(&self, system: &mut System<'_>) -> Result<Self::State, SolveError>;

    /// Improves x by one iteration.
    fn step(&self, state: &mut Self::State, system: &mut System<'_>) -> Result<(), SolveError>;
}

pub(crate) type Stepper<'a> = Box<dyn FnMut(&mut System<'_>) -> Result<(), SolveError> + 'a>;

/// A [`Method`] without its state's type.
pub(crate) trait AnyMethod: Send + Sync {
    fn begin(&self, system: &mut System<'_>) -> Result<Stepper<'_>, SolveError>;
}

impl<M: Method> AnyMethod for M {
    fn begin(&self, system: &mut System<'_>) -> Result<Stepper<'_>, SolveError> {
        let mut state = self.start(system)?;
        Ok(Box::new(move |system| self.step(&mut state, system)))
    }
}

/// A method that can take over from one that is slow or has failed.
pub(crate) trait Rescue: Send + Sync {
    fn name(&self) -> &'static str;

    /// The method, if it should take over now.
    fn offer(&self, outlook: Outlook) -> Result<Option<Arc<dyn AnyMethod>>, SolveError>;

    /// The method, if an earlier run has paid for its set-up.
    fn prepared(&self) -> Option<Arc<dyn AnyMethod>> {
        None
    }

    /// The time that the method takes for each of its rounds, over that of the plan's first method.
    fn pace(&self) -> f64 {
        1.0
    }
}

/// Where a run stands.
#[derive(Clone, Copy)]
pub(crate) struct Outlook {
    /// The work so far, in rounds of the plan's first method.
    pub(crate) rounds: usize,
    /// An estimate of the work to come, over that so far; `None` if the method has failed.
    pub(crate) ahead: Option<f64>,
}

/// A method made ready for one filter, with what can be promised of it.
#[derive(Clone)]
pub struct Plan<const D: usize> {
    pub(crate) name: String,
    pub(crate) method: Arc<dyn AnyMethod>,
    pub(crate) rate: Option<Rate>,
    pub(crate) curve: Option<Curve>,
    /// Where the rate came from, given the spectrum.
    pub(crate) basis: Provenance,
    pub(crate) rescues: Vec<Arc<dyn Rescue>>,
    /// 1, unless the method is that of a [rescue](Rescue::pace).
    pub(crate) pace: f64,
    /// The signals that are expected to share the kernel's tables.
    pub(crate) signals: usize,
    /// Whether the method works on a complex H itself. Any other is given H*H.
    pub(crate) takes_complex: bool,
    /// Why the plan must not be run to a tolerance, if a better reason is known than its rate.
    pub(crate) refusal: Option<SolveError>,
    pub(crate) recipe: Option<Recipe<D>>,
    pub(crate) explanation: String,
    /// The diagonal that the method adds to h(S).
    pub(crate) weights: Option<Weights>,
    /// A guess at the rounds of a run, where the certificate has no count.
    pub(crate) rounds: Option<usize>,
    /// Whether the method makes Gauss–Seidel sweeps.
    pub(crate) sweeps: bool,
    /// Planning that needs distributed shifts themselves, which a [`Problem`] cannot hold.
    pub(crate) finish: Option<Arc<Finish<D>>>,
}

type Finish<const D: usize> = dyn Fn(&Problem<'_, D>, &dyn Host<D>) -> Result<Plan<D>, SolveError> + Send + Sync;

impl<const D: usize> Plan<D> {
    /// A plan that promises nothing.
    pub fn new(name: impl Into<String>, method: impl Method) -> Self {
        Self {
            name: name.into(),
            method: Arc::new(method),
            rate: None,
            curve: None,
            basis: Provenance::Proven,
            rescues: Vec::new(),
            pace: 1.0,
            signals: 1,
            takes_complex: false,
            refusal: None,
            recipe: None,
            explanation: String::new(),
            weights: None,
            rounds: None,
            sweeps: false,
            finish: None,
        }
    }

    /// Promises that for Hermitian shifts with their spectrum in the problem's region, m iterations multiply the
    /// residual's norm, and the error's, by at most `constant`·`contraction`ᵐ. The driver adds the factor for shifts
    /// that are only similar to Hermitian ones. For directed shifts, `constant` must include that of the region.
    ///
    /// The certificate gives this rate as declared, and so as no guarantee.
    pub fn converging(self, constant: f64, contraction: f64) -> Self {
        Self { basis: Provenance::Declared, curve: None, ..self }.at_rate(Some(Rate { constant, contraction }))
    }

    /// The same promise for a bound of any form, such as C/m² or b^(2ᵐ): m iterations multiply those norms by at most
    /// `bound(m)`, which must not rise with m.
    pub fn converging_like(
        self,
        bound: impl Fn(usize) -> f64 + Send + Sync + std::panic::RefUnwindSafe + 'static,
    ) -> Self {
        Self { basis: Provenance::Declared, rate: None, curve: Some(Curve(Arc::new(bound))), ..self }
    }

    /// Does what was left for the shifts. If that fails, the plan refuses to solve.
    pub(crate) fn finished(mut self, problem: &Problem<'_, D>, shifts: &dyn Host<D>) -> Self {
        match self.finish.take().map(|finish| finish(problem, shifts)) {
            Some(Ok(plan)) => Self { recipe: self.recipe, explanation: self.explanation, ..plan },
            Some(Err(error)) => Self { refusal: Some(error), ..self },
            None => self,
        }
    }

    pub(crate) fn at_rate(self, rate: Option<Rate>) -> Self {
        Self { rate, ..self }
    }

    pub(crate) fn contracts(&self) -> bool {
        self.rate.is_none_or(|rate| rate.contraction < 1.0)
    }
}

impl<const D: usize> std::fmt::Debug for Plan<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Plan").field("name", &self.name).field("rate", &self.rate).finish_non_exhaustive()
    }
}
