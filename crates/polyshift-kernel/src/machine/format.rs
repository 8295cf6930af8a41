//! The shape, type and scale of the signals in one run.

use crate::loops::{Real, magnitudes, try_zeros, zeros};
use crate::{MachineError, Precision, Reals, Values};
use polyshift_graph::memory::check_room;

/// What a machine needs to know about the signals of one run.
#[derive(Clone, Debug, PartialEq)]
pub struct Format {
    magnitudes: Vec<f64>,
    complex: bool,
    precision: Precision,
    expected_rounds: usize,
    sweeps: bool,
}

impl Format {
    /// The format of signals of `T` with these largest magnitudes, one for each channel.
    pub fn new<T: Reals>(magnitudes: Vec<f64>) -> Self {
        let precision = if matches!(T::reals(&[]), Values::Single(_)) { Precision::Single } else { Precision::Double };
        Self { magnitudes, complex: T::PARTS == 2, precision, expected_rounds: usize::MAX, sweeps: false }
    }

    /// Checks that `values` is a finite signal on `vertices` vertices, with `rows` rows if that is stated, and
    /// measures it.
    pub fn survey<T: Reals>(values: &[T], rows: Option<usize>, vertices: usize) -> Result<Self, MachineError> {
        if let Some(rows) = rows.filter(|&rows| rows != vertices) {
            return Err(MachineError::SignalRows { rows, columns: values.len() / rows.max(1), vertices });
        }
        if values.is_empty() || !values.len().is_multiple_of(vertices) {
            return Err(MachineError::SignalLength { values: values.len(), vertices });
        }
        let (channels, parts) = (values.len() / vertices, T::PARTS);
        // Tables with an entry for each lane, here and in a machine, are as long as the signal on a small graph.
        check_room::<[f64; 4]>(channels * parts)?;
        let by_lane = match T::reals(values) {
            Values::Single(reals) => finite_magnitudes(reals, channels, parts),
            Values::Double(reals) => finite_magnitudes(reals, channels, parts),
        }?;
        Ok(Self::new::<T>(by_lane.chunks(parts).map(|parts| parts.iter().copied().fold(0.0, f64::max)).collect()))
    }

    /// Says how many rounds the run will take, so that a machine prepares only as much as pays.
    pub fn expecting_rounds(self, expected_rounds: usize) -> Self {
        Self { expected_rounds, ..self }
    }

    /// Says whether the run will make [sweeps](crate::Sweep), which need tables of their own.
    pub fn sweeping(self, sweeps: bool) -> Self {
        Self { sweeps, ..self }
    }

    /// Whether the run will make sweeps.
    pub fn sweeps(&self) -> bool {
        self.sweeps
    }

    /// Has the signals held in `f64`, whatever their own type.
    pub fn widened(self) -> Self {
        Self { precision: Precision::Double, ..self }
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.magnitudes.len()
    }

    /// The number of reals at each vertex: one for each real channel, two for each complex one.
    pub fn lanes(&self) -> usize {
        self.channels() * (1 + usize::from(self.complex))
    }

    /// Whether the values are complex.
    pub fn is_complex(&self) -> bool {
        self.complex
    }

    /// The precision of the signal.
    pub fn precision(&self) -> Precision {
        self.precision
    }

    /// The largest magnitude of a real or imaginary part in each channel.
    pub fn magnitudes(&self) -> &[f64] {
        &self.magnitudes
    }

    /// For each channel, the power of two that brings it near 1, so that squares neither overflow nor vanish.
    /// It is 0 for a channel of zeros, whose result is zero whatever the starting point.
    pub fn scales(&self) -> impl Iterator<Item = f64> + '_ {
        let scale = |magnitude: f64| 2.0_f64.powi(-magnitude.log2().ceil().clamp(-1000.0, 1000.0) as i32);
        self.magnitudes.iter().map(move |&magnitude| if magnitude > 0.0 { scale(magnitude) } else { 0.0 })
    }

    /// Room for a result of `len` values. Large ones ask for huge pages, which halves the time to fill them.
    pub fn output<T: Reals>(len: usize) -> Vec<T> {
        zeros(len)
    }

    /// The same, or an error if the memory is refused.
    pub fn try_output<T: Reals>(len: usize) -> Result<Vec<T>, MachineError> {
        Ok(try_zeros(len)?)
    }

    /// The rounds given to [`expecting_rounds`](Self::expecting_rounds), or `usize::MAX` if they are not known.
    pub fn expected_rounds(&self) -> usize {
        self.expected_rounds
    }
}

fn finite_magnitudes<T: Real>(reals: &[T], channels: usize, parts: usize) -> Result<Vec<f64>, MachineError> {
    magnitudes(reals, channels * parts).ok_or_else(|| {
        let at = reals.iter().position(|value| !value.widen().is_finite()).unwrap_or(0);
        MachineError::NotFinite {
            vertex: at / parts / channels,
            channel: at / parts % channels,
            value: reals[at].widen(),
        }
    })
}
