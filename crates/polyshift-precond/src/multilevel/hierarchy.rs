//! The levels from a network down to nothing, and what joins each to the next.

use polyshift_kernel::zeros;
use rayon::prelude::*;

use super::aggregates::{Aggregates, LEFT_OUT};
use super::level::{Level, Order};
use super::network::{Network, block_size};

/// The visits to a level may cost this share of those to the one above.
const SHRINKING: f64 = 0.75;
/// What a vertex, and a visit to a level of any size, cost beside a link.
const VERTEX_COST: f64 = 4.0;
const VISIT_COST: f64 = 200.0;

pub(super) struct Stage {
    pub(super) level: Level,
    /// For each position, that of its cluster in the next level, or of a zero if it has none.
    pub(super) parents: Vec<u32>,
    /// For each block of the next level, pairs of a cluster within the block and a position here.
    pub(super) members: Vec<Vec<[u32; 2]>>,
    /// The most iterations in one visit.
    pub(super) steps: usize,
}

/// The stages from the finest down, and the order of the finest.
pub(super) fn stages(network: &Network) -> (Vec<Stage>, Order) {
    let (mut stages, order) = descend(network, 1.0, cost(network));
    stages.reverse();
    (stages, order)
}

fn cost(network: &Network) -> f64 {
    network.entries as f64 + VERTEX_COST * network.size() as f64 + VISIT_COST
}

/// Returns the stages from the coarsest up. A level takes two iterations in each of its `visits` if `budget` allows.
fn descend(network: &Network, visits: f64, budget: f64) -> (Vec<Stage>, Order) {
    let steps = if 2.0 * visits * cost(network) <= budget { 2 } else { 1 };
    let below = || {
        let aggregates = Aggregates::new(network);
        let coarse = (aggregates.count() > 0).then(|| aggregates.contract(network));
        (aggregates, coarse)
    };
    let ((aggregates, coarse), (level, order)) = rayon::join(below, || Level::new(network));
    let (mut parents, mut members, mut stages) = (zeros::<u32>(level.len), Vec::new(), Vec::new());
    if let Some(coarse) = coarse {
        let (coarser, below) = descend(&coarse, visits * steps as f64, SHRINKING * budget);
        let (count, block) = (coarse.size(), block_size(coarse.size()));
        parents.par_iter_mut().enumerate().with_min_len(block).for_each(|(position, parent)| {
            let cluster = order.vertices.get(position).map_or(LEFT_OUT, |&vertex| aggregates.of[vertex as usize]);
            *parent = below.positions.get(cluster as usize).map_or(count as u32, |&position| position);
        });
        let of_block = |first: usize| {
            let mut pairs = Vec::with_capacity(block.min(count) * network.size().div_ceil(count));
            for cluster in first..count.min(first + block) {
                let local = below.positions[cluster] - first as u32;
                pairs.extend(aggregates.members(cluster).map(|vertex| [local, order.positions[vertex]]));
            }
            pairs
        };
        (stages, members) = (coarser, (0..count + 1).into_par_iter().step_by(block).map(of_block).collect());
    }
    stages.push(Stage { level, parents, members, steps });
    (stages, order)
}
