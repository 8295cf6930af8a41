use std::borrow::Cow;
use std::fmt;
use std::ops::Deref;

use polyshift_shift::machine::Work;
use polyshift_shift::{Provenance, Signal};

use crate::certificate::counted;

/// Comes before the name of a method that took over.
pub(crate) const THEN: &str = ", then ";

/// The result of a solve, which dereferences to the signal, and the report of how it was reached.
#[derive(Clone, Debug)]
pub struct Solution<X> {
    pub(crate) signal: X,
    pub(crate) report: Report,
}

impl<X> Solution<X> {
    /// How the run went.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The signal alone.
    pub fn into_signal(self) -> X {
        self.signal
    }

    /// The same report with a signal derived from this one.
    pub fn map<Y>(self, change: impl FnOnce(X) -> Y) -> Solution<Y> {
        Solution { signal: change(self.signal), report: self.report }
    }
}

impl<X> Deref for Solution<X> {
    type Target = X;

    fn deref(&self) -> &X {
        &self.signal
    }
}

impl<'a, T> IntoIterator for &'a Solution<Vec<T>> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<X: Signal> Signal for Solution<X> {
    type Value = X::Value;
    type Owned = X::Owned;

    fn values(&self) -> Cow<'_, [X::Value]> {
        self.signal.values()
    }

    fn rows(&self) -> Option<usize> {
        self.signal.rows()
    }

    fn with_values(&self, values: Vec<X::Value>) -> X::Owned {
        self.signal.with_values(values)
    }
}

/// What a run reached and what it cost.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) method: String,
    pub(crate) converged: bool,
    pub(crate) iterations: usize,
    pub(crate) residual: f64,
    pub(crate) error_bound: Option<f64>,
    pub(crate) largest_error: LargestError,
    pub(crate) provenance: Provenance,
    pub(crate) work: Work,
    pub(crate) history: Vec<(usize, f64)>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LargestError {
    pub(crate) bound: Option<f64>,
    pub(crate) estimate: Option<f64>,
}

impl Report {
    pub(crate) fn without_solve(provenance: Provenance) -> Self {
        let (method, work, history) = ("no solve".into(), Work::default(), vec![(0, 0.0)]);
        let (error_bound, largest_error) = Default::default();
        Self {
            method,
            converged: true,
            iterations: 0,
            residual: 0.0,
            error_bound,
            largest_error,
            provenance,
            work,
            history,
        }
    }

    /// Of this solve and a later one.
    pub(crate) fn then(mut self, next: Self) -> Self {
        if !self.method.contains(&next.method) {
            self.method = format!("{}, and {}", self.method, next.method);
        }
        (self.iterations, self.work) = (self.iterations + next.iterations, self.work + next.work);
        (self.converged, self.residual) = (self.converged && next.converged, self.residual.max(next.residual));
        self.history.push((self.iterations, self.residual));
        Self { error_bound: None, ..self }
    }

    /// Of two parts of a result, to which neither's bound on the error applies.
    pub(crate) fn of_both(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        first.into_iter().chain(second).reduce(Self::then).map(|report| Self { error_bound: None, ..report })
    }

    /// The name of the method that ran.
    pub fn method(&self) -> &str {
        &self.method
    }

    /// Whether the residual meets the tolerance. Only a run of fixed length, or one that its observer stopped, can
    /// succeed without that. [`Masked`](crate::Masked) holds the error to the tolerance instead.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// The iterations taken.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// The true residual ‖y − Hx‖₂/‖y‖₂, computed from the returned x, in the channel where it is largest.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// A bound on the relative error ‖x − H⁻¹y‖₂/‖H⁻¹y‖₂ in every channel. The error is at most ‖y − Hx‖/min |h|, with an
    /// allowance for rounding, and the solution is at least ‖x‖ less that error, and at least ‖y‖/max |h|.
    ///
    /// It is as good as the bounds on the spectrum, and `None` if they let h vanish. For directed shifts, 1/min |h|
    /// gives way to [`ComplexTarget::inverse_norm`](polyshift_approx::ComplexTarget::inverse_norm).
    pub fn error_bound(&self) -> Option<f64> {
        self.error_bound
    }

    /// A proven bound on the error of any one value, in the signal's units. Only [`Masked`](crate::Masked) looks for one.
    pub fn largest_error_bound(&self) -> Option<f64> {
        self.largest_error.bound
    }

    /// An estimate of that error: the size of the last correction, or the bound if that is less.
    pub fn largest_error_estimate(&self) -> Option<f64> {
        self.largest_error.estimate
    }

    /// Products of one shift with one channel, the checks of the residual included.
    pub fn shift_applications(&self) -> usize {
        self.work.shift_applications()
    }

    /// Exchanges between neighbours, the checks of the residual included.
    pub fn rounds(&self) -> usize {
        self.work.rounds()
    }

    /// Inner products and norms over the whole graph.
    pub fn global_sums(&self) -> usize {
        self.work.global_sums()
    }

    /// (iteration, relative residual) from the start, wherever it was measured. Conjugate gradients and MINRES give
    /// their running estimates; the last entry is always the true residual.
    pub fn history(&self) -> &[(usize, f64)] {
        &self.history
    }

    /// One report for this run and another on further channels, with the worse of each figure.
    pub fn beside(self, other: Self) -> Self {
        let worse = |a: Option<f64>, b: Option<f64>| Some(a?.max(b?));
        let (own, others) = (self.largest_error, other.largest_error);
        Self {
            converged: self.converged && other.converged,
            iterations: self.iterations.max(other.iterations),
            error_bound: worse(self.error_bound, other.error_bound),
            largest_error: LargestError {
                bound: worse(own.bound, others.bound),
                estimate: worse(own.estimate, others.estimate),
            },
            work: if other.rounds() > self.rounds() { other.work } else { self.work },
            ..if other.residual > self.residual { other } else { self }
        }
    }

    /// Counts in a run that solved for the residual of this one.
    pub(crate) fn followed_by(mut self, next: &Self) -> Self {
        // Only the solve that was rescued names the successor.
        for successor in next.method.split(THEN).skip(1) {
            if !self.method.split(THEN).any(|named| named == successor) {
                self.method = [&self.method, successor].join(THEN);
            }
        }
        self.iterations += next.iterations;
        self.work = self.work + next.work;
        self.residual *= next.residual;
        self.history.push((self.iterations, self.residual));
        self
    }

    pub(crate) fn end_at(&mut self, residual: f64) {
        self.residual = residual;
        self.history.retain(|entry| entry.0 < self.iterations);
        self.history.push((self.iterations, residual));
    }

    /// Widens the errors by what rounding the result has added to them.
    pub(crate) fn allow_for_rounding(&mut self, relative: f64, absolute: f64) {
        let LargestError { bound, estimate } = &mut self.largest_error;
        bound.iter_mut().chain(estimate).for_each(|error| *error += absolute);
        self.error_bound = self.error_bound.map(|bound| bound + relative * (1.0 + bound));
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let work = [counted(self.iterations, "iteration"), counted(self.shift_applications(), "shift application")];
        write!(f, "{}: residual {:.2e} after {} and {}", self.method, self.residual, work[0], work[1])?;
        let Some(bound) = self.error_bound else {
            return self.largest_error.estimate.map_or(Ok(()), |error| write!(f, "; estimated error {error:.1e}"));
        };
        // Raised by half a printed digit, so that what is shown is still a bound.
        write!(f, "; relative error at most {:.2e}", bound * 1.005)?;
        if self.provenance.is_guaranteed() { Ok(()) } else { write!(f, " if the {} spectrum holds", self.provenance) }
    }
}
