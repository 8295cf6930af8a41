use super::Real;
use super::cache::read_ahead;
use super::simd::{add_scaled, window};

/// The operands of one fused pass: out ← (Σₖ wₖSₖ + own)·source + keep·out + Σ extra.
#[derive(Clone, Copy)]
pub(crate) struct Pass<'a, I> {
    pub(crate) weights: &'a [f64],
    /// The position in the whole vector at which `source` and `extra` start. It wraps if they start in the margin.
    pub(crate) first: usize,
    pub(crate) source: &'a [I],
    pub(crate) own: f64,
    pub(crate) keep: Option<I>,
    pub(crate) extra: [Option<(I, &'a [I])>; 2],
}

impl<I: Real> Pass<'_, I> {
    /// Adds the terms that involve no shift to `sum`, and writes it. `at` is an index into the operands.
    #[inline(always)]
    pub(super) fn finish<const N: usize, O: Real>(&self, mut sum: [I; N], at: usize, out: &mut [O; N]) {
        if let Some((coefficient, vector)) = self.extra[0] {
            add_scaled(&mut sum, coefficient, read_ahead(window(vector, at)));
        }
        if let Some((coefficient, vector)) = self.extra[1] {
            add_scaled(&mut sum, coefficient, read_ahead(window(vector, at)));
        }
        read_ahead(out);
        if let Some(keep) = self.keep {
            for lane in 0..N {
                sum[lane] += keep * I::nearest(out[lane].widen());
            }
        }
        for lane in 0..N {
            out[lane] = O::nearest(sum[lane].widen());
        }
    }
}
