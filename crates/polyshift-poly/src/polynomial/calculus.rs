//! Substitution, differentiation, and real and imaginary parts, carried through a formula part by part.

use num_complex::Complex;

use crate::formula::Part;
use crate::terms::{Terms, power};
use crate::{Coefficient, Polynomial, Variable};

impl<const D: usize, T: Coefficient> Polynomial<D, T> {
    /// The polynomial with `inner[k]` in place of variable `k`.
    ///
    /// ```
    /// use polyshift_poly::variables;
    ///
    /// let [x] = variables();
    /// let [s, t] = variables();
    /// assert_eq!((1.0 + x * x).compose([s + t]), 1.0 + (s + t).pow(2));
    /// ```
    pub fn compose<const E: usize>(&self, inner: [Polynomial<E, T>; D]) -> Polynomial<E, T> {
        self.fold(|part: Part<'_, D, T, Polynomial<E, T>>| match part {
            Part::Terms(terms) => {
                let term = |(powers, c): ([usize; D], T)| Polynomial::product(c, inner.iter().zip(powers));
                terms.iter().map(term).sum()
            }
            Part::Sum(parts) => Polynomial::weighted_sum(&parts),
            Part::Product(parts) => Polynomial::product(T::UNIT, parts),
        })
    }

    /// The partial derivative with respect to one variable.
    #[must_use]
    pub fn derivative<U>(&self, variable: Variable<D, U>) -> Self {
        let (axis, number) = (variable.axis(), |n: usize| T::from_c64(Complex::from(n as f64)));
        let value_and_slope = |part: Part<'_, D, T, [Self; 2]>| match part {
            Part::Terms(terms) => {
                let slope = terms.iter().filter(|term| term.0[axis] > 0).map(|(mut powers, c)| {
                    powers[axis] -= 1;
                    (powers, c * number(powers[axis] + 1))
                });
                [Self::of_terms(terms.clone()), Self::from_terms(slope)]
            }
            Part::Sum(parts) => [0, 1].map(|k| {
                Self::weighted_sum(&parts.iter().map(|&(weight, pair)| (weight, &pair[k])).collect::<Vec<_>>())
            }),
            Part::Product(parts) => {
                parts.into_iter().fold([Self::constant(T::UNIT), Self::default()], |[p, dp], ([q, dq], n)| {
                    let (power, slope) = (q.raised(n), Self::product(number(n), [(q, n - 1), (dq, 1)]));
                    [&p * &power, dp * power + p * slope]
                })
            }
        };
        let [_, slope] = self.fold(value_and_slope);
        slope
    }

    fn product<'a>(weight: T, factors: impl IntoIterator<Item = (&'a Self, usize)>) -> Self {
        let product = factors.into_iter().fold(Self::constant(T::UNIT), |all, (base, n)| all.times(&base.raised(n)));
        product.times(&Self::constant(weight))
    }

    fn fold<V>(&self, mut value: impl FnMut(Part<'_, D, T, V>) -> V) -> V {
        match &self.formula {
            Some(formula) => formula.fold(value),
            None => value(Part::Terms(self.expansion())),
        }
    }
}

impl<const D: usize, R: Coefficient> Polynomial<D, Complex<R>>
where
    Complex<R>: Coefficient,
{
    /// The real part, for real values of the variables.
    pub fn re(&self) -> Polynomial<D, R> {
        let [re, _] = self.parts();
        re
    }

    /// The imaginary part, for real values of the variables.
    pub fn im(&self) -> Polynomial<D, R> {
        let [_, im] = self.parts();
        im
    }

    /// The polynomial with conjugated coefficients.
    #[must_use]
    pub fn conj(&self) -> Self {
        self.map(|c| Complex::new(c.re, -c.im))
    }

    fn parts(&self) -> [Polynomial<D, R>; 2] {
        let split = |terms: &Terms<D, Complex<R>>| [terms.map(|c| c.re), terms.map(|c| c.im)].map(Polynomial::of_terms);
        let Some(formula) = self.formula() else { return split(self.expansion()) };
        let one = || [Polynomial::constant(R::UNIT), Polynomial::default()];
        let times = |[a, b]: &[Polynomial<D, R>; 2], [c, d]: &[Polynomial<D, R>; 2]| [a * c - b * d, a * d + b * c];
        formula.fold(|part: Part<'_, D, Complex<R>, [Polynomial<D, R>; 2]>| match part {
            Part::Terms(terms) => split(terms),
            Part::Sum(parts) => {
                let re: Vec<_> = parts.iter().flat_map(|(w, [re, im])| [(w.re, re), (-w.im, im)]).collect();
                let im: Vec<_> = parts.iter().flat_map(|(w, [re, im])| [(w.im, re), (w.re, im)]).collect();
                [re, im].map(|mut parts| {
                    parts.retain(|part| part.0 != R::NOUGHT);
                    Polynomial::weighted_sum(&parts)
                })
            }
            Part::Product(parts) => {
                parts.into_iter().fold(one(), |all, (base, n)| times(&all, &power(base.clone(), n, one(), times)))
            }
        })
    }
}
