//! Arithmetic on formulas. It multiplies out only where that loses nothing: by a number, or among monomials.

use std::array;
use std::collections::HashMap;

use super::{Formula, Node};
use crate::Coefficient;
use crate::terms::{Terms, is_in_range};

/// Nodes without repeats. Each operation takes and returns their numbers.
pub(crate) struct Builder<const D: usize, T> {
    nodes: Vec<Node<D, T>>,
    known: HashMap<Vec<u64>, usize>,
}

impl<const D: usize, T: Coefficient> Builder<D, T> {
    pub(crate) fn new() -> Self {
        Self { nodes: Vec::new(), known: HashMap::new() }
    }

    pub(crate) fn terms(&mut self, terms: Terms<D, T>) -> usize {
        self.add(Node::Terms(terms))
    }

    pub(crate) fn import(&mut self, formula: &Formula<D, T>) -> usize {
        let mut new = Vec::with_capacity(formula.nodes.len());
        for node in &formula.nodes {
            new.push(self.add(node.renumbered(&new)));
        }
        new[new.len() - 1]
    }

    /// Σ weight·node, with sums within it opened, like parts gathered, and the plain terms first.
    pub(crate) fn sum(&mut self, parts: &[(T, usize)]) -> usize {
        let (mut plain, mut rest, mut places) = (Vec::new(), Vec::<(T, usize)>::new(), HashMap::new());
        // A sum that is also a factor stays whole, or a recurrence would lose what its steps share.
        let mut is_factor = vec![false; self.nodes.len()];
        let products = self.nodes.iter().filter(|node| matches!(node, Node::Product(_)));
        products.flat_map(Node::parts).for_each(|at| is_factor[at] = true);
        let mut waiting: Vec<_> = parts.iter().rev().copied().collect();
        while let Some((weight, at)) = waiting.pop() {
            match &self.nodes[at] {
                Node::Terms(terms) if scales(weight, terms.iter().map(|term| term.1)) => {
                    plain.extend(terms.map(|c| weight * c).0);
                }
                Node::Sum(inner)
                    if (inner.len() == 1 || !is_factor[at]) && scales(weight, inner.iter().map(|part| part.0)) =>
                {
                    waiting.extend(inner.iter().rev().map(|&(inner, at)| (weight * inner, at)));
                }
                _ => {
                    let place = *places.entry(at).or_insert_with(|| {
                        rest.push((T::NOUGHT, at));
                        rest.len() - 1
                    });
                    rest[place].0 = rest[place].0 + weight;
                }
            }
        }
        rest.retain(|part| part.0 != T::NOUGHT);
        let plain = Terms::new(plain);
        if !plain.0.is_empty() || rest.is_empty() {
            rest.insert(0, (T::UNIT, self.terms(plain)));
        }
        match rest[..] {
            [(weight, only)] => self.scaled(weight, only),
            _ => self.add(Node::Sum(rest)),
        }
    }

    /// left·right, as a number times distinct factors, of which the variables are the last.
    pub(crate) fn times(&mut self, left: usize, right: usize) -> usize {
        if let (Node::Terms(a), Node::Terms(b)) = (&self.nodes[left], &self.nodes[right]) {
            let scaling = |a: &Terms<D, T>, b: &Terms<D, T>| match a.0[..] {
                [(_, c)] if a.total_degree() == 0 || b.0.len() == 1 => scales(c, b.iter().map(|term| term.1)),
                _ => a.0.is_empty(),
            };
            if scaling(a, b) || scaling(b, a) || a.total_degree() + b.total_degree() == 0 {
                return self.terms(a.times(b));
            }
        }
        let (mut weight, mut monomial, mut factors) = (T::UNIT, [0_usize; D], Vec::<(usize, usize)>::new());
        let mut waiting = vec![(right, 1), (left, 1)];
        while let Some((at, exponent)) = waiting.pop() {
            match (&self.nodes[at], exponent) {
                (Node::Terms(terms), _) if terms.0.is_empty() => return at,
                (Node::Terms(Terms(terms)), _) if matches!(terms[..], [(_, c)] if c == T::UNIT || exponent == 1 && scales(weight, [c])) =>
                {
                    let (powers, c) = terms[0];
                    weight = weight * c;
                    monomial = array::from_fn(|k| monomial[k].saturating_add(powers[k].saturating_mul(exponent)));
                }
                (Node::Sum(parts), 1) if parts.len() == 1 && scales(weight, [parts[0].0]) => {
                    weight = weight * parts[0].0;
                    waiting.push((parts[0].1, 1));
                }
                (Node::Product(parts), 1) => waiting.extend(parts.iter().rev()),
                _ => match factors.iter_mut().find(|factor| factor.0 == at) {
                    Some(factor) => factor.1 = factor.1.saturating_add(exponent),
                    None => factors.push((at, exponent)),
                },
            }
        }
        for axis in (0..D).filter(|&axis| monomial[axis] > 0) {
            let variable = Terms::new([(array::from_fn(|k| usize::from(k == axis)), T::UNIT)]);
            factors.push((self.terms(variable), monomial[axis]));
        }
        let product = match factors[..] {
            [] => self.terms(Terms::constant(T::UNIT)),
            [(only, 1)] => only,
            _ => self.add(Node::Product(factors)),
        };
        self.scaled(weight, product)
    }

    pub(crate) fn power(&mut self, base: usize, exponent: usize) -> usize {
        match &self.nodes[base] {
            _ if exponent == 0 => return self.terms(Terms::constant(T::UNIT)),
            _ if exponent == 1 => return base,
            Node::Terms(terms) if terms.0.len() <= 1 => {
                let raised = terms.raised(exponent);
                if terms.total_degree() == 0 || raised.0.first().is_some_and(|term| is_in_range(term.1)) {
                    return self.terms(raised);
                }
            }
            Node::Product(parts) if parts.len() == 1 => {
                return self.add(Node::Product(vec![(parts[0].0, parts[0].1.saturating_mul(exponent))]));
            }
            _ => {}
        }
        self.add(Node::Product(vec![(base, exponent)]))
    }

    /// The nodes that `whole` needs, in an order that depends on its structure alone.
    pub(crate) fn finish(self, whole: usize) -> Formula<D, T> {
        let (mut new, mut nodes) = (vec![usize::MAX; self.nodes.len()], Vec::new());
        let mut waiting = vec![(whole, false)];
        while let Some((at, opened)) = waiting.pop() {
            if new[at] != usize::MAX {
                continue;
            }
            if opened {
                new[at] = nodes.len();
                nodes.push(self.nodes[at].renumbered(&new));
            } else {
                waiting.push((at, true));
                waiting.extend(self.nodes[at].parts().into_iter().rev().map(|part| (part, false)));
            }
        }
        Formula::new(nodes)
    }

    fn scaled(&mut self, weight: T, at: usize) -> usize {
        match &self.nodes[at] {
            _ if weight == T::UNIT => at,
            Node::Terms(terms) if scales(weight, terms.iter().map(|term| term.1)) => {
                self.terms(terms.map(|c| weight * c))
            }
            _ => self.add(Node::Sum(vec![(weight, at)])),
        }
    }

    fn add(&mut self, node: Node<D, T>) -> usize {
        // Adding zero turns −0 into 0.
        let bits = |c: T| [(c.to_c64().re + 0.0).to_bits(), (c.to_c64().im + 0.0).to_bits()];
        let mut key: Vec<u64> = Vec::new();
        match &node {
            Node::Terms(terms) => {
                key.extend(terms.iter().flat_map(|(powers, c)| powers.map(|n| n as u64).into_iter().chain(bits(c))));
                key.push(0);
            }
            Node::Sum(parts) => {
                key.extend(parts.iter().flat_map(|&(weight, at)| bits(weight).into_iter().chain([at as u64])));
                key.push(1);
            }
            Node::Product(parts) => {
                key.extend(parts.iter().flat_map(|&(at, n)| [at as u64, n as u64]));
                key.push(2);
            }
        }
        *self.known.entry(key).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }
}

/// Whether the numbers can be multiplied by `weight` without leaving the range of floating point.
fn scales<T: Coefficient>(weight: T, numbers: impl IntoIterator<Item = T>) -> bool {
    let is_sign = |c: T| c == T::UNIT || c == -T::UNIT;
    is_sign(weight) || numbers.into_iter().all(|c| is_sign(c) || is_in_range(weight * c))
}
