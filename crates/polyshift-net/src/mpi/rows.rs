//! One rank's rows of a weight matrix: taken in, checked, and matched with their mirror images on other ranks.

use std::ops::Range;

use mpi::datatype::{Partition, PartitionMut};
use mpi::traits::CommunicatorCollectives;
use num_complex::Complex64;
use polyshift_graph::{GraphError, MAX_ENTRIES, MAX_VERTICES, SparseMatrix};
use polyshift_shift::{ShiftError, ShiftKind};

use super::MpiError;
use super::world::World;
use crate::arithmetic::canonicalize;

/// The relative difference between mirror entries that [`SparseMatrix::to_hermitian`] forgives.
const ROUNDING: f64 = 1e-12;
/// A crossing travels as four words, and MPI counts words in an `i32`.
const MAX_CROSSINGS: usize = i32::MAX as usize / 4;

pub(super) struct OwnRows {
    pub(super) owned: Range<usize>,
    /// Where each rank's range starts, and then the number of vertices.
    pub(super) starts: Vec<usize>,
    /// The entries between this rank's own vertices; `None` if it has none.
    pub(super) block: Option<SparseMatrix>,
    /// The other entries, in order of row and then column.
    pub(super) crossings: Vec<Crossing>,
    /// For a directed shift, the entries of other ranks in this rank's columns, transposed and in the same order.
    pub(super) mirrors: Option<Vec<Crossing>>,
}

/// An entry whose column belongs to another rank.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    /// Counted from the start of this rank's range.
    pub(super) row: usize,
    pub(super) column: usize,
    pub(super) value: Complex64,
}

impl OwnRows {
    pub(super) fn new<W: Into<Complex64>, R: IntoIterator<Item = (usize, W)>>(
        world: &World,
        kind: ShiftKind,
        directed: bool,
        owned: Range<usize>,
        row: impl FnMut(usize) -> R,
    ) -> Result<Self, MpiError> {
        let mut rows = Self {
            starts: starts(world, &owned)?,
            owned,
            block: None,
            crossings: Vec::new(),
            mirrors: directed.then(Vec::new),
        };
        world.agree(rows.fill(kind, row))?;
        let mirrors = rows.swap_crossings(world)?;
        match &mut rows.mirrors {
            Some(kept) => *kept = mirrors,
            None => world.agree(rows.match_mirrors(mirrors))?,
        }
        Ok(rows)
    }

    pub(super) fn vertices(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    pub(super) fn owner(&self, vertex: usize) -> usize {
        self.starts.partition_point(|&start| start <= vertex) - 1
    }

    /// Every row's entries, in the order of the whole matrix so that sums round as they do in one process. A crossing
    /// has the number of own vertices plus its own index for a column.
    pub(super) fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = (usize, Complex64)> + Clone> {
        let (size, mut end) = (self.owned.len(), 0);
        self.block.iter().flat_map(move |block| (0..size).map(move |row| (block, row))).map(move |(block, row)| {
            let start = end;
            end += self.crossings[start..].iter().take_while(|crossing| crossing.row == row).count();
            let before = self.crossings[start..end].partition_point(|crossing| crossing.column < self.owned.start);
            let crossing = move |at: usize| (size + at, self.crossings[at].value);
            let inside = block.row(row).zip(block.offsets()[row]..).map(|((column, re), at)| {
                (column, Complex64::new(re, block.imaginary().map_or(0.0, |parts| parts[at])))
            });
            (start..start + before).map(crossing).chain(inside).chain((start + before..end).map(crossing))
        })
    }

    fn fill<W: Into<Complex64>, R: IntoIterator<Item = (usize, W)>>(
        &mut self,
        kind: ShiftKind,
        mut entries_of: impl FnMut(usize) -> R,
    ) -> Result<(), MpiError> {
        let (Range { start, end }, vertices) = (self.owned.clone(), self.vertices());
        check_size("the number of rows on one rank", end - start, MAX_VERTICES)?;
        let (mut block, mut entries) = (Block::default(), Vec::new());
        for row in start..end {
            entries.clear();
            entries.extend(entries_of(row).into_iter().map(|(column, value)| (column, value.into())));
            canonicalize(&mut entries);
            for &(column, value) in &entries {
                if let Some(remedy) = fault(kind, column, value, vertices) {
                    return Err(MpiError::Entry { row, column, value, remedy });
                }
                if self.owned.contains(&column) {
                    block.push(column - start, value);
                } else {
                    self.crossings.push(Crossing { row: row - start, column, value });
                }
            }
            block.ends.push(block.columns.len());
            check_size("the number of entries on one rank", block.columns.len(), MAX_ENTRIES)?;
            check_size("the number of edges that leave one rank", self.crossings.len(), MAX_CROSSINGS)?;
        }
        let checked = |matrix: SparseMatrix| if self.mirrors.is_some() { Ok(matrix) } else { matrix.to_hermitian() };
        self.block =
            (start < end).then(|| block.into_matrix().and_then(checked)).transpose().map_err(|error| match error {
                GraphError::NotHermitian { row, column, value, mirror, .. } => {
                    MpiError::NotHermitian { row: start + row, column: start + column, value, mirror }
                }
                other => other.into(),
            })?;
        Ok(())
    }

    /// Sends each crossing to the owner of its column, and returns those received, transposed.
    fn swap_crossings(&self, world: &World) -> Result<Vec<Crossing>, MpiError> {
        let word = |Crossing { row, column, value }: &Crossing| {
            [*column as u64, (self.owned.start + row) as u64, value.re.to_bits(), value.im.to_bits()]
        };
        let mut outgoing: Vec<[u64; 4]> = self.crossings.iter().map(word).collect();
        outgoing.sort_unstable();
        let (mut sent, mut received) = (vec![0_i32; world.size], vec![0_i32; world.size]);
        self.crossings.iter().for_each(|crossing| sent[self.owner(crossing.column)] += 4);
        world.communicator.all_to_all_into(&sent[..], &mut received[..]);
        let count = received.iter().map(|&words| words as usize / 4).sum();
        world.agree(check_size("the number of edges that reach one rank", count, MAX_CROSSINGS))?;

        let offsets = |counts: &[i32]| -> Vec<i32> {
            counts.iter().scan(0, |sum, count| Some(std::mem::replace(sum, *sum + count))).collect()
        };
        let mut incoming = vec![[0_u64; 4]; count];
        world.communicator.all_to_all_varcount_into(
            &Partition::new(outgoing.as_flattened(), &sent[..], offsets(&sent)),
            &mut PartitionMut::new(incoming.as_flattened_mut(), &received[..], offsets(&received)),
        );
        incoming.sort_unstable();
        let crossing = |[row, column, re, im]: [u64; 4]| Crossing {
            row: row as usize - self.owned.start,
            column: column as usize,
            value: Complex64::new(f64::from_bits(re), f64::from_bits(im)),
        };
        Ok(incoming.into_iter().map(crossing).collect())
    }

    /// An entry without a mirror is found by the rank that holds it. Differences of rounding are averaged away.
    fn match_mirrors(&mut self, mirrors: Vec<Crossing>) -> Result<(), MpiError> {
        let size = |z: Complex64| z.re.abs().max(z.im.abs());
        for Crossing { row, column, value } in &mut self.crossings {
            let at = mirrors.binary_search_by_key(&(*row, *column), |mirror| (mirror.row, mirror.column));
            let mirror = at.map_or(Complex64::ZERO, |at| mirrors[at].value);
            if size(*value - mirror.conj()) > ROUNDING * size(*value) {
                let row = self.owned.start + *row;
                return Err(MpiError::NotHermitian { row, column: *column, value: *value, mirror });
            }
            *value = Complex64::new(value.re.midpoint(mirror.re), value.im.midpoint(-mirror.im));
        }
        Ok(())
    }
}

fn starts(world: &World, owned: &Range<usize>) -> Result<Vec<usize>, MpiError> {
    let mut ranges = vec![[0; 2]; world.size];
    world.communicator.all_gather_into(&[owned.start, owned.end][..], ranges.as_flattened_mut());
    let mut starts = vec![0];
    for (rank, [start, end]) in ranges.into_iter().enumerate() {
        if start != starts[rank] || end < start {
            return Err(MpiError::Ranges { rank, start, end, expected: starts[rank] });
        }
        starts.push(end);
    }
    if starts[world.size] == 0 { Err(GraphError::Empty.into()) } else { Ok(starts) }
}

fn fault(kind: ShiftKind, column: usize, value: Complex64, vertices: usize) -> Option<String> {
    if column >= vertices {
        Some(format!("the column is out of range, as there are {vertices} vertices, numbered from 0"))
    } else if !value.is_finite() {
        Some("entries must be finite".into())
    } else if kind != ShiftKind::Adjacency && (value.re < 0.0 || value.im != 0.0) {
        Some("a Laplacian needs real weights that are not negative, so use the matrix as an adjacency shift".into())
    } else {
        None
    }
}

fn check_size(what: &'static str, size: usize, limit: usize) -> Result<(), MpiError> {
    if size <= limit { Ok(()) } else { Err(ShiftError::too_large(what, size, limit, "use more ranks").into()) }
}

/// Compressed rows that hold no real parts until one is not 1, and no imaginary parts until one is not 0.
#[derive(Default)]
struct Block {
    ends: Vec<usize>,
    columns: Vec<u32>,
    re: Vec<f64>,
    im: Vec<f64>,
}

impl Block {
    fn push(&mut self, column: usize, value: Complex64) {
        for (parts, part, usual) in [(&mut self.re, value.re, 1.0), (&mut self.im, value.im, 0.0)] {
            if part != usual || !parts.is_empty() {
                parts.resize(self.columns.len(), usual);
                parts.push(part);
            }
        }
        self.columns.push(column as u32);
    }

    fn into_matrix(self) -> Result<SparseMatrix, GraphError> {
        let Self { ends: mut offsets, columns, re, im } = self;
        offsets.insert(0, 0);
        if im.is_empty() {
            return SparseMatrix::from_csr(offsets, columns, (!re.is_empty()).then_some(re));
        }
        let entry = |row, at: usize| (row, columns[at] as usize, Complex64::new(*re.get(at).unwrap_or(&1.0), im[at]));
        let places = offsets.windows(2).enumerate().flat_map(|(row, ends)| (ends[0]..ends[1]).map(move |at| (row, at)));
        SparseMatrix::from_complex_entries(offsets.len() - 1, places.map(|(row, at)| entry(row, at)))
    }
}
