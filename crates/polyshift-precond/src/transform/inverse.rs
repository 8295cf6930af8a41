//! The transforms and what is done between them, ready to run.

use itertools::Itertools;
use polyshift_kernel::vectorized;
use polyshift_shift::Shifts;
use polyshift_shift::machine::eigenbasis;
use rayon::prelude::*;

use super::axes::{Axis, Way, stored};
use super::basis::{Basis, Direction};
use super::panel::{Lines, Operation, Panel, Scratch, row_of};
use super::remainder::Remainder;
use super::series::Series;
use super::symbol::Symbol;
use crate::PrecondError;

/// Every axis but one is transformed there and back. In between, each line of that one, the pivot, is solved.
pub(super) struct Inverse<const D: usize> {
    axes: Vec<Spectrum>,
    pivot: usize,
    symbol: Symbol<D>,
    /// If the pivot has no transform: its shift, and a series for each line.
    remainder: Option<(Remainder, Vec<Series>)>,
}

struct Spectrum {
    len: usize,
    basis: Option<Basis>,
    /// For each shift along the axis, what each frequency adds to its eigenvalue.
    eigenvalues: Vec<(usize, Vec<f64>)>,
}

impl<const D: usize> Inverse<D> {
    /// `defect` is what a polynomial may leave of the residual.
    pub(super) fn new(shifts: &Shifts<D>, axes: &[Axis], symbol: Symbol<D>, defect: f64) -> Result<Self, PrecondError> {
        let is_left = |axis: &Axis| matches!(axis.way, Way::Remainder);
        let pivot = axes.iter().position_max_by_key(|axis| (is_left(axis), !axis.shifts.is_empty(), axis.len));
        let spectra = axes.iter().map(|axis| Spectrum::new(shifts, axis)).try_collect()?;
        let mut inverse = Self { axes: spectra, pivot: pivot.unwrap_or(0), symbol, remainder: None };
        if let Some(shift) = axes.iter().find(|axis| is_left(axis)).map(|axis| axis.shifts[0]) {
            let lines = (0..shifts.vertices() / axes[inverse.pivot].len).into_par_iter().with_min_len(64);
            let series =
                lines.map(|line| Series::reciprocal(&inverse.symbol.along(shift, inverse.point(line)), defect));
            let remainder = stored(shifts, shift).map(|rows| Remainder::new(rows, inverse.symbol.interval(shift)));
            let refusal = || PrecondError::not_applicable("transform", "h to keep away from zero at each frequency");
            inverse.remainder = Some(remainder.zip(series.collect()).ok_or_else(refusal)?);
        }
        Ok(inverse)
    }

    /// A bound on ‖I − GH‖ in exact arithmetic, and the number of operations that a value goes through one after another.
    pub(super) fn accuracy(&self) -> (f64, usize) {
        let series = || self.remainder.iter().flat_map(|remainder| &remainder.1);
        let depth = |axis: &Spectrum| match axis.basis {
            Some(Basis::Dense { len, .. }) => len,
            _ => axis.len.ilog2() as usize + 1,
        };
        let steps = series().map(|g| g.coefficients.len()).max().unwrap_or(0);
        (series().map(|g| g.defect).fold(0.0, f64::max), steps + self.axes.iter().map(depth).sum::<usize>())
    }

    /// A polynomial may leave `allowed` of the residual, where that is more than it was made for.
    pub(super) fn apply(&self, values: &mut [f64], lanes: usize, allowed: f64, scratch: &Scratch) {
        let lines = |axis: usize| Lines {
            len: self.axes[axis].len,
            inner: lanes * self.axes[axis + 1..].iter().map(|later| later.len).product::<usize>(),
        };
        let others = |values: &mut [f64], direction| {
            for (axis, spectrum) in self.axes.iter().enumerate().filter(|(axis, _)| *axis != self.pivot) {
                spectrum.basis.iter().for_each(|basis| lines(axis).for_each(values, &(basis, direction), scratch));
            }
        };
        others(values, Direction::Forward);
        lines(self.pivot).for_each(values, &Pivot { inverse: self, lanes, allowed }, scratch);
        others(values, Direction::Back);
    }

    /// What the other axes add to each shift's eigenvalue on a line of the pivot.
    fn point(&self, mut line: usize) -> [f64; D] {
        let mut point = [0.0; D];
        for (_, axis) in self.axes.iter().enumerate().rev().filter(|(axis, _)| *axis != self.pivot) {
            axis.eigenvalues.iter().for_each(|(shift, values)| point[*shift] += values[line % axis.len]);
            line /= axis.len;
        }
        point
    }

    /// Divides each coefficient of the lines by h.
    fn divide<const H: usize>(&self, points: [[[f64; D]; H]; 2], panel: &mut Panel<'_, H>) {
        let axis = &self.axes[self.pivot];
        let [(shift, eigenvalues)] = &axis.eigenvalues[..] else {
            for (k, row) in panel.rows[..axis.len].iter_mut().enumerate() {
                *row = row_of(|h, l| {
                    let mut point = points[h][l];
                    axis.eigenvalues.iter().for_each(|(shift, values)| point[*shift] += values[k]);
                    row[h][l] / self.symbol.at(point)
                });
            }
            return;
        };
        let lines = points.map(|half| half.map(|point| self.symbol.along(*shift, point)));
        let orders = (0..lines[0][0].len()).map(|order| row_of::<H>(|h, l| lines[h][l][order])).collect_vec();
        let interval = self.symbol.interval(*shift);
        let (starts, scale) = (row_of::<H>(|h, l| interval.to_unit(points[h][l][*shift])), interval.radius().recip());
        vectorized(
            #[inline(always)]
            || {
                for (row, eigenvalue) in panel.rows.iter_mut().zip(eigenvalues) {
                    let (u, values) = (row_of::<H>(|h, l| starts[h][l] + scale * eigenvalue), *row);
                    let (mut next, mut later) = ([[0.0; H]; 2], [[0.0; H]; 2]);
                    for order in orders[1..].iter().rev() {
                        (next, later) = (row_of(|h, l| order[h][l] + 2.0 * u[h][l] * next[h][l] - later[h][l]), next);
                    }
                    *row = row_of(|h, l| values[h][l] / (orders[0][h][l] + u[h][l] * next[h][l] - later[h][l]));
                }
            },
        );
    }
}

impl Spectrum {
    fn new<const D: usize>(shifts: &Shifts<D>, axis: &Axis) -> Result<Self, PrecondError> {
        let (basis, lists) = match &axis.way {
            Way::Idle | Way::Remainder => (None, Vec::new()),
            Way::Waves(patterns) => {
                let indices = || (0..axis.len).into_par_iter().with_min_len(1 << 12);
                let lists = patterns.iter().map(|pattern| indices().map(|k| pattern.eigenvalue(k)).collect());
                (Some(Basis::waves(patterns[0].wave, axis.len)), lists.collect())
            }
            Way::Dense => {
                let (lists, vectors) = eigenbasis(shifts, &axis.shifts)?;
                let metric = shifts.core().actions()[axis.shifts[0]].metric();
                (Some(Basis::dense(axis.len, &vectors, metric.as_deref())), lists)
            }
        };
        Ok(Self { len: axis.len, basis, eigenvalues: axis.shifts.iter().copied().zip(lists).collect() })
    }
}

impl Operation for (&Basis, Direction) {
    fn room(&self) -> usize {
        self.0.room()
    }

    fn run<const H: usize>(&self, panel: &mut Panel<'_, H>, _: [[usize; H]; 2]) {
        self.0.apply(self.1, panel);
    }
}

struct Pivot<'a, const D: usize> {
    inverse: &'a Inverse<D>,
    lanes: usize,
    allowed: f64,
}

impl<const D: usize> Operation for Pivot<'_, D> {
    fn room(&self) -> usize {
        let axis = &self.inverse.axes[self.inverse.pivot];
        axis.basis.as_ref().map_or(axis.len, Basis::room)
    }

    fn run<const H: usize>(&self, panel: &mut Panel<'_, H>, columns: [[usize; H]; 2]) {
        let (inverse, lines) = (self.inverse, columns.map(|half| half.map(|column| column / self.lanes)));
        if let Some((shift, series)) = &inverse.remainder {
            return shift.apply(lines.map(|half| half.map(|line| series[line].enough_for(self.allowed))), panel);
        }
        let basis = &inverse.axes[inverse.pivot].basis;
        basis.iter().for_each(|basis| basis.apply(Direction::Forward, panel));
        inverse.divide(lines.map(|half| half.map(|line| inverse.point(line))), panel);
        basis.iter().for_each(|basis| basis.apply(Direction::Back, panel));
    }
}
