//! From a formula to the Chebyshev basis, without passing through monomials.

use std::array;

use super::{Chebyshev, Shape};
use crate::formula::{Formula, Node};
use crate::rounding::{add_up, gamma, inflate, norm_up};
use crate::terms::power;
use crate::{Cube, Interval, PolyError};

/// A product that takes more multiplications than this is bounded instead.
const MOST_WORK: usize = 1 << 25;
const TRIMMED_ABOVE: usize = 32;

impl<const D: usize> Chebyshev<D> {
    pub(super) fn from_formula(formula: &Formula<D, f64>, cube: &Cube<D>) -> Result<Self, PolyError> {
        let mut forms: Vec<Self> = Vec::with_capacity(formula.nodes.len());
        for node in &formula.nodes {
            let form = match node {
                Node::Terms(terms) => Self::from_terms(terms, cube)?,
                Node::Sum(parts) => parts.iter().try_fold(Self::constant(*cube, 0.0), |sum, &(weight, at)| {
                    sum.try_add(&forms[at].scaled(weight).checked()?)
                })?,
                Node::Product(parts) => {
                    let factors: Vec<_> = formula.sorted(parts).into_iter().map(|(at, n)| (&forms[at], n)).collect();
                    match Self::product_of_powers(&factors) {
                        Err(PolyError::TooLarge { .. }) => Self::anywhere_in(*cube, Self::range_of_powers(&factors)?),
                        product => product?,
                    }
                }
            };
            forms.push(form);
        }
        Ok(forms.swap_remove(forms.len() - 1))
    }

    /// Works through the exponents' bits from the top, so that each partial product is nearly a root of the whole, and
    /// is large only where that is.
    fn product_of_powers(factors: &[(&Self, usize)]) -> Result<Self, PolyError> {
        let bits = factors.iter().map(|factor| usize::BITS - factor.1.leading_zeros()).max().unwrap_or(0);
        (0..bits).rev().try_fold(Self::constant(factors[0].0.cube, 1.0), |so_far, bit| {
            let due: Vec<_> = factors.iter().filter(|factor| factor.1 >> bit & 1 == 1).map(|factor| factor.0).collect();
            let square = so_far.times(&so_far)?;
            if due.is_empty() { Ok(square) } else { square.times(&Self::product(&due)?) }
        })
    }

    fn product(factors: &[&Self]) -> Result<Self, PolyError> {
        if let [only] = factors {
            return Ok((*only).clone());
        }
        let [even, odd] = [0, 1].map(|first| factors[first..].iter().step_by(2).copied().collect::<Vec<_>>());
        Self::product(&even)?.times(&Self::product(&odd)?)
    }

    fn times(&self, other: &Self) -> Result<Self, PolyError> {
        let work = self.most_products(other).min(other.most_products(self));
        crate::error::check_size("the number of multiplications", work, MOST_WORK)?;
        Ok(self.try_mul(other)?.trimmed())
    }

    /// Moves trailing coefficients that are below rounding error into the bound on it.
    fn trimmed(self) -> Self {
        let allowance = gamma(1) * norm_up(&self.coefficients) / (4 * D) as f64;
        let shape = Shape::<D>(array::from_fn(|k| {
            let mut masses = vec![0.0; self.shape.0[k] + 1];
            self.terms().for_each(|(index, c)| masses[index[k]] += c.abs());
            let (mut degree, mut dropped) = (self.shape.0[k], 0.0);
            while degree > TRIMMED_ABOVE && dropped + masses[degree] <= allowance {
                (degree, dropped) = (degree - 1, dropped + masses[degree]);
            }
            degree
        }));
        let dropped = self.terms().filter(|(index, _)| (0..D).any(|k| index[k] > shape.0[k])).map(|term| term.1.abs());
        let rounding = add_up(self.rounding, inflate(dropped.sum(), self.coefficients.len()));
        let coefficients = shape.indices().map(|index| self.coefficients[self.shape.position(index)]).collect();
        Self { cube: self.cube, shape, coefficients, rounding }
    }

    /// Interval arithmetic on the ranges of the factors.
    fn range_of_powers(factors: &[(&Self, usize)]) -> Result<Interval, PolyError> {
        let times = |a: &(f64, f64), b: &(f64, f64)| {
            let corners = [a.0 * b.0, a.0 * b.1, a.1 * b.0, a.1 * b.1];
            let (least, greatest) =
                corners.into_iter().fold((f64::MAX, f64::MIN), |ends, c| (c.min(ends.0), c.max(ends.1)));
            (if a.0 >= 0.0 && b.0 >= 0.0 { least.next_down().max(0.0) } else { least.next_down() }, greatest.next_up())
        };
        let mut range = (1.0, 1.0);
        for &(factor, exponent) in factors {
            let base = factor.range()?.interval();
            let magnitudes = (base.lower().max(-base.upper()).max(0.0), base.magnitude());
            range = times(&range, &power(magnitudes, exponent / 2 * 2, (1.0, 1.0), times));
            if exponent % 2 == 1 {
                range = times(&range, &base.into());
            }
        }
        Interval::new(range.0, range.1).map_err(|_| PolyError::Overflow)
    }
}
