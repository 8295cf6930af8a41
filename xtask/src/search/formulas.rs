//! Random formulas in variables uₖ whose spectra lie within [−1, 1], or [0, 1] for a Laplacian.

use fastrand::Rng;
use itertools::Itertools;
use polyshift::prelude::*;

use super::dense::{Dense, number};

type Scalar = Complex<f64>;

#[derive(Debug)]
pub(super) enum Formula {
    /// a + b·uₖ.
    Linear(Scalar, Scalar, usize),
    Sum(Vec<Formula>),
    Product(Vec<Formula>),
    Power(Box<Formula>, u32),
}

use Formula::{Linear, Power, Product, Sum};

fn constant(value: f64) -> Formula {
    Linear(value.into(), 0.0.into(), 0)
}

impl Formula {
    pub(super) fn random(random: &mut Rng, laplacians: &[bool], complex: bool) -> Self {
        let (axes, strength) = (laplacians.len(), 10.0_f64.powf(random.f64().powi(2) * 12.0 - 1.0));
        let axis = random.usize(..axes);
        let variable = |axis: usize| Linear(0.0.into(), 1.0.into(), axis);
        let walk = |random: &mut Rng, axis: usize| match laplacians[axis] {
            true => Linear(1.0.into(), (-1.0 - f64::from(random.bool())).into(), axis),
            false => variable(axis),
        };
        let steps = |random: &mut Rng| (1000.0_f64.powf(random.f64().powi(2)) + 0.5) as u32;
        let turn = if complex { Scalar::cis(random.f64() * 6.3) } else { 1.0.into() };
        match random.u8(..7) {
            0 | 1 => {
                let weight = if complex && random.bool() { Scalar::I } else { turn } * strength;
                let mut penalty = |axis| {
                    Product(vec![Linear(weight, 0.0.into(), 0), Power(variable(axis).into(), random.u32(1..=3))])
                };
                Sum([constant(1.0)].into_iter().chain((0..axes).map(&mut penalty)).collect())
            }
            2 => Sum(vec![Linear(turn * random.f64(), 0.0.into(), 0), Power(walk(random, axis).into(), steps(random))]),
            3 => {
                let walks = (0..axes)
                    .map(|axis| Power(walk(random, axis).into(), steps(random).min(1000 / axes.pow(3) as u32)));
                Sum(vec![constant(strength.recip()), Product(walks.collect())])
            }
            4 => Linear(-turn * random.f64(), 1.0.into(), axis),
            5 => {
                let count = random.usize(2..8);
                let mut factor = |_| Linear(turn * (4.0 * random.f64() - 1.0), 1.0.into(), random.usize(..axes));
                Product((0..count).map(&mut factor).collect())
            }
            _ => Sum(vec![constant(2.0 * random.f64()), Self::tree(random, axes, turn, 3)]),
        }
    }

    fn tree(random: &mut Rng, axes: usize, turn: Scalar, depth: usize) -> Self {
        let part = |random: &mut Rng| Self::tree(random, axes, turn, depth - 1);
        match if depth == 0 { 0 } else { random.u8(..4) } {
            0 => Linear(turn * (random.f64() - 0.3), (2.0 * random.f64() - 1.0).into(), random.usize(..axes)),
            1 => Sum(vec![part(random), part(random)]),
            2 => Product(vec![part(random), part(random)]),
            _ => Power(part(random).into(), random.u32(2..5)),
        }
    }

    /// The polynomial in tₖ = unitₖ·uₖ, by the operators.
    pub(super) fn polynomial<const D: usize>(&self, units: [f64; D]) -> Polynomial<D, Scalar> {
        match self {
            Linear(a, b, axis) => *a + *b / units[*axis] * variables::<D>()[*axis],
            Sum(parts) => parts.iter().map(|part| part.polynomial(units)).sum(),
            Product(parts) => parts.iter().map(|part| part.polynomial(units)).product(),
            Power(base, exponent) => base.polynomial(units).pow(*exponent),
        }
    }

    /// The same as text.
    pub(super) fn text(&self, units: &[f64]) -> String {
        let joined = |parts: &[Self], sign| format!("({})", parts.iter().map(|part| part.text(units)).join(sign));
        let scalar = |c: Scalar| format!("({:e} + {:e}i)", c.re, c.im);
        match self {
            Linear(a, b, axis) => format!("({} + {} t{})", scalar(*a), scalar(b / units[*axis]), axis + 1),
            Sum(parts) => joined(parts, " + "),
            Product(parts) => joined(parts, " * "),
            Power(base, exponent) => format!("({}^{exponent})", base.text(units)),
        }
    }

    pub(super) fn matrix(&self, shifts: &[Dense]) -> Dense {
        let folded = |parts: &[Self], join: fn(&Dense, &Dense) -> Dense| {
            parts[1..].iter().fold(parts[0].matrix(shifts), |all, part| join(&all, &part.matrix(shifts)))
        };
        match self {
            Linear(a, b, axis) => Dense::from_fn(shifts[0].size, |i, j| {
                number(*b) * shifts[*axis].at(i, j) + number(a * f64::from(i == j))
            }),
            Sum(parts) => folded(parts, Dense::plus),
            Product(parts) => folded(parts, Dense::times),
            Power(base, exponent) => base.matrix(shifts).power(*exponent),
        }
    }

    /// The largest value that a part can have, which is what the form as written allows rounding to be relative to.
    pub(super) fn size(&self, laplacians: &[bool]) -> f64 {
        match self {
            Linear(a, b, axis) => (a + b).norm().max(if laplacians[*axis] { *a } else { a - b }.norm()),
            Sum(parts) => parts.iter().map(|part| part.size(laplacians)).sum(),
            Product(parts) => parts.iter().map(|part| part.size(laplacians)).product(),
            Power(base, exponent) => base.size(laplacians).powi(*exponent as i32),
        }
    }

    /// The factors that an error passes through.
    pub(super) fn length(&self) -> f64 {
        match self {
            Linear(..) => 1.0,
            Sum(parts) | Product(parts) => parts.iter().map(Self::length).sum(),
            Power(base, exponent) => base.length() * f64::from(*exponent),
        }
    }
}
