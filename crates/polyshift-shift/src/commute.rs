//! Families of several shifts on one graph.

use itertools::Itertools;
use polyshift_graph::{Graph, Structure};
use polyshift_kernel::{Arrangement, add_shift};

use crate::factor::Factor;
use crate::{Provenance, Shift, ShiftError, ShiftKind, Shifts};

const PROBES: usize = 3;

impl<const D: usize> Shifts<D> {
    /// One shift for each generator of a circulant or Cayley graph: that of the graph with this generator alone.
    pub fn per_generator(graph: &Graph, kind: ShiftKind) -> Result<Self, ShiftError> {
        let Structure::Cayley(cayley) = graph.structure() else {
            return Err(ShiftError::GeneratorCount { shifts: D, generators: 0 });
        };
        let generators = cayley.generators();
        let factors: Vec<_> = generators
            .iter()
            .map(|generator| Graph::cayley(cayley.orders(), std::slice::from_ref(generator)))
            .map_ok(|part| Factor::of_graph(&part, kind))
            .try_collect()?;
        let mismatch = |_| ShiftError::GeneratorCount { shifts: D, generators: generators.len() };
        let mut family = Self::on_one_graph(factors.try_into().map_err(mismatch)?)?;
        family.spectrum = family.spectrum.with_origin(kind != ShiftKind::Adjacency);
        Ok(family)
    }

    /// Arbitrary shifts on the same vertices, after a check that every pair commutes.
    ///
    /// The two products of each pair are applied to seeded random vectors and must agree, at every vertex, to
    /// rounding error. That is strong evidence and no proof, and certificates say so.
    pub fn commuting(shifts: [Shift; D]) -> Result<Self, ShiftError> {
        let mut family = Self::on_one_graph(shifts.map(Shift::into_factor))?;
        family.spectrum.probed = D > 1;
        let factors = &family.factors;
        for second in 1..D {
            for first in 0..second {
                if let Some((vertex, defect)) = commutator(&factors[first], &factors[second]) {
                    return Err(ShiftError::DoNotCommute { first: first + 1, second: second + 1, vertex, defect });
                }
            }
        }
        Ok(family)
    }

    /// Shifts that you vouch for. Nothing is checked, so the bounds count as declared and yield no guarantee.
    pub fn assume_commuting(shifts: [Shift; D]) -> Result<Self, ShiftError> {
        Self::on_one_graph(shifts.map(|shift| Factor { provenance: Provenance::Declared, ..shift.into_factor() }))
    }

    fn on_one_graph(factors: [Factor; D]) -> Result<Self, ShiftError> {
        let first = &factors.first().ok_or(ShiftError::NoShifts)?.action;
        for (factor, shift) in factors.iter().zip(1..).skip(1) {
            let (size, expected) = (factor.action.vertices(), first.vertices());
            if size != expected {
                return Err(ShiftError::SizesDiffer { shift, size, expected });
            }
            if factor.action.metric() != first.metric() {
                return Err(ShiftError::InnerProductsDiffer { shift });
            }
        }
        Ok(Self::assemble(factors, Arrangement::Shared))
    }
}

/// A vertex where AB and BA differ by more than rounding, and by how much relative to ‖A‖‖B‖.
fn commutator(a: &Factor, b: &Factor) -> Option<(usize, f64)> {
    let lanes = if a.action.is_complex() || b.action.is_complex() { 2 } else { 1 };
    let apply = |factor: &Factor, x: &[f64]| {
        let norm = factor.bounds.magnitude();
        let mut out = vec![0.0; x.len()];
        add_shift(&factor.action, if norm > 0.0 { norm.recip() } else { 1.0 }, x, &mut out, lanes);
        out
    };
    let tolerance = 16.0 * f64::EPSILON * (a.longest_row + b.longest_row + 4) as f64;
    let mut random = fastrand::Rng::with_seed(0xc0_4417e);
    (0..PROBES).find_map(|_| {
        let probe: Vec<f64> = (0..a.action.vertices() * lanes).map(|_| 2.0 * random.f64() - 1.0).collect();
        let (ab, ba) = (apply(a, &apply(b, &probe)), apply(b, &apply(a, &probe)));
        let defects = ab.iter().zip(&ba).map(|(ab, ba)| (ab - ba).abs());
        let (at, defect) = defects.enumerate().max_by(|p, q| p.1.total_cmp(&q.1))?;
        (defect > tolerance || defect.is_nan()).then_some((at / lanes, defect))
    })
}
