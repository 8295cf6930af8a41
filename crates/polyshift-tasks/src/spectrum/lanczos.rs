//! Gauss quadrature for the spectral measures of signals, by the Lanczos recurrence.
//!
//! Orthogonality is not restored: its loss makes a point appear several times, but the copies share its mass.

use itertools::{Itertools, izip};
use polyshift_poly::variables;
use polyshift_shift::Shift;
use polyshift_solve::{Filter, Filtering, SolveError};

/// Values times steps that one signal may cost, and the fewest and the most steps.
const BUDGET: usize = 60_000_000;
const STEPS: [usize; 2] = [64, 2500];
/// The probes hold about this many values, within these counts.
const PROBE_VALUES: usize = 1 << 16;
const PROBES: [usize; 2] = [2, 16];

/// [λ/‖S‖, mass] for each point of a rule.
type Measure = Vec<[f64; 2]>;

pub(super) struct Density {
    /// The masses count eigenvalues.
    pub(super) measure: Measure,
    pub(super) steps: usize,
    /// Below this λ/‖S‖, eigenvalues have not been told apart.
    pub(super) blur: f64,
}

pub(super) fn affordable_steps(values: usize) -> usize {
    (BUDGET / values).clamp(STEPS[0], STEPS[1])
}

/// The density of eigenvalues, from random signs. Steps go on until the point nearest zero stands for little more than
/// the graph's `components`, or up to the `limit`.
pub(super) fn density(shift: &Shift, components: usize, limit: usize, seed: u64) -> Result<Density, SolveError> {
    let (size, mut random) = (shift.vertices(), fastrand::Rng::with_seed(seed));
    let probes = (PROBE_VALUES / size).clamp(PROBES[0], PROBES[1]);
    let signs = (0..size * probes).map(|_| (2.0 * f64::from(random.bool()) - 1.0) / (probes as f64).sqrt()).collect();
    let groups = vec![0; probes];
    let mut recurrence = Recurrence::new(shift, signs, &groups);
    // The mass that the rule can have at zero is at most 1/Σ pⱼ(0)², for its orthonormal polynomials pⱼ.
    let (mut values, mut squares, mut steps, mut enough) = ([0.0, 1.0], 1.0, 0, None);
    while steps < enough.unwrap_or(limit) {
        recurrence.step()?;
        steps += 1;
        let Tridiagonal { diagonal, beside, .. } = &recurrence.matrices[0];
        let before = if steps > 1 { beside[steps - 2] } else { 0.0 };
        values = [values[1], -(diagonal[steps - 1] * values[1] + before * values[0]) / beside[steps - 1]];
        squares += values[1] * values[1];
        if enough.is_none() && (squares.is_nan() || size as f64 / squares <= 3.0 + 1.5 * components as f64) {
            enough = Some((steps + steps / 2).clamp(STEPS[0], limit));
        }
    }
    let measure = recurrence.matrices.remove(0).measure();
    let mut unresolved = 2.0 * size as f64 / squares;
    let beyond = measure.iter().sorted_by(|a, b| a[0].abs().total_cmp(&b[0].abs())).find(|point| {
        unresolved -= point[1];
        unresolved < 0.0
    });
    let blur = if enough.is_some() { 0.0 } else { beyond.map_or(1.0, |point| point[0].abs()) };
    Ok(Density { measure, steps, blur })
}

/// For each group of the channels of `signal`, their joint measure.
pub(super) fn measures(
    shift: &Shift,
    signal: Vec<f64>,
    groups: &[usize],
    steps: usize,
) -> Result<Vec<Measure>, SolveError> {
    let mut recurrence = Recurrence::new(shift, signal, groups);
    (0..steps).try_for_each(|_| recurrence.step())?;
    Ok(recurrence.matrices.into_iter().map(Tridiagonal::measure).collect())
}

struct Recurrence<'a> {
    filter: Filter<1>,
    groups: &'a [usize],
    previous: Vec<f64>,
    current: Vec<f64>,
    matrices: Vec<Tridiagonal>,
}

impl<'a> Recurrence<'a> {
    fn new(shift: &Shift, signal: Vec<f64>, groups: &'a [usize]) -> Self {
        let ([t], norm) = (variables(), shift.spectrum().cube().axes()[0].magnitude());
        let filter = shift.filter(norm.max(f64::MIN_POSITIVE).recip() * t);
        let matrices = vec![Tridiagonal::default(); groups.iter().max().map_or(0, |last| last + 1)];
        let mut this = Self { filter, groups, previous: Vec::new(), current: vec![0.0; signal.len()], matrices };
        let norms = this.move_on_to(signal, 0.0);
        izip!(&mut this.matrices, norms).for_each(|(matrix, norm)| matrix.mass = norm * norm);
        this
    }

    fn step(&mut self) -> Result<(), SolveError> {
        let (mut next, width) = (self.filter.apply(&self.current)?, self.groups.len());
        let alphas = self.dots(&next, &self.current);
        let alpha = self.groups.iter().map(|&group| alphas[group]).collect_vec();
        let beta = self.groups.iter().map(|&group| *self.matrices[group].beside.last().unwrap_or(&0.0)).collect_vec();
        for (next, current, previous) in
            izip!(next.chunks_mut(width), self.current.chunks(width), self.previous.chunks(width))
        {
            izip!(next, current, previous, &alpha, &beta).for_each(|(next, v, u, a, b)| *next -= a * v + b * u);
        }
        let betas = self.move_on_to(next, 1e-15);
        for (matrix, alpha, beta) in izip!(&mut self.matrices, alphas, betas) {
            matrix.diagonal.push(alpha);
            matrix.beside.push(beta);
        }
        Ok(())
    }

    /// Normalises each group, and returns the norms. A group whose norm is `negligible` has been exhausted.
    fn move_on_to(&mut self, mut next: Vec<f64>, negligible: f64) -> Vec<f64> {
        let norms = self.dots(&next, &next).into_iter().map(f64::sqrt).map(|n| if n > negligible { n } else { 0.0 });
        let norms = norms.collect_vec();
        let scales = self.groups.iter().map(|&g| if norms[g] > 0.0 { norms[g].recip() } else { 0.0 }).collect_vec();
        next.chunks_mut(scales.len()).for_each(|row| izip!(row, &scales).for_each(|(value, scale)| *value *= scale));
        self.previous = std::mem::replace(&mut self.current, next);
        norms
    }

    fn dots(&self, a: &[f64], b: &[f64]) -> Vec<f64> {
        let (mut columns, mut sums) = (vec![0.0; self.groups.len()], vec![0.0; self.matrices.len()]);
        for (a, b) in a.chunks(self.groups.len()).zip(b.chunks(self.groups.len())) {
            izip!(&mut columns, a, b).for_each(|(sum, a, b)| *sum += a * b);
        }
        izip!(self.groups, columns).for_each(|(&group, column)| sums[group] += column);
        sums
    }
}

#[derive(Clone, Default)]
struct Tridiagonal {
    diagonal: Vec<f64>,
    beside: Vec<f64>,
    mass: f64,
}

impl Tridiagonal {
    /// The eigenvalues, each with the square of its eigenvector's first entry. Implicit QR steps with Wilkinson's shift
    /// rotate that one row alone, so the cost is quadratic.
    fn measure(self) -> Measure {
        let Self { diagonal: mut d, beside: mut e, mass } = self;
        let mut row = (0..d.len()).map(|i| f64::from(i == 0)).collect_vec();
        let mut last = d.len() - 1;
        for _ in 0..30 * d.len() {
            let splits = |i: usize| e[i].abs() <= 0.1 * f64::EPSILON;
            while last > 0 && splits(last - 1) {
                last -= 1;
            }
            if last == 0 {
                break;
            }
            let first = (0..last).rev().find(|&i| splits(i)).map_or(0, |i| i + 1);
            let (half, link) = (0.5 * (d[last - 1] - d[last]), e[last - 1]);
            let shift = d[last] - link * link / (half + half.hypot(link).copysign(half));
            let (mut x, mut bulge) = (d[first] - shift, e[first]);
            for i in first..last {
                let length = (x * x + bulge * bulge).sqrt();
                let (c, s) = if length > 0.0 { (x / length, bulge / length) } else { (1.0, 0.0) };
                if i > first {
                    e[i - 1] = length;
                }
                let (a, b, link) = (d[i], d[i + 1], e[i]);
                let moved = s * (s * (b - a) + 2.0 * c * link);
                (d[i], d[i + 1], e[i]) = (a + moved, b - moved, c * s * (b - a) + (c * c - s * s) * link);
                (row[i], row[i + 1]) = (c * row[i] + s * row[i + 1], c * row[i + 1] - s * row[i]);
                if i + 1 < last {
                    (x, bulge, e[i + 1]) = (e[i], s * e[i + 1], c * e[i + 1]);
                }
            }
        }
        izip!(d, row).map(|(point, entry)| [point, mass * entry * entry]).collect()
    }
}

#[test]
fn the_rule_of_legendre_integrates_powers() {
    let beside = (1..=12).map(|k| f64::from(k) / f64::from(4 * k * k - 1).sqrt()).collect();
    let rule = Tridiagonal { diagonal: vec![0.0; 12], beside, mass: 2.0 }.measure();
    for power in (0..24).step_by(2) {
        let integral: f64 = rule.iter().map(|[point, mass]| mass * point.powi(power)).sum();
        assert!((integral - 2.0 / f64::from(power + 1)).abs() < 1e-13);
    }
}
