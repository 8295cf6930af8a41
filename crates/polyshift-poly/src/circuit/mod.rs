//! A polynomial as stages for applying it to a vector, where two computed values cannot be multiplied.

mod growth;

use std::collections::HashMap;

use num_complex::Complex64;

use crate::error::check_size;
use crate::formula::{Formula, Node};
use crate::limits::MAX_STAGES;
use crate::terms::Terms;
use crate::{Coefficient, Cube, PolyError, Polynomial};
pub use growth::{Growth, chebyshev_grid};

/// Value 0 is the input x, stage i makes value i + 1, and the last value is h·x.
#[derive(Clone, Debug)]
pub struct Circuit<const D: usize> {
    pieces: Vec<Terms<D, Complex64>>,
    stages: Vec<Stage>,
    degrees: [usize; D],
}

/// piece·source + addend.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    /// The number of one of the circuit's [pieces](Circuit::pieces).
    pub piece: usize,
    /// The number of an earlier value.
    pub source: usize,
    /// The number of an earlier value.
    pub addend: Option<usize>,
}

/// Fewer stages are worth this many times the rounding error.
const TOLERATED_GROWTH: f64 = 8.0;
const EXPANDED_UP_TO: usize = 16;
/// The binary exponent that a shift's product with a value is kept below, which leaves room for a large input.
const LARGEST_EXPONENT: f64 = 930.0;
/// Smaller shifts overflow only together with the values themselves.
const WIDE_SHIFT: f64 = 1e12;

impl<const D: usize> Circuit<D> {
    /// The stages of the polynomial as it was written.
    pub fn new<T: Coefficient>(h: &Polynomial<D, T>) -> Result<Self, PolyError> {
        h.check_finite()?;
        match h.formula() {
            Some(formula) => Self::of_formula(&formula.map(T::to_c64)),
            None => Ok(Self::of_terms(h.expansion().map(T::to_c64))),
        }
    }

    /// The same, but multiplied out if that takes fewer shifts and rounds hardly worse on this cube, and with values
    /// scaled down where a shift would make them overflow.
    pub fn for_cube<T: Coefficient>(h: &Polynomial<D, T>, cube: &Cube<D>) -> Result<Self, PolyError> {
        let written = Self::new(h)?;
        let degree = |piece: usize| written.pieces[piece].total_degree();
        let rounds = written.stages.iter().fold(0_usize, |rounds, stage| rounds.saturating_add(degree(stage.piece)));
        let wasteful =
            |formula: &&Formula<D, T>| (1..rounds.min(EXPANDED_UP_TO + 1)).contains(&formula.degrees().total);
        let Some(formula) = h.formula().filter(wasteful).filter(|_| h.is_small()) else {
            return Ok(written.kept_in_range(cube));
        };
        let expanded = Self::of_terms((formula.expand)(formula).map(T::to_c64));
        let cheaper = expanded.pieces[0].0.len() <= rounds;
        let sound = expanded.growth(cube).typical() <= TOLERATED_GROWTH * written.growth(cube).typical();
        Ok(if cheaper && sound { expanded } else { written.kept_in_range(cube) })
    }

    /// The sums of monomials that the stages multiply by, as `(powers, coefficient)`.
    pub fn pieces(&self) -> impl Iterator<Item = &[([usize; D], Complex64)]> {
        self.pieces.iter().map(|piece| &piece.0[..])
    }

    /// The stages, of which there is at least one.
    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }

    /// For each shift, a power of two by which Horner's rule should divide it. The values of that rule span a power of
    /// the shift's size, so with a wide one or a high degree they would underflow on agents, which cannot scale their
    /// readings up.
    pub fn units(&self, cube: &Cube<D>) -> [f64; D] {
        let reach = |k: usize| cube.axes()[k].magnitude().max(1.0).log2();
        if (0..D).map(|k| reach(k) * self.degrees[k] as f64).sum::<f64>() < WIDE_SHIFT.log2() {
            return [1.0; D];
        }
        // A kernel forms the product with the shift before it divides.
        let room = LARGEST_EXPONENT - self.peaks(cube).into_iter().fold(1.0, f64::max).log2();
        std::array::from_fn(|k| reach(k).min(room).floor().max(0.0).exp2())
    }

    /// Divides a value by a power of two, and multiplies what reads it, if its product with a shift could overflow. The
    /// input, the result and whatever takes part in a sum keep their scale.
    fn kept_in_range(self, cube: &Cube<D>) -> Self {
        let reach = cube.axes().iter().map(|axis| axis.magnitude()).fold(1.0, f64::max);
        if self.stages.len() < 2 || reach < WIDE_SHIFT {
            return self;
        }
        let excess = |peak: f64| (peak.log2() + reach.log2() - LARGEST_EXPONENT).ceil();
        let exponent = |peak: f64| if peak.is_finite() { excess(peak).max(0.0) as i32 } else { 0 };
        let mut exponents: Vec<i32> = self.peaks(cube).into_iter().map(exponent).collect();
        (exponents[0], exponents[self.stages.len()]) = (0, 0);
        for (at, stage) in self.stages.iter().enumerate() {
            stage.addend.into_iter().for_each(|addend| (exponents[addend], exponents[at + 1]) = (0, 0));
        }
        let mut scaled = self.clone();
        for (at, stage) in scaled.stages.iter_mut().enumerate() {
            let change = exponents[stage.source] - exponents[at + 1];
            if change != 0 {
                let piece = self.pieces[stage.piece].map(|c| c * 2.0_f64.powi(change));
                if !piece.iter().all(|term| term.1.l1_norm().is_normal())
                    || piece.0.len() < self.pieces[stage.piece].0.len()
                {
                    return self;
                }
                stage.piece = scaled.pieces.len();
                scaled.pieces.push(piece);
            }
        }
        scaled
    }

    fn of_terms(terms: Terms<D, Complex64>) -> Self {
        Self {
            degrees: terms.degrees(),
            pieces: vec![terms],
            stages: vec![Stage { piece: 0, source: 0, addend: None }],
        }
    }

    /// Applies nodes to values, each pair only once, so that Σ cₖpᵏ and three-term recurrences cost their degree.
    fn of_formula(formula: &Formula<D, Complex64>) -> Result<Self, PolyError> {
        let degrees = formula.degrees_by_node();
        let whole = formula.nodes.len() - 1;
        let piece =
            |node: &Node<D, Complex64>| if let Node::Terms(terms) = node { terms.clone() } else { Terms(Vec::new()) };
        let mut circuit = Self {
            pieces: formula.nodes.iter().map(piece).collect(),
            stages: Vec::new(),
            degrees: degrees[whole].each,
        };
        let (mut tasks, mut addends, mut known) = (vec![Task::Apply(whole)], Vec::new(), HashMap::new());
        let mut value = 0;
        while let Some(task) = tasks.pop() {
            check_size("the number of stages of the formula", circuit.stages.len() + tasks.len(), MAX_STAGES)?;
            match task {
                Task::Apply(at) if known.contains_key(&(at, value)) => value = known[&(at, value)],
                Task::Apply(at) => {
                    tasks.push(Task::Remember(at, value));
                    match &formula.nodes[at] {
                        Node::Terms(_) => value = circuit.push(at, value, None),
                        Node::Product(factors) => {
                            let count = factors.iter().fold(0_usize, |count, factor| count.saturating_add(factor.1));
                            check_size("the number of factors of the formula", count, MAX_STAGES)?;
                            tasks.extend(formula.interleaved(factors).into_iter().rev().map(Task::Apply));
                        }
                        Node::Sum(parts) => {
                            // Low powers come first, so that each can be let go when the next is made. Plain terms
                            // come last, where their stage also does the adding.
                            let is_plain = |&(weight, at): &(Complex64, usize)| {
                                weight == Complex64::ONE && matches!(formula.nodes[at], Node::Terms(_))
                            };
                            let mut parts = parts.clone();
                            parts.sort_by_key(|part| (is_plain(part), degrees[part.1].total));
                            addends.push(None);
                            tasks.push(Task::EndSum);
                            for part in parts.iter().rev() {
                                if is_plain(part) {
                                    tasks.extend([Task::AddPiece(part.1), Task::Take(value)]);
                                } else {
                                    tasks.extend([Task::AddMultiple(part.0), Task::Apply(part.1), Task::Take(value)]);
                                }
                            }
                        }
                    }
                }
                Task::Remember(at, source) => drop(known.insert((at, source), value)),
                Task::Take(earlier) => value = earlier,
                Task::AddPiece(piece) => {
                    value = circuit.push(piece, value, addends.pop().flatten());
                    addends.push(Some(value));
                }
                Task::AddMultiple(Complex64::ONE) if addends.last() == Some(&None) => {
                    addends.pop();
                    addends.push(Some(value));
                }
                Task::AddMultiple(weight) => {
                    circuit.pieces.push(Terms::constant(weight));
                    tasks.push(Task::AddPiece(circuit.pieces.len() - 1));
                }
                Task::EndSum => drop(addends.pop()),
            }
        }
        Ok(circuit)
    }

    fn push(&mut self, piece: usize, source: usize, addend: Option<usize>) -> usize {
        self.stages.push(Stage { piece, source, addend });
        self.stages.len()
    }
}

/// What is left to do with the current value.
enum Task {
    Apply(usize),
    /// It is this node applied to this value.
    Remember(usize, usize),
    Take(usize),
    AddPiece(usize),
    AddMultiple(Complex64),
    EndSum,
}
