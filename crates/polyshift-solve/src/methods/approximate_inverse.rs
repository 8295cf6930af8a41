//! G ≈ H⁻¹, as something to apply.

use polyshift_poly::{Chebyshev, Interval};
use polyshift_shift::machine::{Engine, MachineError, Recurrence, Sum, Vector};

pub(crate) struct ApproximateInverse {
    /// The size of G. It is kept apart so that G/size stays within the range of `f32`.
    size: f64,
    form: Form,
}

enum Form {
    Polynomial(Recurrence),
    /// Chebyshev's semi-iteration for (offset + H)z = r, from zero.
    InFilter {
        offset: f64,
        spread: f64,
        steps: usize,
    },
}

/// b = (max − min)/|max + min|, rounded upwards: the contraction of the best constant on an interval.
pub(crate) fn spread(range: Interval) -> f64 {
    range.radius() / range.center().abs() * (1.0 + 4.0 * f64::EPSILON)
}

/// 1/Tₖ(1/b), rounded upwards: what is left of the residual after k steps of the semi-iteration.
pub(crate) fn chebyshev_error(b: f64, steps: usize) -> f64 {
    let power = crate::certificate::Rate::accelerated(b).contraction.powf(steps as f64);
    2.0 * power / (1.0 + power * power) * (1.0 + 1e-12)
}

/// The fewest steps of the semi-iteration that leave no more than `error`.
pub(crate) fn fewest_steps(b: f64, error: f64) -> Option<usize> {
    let enough = crate::certificate::Rate::accelerated(b).iterations(error)?;
    Some(enough - usize::from(enough > 1 && chebyshev_error(b, enough - 1) <= error))
}

/// The weight ωₖ₊₁ of the semi-iteration, from ωₖ and k ≥ 1.
pub(super) fn next_weight(b: f64, k: usize, weight: f64) -> f64 {
    (1.0 - b * b * if k == 1 { 0.5 } else { 0.25 * weight }).recip()
}

impl ApproximateInverse {
    pub(crate) fn polynomial<const D: usize>(g: &Chebyshev<D>) -> Self {
        let largest = g.coefficients().iter().fold(f64::MIN_POSITIVE, |largest, c| c.abs().max(largest));
        // A power of two scales the coefficients exactly.
        let size = largest.log2().ceil().exp2();
        Self { size, form: Form::Polynomial((&g.scaled(size.recip())).into()) }
    }

    /// For offset + H, with the eigenvalues of the sum between `lower` and `upper`.
    pub(crate) fn in_filter(offset: f64, lower: f64, upper: f64, steps: usize) -> Self {
        let center = 0.5 * lower + 0.5 * upper;
        Self::around(offset, center, (upper - center) / center.abs(), steps)
    }

    pub(crate) fn around(offset: f64, center: f64, spread: f64, steps: usize) -> Self {
        Self { size: center.recip(), form: Form::InFilter { offset, spread, steps } }
    }

    /// out ← G·r + sum, in the precision of `r`. `out` is not `r`, and if their precisions differ, `r` is used up.
    pub(crate) fn apply(
        &self,
        engine: &mut Engine<'_>,
        h: &Recurrence,
        out: Vector,
        r: Vector,
        sum: Sum,
    ) -> Result<(), MachineError> {
        let (offset, b, steps) = match self.form {
            Form::Polynomial(ref g) => return self.apply_polynomial(engine, g, out, r, sum),
            Form::InFilter { offset, spread, steps } => (offset, spread, steps),
        };
        // With θ the centre of the range: z₁ = r, and zₖ₊₁ = zₖ₋₁ + ω(r − Hzₖ/θ + zₖ − zₖ₋₁) tends to θH⁻¹r.
        let precision = engine.precision(r)?;
        let homes = [engine.acquire(precision)?, engine.acquire(precision)?];
        let (mut current, mut previous, mut weight) = (r, Sum::zero(), 1.0);
        for k in 1..steps {
            weight = next_weight(b, k, weight);
            let rest = weight * (r + (1.0 - offset * self.size) * current) + (1.0 - weight) * previous;
            engine.filter(homes[k % 2], -weight * self.size, h, current, rest)?;
            (previous, current) = (current.into(), homes[k % 2]);
        }
        engine.set(out, self.size * current + sum)?;
        homes.into_iter().try_for_each(|home| engine.release(home))
    }

    fn apply_polynomial(
        &self,
        engine: &mut Engine<'_>,
        g: &Recurrence,
        out: Vector,
        r: Vector,
        sum: Sum,
    ) -> Result<(), MachineError> {
        let precision = engine.precision(r)?;
        if precision == engine.precision(out)? {
            return engine.filter(out, self.size, g, r, sum);
        }
        engine.filter(r, 1.0, g, r, Sum::zero())?;
        engine.set(out, self.size * r + sum)
    }
}
