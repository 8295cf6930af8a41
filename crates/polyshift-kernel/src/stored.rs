//! The entries of a shift, from the weights of a graph.

use std::sync::{Arc, OnceLock};

use polyshift_graph::SparseMatrix;
use rayon::prelude::*;

use crate::Components;
use crate::degree::{Degree, SHRINK};
use crate::loops::{prefetch, zeros};
use crate::radius::radius;

const ROWS_PER_TASK: usize = 1 << 15;
/// Rows shorter than this on average are those of a graph that is nearly a tree.
pub const TREE_ROWS: f64 = 2.5;
/// An expander reaches no further than this many times the logarithm of its vertices.
const EXPANDER_REACH: f64 = 1.2;

/// Which matrix of a graph with weights W and degrees D serves as its shift.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum ShiftKind {
    /// W.
    Adjacency,
    /// D − W.
    Combinatorial,
    /// I − D^(−½) W D^(−½), with 0 on the diagonal at an isolated vertex.
    Normalized,
    /// I − D⁻¹W, with 0 on the diagonal at an isolated vertex.
    RandomWalk,
}

/// A shift as its graph's own matrix and a rule, so that taking a Laplacian copies no edges.
#[derive(Clone)]
pub struct Stored {
    /// The weights as they were given.
    pub weights: SparseMatrix,
    /// The weights that give the [`entries`](Self::entries). The loops of a Laplacian are left out.
    pub matrix: SparseMatrix,
    /// The rule.
    pub kind: ShiftKind,
    /// Empty for an adjacency matrix. Loops count for the two normalized kinds only. A degree may be infinite.
    pub degrees: Arc<Vec<f64>>,
    /// d^(−½) at each vertex, for the two normalized kinds.
    inverse_roots: Arc<Vec<f64>>,
    /// The diagonal of the two normalized kinds; empty if it is 1 wherever there is an edge.
    diagonal: Arc<Vec<f64>>,
    /// Whether each degree is the length of its row, which spares a walk in scattered order one cache miss a row.
    degrees_are_lengths: bool,
    longest_row: usize,
    components: Arc<OnceLock<Option<Vec<u32>>>>,
    radius: Arc<OnceLock<f64>>,
}

impl Stored {
    /// A shift of a whole graph. On a regular one, a random-walk Laplacian becomes the normalized one, which is the same
    /// matrix and needs no special care.
    pub fn new(weights: SparseMatrix, kind: ShiftKind) -> Self {
        let stored = Self::with_degrees(weights.clone(), kind, |row| match weights.values() {
            None if !weights.has_diagonal() => Degree::counted(weights.offsets()[row + 1] - weights.offsets()[row]),
            _ => Degree::of(row, weights.row(row)),
        });
        let is_constant = |values: &[f64]| values.iter().all(|&value| value == values[0]);
        if kind == ShiftKind::RandomWalk && is_constant(&stored.degrees) && is_constant(&stored.inverse_roots) {
            return stored.as_kind(ShiftKind::Normalized);
        }
        stored
    }

    /// Rows and columns of a shift, given each row's degree in the whole graph.
    pub fn with_degrees(weights: SparseMatrix, kind: ShiftKind, degree: impl Fn(usize) -> Degree + Sync) -> Self {
        let rows = weights.size();
        let links = if kind == ShiftKind::Adjacency { None } else { weights.off_diagonal() };
        let [mut degrees, mut inverse_roots, mut diagonal]: [Arc<Vec<f64>>; 3] = Default::default();
        match kind {
            ShiftKind::Adjacency => {}
            ShiftKind::Combinatorial => degrees = table(rows, |row| degree(row).links()),
            ShiftKind::Normalized | ShiftKind::RandomWalk => {
                degrees = table(rows, |row| degree(row).whole());
                let root = |row: usize| Some(degrees[row]).filter(|d| d.is_normal()).map(f64::sqrt);
                inverse_roots = table(rows, |row| root(row).map_or_else(|| degree(row).inverse_root(), f64::recip));
                if links.is_some() {
                    diagonal = table(rows, |row| degree(row).share_of_links());
                }
            }
        }
        let matrix = links.unwrap_or_else(|| weights.clone());
        let survey = |task: usize| {
            let first = task * ROWS_PER_TASK;
            let ends = &matrix.offsets()[first..=rows.min(first + ROWS_PER_TASK)];
            let lengths = || ends.iter().zip(&ends[1..]).map(|(start, end)| (end - start) as u32);
            let agree = |degrees: &[f64]| lengths().zip(degrees).fold(true, |all, (a, &b)| all & (f64::from(a) == b));
            (lengths().max().unwrap_or(0), degrees.len() == rows && agree(&degrees[first..]))
        };
        let tasks = (0..rows.div_ceil(ROWS_PER_TASK)).into_par_iter().map(survey);
        let (longest_row, degrees_are_lengths) = tasks.reduce(|| (0, true), |a, b| (a.0.max(b.0), a.1 && b.1));
        Self {
            weights,
            matrix,
            kind,
            degrees,
            inverse_roots,
            diagonal,
            degrees_are_lengths,
            longest_row: longest_row as usize,
            components: Arc::default(),
            radius: Arc::default(),
        }
    }

    /// Only between the two normalized kinds, which keep the same tables.
    pub(crate) fn as_kind(&self, kind: ShiftKind) -> Self {
        Self { kind, ..self.clone() }
    }

    /// The number of vertices.
    #[inline]
    pub fn size(&self) -> usize {
        self.matrix.size()
    }

    /// Whether it has complex entries.
    pub fn is_complex(&self) -> bool {
        self.matrix.imaginary().is_some()
    }

    /// Where a row lies among the entries of the matrix.
    #[inline]
    pub fn span(&self, row: usize) -> std::ops::Range<usize> {
        let offsets = self.matrix.offsets();
        offsets[row]..offsets[row + 1]
    }

    pub(crate) fn inverse_roots(&self) -> &Arc<Vec<f64>> {
        &self.inverse_roots
    }

    pub(crate) fn degrees_are_lengths(&self) -> bool {
        self.degrees_are_lengths
    }

    #[inline]
    fn degree(&self, row: usize) -> f64 {
        if self.degrees_are_lengths { self.span(row).len() as f64 } else { self.degrees[row] }
    }

    /// For a walk through `rows` in an order of its own: starts to load the rows that follow the one at `at`.
    #[inline]
    pub(crate) fn read_ahead(&self, rows: &[u32], at: usize) {
        if let Some(&later) = rows.get(at + 32) {
            prefetch(self.matrix.offsets().as_ptr().wrapping_add(later as usize));
            if !self.degrees_are_lengths {
                prefetch(self.degrees.as_ptr().wrapping_add(later as usize));
            }
        }
        if let Some(&sooner) = rows.get(at + 16) {
            let span = self.span(sooner as usize);
            prefetch(self.matrix.columns().as_ptr().wrapping_add(span.start));
            prefetch(self.matrix.columns().as_ptr().wrapping_add(span.end));
        }
    }

    /// The same for a walk that reads the rows' [`entries`](Self::entries).
    #[inline]
    pub(crate) fn read_entries_ahead(&self, rows: &[u32], at: usize) {
        self.read_ahead(rows, at);
        if let Some((weights, &row)) = self.matrix.values().zip(rows.get(at + 16)) {
            let span = self.span(row as usize);
            for at in [span.start, span.start.midpoint(span.end), span.end] {
                prefetch(weights.as_ptr().wrapping_add(at));
            }
        }
        if let Some(&row) = rows.get(at + 4).filter(|_| self.kind == ShiftKind::Normalized) {
            for &column in &self.matrix.columns()[self.span(row as usize)] {
                prefetch(self.inverse_roots.as_ptr().wrapping_add(column as usize));
            }
        }
    }

    /// Whether these rows have the degrees and the diagonal of as many from `others` on.
    pub(crate) fn has_same_degrees(&self, rows: std::ops::Range<usize>, others: usize) -> bool {
        let agrees = |table: &[f64]| table.is_empty() || table[rows.clone()] == table[others..][..rows.len()];
        agrees(&self.degrees) && agrees(&self.diagonal)
    }

    /// The part of the diagonal that does not come from a stored entry.
    #[inline(always)]
    pub fn diagonal(&self, row: usize) -> f64 {
        match self.kind {
            ShiftKind::Adjacency => 0.0,
            ShiftKind::Combinatorial => self.degree(row),
            ShiftKind::Normalized | ShiftKind::RandomWalk => {
                self.diagonal.get(row).copied().unwrap_or_else(|| f64::from(self.degree(row) > 0.0))
            }
        }
    }

    /// The whole entry on the diagonal.
    #[inline(always)]
    pub fn whole_diagonal(&self, row: usize) -> f64 {
        match self.kind {
            ShiftKind::Adjacency => self.entries(row).filter(|entry| entry.0 == row).map(|entry| entry.1).sum(),
            _ => self.diagonal(row),
        }
    }

    /// Columns and real parts of a row, to which `diagonal` is added.
    #[inline]
    pub fn entries(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + '_ {
        let columns = self.matrix.columns();
        self.span(row).map(
            #[inline(always)]
            move |at| (columns[at] as usize, self.entry(row, at)),
        )
    }

    /// The real part of an entry in the [`span`](Self::span) of a row.
    #[inline(always)]
    pub(crate) fn entry(&self, row: usize, at: usize) -> f64 {
        self.of_edge([row, self.matrix.columns()[at] as usize], at)
    }

    /// The same, and the entry across the diagonal from it, if the weights are symmetric.
    #[inline]
    pub fn pair(&self, row: usize, at: usize) -> [f64; 2] {
        let column = self.matrix.columns()[at] as usize;
        [[row, column], [column, row]].map(|ends| self.of_edge(ends, at))
    }

    /// The entry that the weight `at` gives in this row and column.
    #[inline(always)]
    fn of_edge(&self, [row, column]: [usize; 2], at: usize) -> f64 {
        let weight = self.matrix.values().map_or(1.0, |weights| weights[at]);
        match self.kind {
            ShiftKind::Adjacency => weight,
            ShiftKind::Combinatorial => -weight,
            ShiftKind::Normalized => match [row, column].map(|end| self.inverse_roots[end]) {
                // A rounded root, squared, would bias every step of a walk on a regular graph the same way.
                [a, b] if a == b && self.degree(row).is_normal() => -weight / self.degree(row),
                [a, b] => -Degree::normalized(weight, a, b),
            },
            ShiftKind::RandomWalk if self.degree(row).is_finite() => -weight / self.degree(row),
            ShiftKind::RandomWalk => -weight * self.inverse_roots[row] * self.inverse_roots[row],
        }
    }

    /// Imaginary parts of a row, in the order of `entries`; empty for a real matrix.
    pub fn imaginary(&self, row: usize) -> &[f64] {
        self.matrix.imaginary().map_or(&[], |parts| &parts[self.span(row)])
    }

    /// √d at the vertices that have an edge, for the two normalized kinds.
    pub fn roots(&self) -> impl Iterator<Item = Option<f64>> + Clone + '_ {
        self.inverse_roots.iter().map(|&inverse| (inverse > 0.0).then(|| inverse.recip()))
    }

    /// A positive multiple of the degrees. An isolated vertex is coupled to nothing, so any weight will do there; the
    /// largest keeps the range narrow.
    pub fn positive_degrees(&self) -> Vec<f64> {
        let mut degrees = self.degrees.to_vec();
        if degrees.contains(&f64::INFINITY) {
            let shrunk = |root: f64| (SHRINK * root * root).max(f64::MIN_POSITIVE);
            degrees = self.roots().map(|root| root.map_or(0.0, shrunk)).collect();
        }
        let largest = degrees.iter().copied().reduce(f64::max).filter(|&largest| largest > 0.0).unwrap_or(1.0);
        degrees.into_iter().map(|degree| if degree > 0.0 { degree } else { largest }).collect()
    }

    /// The first vertex of each vertex's connected component; `None` if the graph is connected. It is found once.
    pub fn components(&self) -> Option<&[u32]> {
        self.components.get_or_init(|| Components::of(&self.matrix)).as_deref()
    }

    /// An estimate of the most hops from a typical vertex to any other. It is found once, from samples.
    pub fn radius(&self) -> f64 {
        *self.radius.get_or_init(|| radius(&self.matrix))
    }

    /// Whether the graph seems to have many cycles and yet be a few hops across. No order keeps its neighbours close, and
    /// its coarser graphs are dense.
    pub fn is_expander(&self) -> bool {
        let size = self.size() as f64;
        self.matrix.columns().len() as f64 >= TREE_ROWS * size && self.radius() <= EXPANDER_REACH * size.ln()
    }

    /// The most stored entries in a row.
    pub fn longest_row(&self) -> usize {
        self.longest_row
    }
}

fn table(rows: usize, entry: impl Fn(usize) -> f64 + Sync) -> Arc<Vec<f64>> {
    let mut table = zeros(rows);
    table.par_chunks_mut(ROWS_PER_TASK).enumerate().for_each(|(task, entries)| {
        entries.iter_mut().zip(task * ROWS_PER_TASK..).for_each(|(out, row)| *out = entry(row));
    });
    Arc::new(table)
}
