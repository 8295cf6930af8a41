//! Orthonormal Jacobi polynomials and their Gauss quadrature, by Golub and Welsch's method.

use crate::ApproxError;

/// The recurrence bₖ₊₁·pₖ₊₁ = (u − aₖ)·pₖ − bₖ·pₖ₋₁ of the polynomials orthonormal in the weight
/// (1 − u)^α (1 + u)^β, scaled to total mass 1 so that p₀ = 1.
pub(super) struct Recurrence {
    a: Vec<f64>,
    b: Vec<f64>,
}

/// Nodes in (−1, 1) and positive weights that add up to 1.
pub(super) struct Rule {
    pub(super) nodes: Vec<f64>,
    pub(super) weights: Vec<f64>,
}

impl Recurrence {
    /// The recurrence up to p of this degree.
    pub(super) fn new(alpha: f64, beta: f64, degree: usize) -> Self {
        let sum = alpha + beta;
        // The first terms have a removable 0/0 at α + β = 0 and at α + β = −1.
        let a = |k: usize| {
            let s = 2.0 * k as f64 + sum;
            (beta - alpha) / (s + 2.0) * if k == 0 { 1.0 } else { sum / s }
        };
        let b = |k: usize| {
            let (n, s) = (k as f64, 2.0 * k as f64 + sum);
            let ratio = if k == 1 { 1.0 } else { (n + sum) / (s - 1.0) };
            if k == 0 { 0.0 } else { 2.0 / s * (n * (n + alpha) * (n + beta) * ratio / (s + 1.0)).sqrt() }
        };
        Self { a: (0..=degree).map(a).collect(), b: (0..=degree).map(b).collect() }
    }

    /// Visits `start`·p₀, …, `start`·p_degree at all the points, one degree at a time.
    pub(super) fn sweep(&self, points: &[f64], start: &[f64], degree: usize, mut visit: impl FnMut(usize, &[f64])) {
        let (mut older, mut newer) = (vec![0.0; points.len()], start.to_vec());
        visit(0, &newer);
        for k in 0..degree {
            let (a, b, next_b) = (self.a[k], self.b[k], self.b[k + 1]);
            for ((older, newer), u) in older.iter_mut().zip(&newer).zip(points) {
                *older = ((u - a) * newer - b * *older) / next_b;
            }
            std::mem::swap(&mut older, &mut newer);
            visit(k + 1, &newer);
        }
    }

    /// The rule with one node for each polynomial: the nodes are the eigenvalues of the recurrence's
    /// tridiagonal matrix, and the weights are 1 / Σ pₖ².
    pub(super) fn gauss_rule(&self) -> Result<Rule, ApproxError> {
        let mut nodes = eigenvalues(self.a.clone(), &self.b[1..])
            .ok_or_else(|| ApproxError::invalid("the Gauss–Jacobi nodes cannot be computed: use smaller α and β"))?;
        // Near the ends a weight is n² times as sensitive as its node, so the last bits matter.
        let (_, steps) = self.weights_and_newton_steps(&nodes);
        for (node, step) in nodes.iter_mut().zip(steps) {
            *node -= step;
        }
        let (weights, _) = self.weights_and_newton_steps(&nodes);
        Ok(Rule { nodes, weights })
    }

    /// Near a root of pₙ, Christoffel and Darboux's identity gives pₙ / pₙ′ = bₙ·pₙ·pₙ₋₁ / Σ pₖ².
    fn weights_and_newton_steps(&self, nodes: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let last = self.a.len() - 1;
        let mut squares = vec![0.0; nodes.len()];
        let mut latest = [squares.clone(), squares.clone()];
        self.sweep(nodes, &vec![1.0; nodes.len()], last, |k, values| {
            squares.iter_mut().zip(values).for_each(|(sum, p)| *sum += p * p);
            if let Some(kept) = latest.get_mut(last - k) {
                kept.copy_from_slice(values);
            }
        });
        let weight_and_step = |j: usize| {
            let (p, before) = (latest[0][j], latest[1][j]);
            let next = (nodes[j] - self.a[last]) * p - self.b[last] * before;
            // For large α or β the sum overflows exactly where the weight underflows.
            if squares[j].is_finite() { (squares[j].recip(), next * p / squares[j]) } else { (0.0, 0.0) }
        };
        (0..nodes.len()).map(weight_and_step).unzip()
    }
}

/// The eigenvalues of a symmetric tridiagonal matrix of norm at most 1, by the implicit QR method
/// with Wilkinson's shift. A dense solver would need n² memory and n³ time.
fn eigenvalues(mut diagonal: Vec<f64>, beside: &[f64]) -> Option<Vec<f64>> {
    const MAX_SWEEPS: usize = 50;
    const NEGLIGIBLE: f64 = f64::EPSILON / 16.0;
    let mut beside = beside.to_vec();
    for last in (1..diagonal.len()).rev() {
        let mut sweeps = 0..MAX_SWEEPS;
        while beside[last - 1].abs() > NEGLIGIBLE {
            sweeps.next()?;
            let (half_gap, coupling) = ((diagonal[last - 1] - diagonal[last]) / 2.0, beside[last - 1]);
            let shift = diagonal[last] - coupling * coupling / (half_gap + half_gap.hypot(coupling).copysign(half_gap));
            // A negligible entry splits the matrix, and would swallow the shift.
            let split = beside[..last].iter().rposition(|b| b.abs() <= NEGLIGIBLE);
            let first = split.map_or(0, |k| k + 1);
            let (mut x, mut bulge) = (diagonal[first] - shift, beside[first]);
            for k in first..last {
                let length = (x * x + bulge * bulge).sqrt();
                let (c, s) = if length > 0.0 { (x / length, bulge / length) } else { (1.0, 0.0) };
                if k > first {
                    beside[k - 1] = length;
                }
                let turn = s * (diagonal[k + 1] - diagonal[k]) + 2.0 * c * beside[k];
                diagonal[k] += s * turn;
                diagonal[k + 1] -= s * turn;
                beside[k] = c * turn - beside[k];
                x = beside[k];
                if k + 1 < last {
                    bulge = s * beside[k + 1];
                    beside[k + 1] *= c;
                }
            }
        }
    }
    diagonal.iter().all(|value| value.is_finite()).then_some(diagonal)
}
