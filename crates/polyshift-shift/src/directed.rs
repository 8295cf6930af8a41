//! The shifts of directed graphs, and other shifts that are not Hermitian.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;
use polyshift_graph::{DirectedGraph, Graph, SparseMatrix, Symmetrize};
use polyshift_kernel::{Action, Degree};
use polyshift_poly::{Disk, Interval, Locus, Norm};
use rayon::prelude::*;

use crate::factor::Factor;
use crate::spectrum::Reach;
use crate::{Operator, Provenance, Shift, ShiftError, ShiftKind, Shifts};

/// The shifts of a directed graph with weights W and out-degrees D. D⁺ inverts the degrees that are not zero.
///
/// Their spectra are complex, and but for the magnetic Laplacian they have a
/// [`complex_region`](crate::Spectrum::complex_region) in place of an interval. A shift that happens to be symmetric is
/// treated as any other symmetric one.
pub trait DirectedShifts {
    /// W. Each vertex sums over the heads of its arcs.
    fn adjacency(&self) -> Shift;

    /// WᵀD⁺, which moves mass one step along the arcs. The column of a sink is zero.
    fn transition(&self) -> Shift;

    /// The out-degree Laplacian, D − W.
    fn laplacian(&self) -> Shift;

    /// D⁺(D − W). The row of a sink is zero.
    fn random_walk_laplacian(&self) -> Shift;

    /// With A = (W + Wᵀ)/2, the degrees of A less A ⊙ exp(2πi·`charge`·(W − Wᵀ)). The usual charge is ¼.
    ///
    /// It is Hermitian and positive semidefinite, so every method for undirected graphs applies, on complex signals.
    fn magnetic_laplacian(&self, charge: f64) -> Result<Shift, ShiftError>;
}

impl DirectedShifts for DirectedGraph {
    fn adjacency(&self) -> Shift {
        Shift::of(Factor::of_any_matrix(self.matrix().clone()))
    }

    fn transition(&self) -> Shift {
        let (reversed, degrees) = (self.reversed(), self.out_degrees());
        let (weights, columns) = (reversed.matrix().values(), reversed.matrix().columns());
        let share = |(at, &tail): (usize, &u32)| weights.map_or(1.0, |weights| weights[at]) / degrees[tail as usize];
        let values = columns.par_iter().with_min_len(1 << 14).enumerate().map(share).collect();
        let matrix = SparseMatrix::from_csr(reversed.matrix().offsets().to_vec(), columns.to_vec(), Some(values));
        Shift::of(Factor::of_any_matrix(matrix.expect("shares are finite, and the pattern is that of a matrix")))
    }

    fn laplacian(&self) -> Shift {
        undirected(self, ShiftKind::Combinatorial)
            .unwrap_or_else(|| laplacian(self.matrix(), Degree::links, |_, weight| weight))
    }

    fn random_walk_laplacian(&self) -> Shift {
        undirected(self, ShiftKind::RandomWalk)
            .unwrap_or_else(|| laplacian(self.matrix(), Degree::share_of_links, Degree::share))
    }

    fn magnetic_laplacian(&self, charge: f64) -> Result<Shift, ShiftError> {
        if !charge.is_finite() {
            return Err(ShiftError::Parameter {
                name: "charge",
                value: charge,
                allowed: "a finite number, such as 0.25",
            });
        }
        let (mean, weights) = (self.matrix().symmetrized(Symmetrize::Mean)?, self.matrix());
        let weight = |from: usize, to: usize| {
            let start = weights.offsets()[from];
            let at = weights.columns()[start..weights.offsets()[from + 1]].binary_search(&(to as u32));
            at.map_or(0.0, |at| weights.values().map_or(1.0, |values| values[start + at]))
        };
        let row = |i: usize| {
            let links = mean.row(i).filter(move |link| link.0 != i);
            let degree = (i, i, links.clone().map(|link| link.1).sum::<f64>().into());
            links.map(move |(j, a)| (i, j, -a * phase(charge * (weight(i, j) - weight(j, i))))).chain([degree])
        };
        let matrix = SparseMatrix::from_complex_entries(self.vertices(), (0..self.vertices()).flat_map(row))?;
        let factor = Factor::of_matrix(matrix);
        let bounds = Interval::new(factor.bounds.lower().max(0.0), factor.bounds.upper().max(0.0))?;
        Ok(Shift::of(Factor { bounds, ..factor }))
    }
}

/// exp(2πi·turns): exact at quarter turns, and exactly conjugate for the opposite angle.
fn phase(turns: f64) -> Complex64 {
    let fraction = turns.abs().fract();
    let (sine, cosine) = match 4.0 * fraction {
        1.0 => (1.0, 0.0),
        2.0 => (0.0, -1.0),
        3.0 => (-1.0, 0.0),
        _ => (TAU * fraction).sin_cos(),
    };
    Complex64::new(cosine, sine * turns.signum())
}

fn laplacian(weights: &SparseMatrix, diagonal: fn(Degree) -> f64, link: fn(Degree, f64) -> f64) -> Shift {
    let stored = weights.columns().len() + weights.size();
    let (mut offsets, mut columns, mut values) = (vec![0], Vec::with_capacity(stored), Vec::with_capacity(stored));
    for row in 0..weights.size() {
        let degree = Degree::of(row, weights.row(row));
        let links = weights.row(row).map(|(column, weight)| (column, -link(degree, weight)));
        let before = links.clone().filter(|entry| entry.0 < row);
        for (column, value) in before.chain([(row, diagonal(degree))]).chain(links.filter(|entry| entry.0 > row)) {
            columns.push(column as u32);
            values.push(value);
        }
        offsets.push(columns.len());
    }
    let matrix = SparseMatrix::from_csr(offsets, columns, Some(values)).expect("the entries are finite and in order");
    Shift::of(Factor::of_any_matrix(matrix))
}

/// The shift of a graph whose arcs all come in equal pairs, which has better bounds and more methods.
fn undirected(graph: &DirectedGraph, kind: ShiftKind) -> Option<Shift> {
    let paired = Some(graph.matrix().clone()).filter(|matrix| matrix == graph.reversed().matrix())?;
    Some(Shift::of(Factor::of_graph(&Graph::from_matrix(paired).ok()?, kind)))
}

impl Shifts<1> {
    /// Any square real or complex matrix, with bounds on its norm from the sums of its rows and columns.
    pub fn from_directed_matrix(matrix: SparseMatrix) -> Self {
        Self::of(Factor::of_any_matrix(matrix))
    }

    /// A matrix-free shift that need not be symmetric. You declare that ‖S − `centre`‖ ≤ `radius` in this `norm`, which
    /// is more than that the eigenvalues lie in that disk.
    pub fn from_directed_operator(
        operator: impl Operator + 'static,
        centre: f64,
        radius: f64,
        norm: Norm,
    ) -> Result<Self, ShiftError> {
        let vertices = operator.vertices();
        let constant = match norm {
            Norm::Two => 1.0,
            Norm::One | Norm::Infinity => (vertices.max(1) as f64).sqrt().next_up(),
            _ => return Err(ShiftError::Misuse("a declared disk takes the norm One, Two or Infinity")),
        };
        let disks = Locus::Disks(vec![Disk::new(centre, radius, norm, constant)?]);
        let reach = Reach::new(disks, constant * (centre.abs() + radius));
        let action = Action::MatrixFree { operator: Arc::new(operator), vertices };
        Ok(Self::of(Factor::reaching(action, reach, Provenance::Declared, vertices)))
    }

    /// All eigenvalues of a stored shift, where they have a closed form: for a circulant matrix, such as any shift of
    /// a directed cycle, and for a triangular one, such as any shift of a directed path.
    ///
    /// Those of a triangular matrix are exact, and yet say little about its filters. No bound rests on them.
    pub fn complex_eigenvalues(&self) -> Option<Vec<Complex64>> {
        let rows = || (0..self.vertices()).map(|vertex| Some((vertex, self.row(0, vertex).ok()?)));
        let entries = rows().collect::<Option<Vec<_>>>()?;
        let is_triangular = |side: fn(&usize, &usize) -> bool| {
            entries.iter().all(|(vertex, row)| row.iter().all(|entry| side(&entry.0, vertex)))
        };
        if is_triangular(usize::le) || is_triangular(usize::ge) {
            let diagonal = |(vertex, row): &(usize, Vec<(usize, Complex64)>)| {
                row.iter().filter(|entry| entry.0 == *vertex).map(|entry| entry.1).sum()
            };
            return Some(entries.iter().map(diagonal).collect());
        }
        let all = entries.iter().flat_map(|(vertex, row)| row.iter().map(|entry| (*vertex, entry.0, entry.1)));
        let matrix = SparseMatrix::from_complex_entries(self.vertices(), all).ok()?;
        Some(crate::spectrum::circulant_eigenvalues(&matrix)?.0)
    }
}

impl<const D: usize> Shifts<D> {
    /// Fails if a matrix-free shift that was declared symmetric is seen not to be, on a pair of seeded random vectors.
    #[doc(hidden)]
    pub fn check_declared_symmetry(&self) -> Result<(), ShiftError> {
        let mut random = fastrand::Rng::with_seed(0x5_1de5);
        for (factor, shift) in self.factors.iter().zip(1..).filter(|(factor, _)| factor.reach.is_none()) {
            let Action::MatrixFree { operator, vertices } = &factor.action else { continue };
            let [(a, image_a), (b, image_b)] = [(); 2].map(|()| {
                let probe: Vec<f64> = (0..*vertices).map(|_| random.f64() - 0.5).collect();
                let mut image = vec![0.0; *vertices];
                operator.apply(&probe, &mut image);
                (probe, image)
            });
            let terms = || (0..*vertices).map(|i| (a[i] * image_b[i], b[i] * image_a[i]));
            let (gap, size) = terms().fold((0.0, 0.0), |(gap, size), (p, q)| (gap + p - q, size + p.abs() + q.abs()));
            if f64::abs(gap) > 1e-6 * size {
                return Err(ShiftError::NotSymmetric { shift });
            }
        }
        Ok(())
    }
}
