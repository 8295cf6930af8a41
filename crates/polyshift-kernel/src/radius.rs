//! How far apart the vertices of a graph lie, guessed from the growth of a few balls.

use polyshift_graph::SparseMatrix;

const SEEDS: usize = 3;
const BALL: usize = 2048;
/// The growth from this share of the ball to the whole gives the graph's dimension.
const INNER_SHARE: usize = 8;

/// An estimate of the most hops from a typical vertex to any other.
pub(crate) fn radius(matrix: &SparseMatrix) -> f64 {
    let seeds =
        (0..SEEDS).map(|seed| matrix.size() * (2 * seed + 1) / (2 * SEEDS)).filter(|&seed| seed < matrix.size());
    seeds.map(|seed| radius_from(matrix, seed)).fold(0.0, f64::max)
}

fn radius_from(matrix: &SparseMatrix, seed: usize) -> f64 {
    let mut seen = vec![0_u64; matrix.size().div_ceil(64)];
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
            let neighbours = matrix.row(ball[rim.start + done]).map(|entry| entry.0);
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
    outer * (matrix.size() as f64 / BALL as f64).powf(inverse_dimension)
}
