//! Several Chebyshev forms applied through one forward recurrence.

use polyshift_poly::{Chebyshev, Interval};

use super::nested::{nonzero_terms, unit_variable};
use super::{Engine, Sum, Vector};
use crate::MachineError;

/// One coefficient of one form: its multi-index, its value, and the output it adds to.
type Term<const D: usize> = ([usize; D], f64, Vector);

impl Engine<'_> {
    /// outᵢ ← gᵢ(S)·x for forms on one cube. Each Tₙ(S)x is computed once and serves them all.
    pub fn bank<const D: usize>(
        &mut self,
        outs: &[Vector],
        forms: &[&Chebyshev<D>],
        x: Vector,
    ) -> Result<(), MachineError> {
        if outs.len() != forms.len() || outs.contains(&x) || forms.iter().any(|form| form.cube() != forms[0].cube()) {
            return Err(MachineError::Misuse("a bank needs forms on one cube, and a separate output for each"));
        }
        let mut terms = Vec::new();
        for (form, &out) in forms.iter().zip(outs) {
            self.set(out, Sum::zero())?;
            terms.extend(nonzero_terms(form).map(|(index, coefficient)| (index, coefficient, out)));
        }
        terms.sort_by_key(|term| term.0);
        forms.first().map_or(Ok(()), |form| self.spread(&terms, &form.cube().axes(), 0, x))
    }

    /// Adds the terms, which agree before `axis`, given the product `x` of their basis functions so far.
    fn spread<const D: usize>(
        &mut self,
        terms: &[Term<D>],
        cube: &[Interval; D],
        axis: usize,
        x: Vector,
    ) -> Result<(), MachineError> {
        if axis == D {
            return terms.iter().try_for_each(|&(_, coefficient, out)| self.set(out, out + coefficient * x));
        }
        let precision = self.precision(x)?;
        let homes = [self.acquire(precision)?, self.acquire(precision)?];
        let (gain, offset) = unit_variable(cube[axis]);
        let (mut degree, mut current, mut previous) = (0, x, Sum::zero());
        for group in terms.chunk_by(|a, b| a.0[axis] == b.0[axis]) {
            while degree < group[0].0[axis] {
                // T₁ = U·T₀, and Tₙ₊₁ = 2U·Tₙ − Tₙ₋₁.
                let factor = if degree == 0 { 1.0 } else { 2.0 };
                let weights: [f64; D] = std::array::from_fn(|k| if k == axis { factor * gain } else { 0.0 });
                let home = homes[degree % 2];
                self.shift(home, &weights, current, factor * offset * current - previous)?;
                (degree, previous, current) = (degree + 1, current.into(), home);
            }
            self.spread(group, cube, axis + 1, current)?;
        }
        homes.into_iter().try_for_each(|home| self.release(home))
    }
}
