//! Sums, products and powers that keep their formula.

use std::sync::{Arc, OnceLock};

use super::Polynomial;
use crate::Coefficient;
use crate::formula::build::Builder;
use crate::formula::{Formula, Node};
use crate::terms::{Terms, size};

/// Up to this total degree, and this ratio between its numbers, a formula is as good multiplied out.
const PLAIN: (usize, f64) = (4, 1e3);
/// Up to these, multiplying out is cheap and stays in range, so the terms can be trusted to show the degree.
const SMALL: (usize, f64) = (16, 1e18);
const SMALL_TERMS: usize = 1 << 16;
/// Every operation copies its formulas. One that gathers more parts than this at a small degree is a loop that
/// accumulates, and is multiplied out.
const MOST_SMALL_NODES: usize = 2048;

impl<const D: usize, T: Coefficient> Polynomial<D, T> {
    pub(crate) fn weighted_sum(parts: &[(T, &Self)]) -> Self {
        let expanded = || Terms::new(parts.iter().flat_map(|(weight, part)| part.expansion().map(|c| *weight * c).0));
        let is_sign = |weight: T| weight == T::UNIT || weight == -T::UNIT;
        match parts {
            [(weight, only)] if *weight == T::UNIT => (*only).clone(),
            _ if parts.iter().all(|(weight, part)| part.formula.is_none() && is_sign(*weight)) => {
                let signed =
                    |&(weight, part): &(T, &Self)| part.expansion().map(|c| if weight == T::UNIT { c } else { -c });
                Self::of_terms(Terms::new(parts.iter().flat_map(|part| signed(part).0)))
            }
            _ => Self::built(parts.iter().map(|part| part.1), expanded, |builder| {
                let parts: Vec<_> = parts.iter().map(|(weight, part)| (*weight, part.enter(builder))).collect();
                builder.sum(&parts)
            }),
        }
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        let expanded = || self.expansion().times(other.expansion());
        Self::built([self, other], expanded, |builder| {
            let (left, right) = (self.enter(builder), other.enter(builder));
            builder.times(left, right)
        })
    }

    pub(crate) fn raised(&self, exponent: usize) -> Self {
        let expanded = || self.expansion().raised(exponent);
        Self::built([self], expanded, |builder| {
            let base = self.enter(builder);
            builder.power(base, exponent)
        })
    }

    pub(crate) fn divided_by(&self, divisor: T) -> Self {
        let expanded = || self.expansion().map(|c| c.divided_by(divisor));
        if self.formula.is_none() {
            return Self::of_terms(expanded());
        }
        Self::built([self], expanded, |builder| {
            let (whole, factor) = (self.enter(builder), builder.terms(Terms::constant(T::UNIT.divided_by(divisor))));
            builder.times(whole, factor)
        })
    }

    pub(super) fn of_terms(terms: Terms<D, T>) -> Self {
        Self { terms: terms.into(), formula: None, plain: true }
    }

    /// `expanded` is called only if the formula is small.
    pub(super) fn of_formula(mut formula: Formula<D, T>, expanded: impl FnOnce(&Formula<D, T>) -> Terms<D, T>) -> Self {
        if let [Node::Terms(terms)] = &mut formula.nodes[..] {
            return Self::of_terms(Terms(std::mem::take(&mut terms.0)));
        }
        if !is_small(&formula) {
            return Self { terms: OnceLock::new(), formula: Some(Arc::new(formula)), plain: false };
        }
        let terms = expanded(&formula);
        if formula.nodes.len() > MOST_SMALL_NODES {
            return Self::of_terms(terms);
        }
        let ratio = spread(formula.numbers().chain(terms.iter().map(|term| term.1)));
        let plain = formula.degrees().total <= PLAIN.0 && ratio <= PLAIN.1;
        Self { terms: terms.into(), formula: Some(Arc::new(formula)), plain }
    }

    /// The formula, if its terms cannot be asked for the degree.
    pub(super) fn large_formula(&self) -> Option<&Formula<D, T>> {
        self.formula().filter(|formula| !is_small(formula))
    }

    pub(crate) fn is_small(&self) -> bool {
        self.large_formula().is_none()
    }

    /// `expanded` is the same operation on the terms of the `operands`.
    fn built<'a>(
        operands: impl IntoIterator<Item = &'a Self>,
        expanded: impl FnOnce() -> Terms<D, T>,
        build: impl FnOnce(&mut Builder<D, T>) -> usize,
    ) -> Self {
        let mut builder = Builder::new();
        let whole = build(&mut builder);
        Self::of_formula(builder.finish(whole), |formula| {
            // Large parts may have cancelled, and must not be multiplied out for the sake of a small result.
            let small = operands.into_iter().all(Self::is_small);
            if small { expanded() } else { (formula.expand)(formula) }
        })
    }

    fn enter(&self, builder: &mut Builder<D, T>) -> usize {
        match &self.formula {
            Some(formula) => builder.import(formula),
            None => builder.terms(self.expansion().clone()),
        }
    }
}

fn is_small<const D: usize, T: Coefficient>(formula: &Formula<D, T>) -> bool {
    let degrees = formula.degrees();
    let terms = degrees.each.iter().fold(1_usize, |terms, degree| terms.saturating_mul(degree.saturating_add(1)));
    degrees.total <= SMALL.0 && terms <= SMALL_TERMS && spread(formula.numbers()) <= SMALL.1
}

/// The largest of the numbers over the least, with 1 among them.
fn spread<T: Coefficient>(numbers: impl Iterator<Item = T>) -> f64 {
    let (least, largest) =
        numbers.map(size).fold((1.0, 1.0), |(least, largest), size| (size.min(least), size.max(largest)));
    largest / least
}
