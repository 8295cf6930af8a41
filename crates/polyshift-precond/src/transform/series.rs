//! The polynomial that inverts one frequency, at the least degree that will do.

/// Beyond this, the axis that is left needs a better method than a polynomial.
const MAX_DEGREE: usize = 200_000;

/// The Chebyshev coefficients of g ≈ 1/h on [−1, 1].
pub(super) struct Series {
    pub(super) coefficients: Vec<f64>,
    /// A bound on |1 − g·h|, rounding apart.
    pub(super) defect: f64,
    /// A bound on |h|.
    size: f64,
}

impl Series {
    /// The first coefficients, as many as keep the defect within `allowed`, or all.
    pub(super) fn enough_for(&self, allowed: f64) -> &[f64] {
        let mut spare = (allowed.min(0.25) - self.defect) / self.size;
        let last = self.coefficients.iter().rposition(|c| {
            spare -= c.abs();
            spare < 0.0
        });
        &self.coefficients[..=last.unwrap_or(0)]
    }

    /// Lanczos's tau method: g·h = 1 in its first coefficients, and the few that are left over bound the defect. The
    /// equations are banded, so each further degree adds one row to a factorization LDLᵀ.
    ///
    /// `None` if h, given by its Chebyshev coefficients, changes sign or all but vanishes.
    pub(super) fn reciprocal(h: &[f64], tolerance: f64) -> Option<Self> {
        let band = h.len() - 1;
        let half = |m: usize| h.get(m).map_or(0.0, |&c| if m == 0 { c } else { 0.5 * c });
        // ⟨Tᵢ, h·Tⱼ⟩, which for i > 0 is coefficient i of the product.
        let entry = |i: usize, j: usize| half(i.abs_diff(j)) + half(i + j);
        // Entry (i, j) of L is at `place(i, j)`, and `solved` is L⁻¹ times the coefficients of 1.
        let place = |i: usize, j: usize| i * band + (i - j - 1);
        let (mut lower, mut pivots, mut solved, mut g) = (Vec::new(), Vec::<f64>::new(), Vec::new(), Vec::new());
        for i in 0..=MAX_DEGREE {
            let first = i.saturating_sub(band);
            lower.resize((i + 1) * band, 0.0);
            let mut own = if i == 0 { 2.0 } else { 0.0 };
            for j in first..=i {
                let known: f64 = (first..j).map(|k| lower[place(i, k)] * pivots[k] * lower[place(j, k)]).sum();
                if j == i {
                    pivots.push(entry(i, i) - known);
                } else {
                    lower[place(i, j)] = (entry(i, j) - known) / pivots[j];
                    own -= lower[place(i, j)] * solved[j];
                }
            }
            if !(pivots[i] / pivots[0]).is_normal() || pivots[i] / pivots[0] < 0.0 {
                return None;
            }
            solved.push(own);
            g.push(0.0);
            let substitute = |g: &mut [f64], down_to: usize| {
                for j in (down_to..=i).rev() {
                    g[j] = solved[j] / pivots[j]
                        - (j + 1..=i.min(j + band)).map(|k| lower[place(k, j)] * g[k]).sum::<f64>();
                }
            };
            substitute(&mut g, first);
            let left_over = |row: usize| (first..=i).map(|j| entry(row, j) * g[j]).sum::<f64>().abs();
            let defect = (i + 1..=i + band).map(left_over).sum();
            if defect <= tolerance {
                substitute(&mut g, 0);
                return Some(Self { coefficients: g, defect, size: h.iter().map(|c| c.abs()).sum() });
            }
        }
        None
    }
}
