//! Sums, products and powers as they were written.
//!
//! Multiplied out, (1 − t)⁴⁰ has coefficients of 10¹¹ that cancel to values below 1. Unexpanded, it loses nothing.

pub(crate) mod build;
mod order;

use std::array;

use crate::Coefficient;
use crate::terms::{Terms, times_power};

/// A list in which each node refers to earlier ones, and the last is the whole. A part that occurs twice is one node,
/// so a recurrence takes room in proportion to its length, and no walk over a formula needs recursion.
#[derive(Clone, Debug)]
pub(crate) struct Formula<const D: usize, T> {
    pub(crate) nodes: Vec<Node<D, T>>,
    /// Held as a function so that comparing polynomials asks no more of `T` than `PartialEq`.
    pub(crate) expand: fn(&Self) -> Terms<D, T>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Node<const D: usize, T> {
    Terms(Terms<D, T>),
    /// Σ weight·node.
    Sum(Vec<(T, usize)>),
    /// ∏ node^exponent.
    Product(Vec<(usize, usize)>),
}

/// A node with the values of its parts in their places.
pub(crate) enum Part<'a, const D: usize, T, V> {
    Terms(&'a Terms<D, T>),
    Sum(Vec<(T, &'a V)>),
    Product(Vec<(&'a V, usize)>),
}

/// Upper bounds on the degree in each variable, and on the total degree.
#[derive(Clone, Copy)]
pub(crate) struct Degrees<const D: usize> {
    pub(crate) each: [usize; D],
    pub(crate) total: usize,
}

impl<const D: usize, T: Coefficient> Formula<D, T> {
    pub(crate) fn new(nodes: Vec<Node<D, T>>) -> Self {
        Self { nodes, expand: Self::multiplied_out }
    }

    /// A value for every node, each from those of its parts.
    pub(crate) fn scan<V>(&self, mut value: impl FnMut(Part<'_, D, T, V>) -> V) -> Vec<V> {
        let mut values = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let next = value(match node {
                Node::Terms(terms) => Part::Terms(terms),
                Node::Sum(parts) => Part::Sum(parts.iter().map(|&(weight, at)| (weight, &values[at])).collect()),
                Node::Product(parts) => Part::Product(parts.iter().map(|&(at, n)| (&values[at], n)).collect()),
            });
            values.push(next);
        }
        values
    }

    /// The last value of [`scan`](Self::scan).
    pub(crate) fn fold<V>(&self, value: impl FnMut(Part<'_, D, T, V>) -> V) -> V {
        self.scan(value).swap_remove(self.nodes.len() - 1)
    }

    pub(crate) fn degrees_by_node(&self) -> Vec<Degrees<D>> {
        let join = |a: Degrees<D>, b: Degrees<D>, rule: &dyn Fn(usize, usize) -> usize| Degrees {
            each: array::from_fn(|k| rule(a.each[k], b.each[k])),
            total: rule(a.total, b.total),
        };
        let none = Degrees { each: [0; D], total: 0 };
        self.scan(|part| match part {
            Part::Terms(terms) => Degrees { each: terms.degrees(), total: terms.total_degree() },
            Part::Sum(parts) => parts.into_iter().fold(none, |all, (_, &one)| join(all, one, &usize::max)),
            Part::Product(parts) => parts
                .into_iter()
                .fold(none, |all, (&one, n)| join(all, one, &|a, b| a.saturating_add(b.saturating_mul(n)))),
        })
    }

    pub(crate) fn degrees(&self) -> Degrees<D> {
        self.degrees_by_node()[self.nodes.len() - 1]
    }

    pub(crate) fn evaluate(&self, point: [T; D]) -> T {
        self.fold(|part| match part {
            Part::Terms(terms) => terms.evaluate(point),
            Part::Sum(parts) => parts.into_iter().fold(T::NOUGHT, |sum, (weight, &value)| sum + weight * value),
            Part::Product(parts) => parts.into_iter().fold(T::UNIT, |all, (&value, n)| times_power(all, value, n)),
        })
    }

    /// The coefficients and weights.
    pub(crate) fn numbers(&self) -> impl Iterator<Item = T> + '_ {
        self.nodes.iter().flat_map(|node| {
            let (terms, weights): (&[_], &[_]) = match node {
                Node::Terms(terms) => (&terms.0, &[]),
                Node::Sum(parts) => (&[], parts),
                Node::Product(_) => (&[], &[]),
            };
            terms.iter().map(|term| term.1).chain(weights.iter().map(|part| part.0))
        })
    }

    /// The formula with every number changed by a map that respects sums and products, such as conjugation.
    pub(crate) fn map<U: Coefficient>(&self, change: impl Fn(T) -> U) -> Formula<D, U> {
        let node = |node: &Node<D, T>| match node {
            Node::Terms(terms) => Node::Terms(terms.map(&change)),
            Node::Sum(parts) => Node::Sum(parts.iter().map(|&(weight, at)| (change(weight), at)).collect()),
            Node::Product(parts) => Node::Product(parts.clone()),
        };
        Formula::new(self.nodes.iter().map(node).collect())
    }

    fn multiplied_out(&self) -> Terms<D, T> {
        self.fold(|part: Part<'_, D, T, Terms<D, T>>| match part {
            Part::Terms(terms) => terms.clone(),
            Part::Sum(parts) => Terms::new(parts.into_iter().flat_map(|(weight, terms)| terms.map(|c| weight * c).0)),
            Part::Product(parts) => parts.into_iter().fold(Terms::constant(T::UNIT), |all, (base, n)| {
                // With several variables, the square of a long sum costs more than all the steps by a short one.
                let power = match base.degrees().iter().filter(|&&degree| degree > 0).count() {
                    2.. if base.0.len() > 2 => (1..n).fold(base.clone(), |power, _| power.times(base)),
                    _ => base.raised(n),
                };
                all.times(&power)
            }),
        })
    }
}

impl<const D: usize, T: Clone> Node<D, T> {
    /// The numbers of the nodes that this one refers to.
    pub(crate) fn parts(&self) -> Vec<usize> {
        match self {
            Self::Terms(_) => Vec::new(),
            Self::Sum(parts) => parts.iter().map(|part| part.1).collect(),
            Self::Product(parts) => parts.iter().map(|part| part.0).collect(),
        }
    }

    fn renumbered(&self, new: &[usize]) -> Self {
        match self {
            Self::Terms(terms) => Self::Terms(terms.clone()),
            Self::Sum(parts) => Self::Sum(parts.iter().map(|(weight, at)| (weight.clone(), new[*at])).collect()),
            Self::Product(parts) => Self::Product(parts.iter().map(|&(at, n)| (new[at], n)).collect()),
        }
    }
}
