//! Several steps in one pass through memory, for vectors that do not fit the cache.
//!
//! Suppose that a chunk reads only chunks at most `lag` away. Then a step may follow `lag` chunks behind the one before
//! it: what it reads has been written, and what it overwrites has been read. Each thread sends such a wave through a
//! tile of the vectors. It cannot see the next tile, so each step stays `lag` further from the tile's ends than the one
//! before, and those seams are finished afterwards, step by step. Every chunk gets the same arithmetic in any order, so
//! the bits of the result do not change.

use std::ops::Range;

use super::kernel::Kernel;
use super::layout::Layout;
use super::task::{Cover, Task};
use super::vectors::Stretch;
use crate::loops::Chunks;

/// A step that streams fewer bytes than this finds them in the last-level cache anyway. The tests below use
/// smaller inputs.
const STREAMING_FROM: usize = if cfg!(test) { 1 << 20 } else { 48 << 20 };
/// What one thread's wave may hold in the cache.
const WAVE_BYTES: usize = 6 << 20;
/// What a value brings into the cache: three vectors in `f32`, and now and then a fourth.
const VALUE_BYTES: usize = 16;
const DEEPEST: usize = 16;
/// A tile is at least this many waves long, so that seams are a small part of it.
const WAVES_IN_A_TILE: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Blocking {
    lag: usize,
    depth: usize,
}

impl Blocking {
    const NONE: Self = Self { lag: 1, depth: 1 };

    pub(super) fn new(layout: &Layout, kernel: &Kernel) -> Self {
        let (size, chunks) = (layout.chunks.size, layout.chunk_count());
        let bytes = layout.len * VALUE_BYTES + kernel.bytes();
        if bytes < STREAMING_FROM {
            return Self::NONE;
        }
        let Some(reach) = kernel.reach(chunks * size) else { return Self::NONE };
        let lag = reach.div_ceil(size).max(1);
        let in_cache = WAVE_BYTES / (lag * bytes.div_ceil(chunks));
        let in_tile = chunks / (rayon::current_num_threads() * WAVES_IN_A_TILE * lag);
        Self { lag, depth: in_cache.min(in_tile).clamp(1, DEEPEST) }
    }

    /// How many steps are worth running together.
    pub(super) fn depth(self) -> usize {
        self.depth
    }

    pub(super) fn run(self, tasks: &[Task], layout: &Layout, kernel: &Kernel, mut vectors: Stretch<'_>) {
        let chunks = layout.chunk_count();
        let whole = |wanted| Cover { chunks: layout.chunks, positions: 0..layout.len, wanted, then: None };
        if let [task] = tasks {
            return task.run(kernel, &mut vectors, &whole(&|_| true));
        }
        // More tiles than threads let a thread that was held up pass work on, at the price of more seams.
        let threads = rayon::current_num_threads();
        let tiles = threads * (chunks / (threads * 2 * WAVES_IN_A_TILE * self.lag * tasks.len())).clamp(1, 4);
        let waves = Waves { tasks, layout, kernel, lag: self.lag, tile: chunks.div_ceil(tiles) };
        waves.through(0..chunks.div_ceil(waves.tile), &mut vectors);
        for (step, task) in tasks.iter().enumerate() {
            let in_a_seam = |chunk| !waves.interior(chunk / waves.tile, step).contains(&chunk);
            task.run(kernel, &mut vectors, &Cover { wanted: &in_a_seam, ..whole(&|_| true) });
        }
    }
}

struct Waves<'a> {
    tasks: &'a [Task],
    layout: &'a Layout,
    kernel: &'a Kernel,
    lag: usize,
    /// The chunks in each tile but the last.
    tile: usize,
}

impl Waves<'_> {
    /// The chunks of a tile that its wave runs a step on.
    fn interior(&self, tile: usize, step: usize) -> Range<usize> {
        let (seam, end) = ((step + 1) * self.lag, self.layout.chunk_count().min((tile + 1) * self.tile));
        tile * self.tile + seam..end.saturating_sub(seam)
    }

    fn through(&self, tiles: Range<usize>, vectors: &mut Stretch<'_>) {
        let size = self.layout.chunks.size;
        if tiles.len() > 1 {
            let middle = tiles.start.midpoint(tiles.end);
            let (mut before, mut after) = vectors.split(middle * self.tile * size);
            rayon::join(
                || self.through(tiles.start..middle, &mut before),
                || self.through(middle..tiles.end, &mut after),
            );
            return;
        }
        for front in self.interior(tiles.start, 0) {
            for (step, task) in self.tasks.iter().enumerate() {
                let chunk = front.saturating_sub(step * self.lag);
                if self.interior(tiles.start, step).contains(&chunk) {
                    let (chunks, positions) = (Chunks { size, parallel: false }, chunk * size..(chunk + 1) * size);
                    task.run(self.kernel, vectors, &Cover { chunks, positions, wanted: &|_| true, then: None });
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use itertools::Itertools;
    use polyshift_graph::{Graph, SparseMatrix, random_points};
    use polyshift_poly::Complex;

    use crate::local::fixtures::{normalized, product, single};
    use crate::local::scheme::Purpose;
    use crate::*;

    /// A recurrence that overwrites what it has just read, with updates and changes of precision between its steps.
    fn recurrence<const D: usize>(machine: &mut dyn Machine, signal: &[f64]) -> Result<Vec<f64>, MachineError> {
        let mut engine = Engine::new(machine);
        let [y, x] = [engine.acquire(Precision::Double)?, engine.acquire(Precision::Double)?];
        let [r, mut a, mut b] = [(); 3].map(|()| engine.acquire(Precision::Single).unwrap());
        engine.load(y, Values::Double(signal))?;
        for _ in 0..2 {
            engine.shift(r, &[-0.5; D], x, y - x)?;
            for _ in 0..9 {
                (a, b) = (b, a);
                engine.shift(a, &[-0.3; D], b, r + 0.4 * b - 0.5 * a)?;
            }
            engine.set(x, x + 0.5 * a)?;
            engine.set(b, 0.5 * r)?;
        }
        let mut result = vec![0.0; signal.len()];
        engine.store(x, ValuesMut::Double(&mut result))?;
        Ok(result)
    }

    fn check<const D: usize, T: Reals>(shifts: Operators, channels: usize) {
        let core = Core::new(shifts.clone());
        let signal = &(0..shifts.vertices() * channels * T::PARTS).map(|i| (i as f64).cos()).collect_vec();
        let format = Format::survey::<T>(bytemuck::cast_slice(signal), None, shifts.vertices()).unwrap();
        let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let scheme = pool(1).install(|| core.scheme(format.lanes(), Purpose::ManyRounds).unwrap());
        assert!(scheme.blocking.depth > 2, "{:?} on {shifts:?}", scheme.blocking);

        let stepwise = recurrence::<D>(&mut LocalMachine::new(&core, &format).unwrap(), signal).unwrap();
        for threads in [1, 2, 7] {
            let blocked =
                pool(threads).install(|| LocalMachine::run(&core, &format, |machine| recurrence::<D>(machine, signal)));
            assert!(blocked.unwrap().unwrap() == stepwise, "{threads} threads on {shifts:?}");
        }
        assert!(Arc::ptr_eq(&scheme, &core.scheme(format.lanes(), Purpose::ManyRounds).unwrap()));
    }

    #[test]
    fn stencils_keep_their_bits() {
        check::<1, f64>(normalized(Graph::circulant(1_700_003, &[1, 2, 5])), 1);
        check::<1, f64>(normalized(Graph::circulant(600_000, &[1, 7000])), 3);
        check::<2, f64>(product(&normalized(Graph::cycle(30_001)), &normalized(Graph::path(59))), 1);
    }

    #[test]
    fn irregular_graphs_keep_their_bits() {
        let neighbours = |count| Graph::nearest_neighbours(&random_points(count, 2, 1).unwrap(), 2, 5);
        check::<1, f64>(normalized(neighbours(500_003)), 1);
        check::<1, f64>(normalized(neighbours(250_001)), 3);

        let near = |i: usize| [(i, i + 1), (i, i + 2 + i * i % 97)];
        let edges = || (0..99_900).flat_map(near);
        check::<1, f64>(normalized(Graph::from_edges(100_000, edges())), 17);
        let phases = edges().flat_map(|(i, j)| [(i, j, Complex::new(0.1, 0.2)), (j, i, Complex::new(0.1, -0.2))]);
        let magnetic = SparseMatrix::from_complex_entries(100_000, phases).unwrap();
        check::<1, Complex<f64>>(single(Stored::new(magnetic, ShiftKind::Adjacency)), 8);
    }
}
