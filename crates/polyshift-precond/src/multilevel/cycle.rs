//! The K-cycle: flexible conjugate gradients on each level, preconditioned by a sweep, the same on the next level, and a
//! sweep back.

use std::array::from_fn;

use polyshift_kernel::zeros;

use super::hierarchy::Stage;
use super::sweeps::Lanes;

/// A coarse level skips its second iteration if the first leaves no more than this of its residual.
const COARSE_RESIDUAL: f64 = 0.2;

/// An iteration ends when every lane meets one of the two bounds, or the steps run out.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stop {
    /// On the residual, over the first.
    pub(super) residual: f64,
    /// On the last change of x over x, in the norm of A.
    pub(super) change: f64,
    pub(super) steps: usize,
}

/// Six vectors for each level. They hold nothing between solves, so hierarchies can share them.
#[derive(Default)]
pub(super) struct Scratch(Vec<[Vec<f32>; 6]>);

/// Those of one level, at its length.
pub(super) struct Vectors<'a, const L: usize> {
    pub(super) r: &'a mut [Lanes<L>],
    pub(super) x: &'a mut [Lanes<L>],
    swept: &'a mut [Lanes<L>],
    z: &'a mut [Lanes<L>],
    p: &'a mut [Lanes<L>],
    q: &'a mut [Lanes<L>],
}

impl Scratch {
    pub(super) fn vectors<const L: usize>(&mut self, stages: &[Stage]) -> Vec<Vectors<'_, L>> {
        self.0.resize_with(self.0.len().max(stages.len()), Default::default);
        let levels = self.0.iter_mut().zip(stages).map(|(buffers, stage)| {
            let mut skip = 0;
            let [r, x, swept, z, p, q] = buffers.each_mut().map(|buffer| {
                // Large allocations share their offset in a page, and the streams of one pass would evict each other.
                skip += 144;
                let len = L * stage.level.len;
                if buffer.len() < len + 1024 {
                    *buffer = zeros(len + 1024);
                }
                let start = skip + buffer.as_ptr().addr().wrapping_neg() % 64 / size_of::<f32>();
                buffer[start..start + len].as_chunks_mut().0
            });
            Vectors { r, x, swept, z, p, q }
        });
        levels.collect()
    }
}

/// Solves Ax = r on the first of the stages, and returns the iterations taken. r is overwritten.
pub(super) fn solve<const L: usize>(stages: &[Stage], vectors: &mut [Vectors<'_, L>], stop: Stop) -> usize {
    let ([Stage { level, parents, members, .. }, coarser @ ..], [own, below @ ..]) = (stages, vectors) else {
        return 0;
    };
    let (mut curvature, mut energy, mut first) = ([0.0; L], [0.0; L], [0.0; L]);
    for step in 0..stop.steps {
        let square = level.forward(own.r, own.swept);
        if step == 0 {
            first = square;
        }
        let mut correction = &[[0.0; L]][..];
        if let Some(next) = coarser.first() {
            level.remainder(own.swept, own.z);
            next.level.collect(members, own.z, below[0].r);
            solve(coarser, below, Stop { residual: COARSE_RESIDUAL, change: 0.0, steps: next.steps });
            correction = below[0].x;
        }
        let overlap = level.backward([own.r, own.q, own.swept], (parents, correction), own.z);
        if step == 0 {
            std::mem::swap(&mut own.p, &mut own.z);
        } else {
            level.combine(([1.0; L], own.z), Some(from_fn(|lane| ratio(-overlap[lane], curvature[lane]))), own.p);
        }

        let descent;
        [curvature, descent] = level.multiply(own.p, own.r, own.q);
        let alpha: Lanes<L> = from_fn(|lane| ratio(descent[lane], curvature[lane]));
        level.combine((alpha, own.p), (step > 0).then_some([1.0; L]), own.x);
        let gain: [f64; L] = from_fn(|lane| f64::from(alpha[lane]) * descent[lane]);
        energy = from_fn(|lane| energy[lane] + gain[lane]);
        if step + 1 < stop.steps {
            let square = level.combine((alpha.map(|alpha| -alpha), own.q), Some([1.0; L]), own.r);
            let unmet = |lane: usize| {
                square[lane] > stop.residual.powi(2) * first[lane] && gain[lane] > stop.change.powi(2) * energy[lane]
            };
            if !(0..L).any(unmet) {
                return step + 1;
            }
        }
    }
    stop.steps
}

/// A lane of zeros, or one with nothing left to gain, takes no step.
fn ratio(numerator: f64, curvature: f64) -> f32 {
    Some((numerator / curvature) as f32).filter(|ratio| curvature > 0.0 && ratio.is_finite()).unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::super::hierarchy::stages;
    use super::super::network::Network;
    use super::*;

    /// The cycles that take five digits off the residual of 10⁻⁵ + L.
    fn cycles(size: usize, edges: impl IntoIterator<Item = (usize, usize, f32)>) -> usize {
        let mut rows = vec![Vec::new(); size];
        for (i, j, weight) in edges {
            rows[i].push((j as u32, weight));
            rows[j].push((i as u32, weight));
        }
        let room = |range| rows[range as std::ops::Range<usize>].iter().map(Vec::len).sum();
        let network = Network::new(
            size,
            room,
            || (),
            |(), vertex, row| {
                rows[vertex].iter().for_each(|&(column, weight)| row.push(column, weight));
                1e-5
            },
        );
        let (stages, mut scratch, mut random) = (stages(&network).0, Scratch::default(), fastrand::Rng::with_seed(1));
        let mut vectors = scratch.vectors::<1>(&stages);
        vectors[0].r[..size].fill_with(|| [random.f32() - 0.5]);
        solve(&stages, &mut vectors, Stop { residual: 1e-5, change: 0.0, steps: 100 })
    }

    #[test]
    fn few_cycles_suffice_on_every_kind_of_graph() {
        let mut random = fastrand::Rng::with_seed(2);
        let grid = |side: usize| {
            (0..side * side).flat_map(move |v| {
                [(v, v + 1), (v, v + side)]
                    .into_iter()
                    .filter(move |&(v, w)| w < side * side && (w != v + 1 || w % side != 0))
            })
        };
        let n = 40_000;
        let counts = [
            ("small grid", cycles(900, grid(30).map(|(i, j)| (i, j, 1.0))), 12),
            ("grid", cycles(n, grid(200).map(|(i, j)| (i, j, 1.0))), 12),
            ("six decades", cycles(n, grid(200).map(|(i, j)| (i, j, 1e6_f32.powf(-random.f32())))), 17),
            ("path", cycles(n, (1..n).map(|i| (i - 1, i, 1.0))), 20),
            ("star", cycles(n, (1..n).map(|i| (0, i, 1.0))), 15),
            ("random tree", cycles(n, (1..n).map(|i| (random.usize(..i), i, 1.0))), 27),
            ("pairs across blocks", cycles(n, (0..n / 4).map(|i| (i, n - 1 - i, 1.0))), 8),
        ];
        assert!(counts.iter().all(|(_, cycles, most)| cycles <= most), "{counts:?}");
    }
}
