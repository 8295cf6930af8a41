//! A signal with gaps and weights, as reals in double precision.

use itertools::izip;
use polyshift_poly::Complex;
use polyshift_shift::{Family, Signal, Value};
use polyshift_solve::SolveError;

use crate::TaskError;
use crate::space::Space;

/// The reals of a signal, part within channel within vertex, each with its weight.
#[derive(Clone)]
pub(crate) struct Readings {
    /// Zero in the gaps.
    pub(crate) values: Vec<f64>,
    pub(crate) weights: Vec<f64>,
    pub(crate) channels: usize,
    /// The reals in one value.
    pub(crate) parts: usize,
}

impl Readings {
    /// Takes NaN or a weight of 0 for a gap, and refuses an infinite value or a shape that does not fit the shifts.
    /// The weights are divided by their geometric mean, which is returned.
    pub(crate) fn of<Y: Signal + ?Sized, const D: usize>(
        y: &Y,
        weights: Option<&[f64]>,
        space: &Space<'_>,
        shifts: &impl Family<D>,
    ) -> Result<(Self, f64), TaskError> {
        let values: Vec<Complex<f64>> = y.values().iter().map(|value| value.to_complex()).collect();
        let weights = spread(space, weights, values.len())?;
        let reading = |(value, weight): (Complex<f64>, f64)| match value.is_nan() || weight == 0.0 {
            true => (Complex::ZERO, 0.0),
            false => (value, weight),
        };
        let (values, weights): (Vec<_>, Vec<_>) = values.into_iter().zip(weights).map(reading).unzip();
        let parts = if Y::Value::COMPLEX { 2 } else { 1 };
        let reals: Vec<f64> = values.iter().flat_map(|value| [value.re, value.im].into_iter().take(parts)).collect();
        let channels = if parts == 2 {
            shifts.count_channels(&values, y.rows())
        } else {
            shifts.count_channels(&reals, y.rows())
        }?;
        let weights = weights.into_iter().flat_map(|weight| std::iter::repeat_n(weight, parts)).collect();
        Self { values: reals, weights, channels, parts }.checked(space)
    }

    fn checked(mut self, space: &Space<'_>) -> Result<(Self, f64), TaskError> {
        let counts = self.counts(space);
        if let Some(channel) = counts.iter().position(|&count| count == 0.0) {
            return Err(TaskError::EmptyChannel { channel });
        }
        let positive = || self.weights.iter().copied().filter(|&weight| weight > 0.0);
        let largest = space.family.largest(positive().fold(0.0, f64::max));
        let below: f64 = positive().filter(|&weight| weight < largest).map(|weight| weight.ln() - largest.ln()).sum();
        let unit = largest * (space.sum(below) / counts.iter().sum::<f64>()).exp();
        self.weights.iter_mut().for_each(|weight| *weight /= unit);
        Ok((self, unit))
    }

    /// A signal of the type and shape of `y`, from reals.
    pub(crate) fn signal<Y: Signal + ?Sized>(&self, y: &Y, reals: &[f64]) -> Y::Owned {
        let value = |x: &[f64]| Y::Value::from_complex(Complex::new(x[0], x.get(1).copied().unwrap_or(0.0)));
        y.with_values(reals.chunks(self.parts).map(value).collect())
    }

    /// Puts the readings back into a result.
    pub(crate) fn restore(&self, x: &mut [f64]) {
        izip!(x, &self.values, &self.weights).filter(|real| *real.2 > 0.0).for_each(|(x, &y, _)| *x = y);
    }

    pub(crate) fn lanes(&self) -> usize {
        self.channels * self.parts
    }

    /// The channel of each real in turn, without end.
    pub(crate) fn channel_of_each(&self) -> impl Iterator<Item = usize> + use<> {
        let parts = self.parts;
        (0..self.channels).flat_map(move |channel| std::iter::repeat_n(channel, parts)).cycle()
    }

    /// The sum of one term for each real, in each channel and over all processes.
    pub(crate) fn by_channel(&self, space: &Space<'_>, terms: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut sums = vec![0.0; self.channels];
        terms.zip(self.channel_of_each()).for_each(|(term, channel)| sums[channel] += term);
        space.family.add_up(&mut sums);
        sums
    }

    /// The reals that were observed in each channel.
    pub(crate) fn counts(&self, space: &Space<'_>) -> Vec<f64> {
        self.by_channel(space, self.weights.iter().map(|&weight| f64::from(weight > 0.0)))
    }

    /// The values that are missing, over all processes.
    pub(crate) fn gaps(&self, space: &Space<'_>) -> usize {
        space.sum(self.weights.iter().filter(|&&weight| weight == 0.0).count() as f64) as usize / self.parts
    }

    /// Whether nothing is missing, and all readings have the same weight.
    pub(crate) fn is_even(&self, space: &Space<'_>) -> bool {
        space.sum(f64::from(self.weights.iter().any(|&weight| weight != 1.0))) == 0.0
    }

    /// The least and the largest reading in each lane.
    pub(crate) fn ranges(&self, space: &Space<'_>) -> Vec<[f64; 2]> {
        let mut ranges = vec![[f64::INFINITY, f64::NEG_INFINITY]; self.lanes()];
        for (&y, _, lane) in izip!(&self.values, &self.weights, (0..self.lanes()).cycle()).filter(|a| *a.1 > 0.0) {
            ranges[lane] = [ranges[lane][0].min(y), ranges[lane][1].max(y)];
        }
        ranges
            .into_iter()
            .map(|[least, largest]| [-space.family.largest(-least), space.family.largest(largest)])
            .collect()
    }

    /// The readings within ±1, and what each channel was divided by: all by the same, unless `separately`. Their offset
    /// goes too, if the shifts leave constants alone.
    pub(crate) fn standardised(&self, space: &Space<'_>, separately: bool) -> Result<(Self, Vec<f64>), SolveError> {
        let ones = vec![1.0; self.values.len() / self.channels];
        let moved = space.family.apply(&space.plain(1, 1.0), &ones)?.iter().any(|value| value.abs() > 1e-13);
        let (centred, ranges) = (space.sum(f64::from(moved)) == 0.0, self.ranges(space));
        let centres: Vec<f64> = ranges.iter().map(|&[a, b]| if centred { a.midpoint(b) } else { 0.0 }).collect();
        let radius = |lane: usize| (ranges[lane][1] - centres[lane]).max(centres[lane] - ranges[lane][0]);
        let largest = |lanes: std::ops::Range<usize>| lanes.map(radius).fold(f64::MIN_POSITIVE, f64::max);
        let units = match separately {
            true => (0..self.channels).map(|c| largest(c * self.parts..(c + 1) * self.parts)).collect(),
            false => vec![largest(0..self.lanes()); self.channels],
        };
        let value = |(&y, &weight, centre): (&f64, &f64, &f64)| if weight > 0.0 { y - centre } else { 0.0 };
        let values = izip!(&self.values, &self.weights, centres.iter().cycle()).map(value).collect();
        Ok((self.with_values(values).divided(&units), units))
    }

    /// With each channel divided by its own number.
    pub(crate) fn divided(mut self, divisors: &[f64]) -> Self {
        let channels = self.channel_of_each();
        self.values.iter_mut().zip(channels).for_each(|(value, channel)| *value /= divisors[channel]);
        self
    }

    pub(crate) fn with_values(&self, values: Vec<f64>) -> Self {
        Self { values, weights: self.weights.clone(), ..*self }
    }

    /// The reals of these channels of a signal that is laid out like the readings. A channel may come more than once.
    pub(crate) fn pick(&self, signal: &[f64], channels: &[usize]) -> Vec<f64> {
        let mut picked = Vec::with_capacity(signal.len() / self.channels * channels.len());
        for vertex in signal.chunks(self.lanes()) {
            channels.iter().for_each(|channel| picked.extend(&vertex[channel * self.parts..][..self.parts]));
        }
        picked
    }

    pub(crate) fn select(&self, channels: &[usize]) -> Self {
        let (values, weights) = (self.pick(&self.values, channels), self.pick(&self.weights, channels));
        Self { values, weights, channels: channels.len(), parts: self.parts }
    }
}

/// One checked weight for each of `count` values, from one for each value or vertex.
fn spread(space: &Space<'_>, weights: Option<&[f64]>, count: usize) -> Result<Vec<f64>, TaskError> {
    let Some(weights) = weights else { return Ok(vec![1.0; count]) };
    let vertices: usize = space.shape().iter().product();
    let fits = weights.len() == count || (weights.len() == vertices && count.is_multiple_of(vertices));
    let bad = weights.iter().copied().find(|weight| !(0.0..f64::INFINITY).contains(weight));
    let faults = space.sum(f64::from(!fits || bad.is_some()));
    match bad {
        _ if !fits => Err(TaskError::WeightCount { found: weights.len(), values: count, vertices }),
        Some(value) => {
            Err(TaskError::Parameter { name: "weight of a reading", value, allowed: "finite, and 0 or more" })
        }
        None if faults > 0.0 => Err(SolveError::Refused("another rank's weights are not valid".into()).into()),
        None => Ok(weights.iter().flat_map(|&w| std::iter::repeat_n(w, count / weights.len())).collect()),
    }
}
