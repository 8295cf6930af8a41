//! Functions that a polynomial may serve badly: powers, Matérn kernels, and whatever a formula says.

use itertools::Itertools;
use polyshift_approx::{ApproxError, Target};
use polyshift_poly::{Cube, Expression};
use polyshift_solve::{Filter, Filtering, Ratio, Rational, SolveError};

use crate::error::check;
use crate::{Spectral, TaskError};

/// No polynomial in several shifts is sought if it would have more coefficients than this.
const HOPELESS: f64 = 2e6;
/// A whole power of a ratio is applied factor by factor up to this exponent.
const MAX_FACTORS: f64 = 32.0;

impl<const D: usize> Spectral<D> {
    /// The real power (S₁ + … + S_D)^`exponent`, for shifts with no negative eigenvalue. A negative power of a
    /// Laplacian is that of its pseudo-inverse: it is 0 on the null space.
    pub fn power(&self, exponent: f64) -> Result<Filter<D>, TaskError> {
        check("exponent", exponent, exponent.abs() <= 1000.0, "a number from −1000 to 1000")?;
        let (whole, sum) = (exponent.floor().max(0.0), crate::total::sum_of_variables());
        let factor = self.shifts.filter(sum.pow(whole as u32));
        if whole == exponent {
            return Ok(factor);
        }
        self.check_not_negative()?;
        let has_null_space = polyshift_solve::NullSpace::of(&self.shifts).is_some();
        let root = |t: f64| if t == 0.0 && has_null_space { 0.0 } else { t.powf(exponent - whole) };
        // The root acts last, so that the whole power does not magnify its error.
        Ok(self.scaled([1.0; D], &root)? * factor)
    }

    /// The Matérn kernel (2ν/κ² + S₁ + … + S_D)^(−ν), for a `smoothness` ν and a `length` κ.
    pub fn matern(&self, smoothness: f64, length: f64) -> Result<Filter<D>, TaskError> {
        check("smoothness", smoothness, smoothness > 0.0 && smoothness.is_finite(), "a finite number above 0")?;
        check("length", length, length > 0.0 && length.is_finite(), "a finite number above 0")?;
        self.check_not_negative()?;
        let offset = 2.0 * smoothness / (length * length);
        // Its peak is taken out, so that the tolerance is relative to that.
        Ok(offset.powf(-smoothness) * self.of_sum([1.0; D], &|t| (1.0 + t / offset).powf(-smoothness))?)
    }

    /// The filter of a formula. Polynomials and their quotients are exact, but for the residual of each solve, and other
    /// functions are approximated to the tolerance.
    ///
    /// ```
    /// use polyshift::prelude::*;
    ///
    /// let filter = Spectral::new(Graph::cycle(4)?).formula(&"t^0.5 * exp(-t)".parse()?)?;
    /// let x = filter.apply(&[1.0, -1.0, 1.0, -1.0])?;
    /// assert!((x[0] - 2.0 * (-4.0_f64).exp()).abs() < 1e-8);
    /// # Ok::<(), polyshift::Error>(())
    /// ```
    pub fn formula(&self, f: &Expression<D>) -> Result<Ratio<D>, TaskError> {
        let ratio = self.ratio_of(f)?;
        Ok(self.tolerance.into_iter().fold(ratio, Ratio::tolerance))
    }

    fn ratio_of(&self, f: &Expression<D>) -> Result<Ratio<D>, TaskError> {
        let mut leaves = Vec::new();
        if !is_rational(f, &mut leaves)
            && let Some(weights) = common_sum(&leaves)
        {
            let axis = weights.iter().position(|&weight| weight == 1.0).unwrap_or(0);
            let along = |s: f64| f.evaluate(std::array::from_fn(|k| if k == axis { s } else { 0.0 }));
            let at_zero = Some(along(0.0)).filter(|value| !value.is_nan()).unwrap_or_else(|| limit_at_zero(&along));
            return Ok(self.scaled(weights, &|s| if s == 0.0 { at_zero } else { along(s) })?.into());
        }
        Ok(match f {
            Expression::Polynomial(h) => self.shifts.filter(h).into(),
            Expression::Sum(pair) => self.ratio_of(&pair[0])? + self.ratio_of(&pair[1])?,
            Expression::Product(pair) => self.ratio_of(&pair[0])? * self.ratio_of(&pair[1])?,
            Expression::Quotient(pair) => match &pair[1] {
                Expression::Polynomial(h) => (1.0 / self.shifts.filter(h)) * self.ratio_of(&pair[0])?,
                below if is_rational(below, &mut leaves) => (1.0 / self.ratio_of(below)?) * self.ratio_of(&pair[0])?,
                below => {
                    let one = Expression::Polynomial(polyshift_poly::Polynomial::constant(1.0));
                    let reciprocal = match pair[0].constant() {
                        Some(_) => return Ok(self.function(|t| f.evaluate(t))?.into()),
                        None => Expression::Quotient(Box::new([one, below.clone()])),
                    };
                    self.ratio_of(&reciprocal)? * self.ratio_of(&pair[0])?
                }
            },
            Expression::Power(pair) if is_rational(f, &mut leaves) => {
                let (base, exponent) = (self.ratio_of(&pair[0])?, pair[1].constant().unwrap_or(0.0));
                let factor = if exponent < 0.0 { 1.0 / base } else { base };
                (0..exponent.abs() as usize).fold(self.shifts.filter(1.0).into(), |power: Ratio<D>, _| power * &factor)
            }
            _ => self.function(|t| f.evaluate(t))?.into(),
        })
    }

    /// As [`of_sum`](Self::of_sum), with the tolerance relative to the size of a g that is small everywhere.
    fn scaled(&self, weights: [f64; D], g: &(dyn Fn(f64) -> f64 + Sync)) -> Result<Filter<D>, TaskError> {
        let [axis] = self.span(weights)?.axes();
        let sizes = (0..=64).map(|k| g(axis.at_unit(f64::from(k) / 32.0 - 1.0)).abs()).filter(|size| size.is_finite());
        match sizes.fold(0.0, f64::max) {
            size if size < 1.0 && size.is_normal() => Ok(size * self.of_sum(weights, &|s| g(s) / size)?),
            _ => self.of_sum(weights, g),
        }
    }

    /// g(Σ wₖSₖ), by a polynomial or by resolvents, whichever is predicted to be faster.
    pub(crate) fn of_sum(&self, weights: [f64; D], g: &(dyn Fn(f64) -> f64 + Sync)) -> Result<Filter<D>, TaskError> {
        self.of_function(weights, g, &|t| g(t.iter().zip(weights).map(|(t, weight)| t * weight).sum()))
    }

    /// The same, where `f` is that function of all the variables.
    pub(crate) fn of_function(
        &self,
        weights: [f64; D],
        g: &(dyn Fn(f64) -> f64 + Sync),
        f: &(dyn Fn([f64; D]) -> f64 + Sync),
    ) -> Result<Filter<D>, TaskError> {
        let (approximator, used) =
            (self.interpolation::<1>(1e-8), weights.iter().filter(|&&weight| weight != 0.0).count());
        let polynomial = || {
            if used > 1 && self.degree.is_none() {
                let degree =
                    approximator.approximate(&Target::function(&|[s]| g(s), self.span(weights)?))?.degrees()[0];
                if (degree as f64).powi(used as i32) > HOPELESS {
                    return Err(ApproxError::invalid("its polynomial would be too long; ask for less accuracy").into());
                }
            }
            self.polynomial(f)
        };
        let rational = Rational::new(&self.shifts).along(weights).tolerance(self.tolerance.unwrap_or(1e-8));
        match polynomial() {
            fixed if self.degree.is_some() => fixed,
            Ok(polynomial) => Ok(rational.accelerate(polynomial, g)),
            Err(error) => rational.function(g).map_err(|own| match own {
                SolveError::Approx(ApproxError::NonFinite { .. }) => own.into(),
                _ => error,
            }),
        }
    }

    /// The bounds on Σ wₖSₖ.
    pub(crate) fn span(&self, weights: [f64; D]) -> Result<Cube<1>, TaskError> {
        self.shifts.spectrum().check_real("a spectral filter")?;
        let ends = self
            .shifts
            .spectrum()
            .cube()
            .axes()
            .into_iter()
            .zip(weights)
            .map(|(axis, w)| [w * axis.lower(), w * axis.upper()]);
        Ok(Cube::new([ends.fold((0.0, 0.0), |(lower, upper), [a, b]| (lower + a.min(b), upper + a.max(b)))])?)
    }

    fn check_not_negative(&self) -> Result<(), TaskError> {
        let lower = self.span([1.0; D])?.axes()[0].lower();
        check("lower bound on the eigenvalues", lower, lower >= 0.0, "0 or more, as it is for a Laplacian").map(drop)
    }
}

/// Whether f takes only sums, products, quotients and small whole powers. Its polynomials are added to `leaves`.
fn is_rational<'a, const D: usize>(f: &'a Expression<D>, leaves: &mut Vec<&'a polyshift_poly::Polynomial<D>>) -> bool {
    let own = match f {
        Expression::Polynomial(h) => {
            leaves.push(h);
            true
        }
        Expression::Sum(_) | Expression::Product(_) | Expression::Quotient(_) => true,
        Expression::Power(pair) => pair[1].constant().is_some_and(|n| n.fract() == 0.0 && n.abs() <= MAX_FACTORS),
        _ => false,
    };
    f.parts().iter().fold(own, |all, part| is_rational(part, leaves) & all)
}

/// The weights w, of which the first that is not 0 is 1, if every polynomial depends on Σ wₖtₖ alone.
fn common_sum<const D: usize>(leaves: &[&polyshift_poly::Polynomial<D>]) -> Option<[f64; D]> {
    let variables = polyshift_poly::variables::<D>();
    let points = [0.7, 1.3].map(|seed: f64| std::array::from_fn(|k| (seed * (k + 1) as f64).sin().abs()));
    let gradients =
        itertools::iproduct!(leaves, points).map(|(h, point)| variables.map(|t| h.derivative(t).evaluate(point)));
    let directions = gradients
        .filter_map(|slopes| slopes.iter().find(|&&slope| slope != 0.0).map(|lead| slopes.map(|slope| slope / lead)));
    let directions = directions.collect_vec();
    let agrees = |other: &[f64; D]| other.iter().zip(directions[0]).all(|(a, b)| (a - b).abs() <= 1e-14 * b.abs());
    directions.first().copied().filter(|_| directions.iter().all(agrees))
}

/// For a formula such as t·log(t) or (1 − exp(−t))/t, which is 0·∞ or 0/0 at 0. NaN if it does not settle.
fn limit_at_zero(f: &dyn Fn(f64) -> f64) -> f64 {
    let extrapolated = |h: f64| (8.0 * f(h) - 6.0 * f(2.0 * h) + f(4.0 * h)) / 3.0;
    let smooth = [1e-3, 1e-4, 1e-5, 1e-6].map(|h| [extrapolated(h), extrapolated(h / 3.0)]);
    let mut pairs = smooth.into_iter().chain([[f(1e-300), f(1e-200)]]);
    pairs.find(|[a, b]| (a - b).abs() <= 1e-10 * a.abs().max(1.0)).map_or(f64::NAN, |pair| pair[0])
}
