use std::borrow::Cow;
use std::ops::Deref;

use polyshift_shift::Signal;
use polyshift_solve::{Report, Solution};

use crate::Choice;

/// What [`Tikhonov`](crate::Tikhonov) returns. It dereferences to the signal.
#[derive(Clone, Debug)]
pub struct Denoised<X, const D: usize> {
    pub(crate) solution: Solution<X>,
    pub(crate) penalties: [f64; D],
    pub(crate) choice: Option<Choice>,
    pub(crate) gaps: usize,
}

impl<X, const D: usize> Denoised<X, D> {
    /// The penalties γₖ that were used, whether given or chosen.
    pub fn penalties(&self) -> [f64; D] {
        self.penalties
    }

    /// How the penalties were chosen; `None` if they were given, or could make no difference.
    pub fn choice(&self) -> Option<&Choice> {
        self.choice.as_ref()
    }

    /// The number of values that were missing and have been filled in.
    pub fn gaps(&self) -> usize {
        self.gaps
    }

    /// The report of the last solve. It leaves out the work of choosing the penalties.
    pub fn report(&self) -> &Report {
        self.solution.report()
    }

    /// The signal alone.
    pub fn into_signal(self) -> X {
        self.solution.into_signal()
    }
}

impl<X, const D: usize> Deref for Denoised<X, D> {
    type Target = X;

    fn deref(&self) -> &X {
        &self.solution
    }
}

impl<'a, T, const D: usize> IntoIterator for &'a Denoised<Vec<T>, D> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<X: Signal, const D: usize> Signal for Denoised<X, D> {
    type Value = X::Value;
    type Owned = X::Owned;

    fn values(&self) -> Cow<'_, [X::Value]> {
        self.solution.values()
    }

    fn rows(&self) -> Option<usize> {
        self.solution.rows()
    }

    fn with_values(&self, values: Vec<X::Value>) -> X::Owned {
        self.solution.with_values(values)
    }
}
