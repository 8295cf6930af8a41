use std::borrow::Cow;
use std::sync::Arc;

use polyshift_kernel::Format;
use rayon::prelude::*;

use crate::PrecondError;

const VALUES_PER_TASK: usize = 1 << 15;
const NO_BOUNDS: [u64; 2] = [f64::MAX.to_bits(), 0];

/// A non-negative diagonal matrix W that is added to h(S).
///
/// An infinite weight pins its value to zero: H is then h(S) without that row and column, which is the system that
/// fills the gaps between known values. Residuals are zero there, and G·r must be too.
#[derive(Clone, Debug)]
pub struct Weights {
    values: Arc<Vec<f64>>,
    channels: usize,
    bounds: [f64; 2],
    pins: Option<Arc<Vec<f64>>>,
}

impl Weights {
    /// From `channels` finite weights for each vertex.
    #[doc(hidden)]
    pub fn new(values: &[f64], channels: usize) -> Result<Self, PrecondError> {
        match values.iter().position(|value| !(0.0..f64::INFINITY).contains(value)) {
            Some(index) => Err(PrecondError::Weight { index, value: values[index] }),
            None => Ok(Self::compact(values, channels, |&value| value)),
        }
    }

    /// `weight` where a flag is set, and zero elsewhere.
    #[doc(hidden)]
    pub fn of_mask(flags: &[bool], channels: usize, weight: f64) -> Self {
        Self::compact(flags, channels, |&flag| if flag { weight } else { 0.0 })
    }

    /// Channels that all agree are stored once, so that they share one set-up.
    fn compact<T: PartialEq + Sync>(values: &[T], channels: usize, weight: impl Fn(&T) -> f64 + Sync) -> Self {
        let agree =
            channels == 1 || values.chunks(channels).all(|vertex| vertex.iter().all(|value| *value == vertex[0]));
        let (step, channels) = if agree { (channels, 1) } else { (1, channels) };
        let mut weights = Format::output(values.len() / step);
        let fill = |(weights, values): (&mut [f64], &[T])| {
            weights.iter_mut().zip(values.iter().step_by(step)).for_each(|(out, value)| *out = weight(value));
            // The bits of numbers without a sign are in the numbers' order, and integers compare in fewer steps.
            let finite = weights.iter().filter(|value| value.is_finite()).map(|value| value.abs().to_bits());
            finite.fold(NO_BOUNDS, |[a, b], bits| [a.min(bits), b.max(bits)])
        };
        let tasks = weights.par_chunks_mut(VALUES_PER_TASK).zip(values.par_chunks(VALUES_PER_TASK * step));
        let bounds = tasks.map(fill).reduce(|| NO_BOUNDS, |a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        Self { values: Arc::new(weights), channels, bounds: bounds.map(f64::from_bits), pins: None }
    }

    /// The weights at each vertex: 1 if all channels share theirs, and otherwise the signal's channels.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The weights, vertex by vertex.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The least and the largest finite weight, over all ranks.
    #[doc(hidden)]
    pub fn bounds(&self) -> [f64; 2] {
        [self.bounds[0].min(self.bounds[1]), self.bounds[1]]
    }

    /// With the bounds that the ranks of a cluster agreed on.
    #[doc(hidden)]
    pub fn bounded_by(self, bounds: [f64; 2]) -> Self {
        Self { bounds, ..self }
    }

    /// Infinite where these weights are positive.
    #[doc(hidden)]
    pub fn pinned(&self) -> Self {
        let marked = |mark: f64| Self::compact(&self.values, self.channels, |&w| if w > 0.0 { mark } else { 0.0 });
        let are_flags = |values: &[f64]| values.iter().fold(true, |all, &w| all & ((w == 0.0) | (w == 1.0)));
        let is_mask = self.values.par_chunks(VALUES_PER_TASK).all(are_flags);
        // A rank of a cluster that holds none must still take the same steps as the others.
        Self { pins: Some(if is_mask { self.values.clone() } else { marked(1.0).values }), ..marked(f64::INFINITY) }
    }

    /// Whether some values are pinned. All other weights are then zero.
    #[doc(hidden)]
    pub fn pins(&self) -> bool {
        self.pins.is_some()
    }

    /// If so, 1 at those values and 0 elsewhere.
    #[doc(hidden)]
    pub fn pin_marks(&self) -> Option<&[f64]> {
        self.pins.as_deref().map(Vec::as_slice)
    }

    /// The mean of this process's weights, each counted as `cap` at most.
    #[doc(hidden)]
    pub fn mean(&self, cap: f64) -> f64 {
        let share = (self.values.len() as f64).recip();
        let of_task = |values: &[f64]| values.iter().map(|value| value.min(cap) * share).sum::<f64>();
        self.values.par_chunks(VALUES_PER_TASK).map(of_task).collect::<Vec<_>>().iter().sum()
    }

    /// The weight of each real of a signal with `lanes` reals at a vertex.
    #[doc(hidden)]
    pub fn at_lanes(&self, lanes: usize) -> Cow<'_, [f64]> {
        if lanes == self.channels { self.values().into() } else { self.spread(lanes, |_, weight| weight).into() }
    }

    /// `entry(vertex, weight)` for each real of a signal with `lanes` reals at a vertex.
    #[doc(hidden)]
    pub fn spread(&self, lanes: usize, entry: impl Fn(usize, f64) -> f64 + Sync) -> Vec<f64> {
        let repeats = lanes / self.channels;
        let mut entries = Format::output(self.values.len() * repeats);
        let tasks =
            entries.par_chunks_mut(VALUES_PER_TASK * repeats.max(1)).zip(self.values.par_chunks(VALUES_PER_TASK));
        tasks.enumerate().for_each(|(task, (entries, weights))| {
            let weights = weights.iter().zip(task * VALUES_PER_TASK..);
            if lanes == 1 {
                return entries.iter_mut().zip(weights).for_each(|(out, (&weight, at))| *out = entry(at, weight));
            }
            for (lanes, (&weight, at)) in entries.chunks_mut(repeats).zip(weights) {
                lanes.fill(entry(if self.channels == 1 { at } else { at / self.channels }, weight));
            }
        });
        entries
    }
}
