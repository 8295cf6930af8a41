use std::ops::Range;

use mpi::traits::{Communicator, Destination, Source};
use num_complex::Complex64;
use polyshift_graph::SparseMatrix;
use polyshift_shift::machine::{Family, Format, weights_of};
use polyshift_shift::{ShiftKind, Shifts, Value};

use super::families::fingerprint;
use super::partition::labels;
use super::world::World;
use super::{Distributed, Factor, MpiError, Partition};
use crate::arithmetic::mix;

/// MPI counts the bytes of a message in an `i32`.
const LONGEST_MESSAGE: usize = 1 << 30;

/// Shifts that every rank has read whole, dealt out by a [`Partition`]. A product is divided along its largest factor.
///
/// What is known of the spectrum carries over, so the planner chooses as it would in one process. The whole shifts can
/// be dropped afterwards.
#[derive(Clone, Debug)]
pub struct Split<const D: usize> {
    shifts: Distributed<D>,
    partition: Partition,
    axis: usize,
}

impl<const D: usize> Split<D> {
    /// Partitions on rank 0, and keeps each rank's own rows. The shifts must be the same on all, which is checked.
    ///
    /// See [`Partition::new`] for what METIS does to signal handlers.
    pub fn new(communicator: &impl Communicator, whole: &Shifts<D>) -> Result<Self, MpiError> {
        let (world, factors, shape) = (World::new(communicator), whole.factors(), whole.shape());
        world.same(Some(factors.iter().map(fingerprint).fold(shape.len() as u64, mix)), "their graphs")?;
        let axis = (0..shape.len()).rev().max_by_key(|&axis| shape[axis]).unwrap_or(0);
        let is_product = shape.len() == D;
        let divided = if is_product { axis..axis + 1 } else { 0..D };
        let weights = divided.clone().map(|k| weights_of(&factors[k]).ok_or(MpiError::MatrixFree { shift: k + 1 }));
        let weights: Vec<_> = weights.collect::<Result<_, _>>()?;

        let directed = divided.clone().any(|k| factors[k].spectrum().is_directed());
        let pattern = world.agree(union(&weights, directed))?;
        let found = if world.rank == 0 { labels(&pattern, world.size) } else { Ok(vec![0; pattern.size()]) };
        let mut labels = world.agree(found)?;
        world.broadcast(0, &mut labels);
        let partition = Partition::from_labels(&pattern, &labels, world.size);

        let deal = |(k, &(matrix, kind)): (usize, &(&SparseMatrix, ShiftKind))| {
            let (order, positions, owned) = (partition.order(), partition.positions(), partition.range(world.rank));
            let row = |position: usize| {
                let vertex = order[position] as usize;
                matrix.row(vertex).zip(matrix.offsets()[vertex]..).map(|((column, re), at)| {
                    (positions[column] as usize, Complex64::new(re, matrix.imaginary().map_or(0.0, |parts| parts[at])))
                })
            };
            match factors[k].spectrum().is_directed() {
                true => Distributed::from_directed_rows(communicator, owned, row),
                false => Distributed::from_rows(communicator, kind, owned, row),
            }
        };
        let dealt: Vec<Distributed> = divided.zip(&weights).map(deal).collect::<Result<_, _>>()?;
        let factor = |k: usize| if k == axis { Factor::from(dealt[0].clone()) } else { factors[k].clone().into() };
        let shifts = match is_product {
            true => Distributed::product(std::array::from_fn(factor)),
            false => Distributed::assume_commuting(std::array::from_fn(|k| dealt[k].clone())),
        }?;
        Ok(Self { shifts: Distributed { spectrum: whole.spectrum().clone(), ..shifts }, partition, axis })
    }

    /// This rank's share of the shifts.
    pub fn shifts(&self) -> &Distributed<D> {
        &self.shifts
    }

    /// How the divided axis was cut.
    pub fn partition(&self) -> &Partition {
        &self.partition
    }

    /// The divided axis, from 0.
    pub fn axis(&self) -> usize {
        self.axis
    }

    /// This rank's part of a signal that every rank holds whole, vertex by vertex. It must be the same on all.
    pub fn own_part<T: Value>(&self, whole: &[T]) -> Result<Vec<T>, MpiError> {
        let world = &self.shifts.share.world;
        let format = Format::survey(whole, None, self.shifts.footprint().vertices());
        let channels = world.agree(format.map_err(MpiError::from))?.channels();
        let words = whole.iter().map(|value| value.to_complex()).flat_map(|z| [z.re.to_bits(), z.im.to_bits()]);
        world.same(Some(words.fold(0, mix)), "their signals")?;
        Ok(self.stretches(world.rank, channels).flat_map(|stretch| &whole[stretch]).copied().collect())
    }

    /// The reverse of [`own_part`](Self::own_part): the whole signal on rank 0, and `None` on the others.
    pub fn gather<T: Value>(&self, part: &[T]) -> Result<Option<Vec<T>>, MpiError> {
        let (world, channels) = (&self.shifts.share.world, self.shifts.survey(part, None)?.channels());
        let rank = |rank: usize| world.communicator.process_at_rank(rank as i32);
        if world.rank > 0 {
            bytemuck::cast_slice::<T, u8>(part).chunks(LONGEST_MESSAGE).for_each(|bytes| rank(0).send(bytes));
            return Ok(None);
        }
        let mut whole = vec![T::zeroed(); self.shifts.footprint().vertices() * channels];
        let mut part = part.to_vec();
        for sender in 0..world.size {
            if sender > 0 {
                part.resize(self.stretches(sender, channels).map(|stretch| stretch.len()).sum(), T::zeroed());
                for bytes in bytemuck::cast_slice_mut::<T, u8>(&mut part).chunks_mut(LONGEST_MESSAGE) {
                    rank(sender).receive_into(bytes);
                }
            }
            self.stretches(sender, channels).flatten().zip(&part).for_each(|(at, &value)| whole[at] = value);
        }
        Ok(Some(whole))
    }

    /// Where a rank's values lie in the whole signal, in that rank's order.
    fn stretches(&self, rank: usize, channels: usize) -> impl Iterator<Item = Range<usize>> {
        let ([outer, inner], order) = (self.shifts.share.around, self.partition.order());
        let (own, length) = (&order[self.partition.range(rank)], inner * channels);
        let starts = (0..outer).flat_map(move |at| own.iter().map(move |&v| (at * order.len() + v as usize) * length));
        starts.map(move |start| start..start + length)
    }
}

/// The edges of all the shifts on the divided axis, with arcs taken both ways.
fn union(weights: &[(&SparseMatrix, ShiftKind)], directed: bool) -> Result<SparseMatrix, MpiError> {
    if let ([(only, _)], false) = (weights, directed) {
        return Ok((*only).clone());
    }
    let edges = weights
        .iter()
        .flat_map(|(matrix, _)| matrix.entries())
        .flat_map(|(row, column, _)| [(row, column, 1.0), (column, row, 1.0)]);
    Ok(SparseMatrix::from_entries(weights[0].0.size(), edges)?)
}
