use std::fmt;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use metis::Idx;
use polyshift_graph::{Graph, SparseMatrix};
use polyshift_shift::machine::keeping_signal_actions;

use super::MpiError;

const MAX_PARTS: usize = 1 << 20;
/// With fewer vertices than this in each part there is little to gain, and METIS may run out of vertices to bisect.
const FEW_VERTICES: usize = 8;
/// Recursive bisection gives the smaller cut for a few parts, and the k-way method is faster for many.
const BISECT_UP_TO: usize = 8;

/// A division of a graph's vertices into nearly equal parts with few edges between them, found by METIS.
///
/// It renumbers the vertices so that each part is a range of *positions*, as
/// [`Distributed::from_rows`](super::Distributed::from_rows) needs.
#[derive(Clone, PartialEq, Eq)]
pub struct Partition {
    /// The vertex at each position, and the position of each vertex.
    order: Vec<u32>,
    positions: Vec<u32>,
    /// Where each part starts, and then the number of vertices.
    starts: Vec<usize>,
    cut: usize,
}

impl Partition {
    /// Divides a graph, whatever the order of its vertices. With more parts than vertices, some are empty.
    ///
    /// While METIS runs, it takes over SIGABRT and SIGTERM to report its errors, so your handlers do not see a signal
    /// that arrives then. They are put back afterwards, on Linux with their flags and masks.
    pub fn new(graph: &Graph, parts: usize) -> Result<Self, MpiError> {
        Ok(Self::from_labels(graph.matrix(), &labels(graph.matrix(), parts)?, parts))
    }

    pub(super) fn from_labels(matrix: &SparseMatrix, labels: &[Idx], parts: usize) -> Self {
        let mut starts = vec![0; parts + 1];
        labels.iter().for_each(|&label| starts[label as usize + 1] += 1);
        (0..parts).for_each(|part| starts[part + 1] += starts[part]);
        let (mut next, mut order, mut positions) = (starts.clone(), vec![0; labels.len()], vec![0; labels.len()]);
        for (vertex, &label) in labels.iter().enumerate() {
            let position = &mut next[label as usize];
            (order[*position], positions[vertex]) = (vertex as u32, *position as u32);
            *position += 1;
        }
        let leaving = |row: usize| matrix.row(row).filter(|entry| labels[entry.0] != labels[row]).count();
        Self { order, positions, starts, cut: (0..matrix.size()).map(leaving).sum::<usize>() / 2 }
    }

    /// The number of parts.
    pub fn parts(&self) -> usize {
        self.starts.len() - 1
    }

    /// The positions of one part; empty past the last part.
    pub fn range(&self, part: usize) -> Range<usize> {
        self.starts[part.min(self.parts())]..self.starts[part.saturating_add(1).min(self.parts())]
    }

    /// The vertex at each position.
    pub fn order(&self) -> &[u32] {
        &self.order
    }

    /// The position of each vertex.
    pub fn positions(&self) -> &[u32] {
        &self.positions
    }

    /// The number of edges that join different parts.
    pub fn cut(&self) -> usize {
        self.cut
    }

    /// The size of the largest part over the mean size; 1 is perfect.
    pub fn balance(&self) -> f64 {
        let largest = (0..self.parts()).map(|part| self.range(part).len()).max().unwrap_or(0);
        largest as f64 * self.parts() as f64 / self.order.len() as f64
    }
}

/// The part of each vertex of a Hermitian matrix.
pub(super) fn labels(matrix: &SparseMatrix, parts: usize) -> Result<Vec<Idx>, MpiError> {
    /// METIS keeps its random state in a global.
    static METIS: Mutex<()> = Mutex::new(());
    let failure = |reason: &dyn fmt::Display| MpiError::Partition { parts, reason: reason.to_string() };
    if !(1..=MAX_PARTS).contains(&parts) {
        return Err(failure(&format_args!("the number of parts must be from 1 to {MAX_PARTS}")));
    }
    let vertices = matrix.size();
    let mut labels: Vec<Idx> =
        (0..vertices).map(|vertex| (vertex as u64 * parts as u64 / vertices as u64) as Idx).collect();
    if parts == 1 || vertices < FEW_VERTICES * parts {
        return Ok(labels);
    }
    // The limits on a matrix keep both within an `Idx`.
    let (mut offsets, mut neighbours): (Vec<Idx>, Vec<Idx>) = (vec![0], Vec::with_capacity(matrix.columns().len()));
    for row in 0..vertices {
        neighbours.extend(matrix.row(row).filter(|entry| entry.0 != row).map(|entry| entry.0 as Idx));
        offsets.push(neighbours.len() as Idx);
    }
    if !neighbours.is_empty() {
        let graph = metis::Graph::new(1, parts as Idx, &offsets, &neighbours).map_err(|error| failure(&error))?;
        let _alone = METIS.lock().unwrap_or_else(PoisonError::into_inner);
        let cut = keeping_signal_actions(|| {
            if parts <= BISECT_UP_TO { graph.part_recursive(&mut labels) } else { graph.part_kway(&mut labels) }
        });
        cut.map_err(|error| failure(&error))?;
    }
    Ok(labels)
}

impl fmt::Display for Partition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "parts {}, edges cut {}, balance {:.3}", self.parts(), self.cut, self.balance())
    }
}

impl fmt::Debug for Partition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Partition({self})")
    }
}
