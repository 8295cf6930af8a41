//! One level, laid out for Gauss–Seidel sweeps that run in SIMD within a block and in parallel between blocks.
//!
//! The vertices of a block are sorted by colour, so that `HEIGHT` consecutive ones, a slice, are seldom neighbours and can
//! be relaxed together. Links between blocks or within a slice use the values from before the sweep, as in Jacobi's
//! iteration.

use polyshift_kernel::zeros;
use rayon::prelude::*;

use super::network::{Network, block_size};

pub(super) const HEIGHT: usize = 8;
/// The colour of a vertex that has none yet, or lies in another block.
const NO_COLOUR: u8 = 31;

/// Jacobi's iteration would only swap the values of two vertices that are joined to little else. So where links with old
/// values exceed this share of the diagonal, the excess becomes a loop, which damps the sweep and leaves A as it is.
const STALE_SHARE: f32 = 0.4;

/// Its vectors hold one value for each vertex in the order of the blocks, and then at least one zero.
pub(super) struct Level {
    pub(super) len: usize,
    pub(super) blocks: Vec<Block>,
    pub(super) mass: Vec<f32>,
    /// Of the diagonal with its damping; 0 where that is.
    pub(super) inverse: Vec<f32>,
}

pub(super) struct Block {
    pub(super) index: usize,
    pub(super) first: usize,
    /// Links to earlier slices of the block, and to later ones. Their columns count from `first`.
    pub(super) earlier: Links<u16>,
    pub(super) later: Links<u16>,
    pub(super) outer: Links<u32>,
}

/// For each slice, as many layers as its longest row has links. The other rows are padded with weights of zero.
pub(super) struct Links<I> {
    starts: Vec<u32>,
    layers: Vec<Layer<I>>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Layer<I> {
    pub(super) weights: [f32; HEIGHT],
    pub(super) columns: [I; HEIGHT],
}

impl<I> Links<I> {
    fn with_room(slices: usize, layers: usize) -> Self {
        let mut starts = Vec::with_capacity(slices + 1);
        starts.push(0);
        Self { starts, layers: Vec::with_capacity(layers) }
    }

    /// Takes the layers of one more slice, and leaves them empty.
    fn take(&mut self, layers: &mut [Layer<u32>], narrow: impl Fn(u32) -> I) {
        let narrowed = |Layer { weights, columns }| Layer { weights, columns: columns.map(&narrow) };
        self.layers.extend(layers.iter_mut().map(std::mem::take).map(narrowed));
        self.starts.push(self.layers.len() as u32);
    }

    #[inline(always)]
    pub(super) fn of(&self, slice: usize) -> &[Layer<I>] {
        &self.layers[self.starts[slice] as usize..self.starts[slice + 1] as usize]
    }
}

/// The vertex at each position of a level, and the position of each vertex.
pub(super) struct Order {
    pub(super) vertices: Vec<u32>,
    pub(super) positions: Vec<u32>,
}

impl Level {
    pub(super) fn new(network: &Network) -> (Self, Order) {
        let (size, block) = (network.size(), block_size(network.size()));
        let mut order = Order { vertices: zeros(size), positions: zeros(size) };
        let blocks = order.vertices.par_chunks_mut(block).zip(order.positions.par_chunks_mut(block));
        blocks.enumerate().for_each(|(index, (vertices, positions))| sort(network, index * block, vertices, positions));

        let len = (size + 1).next_multiple_of(HEIGHT);
        let (mut mass, mut inverse) = (zeros::<f32>(len), zeros::<f32>(len));
        let blocks = mass.par_chunks_mut(block).zip(inverse.par_chunks_mut(block)).enumerate();
        let blocks =
            blocks.map(|(index, (mass, inverse))| Block::new(network, &order, index, index * block, mass, inverse));
        let blocks: Vec<Block> = blocks.collect();
        (Self { len, blocks, mass, inverse }, order)
    }
}

/// Orders one block by colour, and then by the numbers of links of each sort, which leaves little to pad.
fn sort(network: &Network, first: usize, vertices: &mut [u32], positions: &mut [u32]) {
    let len = vertices.len();
    let mut colours = vec![NO_COLOUR; len + 1];
    let local = |link: (usize, f32)| link.0.wrapping_sub(first).min(len);
    for at in 0..len {
        let taken = network.row(first + at).fold(0_u32, |taken, link| taken | 1 << colours[local(link)]);
        colours[at] = (taken.trailing_ones() as u8).min(NO_COLOUR - 1);
    }
    // Counts up to `exact` have a class each, and larger ones share theirs with those of the same magnitude.
    let class = |count: u32, exact: u32, most: u32| {
        if count <= exact { count } else { (exact + (count / exact).ilog2() + 1).min(most) }
    };
    let mut highest = 0;
    for (at, key) in positions.iter_mut().enumerate() {
        let (links, own) = (network.row(first + at), colours[at]);
        let (all, mut earlier, mut outer) = (links.len() as u32, 0, 0);
        for colour in links.map(|link| colours[local(link)]) {
            earlier += u32::from(colour < own);
            outer += u32::from(colour == NO_COLOUR);
        }
        let later = all - earlier - outer;
        *key = u32::from(own) << 11 | class(outer, 1, 7) << 8 | class(later, 9, 15) << 4 | class(earlier, 9, 15);
        highest = highest.max(*key);
    }
    let mut next = vec![0_u16; highest as usize + 2];
    positions.iter().for_each(|&key| next[key as usize + 1] += 1);
    next.iter_mut().fold(0, |sum, count| {
        *count += sum;
        *count
    });
    for (at, key) in positions.iter_mut().enumerate() {
        let place = usize::from(next[*key as usize]);
        next[*key as usize] += 1;
        (vertices[place], *key) = ((first + at) as u32, (first + place) as u32);
    }
}

impl Block {
    fn new(
        network: &Network,
        order: &Order,
        index: usize,
        first: usize,
        mass: &mut [f32],
        inverse: &mut [f32],
    ) -> Self {
        let len = mass.len();
        let (slices, layers) = (len / HEIGHT, len / HEIGHT * (network.entries / network.size().max(1) / 2 + 1));
        let [earlier, later] = [(); 2].map(|()| Links::with_room(slices, layers));
        let mut block = Self { index, first, earlier, later, outer: Links::with_room(slices, 0) };
        let mut scratch = Vec::new();
        for start in (first..first + len).step_by(HEIGHT) {
            let rows = &order.vertices[start.min(network.size())..(start + HEIGHT).min(network.size())];
            let longest = rows.iter().map(|&vertex| network.row(vertex as usize).len()).max().unwrap_or(0);
            scratch.resize(scratch.len().max(3 * longest + 1), Layer::default());
            let mut ends = [0, longest, 2 * longest];
            for (row, &vertex) in rows.iter().enumerate() {
                let (mut next, mut stale) = ([0, longest, 2 * longest], 0.0);
                for (neighbour, weight) in network.row(vertex as usize) {
                    let position = order.positions[neighbour] as usize;
                    let outer = (position.wrapping_sub(first) >= len) | (position.wrapping_sub(start) < HEIGHT);
                    let layer = if outer {
                        (next[2], stale) = (next[2] + 1, stale + weight);
                        next[2] - 1
                    } else {
                        let later = position > start;
                        let layer = std::hint::select_unpredictable(later, next[1], next[0]);
                        (next[0], next[1]) = (next[0] + usize::from(!later), next[1] + usize::from(later));
                        layer
                    };
                    (scratch[layer].columns[row], scratch[layer].weights[row]) = (position as u32, weight);
                }
                let (at, mut diagonal) = (start + row - first, network.diagonal(vertex as usize));
                let damping = stale - STALE_SHARE * diagonal;
                if damping > 0.0 {
                    (scratch[next[2]].columns[row], scratch[next[2]].weights[row]) = ((start + row) as u32, damping);
                    (next[2], diagonal) = (next[2] + 1, diagonal + damping);
                }
                mass[at] = network.mass[vertex as usize];
                inverse[at] = if diagonal > 0.0 { diagonal.recip() } else { 0.0 };
                ends = [ends[0].max(next[0]), ends[1].max(next[1]), ends[2].max(next[2])];
            }
            let local = |position: u32| position.saturating_sub(first as u32) as u16;
            block.earlier.take(&mut scratch[..ends[0]], local);
            block.later.take(&mut scratch[longest..ends[1]], local);
            block.outer.take(&mut scratch[2 * longest..ends[2]], |position| position);
        }
        block
    }
}
