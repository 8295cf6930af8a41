//! The passes over one level, on `L` signals at once.

use itertools::izip;
use polyshift_kernel::{prefetch, vectorized};

use super::level::{Block, HEIGHT, Layer, Level};

/// The values of one vertex.
pub(super) type Lanes<const L: usize> = [f32; L];
/// The values of one slice.
type Tile<const L: usize> = [Lanes<L>; HEIGHT];
/// Two inner products for each lane.
pub(super) type Sums<const L: usize> = [[f64; L]; 2];

/// How many bytes away a stream is fetched, as a sweep goes up or down. Processors do this themselves, but not across
/// pages, and not for as many streams as a sweep has.
const UP: isize = 1536;
const DOWN: isize = -UP;
/// Fewer vertices than this take less time than waking another thread.
const SHARED_FROM: usize = 10_000;

/// Runs `body` for every value of a tile. Plain loops of known length are what the compiler turns into SIMD.
macro_rules! each {
    (|$row:ident, $lane:ident| $body:expr) => {
        for $row in 0..HEIGHT {
            for $lane in 0..L {
                $body;
            }
        }
    };
}

impl Level {
    /// x ← a forward sweep for Ax = r, from zero. Returns r·r.
    pub(super) fn forward<const L: usize>(&self, r: &[Lanes<L>], x: &mut [Lanes<L>]) -> [f64; L] {
        let [square, _] = self.over(
            x,
            #[inline(always)]
            |block, x, [square, _]| {
                let (r, inverse) = (tiles(r, block), tiles(&self.inverse, block));
                for slice in 0..x.len() / HEIGHT {
                    let mut sum = *streamed(&r[slice], UP);
                    add_product(square, &sum, &sum);
                    add(&mut sum, block.earlier.of(slice), UP, |column| x[column]);
                    let inverse = streamed(&inverse[slice], UP);
                    each!(|row, lane| sum[row][lane] *= inverse[row]);
                    x.as_chunks_mut().0[slice] = sum;
                    streamed(&x.as_chunks::<HEIGHT>().0[slice], UP);
                }
            },
        );
        square
    }

    /// out ← r − Ax for the x of [`forward`](Self::forward), which is what the links that it did not use bring.
    pub(super) fn remainder<const L: usize>(&self, x: &[Lanes<L>], out: &mut [Lanes<L>]) {
        self.over(
            out,
            #[inline(always)]
            |block, out, _| {
                let own = fetched(x, block, out.len());
                for (slice, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
                    let mut sum = [[0.0; L]; HEIGHT];
                    add(&mut sum, block.later.of(slice), UP, |column| own[column]);
                    add(&mut sum, block.outer.of(slice), UP, |column| x[column]);
                    streamed(out, UP);
                    *out = sum;
                }
            },
        );
    }

    /// z ← a backward sweep for Az = r, from x plus the correction of each position's parent. Returns z·q.
    pub(super) fn backward<const L: usize>(
        &self,
        [r, q, x]: [&[Lanes<L>]; 3],
        (parents, correction): (&[u32], &[Lanes<L>]),
        z: &mut [Lanes<L>],
    ) -> [f64; L] {
        let [product, _] = self.over(
            z,
            #[inline(always)]
            |block, z, [product, _]| {
                for (z, x, parents) in izip!(z.as_chunks_mut().0, tiles(x, block), tiles(parents, block)) {
                    let mut sum = *streamed(x, UP);
                    for (sum, &parent) in sum.iter_mut().zip(streamed(parents, UP)) {
                        *sum = plus(*sum, correction[parent as usize]);
                    }
                    streamed(z, UP);
                    *z = sum;
                }
                let (r, q, inverse) = (tiles(r, block), tiles(q, block), tiles(&self.inverse, block));
                for slice in (0..z.len() / HEIGHT).rev() {
                    let mut sum = *streamed(&r[slice], DOWN);
                    add(&mut sum, block.outer.of(slice), DOWN, |at| plus(x[at], correction[parents[at] as usize]));
                    add(&mut sum, block.earlier.of(slice), DOWN, |column| z[column]);
                    add(&mut sum, block.later.of(slice), DOWN, |column| z[column]);
                    let inverse = streamed(&inverse[slice], DOWN);
                    each!(|row, lane| sum[row][lane] *= inverse[row]);
                    add_product(product, &sum, streamed(&q[slice], DOWN));
                    z.as_chunks_mut().0[slice] = sum;
                }
            },
        );
        product
    }

    /// q ← Ap, from differences between neighbours, which keep their digits however smooth p is. Returns p·q and p·r.
    pub(super) fn multiply<const L: usize>(&self, p: &[Lanes<L>], r: &[Lanes<L>], q: &mut [Lanes<L>]) -> Sums<L> {
        self.over(
            q,
            #[inline(always)]
            |block, q, [curvature, descent]| {
                let (own, r, mass) = (fetched(p, block, q.len()), tiles(r, block), tiles(&self.mass, block));
                for (slice, (q, here)) in q.as_chunks_mut().0.iter_mut().zip(tiles(p, block)).enumerate() {
                    let mut sum = *here;
                    let mass = streamed(&mass[slice], UP);
                    each!(|row, lane| sum[row][lane] *= mass[row]);
                    add_differences(&mut sum, block.earlier.of(slice), here, own);
                    add_differences(&mut sum, block.later.of(slice), here, own);
                    add_differences(&mut sum, block.outer.of(slice), here, p);
                    add_product(curvature, here, &sum);
                    add_product(descent, here, streamed(&r[slice], UP));
                    streamed(q, UP);
                    *q = sum;
                }
            },
        )
    }

    /// out ← a·u + b·out, where a factor b of `None` leaves out what `out` held. Returns out·out.
    pub(super) fn combine<const L: usize>(
        &self,
        (a, u): (Lanes<L>, &[Lanes<L>]),
        b: Option<Lanes<L>>,
        out: &mut [Lanes<L>],
    ) -> [f64; L] {
        let [square, _] = self.over(
            out,
            #[inline(always)]
            |block, out, [square, _]| {
                for (out, u) in out.as_chunks_mut::<HEIGHT>().0.iter_mut().zip(tiles(u, block)) {
                    let mut sum = *streamed(u, UP);
                    streamed(out, UP);
                    each!(|row, lane| sum[row][lane] *= a[lane]);
                    if let Some(b) = b {
                        each!(|row, lane| sum[row][lane] += b[lane] * out[row][lane]);
                    }
                    add_product(square, &sum, &sum);
                    *out = sum;
                }
            },
        );
        square
    }

    /// out ← the sums of `fine` over each vertex's members, which `members` lists for each block.
    pub(super) fn collect<const L: usize>(&self, members: &[Vec<[u32; 2]>], fine: &[Lanes<L>], out: &mut [Lanes<L>]) {
        self.over(
            out,
            #[inline(always)]
            |block, out, _: &mut [Tile<L>; 2]| {
                out.fill([0.0; L]);
                let members = &members[block.index];
                for (at, &[cluster, member]) in members.iter().enumerate() {
                    if let Some(later) = members.get(at + 64) {
                        prefetch(fine.as_ptr().wrapping_add(streamed(later, UP)[1] as usize));
                    }
                    out[cluster as usize] = plus(out[cluster as usize], fine[member as usize]);
                }
            },
        );
    }

    /// Runs `task` on each block with its part of `out`, and adds up the tiles that it sums into.
    fn over<const L: usize>(
        &self,
        out: &mut [Lanes<L>],
        task: impl Fn(&Block, &mut [Lanes<L>], &mut [Tile<L>; 2]) + Sync,
    ) -> Sums<L> {
        halve(&self.blocks, out, &|block, out| {
            let tiles = vectorized(
                #[inline(always)]
                || {
                    let mut tiles = [[[0.0; L]; HEIGHT]; 2];
                    task(block, out, &mut tiles);
                    tiles
                },
            );
            tiles.map(|tile| std::array::from_fn(|lane| tile.iter().map(|row| f64::from(row[lane])).sum()))
        })
    }
}

type Task<'a, const L: usize> = dyn Fn(&Block, &mut [Lanes<L>]) -> Sums<L> + Sync + 'a;

/// The tree of sums depends on the blocks alone.
fn halve<const L: usize>(blocks: &[Block], out: &mut [Lanes<L>], task: &Task<'_, L>) -> Sums<L> {
    if let [block] = blocks {
        return task(block, out);
    }
    let (front, back) = blocks.split_at(blocks.len() / 2);
    let is_small = out.len() * L.min(3) < SHARED_FROM;
    let (before, after) = out.split_at_mut(back[0].first - front[0].first);
    let (mut first, mut second) = (|| halve(front, before, task), || halve(back, after, task));
    let (a, b) = if is_small { (first(), second()) } else { rayon::join(first, second) };
    [0, 1].map(|sum| std::array::from_fn(|lane| a[sum][lane] + b[sum][lane]))
}

#[inline(always)]
fn tiles<'v, T>(values: &'v [T], block: &Block) -> &'v [[T; HEIGHT]] {
    values[block.first..].as_chunks().0
}

/// For values of at most a few cache lines that are part of a stream.
#[inline(always)]
fn streamed<T>(values: &T, direction: isize) -> &T {
    let ahead = std::ptr::from_ref(values).cast::<u8>().wrapping_offset(direction);
    (0..size_of::<T>().div_ceil(64)).for_each(|line| prefetch(ahead.wrapping_add(64 * line)));
    values
}

/// Starts to load the values of a block, which will be read in no order.
#[inline(always)]
fn fetched<'v, T>(values: &'v [T], block: &Block, len: usize) -> &'v [T] {
    let own = &values[block.first..][..len];
    own.iter().step_by(64 / size_of::<T>()).for_each(|value| prefetch(value));
    own
}

#[inline(always)]
fn plus<const L: usize>(mut a: Lanes<L>, b: Lanes<L>) -> Lanes<L> {
    for lane in 0..L {
        a[lane] += b[lane];
    }
    a
}

#[inline(always)]
fn add_product<const L: usize>(sum: &mut Tile<L>, a: &Tile<L>, b: &Tile<L>) {
    each!(|row, lane| sum[row][lane] += a[row][lane] * b[row][lane]);
}

/// sum ← sum + Σ weight·value(column).
#[inline(always)]
fn add<const L: usize, I: Copy + Into<u32>>(
    sum: &mut Tile<L>,
    layers: &[Layer<I>],
    direction: isize,
    value: impl Fn(usize) -> Lanes<L>,
) {
    for layer in layers {
        let layer = streamed(layer, direction);
        let mut values = [[0.0; L]; HEIGHT];
        for (row, out) in values.iter_mut().enumerate() {
            *out = value(layer.columns[row].into() as usize);
        }
        each!(|row, lane| sum[row][lane] += layer.weights[row] * values[row][lane]);
    }
}

#[inline(always)]
fn add_differences<const L: usize, I: Copy + Into<u32>>(
    sum: &mut Tile<L>,
    layers: &[Layer<I>],
    here: &Tile<L>,
    values: &[Lanes<L>],
) {
    for layer in layers {
        let layer = streamed(layer, UP);
        let mut there = [[0.0; L]; HEIGHT];
        for (out, column) in there.iter_mut().zip(layer.columns) {
            *out = values[column.into() as usize];
        }
        each!(|row, lane| sum[row][lane] += layer.weights[row] * (here[row][lane] - there[row][lane]));
    }
}
