//! A diagonal plus a Laplacian, in the form that one level is set up from.

use std::ops::Range;

use polyshift_kernel::zeros;
use rayon::prelude::*;

/// Blocks are no smaller than this, so that each is worth a task, and no larger, so that its values stay in cache.
const BLOCK_SIZES: (usize, usize) = (1 << 11, 1 << 14);
/// The blocks that a level is cut into, where those sizes allow it.
const BLOCKS: usize = 8;

/// (Ax)ᵢ = massᵢ·xᵢ + Σⱼ wᵢⱼ(xᵢ − xⱼ), with symmetric weights above 0. The mass is kept apart from the weights, since in
/// `f32` their sum would lose it.
pub(super) struct Network {
    spans: Vec<[u32; 2]>,
    /// A neighbour and the bits of its weight.
    links: Vec<[u32; 2]>,
    pub(super) mass: Vec<f32>,
    /// Σⱼ wᵢⱼ.
    pub(super) degree: Vec<f32>,
    /// The largest weight of each row.
    pub(super) heaviest: Vec<f32>,
    pub(super) entries: usize,
}

/// Where the links of one row are written.
pub(super) struct Row<'a> {
    links: &'a mut [[u32; 2]],
    len: usize,
}

impl Row<'_> {
    #[inline]
    pub(super) fn push(&mut self, column: u32, weight: f32) {
        self.links[self.len] = [column, weight.to_bits()];
        self.len += 1;
    }

    /// Adds to the link with this column, or makes one. `slot` remembers where it is, and may start with any value.
    #[inline]
    pub(super) fn add(&mut self, column: u32, weight: f32, slot: &mut u32) {
        // Whether a column is new cannot be predicted, so there is no branch on it.
        self.links[self.len] = [column, 0];
        let guess = self.len.min(*slot as usize);
        let at = std::hint::select_unpredictable(self.links[guess][0] == column, guess, self.len);
        self.links[at][1] = (f32::from_bits(self.links[at][1]) + weight).to_bits();
        self.len += usize::from(at == self.len);
        *slot = at as u32;
    }
}

impl Network {
    /// `room` bounds the links of a range of rows. `fill` writes one row and returns its mass.
    pub(super) fn new<S>(
        size: usize,
        room: impl Fn(Range<usize>) -> usize + Sync,
        scratch: impl Fn() -> S + Send + Sync,
        fill: impl Fn(&mut S, usize, &mut Row<'_>) -> f32 + Send + Sync,
    ) -> Self {
        let block = block_size(size);
        let starts = (0..size).into_par_iter().step_by(block);
        let rooms: Vec<usize> = starts.map(|first| room(first..size.min(first + block)) + 1).collect();
        let (mut spans, mut links) = (zeros::<[u32; 2]>(size), zeros(rooms.iter().sum()));
        let [mut mass, mut degree, mut heaviest] = [(); 3].map(|()| zeros::<f32>(size));
        let (mut rest, mut offset) = (&mut links[..], 0);
        let share = |&room: &usize| {
            offset += room;
            (offset - room, rest.split_off_mut(..room).expect("the rooms add up to the whole"))
        };
        let shares: Vec<_> = rooms.iter().map(share).collect();
        let [masses, degrees, maxima] = [&mut mass, &mut degree, &mut heaviest].map(|all| all.par_chunks_mut(block));
        let blocks = (shares, spans.par_chunks_mut(block), masses, degrees, maxima).into_par_iter().enumerate();
        let entries = blocks.map_init(scratch, |scratch, (index, ((offset, links), spans, mass, degree, heaviest))| {
            let mut used = 0;
            for at in 0..spans.len() {
                let mut row = Row { links: &mut links[used..], len: 0 };
                mass[at] = fill(scratch, index * block + at, &mut row);
                let weights = row.links[..row.len].iter().map(|link| f32::from_bits(link[1]));
                let (sum, top) = weights.fold((0.0, 0), |(sum, top), w| (sum + f64::from(w), w.to_bits().max(top)));
                (degree[at], heaviest[at]) = (sum as f32, f32::from_bits(top));
                spans[at] = [offset + used, offset + used + row.len].map(|end| end as u32);
                used += row.len;
            }
            used
        });
        let entries = entries.sum();
        Self { spans, links, mass, degree, heaviest, entries }
    }

    pub(super) fn size(&self) -> usize {
        self.spans.len()
    }

    #[inline]
    pub(super) fn row(&self, vertex: usize) -> impl ExactSizeIterator<Item = (usize, f32)> + '_ {
        let [start, end] = self.spans[vertex];
        self.links[start as usize..end as usize].iter().map(|&[column, bits]| (column as usize, f32::from_bits(bits)))
    }

    #[inline]
    pub(super) fn diagonal(&self, vertex: usize) -> f32 {
        self.mass[vertex] + self.degree[vertex]
    }
}

/// The vertices that one task takes. It depends on the size alone, so no result depends on the number of threads.
pub(super) fn block_size(vertices: usize) -> usize {
    (vertices / BLOCKS).next_power_of_two().clamp(BLOCK_SIZES.0, BLOCK_SIZES.1)
}
