//! The residual in twice the working precision.
//!
//! Where rounding in y − Hx can far exceed the tolerance, a small computed residual may be an accident: 1 + 10¹⁷·t maps
//! constants to zero in `f64`, and to themselves in truth.

use std::ops::{Add, Mul, Sub};

use polyshift_shift::machine::{Engine, Machine, MachineError, Precision, Step, Stored, Vector};
use polyshift_shift::{ShiftError, ShiftKind, Shifts};

use crate::equations::Equations;

/// y − Hx, for signals as reals, vertex by vertex; `None` if a shift is matrix-free.
pub(crate) fn residual<const D: usize>(
    shifts: &Shifts<D>,
    equations: Equations<'_>,
    y: &[f64],
    x: &[f64],
) -> Option<Vec<f64>> {
    let widened = |values: &[f64]| values.iter().map(|&value| Wide(value, 0.0)).collect();
    let mut machine = WideMachine { shifts, vectors: vec![widened(y), widened(x)], allocated: 0 };
    let mut engine = Engine::new(&mut machine);
    let (load, iterate) = (engine.input(Precision::Double).ok()?, engine.input(Precision::Double).ok()?);
    engine.filter(load, -1.0, equations.h, iterate, load).ok()?;

    let weights = equations.weights.map(|weights| weights.spread(x.len() / shifts.vertices(), |_, weight| weight));
    let entry = |(at, &value): (usize, &Wide)| match weights.as_ref().map_or(0.0, |weights| weights[at]) {
        f64::INFINITY => 0.0,
        weight => (value - Wide(x[at], 0.0) * weight).0,
    };
    Some(machine.vectors[0].iter().enumerate().map(entry).collect())
}

struct WideMachine<'a, const D: usize> {
    shifts: &'a Shifts<D>,
    vectors: Vec<Vec<Wide>>,
    allocated: usize,
}

impl<const D: usize> WideMachine<'_, D> {
    /// out += weight·S·x.
    fn add_shift(&self, shift: usize, weight: f64, x: &[Wide], out: &mut [Wide]) -> Result<(), ShiftError> {
        let stored = self.shifts.core().actions()[shift].stored();
        let lanes = x.len() / self.shifts.vertices();
        if let Some(stored) = stored.filter(|stored| stored.kind == ShiftKind::Normalized && !stored.is_complex()) {
            let core = self.shifts.core();
            add_normalized(stored, core.vertex_step(core.axis_of(shift)) * lanes, weight, x, out);
            return Ok(());
        }
        // The rows of these sum to zero, which their rounded diagonals would spoil.
        let differences = stored.is_some_and(|s| matches!(s.kind, ShiftKind::Combinatorial | ShiftKind::RandomWalk));
        for (vertex, out) in out.chunks_mut(lanes).enumerate() {
            let row = self.shifts.row(shift, vertex)?;
            for (lane, out) in out.iter_mut().enumerate() {
                let own = if differences { x[vertex * lanes + lane] } else { Wide::default() };
                let mut sum = Wide::default();
                for &(column, entry) in &row {
                    sum = sum + (x[column * lanes + lane] - own) * entry.re;
                    if entry.im != 0.0 {
                        sum = sum + x[column * lanes + (lane ^ 1)] * if lane % 2 == 0 { -entry.im } else { entry.im };
                    }
                }
                *out = *out + sum * weight;
            }
        }
        Ok(())
    }
}

/// out += weight·D^(−½)(D − W)D^(−½)·x, where a row has `width` values. Rounded roots would miss the null vector √d.
fn add_normalized(stored: &Stored, width: usize, weight: f64, x: &[Wide], out: &mut [Wide]) {
    // A rounded d^(−½), and the relative step of Newton's that completes it.
    let inverse_root = |(row, root): (usize, Option<f64>)| {
        let guess = root.map_or(0.0, f64::recip);
        let shares = stored.weights.row(row).map(|(_, weight)| Wide(weight, 0.0) * guess * guess);
        (guess, 0.5 * shares.fold(Wide(1.0, 0.0), Sub::sub).0)
    };
    let roots: Vec<_> = stored.roots().enumerate().map(inverse_root).collect();
    let scaled = |value: Wide, row: usize| (value + value * roots[row].1) * roots[row].0;
    for (at, out) in out.iter_mut().enumerate() {
        let row = at / width % stored.size();
        let term = |(column, link): (usize, f64)| {
            let there = x[at - row * width + column * width];
            (scaled(x[at], row) - scaled(there, column)) * link
        };
        *out = *out + scaled(stored.matrix.row(row).map(term).fold(Wide::default(), Add::add), row) * weight;
    }
}

impl<const D: usize> Machine for WideMachine<'_, D> {
    fn allocate(&mut self, _: Precision) -> Result<Vector, MachineError> {
        self.allocated += 1;
        self.vectors.resize(self.allocated.max(self.vectors.len()), Vec::new());
        Ok(Vector::new(self.allocated - 1))
    }

    fn execute(&mut self, step: &Step<'_>) -> Result<(), MachineError> {
        let mut out = vec![Wide::default(); self.vectors[0].len()];
        for &(coefficient, vector) in step.terms() {
            out.iter_mut()
                .zip(&self.vectors[vector.index()])
                .for_each(|(out, &value)| *out = *out + value * coefficient);
        }
        if let Some((weights, source)) = step.shifted() {
            for (shift, &weight) in weights.iter().enumerate().filter(|weight| *weight.1 != 0.0) {
                self.add_shift(shift, weight, &self.vectors[source.index()], &mut out)?;
            }
        }
        self.vectors[step.out().index()] = out;
        Ok(())
    }

    fn times_i(&mut self, vector: Vector) -> Result<(), MachineError> {
        let values = self.vectors[vector.index()].as_chunks_mut::<2>().0;
        values.iter_mut().for_each(|value| *value = [value[1] * -1.0, value[0]]);
        Ok(())
    }
}

/// A number and what its rounding lost.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wide(f64, f64);

impl Wide {
    #[inline]
    pub(crate) fn sum(a: f64, b: f64) -> Self {
        let sum = a + b;
        let b_part = sum - a;
        Self(sum, (a - (sum - b_part)) + (b - b_part))
    }

    /// This and more terms, n in all. Besides its last rounding, it is off by at most (nε/2)² times the sum of their magnitudes.
    #[inline]
    pub(crate) fn total(self, terms: impl Iterator<Item = f64>) -> f64 {
        let Self(sum, lost) = terms.fold(self, |total, term| {
            let Self(sum, lost) = Self::sum(total.0, term);
            Self(sum, total.1 + lost)
        });
        sum + lost
    }
}

impl Add for Wide {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let Self(sum, lost) = Self::sum(self.0, other.0);
        Self::sum(sum, lost + self.1 + other.1)
    }
}

impl Sub for Wide {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + Self(-other.0, -other.1)
    }
}

impl Mul<f64> for Wide {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        let product = self.0 * factor;
        Self::sum(product, self.0.mul_add(factor, -product) + self.1 * factor)
    }
}
