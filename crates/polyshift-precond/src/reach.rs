//! The shape of a graph, guessed from samples: how far apart its vertices lie, and how uneven its weights are.

use polyshift_kernel::Stored;

use crate::Matrix;

const SEEDS: usize = 3;
const BALL: usize = 2048;
/// The growth from this share of the ball to the whole gives the graph's dimension.
const INNER_SHARE: usize = 8;
const SAMPLED_ROWS: usize = 256;
/// Rows shorter than this on average are those of a graph that is nearly a tree.
pub(crate) const TREE_ROWS: f64 = 2.5;
/// A planar graph reaches at least this share of the root of its vertices.
const PLANAR_REACH: f64 = 0.33;

/// An estimate of the most hops from a typical vertex to any other, through the shifts that h depends on; `None` unless
/// they are stored whole. It takes some tens of microseconds.
///
/// However strong the smoothing, conjugate gradients with the diagonal needs no more than several times this many
/// iterations, unless the weights are very uneven.
pub(crate) fn reach<const D: usize>(h: &Matrix<'_, D>) -> Option<f64> {
    let actions = h.shifts().filter(|_| h.is_whole())?.core().actions().iter();
    let used = actions.zip(h.h().degrees()).filter(|(_, degree)| *degree > 0);
    used.map(|(action, _)| action.stored().map(radius)).sum()
}

/// Whether the graph looks planar, or thinner still, so that its factors are likely to stay sparse.
pub fn is_flat<const D: usize>(h: &Matrix<'_, D>) -> bool {
    h.footprint.mean_rows().iter().sum::<f64>() < TREE_ROWS
        || reach(h).is_some_and(|hops| hops >= PLANAR_REACH * (h.vertices() as f64).sqrt())
}

/// The arithmetic over the geometric mean of a sample of the weights, for the shift where that is largest: 1 if they are
/// equal, or not stored whole.
pub(crate) fn unevenness<const D: usize>(h: &Matrix<'_, D>) -> f64 {
    let of_shift = |stored: &Stored| {
        let (weights, rows) = (stored.matrix.values()?, (0..stored.size()).step_by((stored.size() / SAMPLED_ROWS) | 1));
        let sample = rows.filter_map(|row| Some(weights[stored.span(row)].first()?.abs())).filter(|&w| w > 0.0);
        let (sum, logs, count) =
            sample.fold((0.0, 0.0, 0.0), |(sum, logs, count), w| (sum + w, logs + w.ln(), count + 1.0));
        Some(sum / count / f64::exp(logs / count))
    };
    let actions = h.shifts().filter(|_| h.is_whole()).into_iter().flat_map(|shifts| shifts.core().actions());
    actions.filter_map(|action| of_shift(action.stored()?)).fold(1.0, f64::max)
}

fn radius(stored: &Stored) -> f64 {
    let seeds =
        (0..SEEDS).map(|seed| stored.size() * (2 * seed + 1) / (2 * SEEDS)).filter(|&seed| seed < stored.size());
    seeds.map(|seed| radius_from(stored, seed)).fold(0.0, f64::max)
}

fn radius_from(stored: &Stored, seed: usize) -> f64 {
    let mut seen = vec![0_u64; stored.size().div_ceil(64)];
    let mut is_new = |vertex: usize| {
        let (word, bit) = (&mut seen[vertex / 64], 1 << (vertex % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    };
    is_new(seed);
    // `counts[r]` vertices lie within r hops.
    let (mut ball, mut counts, mut rim) = (vec![seed], vec![1], 0..1);
    while ball.len() < BALL {
        let mut done = 0;
        while done < rim.len() && ball.len() < 2 * BALL {
            let neighbours = stored.matrix.row(ball[rim.start + done]).map(|entry| entry.0);
            ball.extend(neighbours.filter(|&vertex| is_new(vertex)));
            done += 1;
        }
        if ball.len() == rim.end {
            return (counts.len() - 1) as f64;
        }
        counts.push(rim.end + (ball.len() - rim.end) * rim.len() / done);
        rim = rim.end..ball.len();
    }
    let hops = |count: usize| {
        let beyond = counts.partition_point(|&within| within < count);
        let (below, above) = (counts[beyond - 1] as f64, counts[beyond] as f64);
        (beyond - 1) as f64 + (count as f64 / below).ln() / (above / below).ln()
    };
    // Half a hop stands for the seed's own width.
    let (inner, outer) = (hops(BALL / INNER_SHARE) + 0.5, hops(BALL) + 0.5);
    let inverse_dimension = ((outer / inner).ln() / (INNER_SHARE as f64).ln()).min(1.0);
    outer * (stored.size() as f64 / BALL as f64).powf(inverse_dimension)
}
