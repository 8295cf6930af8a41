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
        let n = self.a.len();
        let nodes = eigenvalues(self.a.clone(), &self.b[1..])
            .ok_or_else(|| ApproxError::invalid("the Gauss–Jacobi nodes cannot be computed: use smaller α and β"))?;
        let mut squares = vec![0.0; n];
        self.sweep(&nodes, &vec![1.0; n], n - 1, |_, values| {
            squares.iter_mut().zip(values).for_each(|(sum, p)| *sum += p * p);
        });
        // For large α or β the sum overflows exactly where the weight underflows.
        let weight = |sum: &f64| if sum.is_finite() { sum.recip() } else { 0.0 };
        Ok(Rule { nodes, weights: squares.iter().map(weight).collect() })
    }
}

/// The eigenvalues of a symmetric tridiagonal matrix of norm at most 1, by the implicit QR method
/// with Wilkinson's shift. A dense solver would need n² memory and n³ time.
fn eigenvalues(mut diagonal: Vec<f64>, beside: &[f64]) -> Option<Vec<f64>> {
    const MAX_SWEEPS: usize = 50;
    let mut beside = beside.to_vec();
    for last in (1..diagonal.len()).rev() {
        let mut sweeps = 0..MAX_SWEEPS;
        while beside[last - 1].abs() > f64::EPSILON / 16.0 {
            sweeps.next()?;
            let (half_gap, coupling) = ((diagonal[last - 1] - diagonal[last]) / 2.0, beside[last - 1]);
            let shift = diagonal[last] - coupling * coupling / (half_gap + half_gap.hypot(coupling).copysign(half_gap));
            let (mut x, mut bulge) = (diagonal[0] - shift, beside[0]);
            for k in 0..last {
                let length = (x * x + bulge * bulge).sqrt();
                let (c, s) = if length > 0.0 { (x / length, bulge / length) } else { (1.0, 0.0) };
                if k > 0 {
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
