use std::ops::Range;
use std::sync::Arc;

use polyshift_kernel::{Format, LocalMachine, Machine};

use crate::{ShiftError, Shifts, Spectrum, Value};

/// Commuting shifts, wherever they are held. Filters are generic over this, so the same solver serves one process
/// and a cluster.
///
/// For distributed shifts, every process makes the same calls in the same order, each with its own part of the signal.
///
/// Use it as a bound. It is implemented only by polyshift; a shift of your own is an [`Operator`](crate::Operator).
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a family of {D} shifts",
    note = "a filter needs as many shifts as its polynomial has variables; a graph gives one with `.laplacian()`"
)]
pub trait Family<const D: usize>: Clone {
    /// What is known of the joint spectrum.
    fn spectrum(&self) -> &Spectrum<D>;

    /// The size of the whole problem.
    #[doc(hidden)]
    fn footprint(&self) -> Footprint<D>;

    /// Whether both are the same operators, so that filters on them can be combined.
    fn is_same(&self, other: &Self) -> bool;

    /// The number of channels in a signal with these [`values`](crate::Signal::values) and
    /// [`rows`](crate::Signal::rows). It fails as a filter would, if they do not fit the shifts or are not finite.
    fn count_channels<T: Value>(&self, values: &[T], rows: Option<usize>) -> Result<usize, ShiftError> {
        Ok(self.survey(values, rows)?.channels())
    }

    /// Checks and measures a signal, as [`Format::survey`] does.
    #[doc(hidden)]
    fn survey<T: Value>(&self, values: &[T], rows: Option<usize>) -> Result<Format, ShiftError>;

    /// Runs `job` on a fresh machine for signals of this format.
    #[doc(hidden)]
    fn run<R: Send>(&self, format: &Format, job: impl FnOnce(&mut dyn Machine) -> R + Send) -> Result<R, ShiftError>;

    /// The whole family, if this process holds it. A direct solve needs that.
    fn whole(&self) -> Option<&Shifts<D>> {
        None
    }

    /// The rows and columns of the vertices that this process holds, if it holds any.
    #[doc(hidden)]
    fn block(&self) -> Option<&Shifts<D>> {
        self.whole()
    }

    /// The largest of the values that the processes give.
    fn largest(&self, value: f64) -> f64 {
        value
    }

    /// Replaces each value by its sum over the processes.
    fn add_up(&self, _values: &mut [f64]) {}

    /// For each axis of a signal before its channels: its size, and the indices along it that this process holds.
    fn extents(&self) -> Vec<(usize, Range<usize>)> {
        self.whole().map_or(Vec::new(), |whole| whole.shape().iter().map(|&size| (size, 0..size)).collect())
    }
}

/// The sizes that the cost and the rounding error of a step depend on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Footprint<const D: usize> {
    vertices: usize,
    mean_rows: [f64; D],
    longest_row: usize,
    double_only: bool,
}

impl<const D: usize> Footprint<D> {
    /// From the number of vertices, the mean number of entries in a row of each shift, and the sum of their longest rows.
    pub fn new(vertices: usize, mean_rows: [f64; D], longest_row: usize) -> Self {
        Self { vertices, mean_rows, longest_row, double_only: false }
    }

    /// Says that steps in `f32` are no faster than in `f64`.
    pub fn double_only(self) -> Self {
        Self { double_only: true, ..self }
    }

    /// The number of vertices.
    pub fn vertices(&self) -> usize {
        self.vertices
    }

    /// The mean number of entries in a row of each shift.
    pub fn mean_rows(&self) -> [f64; D] {
        self.mean_rows
    }

    /// The sum over the shifts of the entries in the longest row.
    pub fn longest_row(&self) -> usize {
        self.longest_row
    }

    /// Whether steps in `f32` are faster than in `f64`.
    pub fn gains_from_single(&self) -> bool {
        !self.double_only
    }
}

impl<const D: usize> Family<D> for Shifts<D> {
    fn spectrum(&self) -> &Spectrum<D> {
        &self.spectrum
    }

    fn footprint(&self) -> Footprint<D> {
        /// Stands in for the unknown cost of a matrix-free shift.
        const TYPICAL_ROW: f64 = 8.0;
        let factors = &self.factors;
        let mean_rows = std::array::from_fn(|k| {
            let stored = factors[k].action.stored();
            stored.map_or(TYPICAL_ROW, |stored| stored.matrix.columns().len() as f64 / stored.size().max(1) as f64)
        });
        let footprint = Footprint::new(self.vertices(), mean_rows, factors.iter().map(|f| f.longest_row).sum());
        if self.core.is_tuned() { footprint } else { footprint.double_only() }
    }

    fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.core, &other.core) || self.core.has_same_shifts(&other.core)
    }

    fn survey<T: Value>(&self, values: &[T], rows: Option<usize>) -> Result<Format, ShiftError> {
        // On a product, an array may keep the factors' axes apart.
        let shape = self.shape();
        let is_split =
            |&rows: &usize| shape.len() > 1 && rows == shape[0] && values.len().is_multiple_of(self.vertices());
        Ok(Format::survey(values, rows.filter(|rows| !is_split(rows)), self.vertices())?)
    }

    fn run<R: Send>(&self, format: &Format, job: impl FnOnce(&mut dyn Machine) -> R + Send) -> Result<R, ShiftError> {
        Ok(LocalMachine::run(&self.core, format, job)?)
    }

    fn whole(&self) -> Option<&Shifts<D>> {
        Some(self)
    }
}
