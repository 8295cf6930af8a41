//! Sums of monomials.

use std::array;
use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::Coefficient;

/// `(powers, coefficient)` pairs, merged, non-zero, and by ascending total degree.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Terms<const D: usize, T>(pub(crate) Vec<([usize; D], T)>);

impl<const D: usize, T: Coefficient> Terms<D, T> {
    pub(crate) fn new(terms: impl IntoIterator<Item = ([usize; D], T)>) -> Self {
        let mut merged = BTreeMap::new();
        for (powers, coefficient) in terms {
            let sum = merged.entry(powers).or_insert(T::NOUGHT);
            *sum = *sum + coefficient;
        }
        let mut terms: Vec<_> = merged.into_iter().filter(|&(_, c)| c != T::NOUGHT).collect();
        terms.sort_by_key(|&(powers, _)| (total(powers), Reverse(powers)));
        Self(terms)
    }

    pub(crate) fn constant(value: T) -> Self {
        Self::new([([0; D], value)])
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = ([usize; D], T)> + Clone + '_ {
        self.0.iter().copied()
    }

    pub(crate) fn degrees(&self) -> [usize; D] {
        array::from_fn(|k| self.iter().map(|(powers, _)| powers[k]).max().unwrap_or(0))
    }

    pub(crate) fn total_degree(&self) -> usize {
        self.0.last().map_or(0, |&(powers, _)| total(powers))
    }

    pub(crate) fn evaluate(&self, point: [T; D]) -> T {
        self.iter().fold(T::NOUGHT, |sum, (powers, coefficient)| {
            let factors = point.iter().zip(powers);
            sum + factors.fold(coefficient, |term, (&t, n)| times_power(term, t, n))
        })
    }

    pub(crate) fn map<U: Coefficient>(&self, change: impl Fn(T) -> U) -> Terms<D, U> {
        Terms(self.iter().map(|(powers, c)| (powers, change(c))).filter(|&(_, c)| c != U::NOUGHT).collect())
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        Self::new(self.iter().flat_map(|(left, a)| {
            other.iter().map(move |(right, b)| (array::from_fn(|k| left[k].saturating_add(right[k])), a * b))
        }))
    }

    pub(crate) fn raised(&self, exponent: usize) -> Self {
        power(self.clone(), exponent, Self::constant(T::UNIT), Self::times)
    }
}

pub(crate) fn total<const D: usize>(powers: [usize; D]) -> usize {
    powers.into_iter().fold(0, usize::saturating_add)
}

/// The larger of a coefficient's two parts, in magnitude.
pub(crate) fn size<T: Coefficient>(coefficient: T) -> f64 {
    let c = coefficient.to_c64();
    c.re.abs().max(c.im.abs())
}

/// Whether a computed product has neither overflowed nor lost digits to underflow.
pub(crate) fn is_in_range<T: Coefficient>(product: T) -> bool {
    product.to_c64().is_finite() && size(product) >= T::LEAST_NORMAL
}

/// c·tⁿ, also where tⁿ alone is out of range.
pub(crate) fn times_power<T: Coefficient>(c: T, t: T, n: usize) -> T {
    let whole = power(t, n, T::UNIT, |&a, &b| a * b);
    if n < 2 || is_in_range(whole) {
        return c * whole;
    }
    let part = power(t, n / 2, T::UNIT, |&a, &b| a * b);
    if n % 2 == 1 { c * part * part * t } else { c * part * part }
}

/// Exponentiation by repeated squaring.
pub(crate) fn power<V>(mut base: V, mut exponent: usize, mut result: V, mut multiply: impl FnMut(&V, &V) -> V) -> V {
    while exponent > 0 {
        if exponent % 2 == 1 {
            result = multiply(&result, &base);
        }
        exponent /= 2;
        if exponent > 0 {
            base = multiply(&base, &base);
        }
    }
    result
}
