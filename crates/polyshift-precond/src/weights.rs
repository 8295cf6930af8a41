use std::borrow::Cow;
use std::sync::Arc;

use crate::PrecondError;

/// A non-negative diagonal matrix W that is added to h(S).
///
/// An infinite weight pins its value to zero: H is then h(S) without that row and column, which is the system that
/// fills the gaps between known values. Residuals are zero there, and G·r must be too.
#[derive(Clone, Debug)]
pub struct Weights {
    values: Arc<[f64]>,
    channels: usize,
    bounds: [f64; 2],
    pins: bool,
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
    fn compact<T: PartialEq>(values: &[T], channels: usize, weight: impl Fn(&T) -> f64) -> Self {
        let agree =
            channels == 1 || values.chunks(channels).all(|vertex| vertex.iter().all(|value| *value == vertex[0]));
        let (step, channels) = if agree { (channels, 1) } else { (1, channels) };
        let values: Arc<[f64]> = values.iter().step_by(step).map(weight).collect();
        // The bits of numbers without a sign are in the numbers' order, and integers compare in fewer steps.
        let finite = values.iter().filter(|value| value.is_finite()).map(|value| value.abs().to_bits());
        let bounds = finite.fold([f64::MAX.to_bits(), 0], |[a, b], bits| [a.min(bits), b.max(bits)]);
        Self { pins: values.contains(&f64::INFINITY), values, channels, bounds: bounds.map(f64::from_bits) }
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
        let pins = Self::compact(&self.values, self.channels, |&w| if w > 0.0 { f64::INFINITY } else { 0.0 });
        // A rank of a cluster that holds none must still take the same steps as the others.
        Self { pins: true, ..pins }
    }

    /// Whether some values are pinned. All other weights are then zero.
    #[doc(hidden)]
    pub fn pins(&self) -> bool {
        self.pins
    }

    /// The mean of this process's weights, each counted as `cap` at most.
    #[doc(hidden)]
    pub fn mean(&self, cap: f64) -> f64 {
        let share = (self.values.len() as f64).recip();
        self.values.iter().map(|value| value.min(cap) * share).sum()
    }

    /// The weight of each real of a signal with `lanes` reals at a vertex.
    #[doc(hidden)]
    pub fn at_lanes(&self, lanes: usize) -> Cow<'_, [f64]> {
        if lanes == self.channels { self.values().into() } else { self.spread(lanes, |_, weight| weight).into() }
    }

    /// `entry(vertex, weight)` for each real of a signal with `lanes` reals at a vertex.
    #[doc(hidden)]
    pub fn spread(&self, lanes: usize, entry: impl Fn(usize, f64) -> f64) -> Vec<f64> {
        let repeats = lanes / self.channels;
        let mut entries = polyshift_kernel::Format::output(self.values.len() * repeats);
        if lanes == 1 {
            entries.iter_mut().zip(self.values.iter()).zip(0..).for_each(|((out, &w), at)| *out = entry(at, w));
            return entries;
        }
        for (at, (lanes, &weight)) in entries.chunks_mut(repeats).zip(self.values.iter()).enumerate() {
            lanes.fill(entry(if self.channels == 1 { at } else { at / self.channels }, weight));
        }
        entries
    }
}
