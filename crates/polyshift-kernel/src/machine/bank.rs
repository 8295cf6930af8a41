//! Several Chebyshev forms applied through one recurrence: forwards from one input, or backwards to one output.

use polyshift_poly::{Chebyshev, Interval};
use smallvec::SmallVec;

use super::nested::{nonzero_terms, unit_variable};
use super::{Engine, Sum, Vector};
use crate::MachineError;

/// One coefficient of one form: its multi-index, its value, and the place of the form.
type Term<const D: usize> = ([usize; D], f64, usize);

/// Terms that are added to an output in one pass over it.
const BATCH: usize = 6;

/// The cube of the forms, and the vector that goes with each.
#[derive(Clone, Copy)]
struct Bank<'a, const D: usize> {
    cube: [Interval; D],
    vectors: &'a [Vector],
}

impl<'a, const D: usize> Bank<'a, D> {
    /// With all terms in order of their indices; `None` if there are no forms.
    fn new(
        vectors: &'a [Vector],
        forms: &[&Chebyshev<D>],
        other: Vector,
    ) -> Result<Option<(Self, Vec<Term<D>>)>, MachineError> {
        if vectors.len() != forms.len()
            || vectors.contains(&other)
            || forms.iter().any(|form| form.cube() != forms[0].cube())
        {
            return Err(MachineError::Misuse("a bank needs forms on one cube, and a separate vector for each"));
        }
        let own = |(place, form): (usize, &&Chebyshev<D>)| {
            Vec::from_iter(nonzero_terms(form).map(|(index, c)| (index, c, place)))
        };
        let mut terms: Vec<_> = forms.iter().enumerate().flat_map(own).collect();
        terms.sort_by_key(|term| term.0);
        Ok(forms.first().map(|form| (Self { cube: form.cube().axes(), vectors }, terms)))
    }

    /// The weights of the shifts and of the identity in factor·U, where U is the unit variable of an axis.
    fn unit(&self, axis: usize, factor: f64) -> ([f64; D], f64) {
        let (gain, offset) = unit_variable(self.cube[axis]);
        (std::array::from_fn(|k| if k == axis { factor * gain } else { 0.0 }), factor * offset)
    }
}

/// Whether no term has a variable from `axis` on.
fn are_constant<const D: usize>(terms: &[Term<D>], axis: usize) -> bool {
    terms.iter().all(|term| term.0[axis..].iter().all(|&degree| degree == 0))
}

impl Engine<'_> {
    /// outᵢ ← gᵢ(S)·x for forms on one cube. Each Tₙ(S)x is computed once and serves them all.
    pub fn bank<const D: usize>(
        &mut self,
        outs: &[Vector],
        forms: &[&Chebyshev<D>],
        x: Vector,
    ) -> Result<(), MachineError> {
        let Some((bank, terms)) = Bank::new(outs, forms, x)? else { return Ok(()) };
        outs.iter().try_for_each(|&out| self.set(out, Sum::zero()))?;
        self.spread(bank, &terms, 0, x)
    }

    /// out ← Σ gᵢ(S)·xᵢ for forms on one cube, by Clenshaw's recurrence with vectors for coefficients.
    pub fn bank_sum<const D: usize>(
        &mut self,
        out: Vector,
        forms: &[&Chebyshev<D>],
        inputs: &[Vector],
    ) -> Result<(), MachineError> {
        match Bank::new(inputs, forms, out)? {
            Some((bank, terms)) => self.gather(bank, &terms, 0, out, Sum::zero()),
            None => self.set(out, Sum::zero()),
        }
    }

    /// Adds the terms, which agree before `axis`, given the product `x` of their basis functions so far.
    fn spread<const D: usize>(
        &mut self,
        bank: Bank<'_, D>,
        terms: &[Term<D>],
        axis: usize,
        x: Vector,
    ) -> Result<(), MachineError> {
        let (is_last, precision) = (are_constant(terms, axis + 1), self.precision(x)?);
        let homes = (0..if is_last { BATCH } else { 2 }).map(|_| self.acquire(precision));
        let homes = homes.collect::<Result<SmallVec<[Vector; BATCH]>, _>>()?;
        let mut pending = vec![Sum::zero(); if is_last { bank.vectors.len() } else { 0 }];
        let (mut degree, mut current, mut previous) = (0, x, Sum::zero());
        for group in terms.chunk_by(|a, b| a.0[axis] == b.0[axis]) {
            while degree < group[0].0[axis] {
                if degree > 0 && degree % BATCH == 0 {
                    self.flush(bank.vectors, &mut pending)?;
                }
                // T₁ = U·T₀, and Tₙ₊₁ = 2U·Tₙ − Tₙ₋₁.
                let (weights, offset) = bank.unit(axis, if degree == 0 { 1.0 } else { 2.0 });
                let home = homes[degree % homes.len()];
                self.shift(home, &weights, current, offset * current - previous)?;
                (degree, previous, current) = (degree + 1, current.into(), home);
            }
            if is_last {
                group.iter().for_each(|&(_, coefficient, place)| pending[place].terms.push((coefficient, current)));
            } else {
                self.spread(bank, group, axis + 1, current)?;
            }
        }
        self.flush(bank.vectors, &mut pending)?;
        homes.into_iter().try_for_each(|home| self.release(home))
    }

    fn flush(&mut self, outs: &[Vector], pending: &mut [Sum]) -> Result<(), MachineError> {
        outs.iter().zip(pending).try_for_each(|(&out, sum)| self.set(out, std::mem::take(sum) + out))
    }

    /// out ← sum, plus the terms without their basis functions before `axis`, in which they agree.
    fn gather<const D: usize>(
        &mut self,
        bank: Bank<'_, D>,
        mut terms: &[Term<D>],
        axis: usize,
        out: Vector,
        mut sum: Sum,
    ) -> Result<(), MachineError> {
        if are_constant(terms, axis) {
            return self.set(out, terms.iter().fold(sum, |sum, &(_, c, place)| sum + c * bank.vectors[place]));
        }
        let precision = self.precision(out)?;
        let homes = [self.acquire(precision)?, self.acquire(precision)?];
        // bⱼ = pⱼ + 2U·bⱼ₊₁ − bⱼ₊₂ overwrites bⱼ₊₂, with U for 2U at j = 0.
        for j in (0..=terms[terms.len() - 1].0[axis]).rev() {
            let (home, next, group);
            (home, next) = (homes[j % 2], homes[(j + 1) % 2]);
            (terms, group) = terms.split_at(terms.partition_point(|term| term.0[axis] < j));
            self.gather(
                bank,
                group,
                axis + 1,
                home,
                if j == 0 { std::mem::take(&mut sum) } else { Sum::zero() } - home,
            )?;
            let (weights, offset) = bank.unit(axis, if j == 0 { 1.0 } else { 2.0 });
            self.shift(if j == 0 { out } else { home }, &weights, next, home + offset * next)?;
        }
        homes.into_iter().try_for_each(|home| self.release(home))
    }
}
