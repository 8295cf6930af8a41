use itertools::Itertools;
use num_complex::Complex64;
use polyshift_approx::Region;
use polyshift_poly::{Chebyshev, Polynomial};
use polyshift_shift::Signal;
use polyshift_shift::Value;
use polyshift_shift::machine::{Engine, Family, Format, Reals};

use super::{Arranged, ComplexFilter, DEFAULT_TOLERANCE, Filter, IntoSymbol, Symbol};
use crate::SolveError;
use crate::problem::{check_covers, region};

/// Makes filters from a family of shifts.
pub trait Filtering<const D: usize>: Family<D> {
    /// The filter h(S₁,…,S_D).
    fn filter(&self, h: impl IntoSymbol<D>) -> Filter<D, Self> {
        Filter { shifts: self.clone(), symbol: h.into_symbol(), tolerance: None, route: None }
    }

    /// A filter with complex coefficients, such as the t − z of a resolvent.
    fn complex_filter(&self, h: Polynomial<D, Complex64>) -> ComplexFilter<D, Self> {
        ComplexFilter(self.filter(&Symbol::complex(h)))
    }

    /// Where the joint spectrum lies, for a strategy to approximate a function on.
    fn region(&self) -> Region<D> {
        region(self.spectrum(), *self.spectrum().cube())
    }

    /// gᵢ(S)·x for several Chebyshev forms on one cube, with the shift applications of a single recurrence.
    fn apply_bank<X: Signal + ?Sized>(&self, forms: &[&Chebyshev<D>], x: &X) -> Result<Vec<X::Owned>, SolveError> {
        check_bank(self, forms)?;
        let values = x.values();
        let format = self.survey(&values, x.rows())?;
        let mut results: Vec<_> = forms.iter().map(|_| Format::try_output(values.len())).try_collect()?;
        self.run(&format, |machine| {
            let mut engine = Engine::new(machine);
            let input = engine.acquire(format.precision())?;
            let outs: Vec<_> = forms.iter().map(|_| engine.acquire(format.precision())).try_collect()?;
            engine.load(input, X::Value::reals(&values))?;
            engine.bank(&outs, forms, input)?;
            outs.into_iter()
                .zip(&mut results)
                .try_for_each(|(out, result)| engine.store(out, X::Value::reals_mut(result)))
        })??;
        Ok(results.into_iter().map(|result| x.with_values(result)).collect())
    }

    /// Σ gᵢ(S)·xᵢ for Chebyshev forms on one cube, each with its own signal, again with a single recurrence.
    fn sum_bank<T: Value>(&self, terms: &[(&Chebyshev<D>, &[T])]) -> Result<Vec<T>, SolveError> {
        let (forms, signals): (Vec<_>, Vec<_>) = terms.iter().copied().unzip();
        check_bank(self, &forms)?;
        let len = signals.first().ok_or(SolveError::EmptySum)?.len();
        let mut magnitudes = Vec::new();
        for signal in &signals {
            if signal.len() != len {
                return Err(SolveError::Shape { what: "band", found: signal.len(), expected: len });
            }
            let format = self.survey(signal, None)?;
            magnitudes.resize(format.channels(), 0.0);
            magnitudes.iter_mut().zip(format.magnitudes()).for_each(|(all, own)| *all = own.max(*all));
        }
        let (format, mut sum) = (Format::new::<T>(magnitudes), Format::try_output(len)?);
        self.run(&format, |machine| {
            let mut engine = Engine::new(machine);
            let out = engine.acquire(format.precision())?;
            let inputs: Vec<_> = signals.iter().map(|_| engine.acquire(format.precision())).try_collect()?;
            inputs.iter().zip(&signals).try_for_each(|(&input, signal)| engine.load(input, T::reals(signal)))?;
            engine.bank_sum(out, &forms, &inputs)?;
            engine.store(out, T::reals_mut(&mut sum))
        })??;
        Ok(sum)
    }
}

fn check_bank<const D: usize>(shifts: &impl Family<D>, forms: &[&Chebyshev<D>]) -> Result<(), SolveError> {
    shifts.spectrum().check_real(crate::plane::CHEBYSHEV_FORM)?;
    forms.iter().try_for_each(|form| check_covers(form.cube(), shifts.spectrum().cube()))?;
    // Only rounding that a form has inherited can be cancellation.
    let mut converted = forms.iter().filter(|form| form.rounding() > 0.0);
    converted.try_for_each(|form| Arranged::of_form(form).check(DEFAULT_TOLERANCE))
}

impl<const D: usize, F: Family<D>> Filtering<D> for F {}
