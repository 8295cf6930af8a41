//! Many banded systems of one length, factorized and solved side by side so that the work vectorises.

use itertools::izip;

/// The lower half of a symmetric banded matrix: entry d of row t lies d places left of the diagonal.
pub(super) type Band = Vec<[f64; MAX_POWER + 1]>;

/// Of a tridiagonal matrix.
pub(super) const MAX_POWER: usize = 3;

/// The powers of a symmetric tridiagonal matrix, from 0 up.
pub(super) fn powers(matrix: &Band) -> Vec<Band> {
    let entry = |band: &Band, i: usize, j: usize| band[i.max(j)].get(i.abs_diff(j)).copied().unwrap_or(0.0);
    let times = |power: &Band| {
        let product = |i: usize, j: usize| {
            (i.saturating_sub(1)..matrix.len().min(i + 2)).map(|k| entry(matrix, i, k) * entry(power, k, j)).sum()
        };
        let row = |i: usize| std::array::from_fn(|d| if d <= i { product(i, i - d) } else { 0.0 });
        Some((0..matrix.len()).map(row).collect())
    };
    let identity = vec![std::array::from_fn(|d| f64::from(d == 0)); matrix.len()];
    std::iter::successors(Some(identity), times).take(MAX_POWER + 1).collect()
}

/// LDLᵀ of each system. Every array here has one row for each time, and in it one entry for each system.
pub(super) struct Bands {
    systems: usize,
    /// The reciprocals of D.
    pivots: Vec<f64>,
    /// The diagonals of L, from the one beside the main diagonal outwards.
    lower: Vec<Vec<f64>>,
}

impl Bands {
    /// System s is its column of `diagonal`, plus the sum of `coefficients[j][s]` times `powers[j]`.
    pub(super) fn new(powers: &[Band], coefficients: &[Vec<f64>], diagonal: Vec<f64>) -> Self {
        let (systems, width) = (coefficients[0].len(), coefficients.len() - 1);
        let (mut pivots, mut lower) = (diagonal, vec![vec![0.0; systems * powers[0].len()]; width]);
        let row = |t: usize| t * systems..(t + 1) * systems;
        // The row of H, which elimination turns into that of LD.
        let (mut entries, mut least) = (vec![vec![0.0; systems]; width + 1], vec![0.0; systems]);
        for t in 0..powers[0].len() {
            for (d, entries) in entries.iter_mut().enumerate() {
                entries.fill(0.0);
                for (power, coefficients) in izip!(powers, coefficients).skip(d) {
                    let entry = power[t][d];
                    izip!(&mut *entries, coefficients).for_each(|(sum, c)| *sum += c * entry);
                }
            }
            // Rounding must not make G indefinite.
            izip!(&mut least, &entries[0]).for_each(|(least, own)| *least = (f64::EPSILON * own).max(1e-300));
            for d in (1..=width.min(t)).rev() {
                let (nearer, own) = entries.split_at_mut(d);
                izip!(&mut lower[d - 1][row(t)], &own[0], &pivots[row(t - d)]).for_each(|(l, ld, p)| *l = ld * p);
                for (e, entries) in nearer.iter_mut().enumerate() {
                    izip!(entries, &own[0], &lower[d - e - 1][row(t - e)]).for_each(|(a, ld, l)| *a -= ld * l);
                }
            }
            izip!(&mut pivots[row(t)], &entries[0], &least).for_each(|(p, a, &least)| *p = 1.0 / (*p + a).max(least));
        }
        Self { systems, pivots, lower }
    }

    /// In place.
    pub(super) fn solve(&self, x: &mut [f64]) {
        match self.lower.len() {
            0 => self.substitute::<0>(x),
            1 => self.substitute::<1>(x),
            2 => self.substitute::<2>(x),
            _ => self.substitute::<MAX_POWER>(x),
        }
    }

    /// A fixed width makes each row a single loop.
    fn substitute<const WIDTH: usize>(&self, x: &mut [f64]) {
        let (n, length, zeros) = (self.systems, x.len() / self.systems, vec![0.0; self.systems]);
        let nothing = [&zeros[..]; 2];
        for t in 1..length {
            let (before, own) = x.split_at_mut(t * n);
            let pair = |d: usize| if d < t { [&self.lower[d][t * n..], &before[(t - d - 1) * n..]] } else { nothing };
            let (own, pairs) = (&mut own[..n], std::array::from_fn::<_, WIDTH, _>(|d| pair(d).map(|row| &row[..n])));
            (0..n).for_each(|s| own[s] = pairs.iter().fold(own[s], |x, [l, y]| x - l[s] * y[s]));
        }
        for t in (0..length).rev() {
            let ((own, after), pivots) = (x[t * n..].split_at_mut(n), &self.pivots[t * n..][..n]);
            let pair = |d: usize| {
                if t + d + 1 < length { [&self.lower[d][(t + d + 1) * n..], &after[d * n..]] } else { nothing }
            };
            let pairs = std::array::from_fn::<_, WIDTH, _>(|d| pair(d).map(|row| &row[..n]));
            (0..n).for_each(|s| own[s] = pairs.iter().fold(own[s] * pivots[s], |x, [l, y]| x - l[s] * y[s]));
        }
    }
}

#[test]
fn each_system_is_solved_exactly() {
    let path: Band = (0..9).map(|t| [if t % 8 == 0 { 1.0 } else { 2.0 }, -f64::from(t > 0), 0.0, 0.0]).collect();
    let coefficients = [vec![0.5, 0.0], vec![1.0, 0.0], vec![0.3, 7.0], vec![2.0, 0.0]];
    let diagonal: Vec<f64> = (0..18).map(|at| f64::from(at % 3)).collect();
    let b: Vec<f64> = (0..18).map(|at| f64::from(at * at).sin()).collect();
    let mut x = b.clone();
    Bands::new(&powers(&path), &coefficients, diagonal.clone()).solve(&mut x);

    let mut left: Vec<f64> = izip!(b, diagonal, &x).map(|(b, w, x)| b - w * x).collect();
    for coefficients in &coefficients {
        (0..18).for_each(|at| left[at] -= coefficients[at % 2] * x[at]);
        let step = |at: usize, to: usize| x.get(to).map_or(0.0, |other| x[at] - other);
        x = (0..18_usize).map(|at| step(at, at + 2) + step(at, at.wrapping_sub(2))).collect();
    }
    assert!(left.iter().all(|left| left.abs() < 1e-12), "{left:?}");
}
