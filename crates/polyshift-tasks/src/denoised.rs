use std::borrow::Cow;
use std::ops::Deref;

use polyshift_shift::{Shifts, Signal};
use polyshift_solve::{Filter, Report};

use crate::{Choice, Validation, Warning};

/// What [`Denoiser`](crate::Denoiser) and [`Tikhonov`](crate::Tikhonov) return. It dereferences to the signal.
#[derive(Clone, Debug)]
pub struct Denoised<X, const D: usize, F = Shifts<D>> {
    pub(crate) signal: X,
    pub(crate) report: Report,
    pub(crate) filters: Vec<ChannelFilter<D, F>>,
    pub(crate) penalties: [f64; D],
    pub(crate) choice: Option<Choice>,
    pub(crate) gaps: usize,
    pub(crate) validations: Vec<Validation>,
    pub(crate) warnings: Vec<Warning>,
}

/// A filter, and the channels that it was used for.
#[derive(Clone, Debug)]
pub struct ChannelFilter<const D: usize, F = Shifts<D>> {
    pub(crate) channels: Vec<usize>,
    pub(crate) filter: Filter<D, F>,
    pub(crate) own_levels: bool,
}

impl<const D: usize, F> ChannelFilter<D, F> {
    /// The channels, from 0.
    pub fn channels(&self) -> &[usize] {
        &self.channels
    }

    /// h, with h(0) = 1.
    pub fn filter(&self) -> &Filter<D, F> {
        &self.filter
    }

    /// Whether each vertex's level through time was taken out before the filter was inverted, and put back after.
    pub fn own_levels(&self) -> bool {
        self.own_levels
    }
}

impl<X, const D: usize, F> Denoised<X, D, F> {
    /// The h that was used; that of the first channel, if there are several [`filters`](Self::filters).
    pub fn filter(&self) -> &Filter<D, F> {
        &self.filters[0].filter
    }

    /// One for each group of channels that share a filter.
    pub fn filters(&self) -> &[ChannelFilter<D, F>] {
        &self.filters
    }

    /// The penalties γₖ of Tikhonov's model, whether given or chosen. A [`Denoiser`](crate::Denoiser) does not use them,
    /// and gives the best of order 2 for comparison; for more than 60,000 values with gaps, it estimates them.
    pub fn penalties(&self) -> [f64; D] {
        self.penalties
    }

    /// How the filter was chosen; `None` if it was given, or could make no difference.
    pub fn choice(&self) -> Option<&Choice> {
        self.choice.as_ref()
    }

    /// The number of values that were missing and have been filled in.
    pub fn gaps(&self) -> usize {
        self.gaps
    }

    /// How well a [`Denoiser`](crate::Denoiser) filled the readings that it hid, for each channel in which it hid any.
    pub fn validations(&self) -> &[Validation] {
        &self.validations
    }

    /// Reasons to look at the result before using it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The report of the last solve, with what is known of its error. It leaves out the work of choosing the filter.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The signal alone.
    pub fn into_signal(self) -> X {
        self.signal
    }
}

impl<X, const D: usize, F> Deref for Denoised<X, D, F> {
    type Target = X;

    fn deref(&self) -> &X {
        &self.signal
    }
}

impl<'a, T, const D: usize, F> IntoIterator for &'a Denoised<Vec<T>, D, F> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<X: Signal, const D: usize, F> Signal for Denoised<X, D, F> {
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
