//! How far a result can be trusted.

use std::fmt;

use itertools::izip;
use polyshift_solve::Report;

use crate::readings::Readings;
use crate::space::Space;

/// A fill that leaves the range of the readings by this part of it is far outside.
const FAR: f64 = 0.5;
/// An error of the solve that is this part of the range of the readings is worth a word.
const UNCERTAIN: f64 = 1e-3;

/// A reason to look at a result before using it. Channels are numbered from 0, and shifts from 1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant says what its fields are")]
pub enum Warning {
    /// What a smooth fit leaves of a channel, and of those that share its filter, has about this correlation between
    /// neighbours along a shift. It was either `removed` as noise, or kept as signal.
    #[non_exhaustive]
    CorrelatedResidual { channel: usize, shift: usize, correlation: f64, removed: bool },
    /// A gap in a channel was filled with this value, although its readings run from `least` to `largest`.
    #[non_exhaustive]
    FarOutside { channel: usize, value: f64, least: f64, largest: f64 },
    /// Some values are tied so weakly that `f64` leaves them uncertain by about this much.
    #[non_exhaustive]
    Uncertain { error: f64 },
}

impl Warning {
    /// The channel that it is about, if it is about one.
    pub fn channel(&self) -> Option<usize> {
        match *self {
            Self::CorrelatedResidual { channel, .. } | Self::FarOutside { channel, .. } => Some(channel),
            Self::Uncertain { .. } => None,
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::CorrelatedResidual { shift, correlation, removed, .. } => {
                write!(
                    f,
                    "the residual is correlated, by about {correlation:.2} between neighbours in graph {shift}, "
                )?;
                f.write_str(match removed {
                    true => "and was removed as noise; if it is signal, give the noise level",
                    false => "and was kept as signal; if it is noise, give a stronger penalty",
                })
            }
            Self::FarOutside { value, least, largest, .. } => write!(
                f,
                "a gap was filled with {}, far outside the readings, which run from {} to {}; order 1 stays within them",
                short(value),
                short(least),
                short(largest)
            ),
            Self::Uncertain { error } => write!(
                f,
                "some gaps hang on edges too weak for f64, and are uncertain by about {}; strengthen those edges",
                short(error)
            ),
        }
    }
}

/// The error of the fill on readings of one channel that were hidden in the shapes of the real gaps. It includes their
/// own noise.
#[derive(Clone, Debug, PartialEq)]
pub struct Validation {
    channel: usize,
    hidden: usize,
    mean: f64,
    root_mean_square: f64,
}

impl Validation {
    /// From the number of errors, their sum and the sum of their squares.
    pub(crate) fn new(channel: usize, [count, sum, squares]: [f64; 3]) -> Option<Self> {
        let (mean, root_mean_square) = (sum / count, (squares / count).sqrt());
        (count > 0.0).then_some(Self { channel, hidden: count as usize, mean, root_mean_square })
    }

    pub(crate) fn moved(&self, channel: usize, unit: f64) -> Self {
        Self { channel, mean: unit * self.mean, root_mean_square: unit * self.root_mean_square, ..*self }
    }

    /// The channel, from 0.
    pub fn channel(&self) -> usize {
        self.channel
    }

    /// How many readings were hidden, over several trials if the signal is small.
    pub fn hidden(&self) -> usize {
        self.hidden
    }

    /// The mean absolute error.
    pub fn mean_error(&self) -> f64 {
        self.mean
    }

    /// The root of the mean squared error.
    pub fn rms_error(&self) -> f64 {
        self.root_mean_square
    }
}

impl fmt::Display for Validation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mean, root, hidden) = (short(self.mean), short(self.root_mean_square), self.hidden);
        write!(f, "mean error {mean}, root mean square {root}, on {hidden} readings hidden like the gaps")
    }
}

/// With three digits.
fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    if value == 0.0 || (1e-3..1e6).contains(&value.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

/// For each lane whose fill leaves the range of its readings by far, the farthest value.
pub(crate) fn excursions(space: &Space<'_>, y: &Readings, x: &[f64]) -> Vec<Warning> {
    let weights = y.weights.iter().map(|&weight| f64::from(weight == 0.0)).collect();
    let fills = Readings { values: x.to_vec(), weights, ..*y }.ranges(space);
    let lanes =
        izip!(y.ranges(space), fills, y.channel_of_each()).filter_map(|([least, largest], [low, high], channel)| {
            let (beyond, value) =
                if least - low > high - largest { (least - low, low) } else { (high - largest, high) };
            let allowed = FAR * (largest - least) + 1e-9 * least.abs().max(largest.abs());
            (beyond > allowed).then_some(Warning::FarOutside { channel, value, least, largest })
        });
    lanes.collect()
}

/// What the result itself gives reason to doubt.
pub(crate) fn doubts(space: &Space<'_>, y: &Readings, x: &[f64], report: &Report) -> Vec<Warning> {
    if y.gaps(space) == 0 {
        return Vec::new();
    }
    let range = y.ranges(space).into_iter().map(|[least, largest]| largest - least).fold(0.0, f64::max);
    let error = report.largest_error_estimate().filter(|&error| range > 0.0 && error > UNCERTAIN * range);
    excursions(space, y, x).into_iter().chain(error.map(|error| Warning::Uncertain { error })).collect()
}
