//! Readings brought to within ±1 of zero, so that neither their offset nor their unit bears on a solve.

use itertools::Itertools;
use polyshift_poly::variables;
use polyshift_shift::ShiftKind;
use polyshift_shift::machine::Family;

use super::fit::Fit;
use super::passes::update;
use crate::filter::components::{is_connected, representatives};
use crate::{Filter, Filtering, SolveError};

pub(super) struct Centring {
    /// The least and the largest reading of each lane of each component, if the penalty leaves constants alone.
    ranges: Vec<[f64; 2]>,
    /// The component of each vertex; empty if they are taken as one.
    components: Vec<usize>,
    lanes: usize,
    parts: usize,
    /// A power of two for each channel.
    pub(super) units: Vec<f64>,
}

impl Centring {
    /// Also brings `y` to its new scale.
    pub(super) fn new<const D: usize, F: Family<D>>(fit: &Fit<'_, D, F>, y: &mut [f64]) -> Result<Self, SolveError> {
        let (shifts, lanes) = (&fit.penalty.shifts, fit.passes.lanes());
        let mut this =
            Self { ranges: Vec::new(), components: Vec::new(), lanes, parts: fit.passes.parts, units: Vec::new() };
        if fit.penalty.keeps_constants()? {
            let used = fit.penalty.used_shifts()?;
            let count = shifts
                .whole()
                .filter(|whole| !is_connected(whole, used))
                .map_or(1, |whole| this.number(representatives(whole, used)));
            this.ranges = vec![[f64::INFINITY, f64::NEG_INFINITY]; count * lanes];
            for at in fit.weights.iter().positions(|&weight| weight > 0.0) {
                let index = this.first(at / lanes) + at % lanes;
                let range = &mut this.ranges[index];
                *range = [range[0].min(y[at]), range[1].max(y[at])];
            }
            for range in &mut this.ranges {
                let whole = [-shifts.largest(-range[0]), shifts.largest(range[1])];
                *range = if whole[0] <= whole[1] { whole } else { [0.0; 2] };
            }
        }
        let weights = &*fit.weights;
        this.each(y, |y, at, range, _| if weights[at] > 0.0 { y - middle(range) } else { 0.0 });
        let unit =
            |largest: f64| if largest > 0.0 { largest.max(f64::MIN_POSITIVE).log2().floor().exp2() } else { 1.0 };
        this.units = fit
            .passes
            .largest(|span| y[span].iter().map(|y| y.abs()))
            .into_iter()
            .map(|largest| unit(largest.min(1e307)))
            .collect();
        this.each(y, |y, _, _, channel| y / this.units[channel]);
        Ok(this)
    }

    /// Whether the penalty leaves constants alone.
    pub(super) fn is_centred(&self) -> bool {
        !self.ranges.is_empty()
    }

    /// Brings `x` back to the scale of the readings, and if it is `confined`, into their range.
    pub(super) fn restore(&self, x: &mut [f64], confined: bool) {
        self.each(x, |x, _, range, channel| {
            let x = x * self.units[channel] + middle(range);
            if confined { x.clamp(range[0], range[1]) } else { x }
        });
    }

    /// Numbers the components from 0, and counts them.
    fn number(&mut self, mut representatives: Vec<usize>) -> usize {
        let mut count = 0;
        for vertex in 0..representatives.len() {
            let first = representatives[vertex];
            representatives[vertex] = if first == vertex { count } else { representatives[first] };
            count += usize::from(first == vertex);
        }
        self.components = if count > 1 { representatives } else { Vec::new() };
        count
    }

    fn first(&self, vertex: usize) -> usize {
        self.components.get(vertex).map_or(0, |component| component * self.lanes)
    }

    /// Replaces each real by `change(real, its index, its range, its channel)`.
    fn each(&self, values: &mut [f64], change: impl Fn(f64, usize, [f64; 2], usize) -> f64 + Sync) {
        update(values, self.lanes, &|span, values| {
            if self.lanes == 1 && self.components.is_empty() {
                let range = self.ranges.first().copied().unwrap_or_default();
                return values.iter_mut().zip(span).for_each(|(value, at)| *value = change(*value, at, range, 0));
            }
            for (values, vertex) in values.chunks_mut(self.lanes).zip(span.start / self.lanes..) {
                let first = self.first(vertex);
                for (lane, value) in values.iter_mut().enumerate() {
                    let range = self.ranges.get(first + lane).copied().unwrap_or_default();
                    *value = change(*value, vertex * self.lanes + lane, range, lane >> (self.parts - 1));
                }
            }
        });
    }
}

fn middle([least, largest]: [f64; 2]) -> f64 {
    least.midpoint(largest)
}

impl<const D: usize, F: Family<D>> Filter<D, F> {
    /// Whether every shift that h depends on is a Laplacian of one of these kinds, on every rank.
    pub(super) fn uses_only(&self, kinds: &[ShiftKind]) -> Result<bool, SolveError> {
        let used = self.used_shifts()?;
        let fits = self.shifts.block().is_none_or(|block| {
            let mut actions = block.core().actions().iter().zip(used).filter(|shift| shift.1);
            actions.all(|(action, _)| action.stored().is_some_and(|s| kinds.contains(&s.kind) && !s.is_complex()))
        });
        Ok(self.shifts.largest(f64::from(!fits)) == 0.0)
    }

    /// Whether h(S) maps constants to zero.
    fn keeps_constants(&self) -> Result<bool, SolveError> {
        if self.symbol.evaluate([0.0; D]) != 0.0 || !self.uses_only(&LAPLACIANS)? {
            return Ok(false);
        }
        if self.uses_only(&LAPLACIANS[..2])? {
            return Ok(true);
        }
        // A normalized Laplacian does so on a regular graph.
        let ones = vec![1.0_f64; self.shifts.block().map_or(0, |block| block.vertices())];
        let (axes, mut moved) = (self.shifts.spectrum().cube().axes(), false);
        for ((t, axis), _) in variables::<D>().into_iter().zip(axes).zip(self.used_shifts()?).filter(|shift| shift.1) {
            let image = self.shifts.filter(t).apply(&ones)?;
            moved |= image.iter().any(|value| value.abs() > 8.0 * f64::EPSILON * axis.magnitude());
        }
        Ok(self.shifts.largest(f64::from(moved)) == 0.0)
    }
}

pub(super) const LAPLACIANS: [ShiftKind; 3] = [ShiftKind::Combinatorial, ShiftKind::RandomWalk, ShiftKind::Normalized];
