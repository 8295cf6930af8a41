//! The order in which the factors of a product are taken.
//!
//! Rounding committed after some factors is multiplied by the rest. If t⁵⁰ comes wholly before (2 − t)⁵⁰, it grows by
//! 2¹⁰⁰, although the product stays below 1. So every stretch of the order should be a fair sample of the whole.

use std::cmp::Reverse;

use num_complex::Complex64;

use super::{Formula, Node};
use crate::Coefficient;

impl<const D: usize, T: Coefficient> Formula<D, T> {
    /// The factors by their roots, so that every second one is a fair sample.
    pub(crate) fn sorted(&self, factors: &[(usize, usize)]) -> Vec<(usize, usize)> {
        let mut sorted = factors.to_vec();
        let place = |at: usize| self.root(at).unwrap_or_default().re;
        sorted.sort_by(|a, b| place(a.0).total_cmp(&place(b.0)));
        sorted
    }

    /// The factors in Leja's order: each root is as far as can be from those before it. Factors that are formulas
    /// themselves come first, the latest first, since it is these that a recurrence shares.
    fn scattered(&self, factors: &[(usize, usize)]) -> Vec<(usize, usize)> {
        let (mut order, mut waiting) = (Vec::new(), Vec::new());
        for &factor in factors {
            match self.root(factor.0) {
                Some(root) => waiting.push((root.norm().min(1e3) * f64::EPSILON, root, factor)),
                None => order.push(factor),
            }
        }
        order.sort_by_key(|factor| Reverse(factor.0));
        while let Some(farthest) = (0..waiting.len()).max_by(|&a, &b| waiting[a].0.total_cmp(&waiting[b].0)) {
            let (_, taken, factor) = waiting.remove(farthest);
            for (remoteness, root, _) in &mut waiting {
                *remoteness += (*root - taken).norm().max(f64::MIN_POSITIVE).ln();
            }
            order.push(factor);
        }
        order
    }

    /// The root of linear terms, and the sum of the roots of others.
    fn root(&self, at: usize) -> Option<Complex64> {
        let Node::Terms(terms) = &self.nodes[at] else { return None };
        Some(match terms.0[..] {
            [.., (_, below), (_, top)] => -below.divided_by(top).to_c64(),
            _ => Complex64::ZERO,
        })
    }

    /// Each factor as often as its exponent says, spread evenly over the whole.
    pub(crate) fn interleaved(&self, factors: &[(usize, usize)]) -> Vec<usize> {
        let mut turns = Vec::new();
        for (rank, (at, exponent)) in self.scattered(factors).into_iter().enumerate() {
            let phase = rank as f64 / factors.len() as f64;
            turns.extend((0..exponent).map(|turn| ((turn as f64 + phase) / exponent as f64, at)));
        }
        turns.sort_by(|a, b| a.0.total_cmp(&b.0));
        turns.into_iter().map(|turn| turn.1).collect()
    }
}
