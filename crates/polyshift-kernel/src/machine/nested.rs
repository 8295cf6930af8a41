//! Polynomials of the shifts, by Horner's and Clenshaw's recurrences nested one variable inside another.

use std::iter::repeat_n;

use polyshift_poly::{Chebyshev, Interval};
use smallvec::{SmallVec, smallvec};

use super::{Engine, Sum, Vector};
use crate::MachineError;

type Weights = SmallVec<[f64; 8]>;

/// A sum of real terms. Zero coefficients cost nothing, and a part of degree one is a single step however many shifts
/// it has.
#[derive(Clone, Debug)]
pub(super) struct Nested {
    root: Node,
    is_chebyshev: bool,
    /// The gain and offset that take each t to the variable of the basis.
    variables: Vec<(f64, f64)>,
}

#[derive(Clone, Debug)]
enum Node {
    Constant(f64),
    /// c + Σ wₖtₖ.
    Affine {
        constant: f64,
        weights: Weights,
    },
    /// Σⱼ pⱼ·φⱼ(t_axis), where the parts pⱼ are polynomials in the later variables.
    Series {
        axis: usize,
        parts: Vec<Node>,
    },
}

pub(super) fn nonzero_terms<const D: usize>(form: &Chebyshev<D>) -> impl Iterator<Item = ([usize; D], f64)> + '_ {
    form.terms().filter(|term| term.1 != 0.0)
}

impl Nested {
    pub(super) fn of_form<const D: usize>(form: &Chebyshev<D>) -> Self {
        Self::new(nonzero_terms(form).collect(), true, form.cube().axes().map(unit_variable))
    }

    /// Monomials, taken in each t over its unit, which is a power of two, unless a coefficient would overflow.
    pub(super) fn of_powers<const D: usize>(terms: Vec<([usize; D], f64)>, units: [f64; D]) -> Self {
        let in_units = |&(powers, coefficient): &([usize; D], f64)| {
            let factors = (0..D).filter(|&k| units[k] != 1.0).flat_map(|k| repeat_n(units[k], powers[k]));
            Some((powers, factors.fold(coefficient, |c, unit| c * unit))).filter(|term| term.1.is_finite())
        };
        match terms.iter().map(in_units).collect() {
            Some(scaled) => Self::new(scaled, false, units.map(|unit| (unit.recip(), 0.0))),
            None => Self::new(terms, false, [(1.0, 0.0); D]),
        }
    }

    fn new<const D: usize>(mut terms: Vec<([usize; D], f64)>, is_chebyshev: bool, variables: [(f64, f64); D]) -> Self {
        terms.sort_by_key(|term| term.0);
        let mut recurrence = Self { root: Node::Constant(0.0), is_chebyshev, variables: variables.into() };
        recurrence.root = recurrence.node(&terms, 0);
        recurrence
    }

    /// The polynomial in the variables from `axis` on. The terms are sorted, and agree in the earlier ones.
    fn node<const D: usize>(&self, terms: &[([usize; D], f64)], axis: usize) -> Node {
        let degree = terms.iter().map(|term| term.0[axis..].iter().sum()).max().unwrap_or(0_usize);
        if degree <= 1 {
            let (mut constant, mut weights): (f64, Weights) = (0.0, smallvec![0.0; D]);
            for (index, coefficient) in terms {
                let variable = (axis..D).find(|&k| index[k] == 1);
                let (gain, offset) = variable.map_or((0.0, 1.0), |k| self.variables[k]);
                constant += coefficient * offset;
                variable.into_iter().for_each(|k| weights[k] = coefficient * gain);
            }
            return if degree == 0 { Node::Constant(constant) } else { Node::Affine { constant, weights } };
        }
        let mut parts = Vec::new();
        for group in terms.chunk_by(|a, b| a.0[axis] == b.0[axis]) {
            parts.resize(group[0].0[axis], Node::Constant(0.0));
            parts.push(self.node(group, axis + 1));
        }
        if parts.len() == 1 { parts.remove(0) } else { Node::Series { axis, parts } }
    }

    /// out ← scale·p(S)·x + sum. `out` may be any of the inputs.
    pub(super) fn apply(
        &self,
        engine: &mut Engine<'_>,
        out: Vector,
        scale: f64,
        x: Vector,
        sum: Sum,
    ) -> Result<(), MachineError> {
        Application { recurrence: self, scale, x }.node(engine, &self.root, out, sum)
    }
}

pub(super) fn unit_variable(axis: Interval) -> (f64, f64) {
    if axis.radius() > 0.0 { (axis.radius().recip(), -axis.center() / axis.radius()) } else { (0.0, 0.0) }
}

struct Application<'a> {
    recurrence: &'a Nested,
    scale: f64,
    x: Vector,
}

impl Application<'_> {
    fn node(&self, engine: &mut Engine<'_>, node: &Node, out: Vector, sum: Sum) -> Result<(), MachineError> {
        let Self { scale, x, .. } = *self;
        match node {
            Node::Constant(constant) => engine.set(out, scale * constant * x + sum),
            Node::Affine { constant, weights } => {
                let weights: Weights = weights.iter().map(|weight| scale * weight).collect();
                engine.shift(out, &weights, x, scale * constant * x + sum)
            }
            Node::Series { axis, parts } => self.series(engine, *axis, parts, out, sum),
        }
    }

    /// Clenshaw: bⱼ = pⱼx + 2U·bⱼ₊₁ − bⱼ₊₂, with U for 2U at j = 0. Horner: bⱼ = pⱼx + S·bⱼ₊₁.
    /// Each bⱼ overwrites bⱼ₊₂, so two vectors are enough.
    fn series(
        &self,
        engine: &mut Engine<'_>,
        axis: usize,
        parts: &[Node],
        out: Vector,
        mut sum: Sum,
    ) -> Result<(), MachineError> {
        let precision = engine.precision(self.x)?;
        let homes = [engine.acquire(precision)?, engine.acquire(precision)?];
        let clenshaw = self.recurrence.is_chebyshev;
        let (gain, offset) = self.recurrence.variables[axis];
        let mut weights: Weights = smallvec![0.0; self.recurrence.variables.len()];

        let top = parts.len() - 1;
        // A multiple of x is carried as its factor, which saves a pass.
        let mut next = match parts[top] {
            Node::Constant(constant) => (self.scale * constant, self.x),
            ref part => self.node(engine, part, homes[top % 2], Sum::zero()).map(|()| (1.0, homes[top % 2]))?,
        };
        let mut after_next = Sum::zero();
        for (j, part) in parts[..top].iter().enumerate().rev() {
            let home = homes[j % 2];
            let carried = if j == 0 { std::mem::take(&mut sum) - after_next } else { -after_next };
            let rest = match part {
                Node::Constant(constant) => carried + self.scale * constant * self.x,
                part => self.node(engine, part, home, carried).map(|()| home.into())?,
            };
            let factor = if clenshaw && j > 0 { 2.0 * next.0 } else { next.0 };
            weights[axis] = factor * gain;
            engine.shift(if j == 0 { out } else { home }, &weights, next.1, rest + factor * offset * next.1)?;
            after_next = if clenshaw { next.0 * next.1 } else { Sum::zero() };
            next = (1.0, home);
        }
        homes.into_iter().try_for_each(|home| engine.release(home))
    }
}
