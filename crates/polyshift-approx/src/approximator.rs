//! A strategy together with a choice of degree.

use std::fmt;
use std::sync::Arc;

use polyshift_poly::Chebyshev;

use crate::least_degree::Search;
use crate::{ApproxError, ComplexTarget, Degree, Expansion, Strategy, Target};

/// A [`Strategy`] with its degree or tolerance chosen, ready for any target. Cloning is cheap.
#[derive(Clone)]
pub struct Approximator<const D: usize> {
    strategy: Arc<dyn Strategy<D>>,
    choice: Choice<D>,
}

/// What a solver takes its polynomial from: a strategy whose degree has been chosen.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a strategy with a degree",
    label = "add `.degree(2)`, or `.tolerance(0.1)` for the least degree that meets it",
    note = "the degrees must be as many as the filter's variables"
)]
pub trait IntoApproximator<const D: usize> {
    /// The strategy with its degree.
    fn into_approximator(self) -> Approximator<D>;
}

impl<const D: usize> IntoApproximator<D> for Approximator<D> {
    fn into_approximator(self) -> Self {
        self
    }
}

impl<const D: usize> IntoApproximator<D> for &Approximator<D> {
    fn into_approximator(self) -> Approximator<D> {
        self.clone()
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Choice<const D: usize> {
    Fixed(Degree<D>),
    Tolerance(f64),
}

impl<const D: usize> Approximator<D> {
    pub(crate) fn new(strategy: impl Strategy<D> + 'static, choice: Choice<D>) -> Self {
        Self { strategy: Arc::new(strategy), choice }
    }

    /// The strategy's name and the degree or tolerance, such as `CIPA, degree 2`.
    pub fn name(&self) -> String {
        let strategy = self.strategy.name();
        match self.choice {
            Choice::Fixed(degree) => format!("{strategy}, {degree}"),
            Choice::Tolerance(tolerance) => format!("{strategy}, least degree for {tolerance:e}"),
        }
    }

    /// The approximation of a target.
    ///
    /// # Errors
    /// If the strategy fails or answers on another cube, or the tolerance is not a positive number
    /// or cannot be met.
    pub fn approximate(&self, target: &Target<'_, D>) -> Result<Chebyshev<D>, ApproxError> {
        match self.choice {
            Choice::Fixed(degree) => {
                degree.on(target.cube())?;
                let g = self.strategy.approximate(target, degree)?;
                target.region().check(&g)?;
                Ok(g)
            }
            Choice::Tolerance(tolerance) if tolerance > 0.0 => {
                Search::new(&*self.strategy, target, tolerance).per_axis()
            }
            Choice::Tolerance(tolerance) => Err(ApproxError::invalid(format!(
                "the tolerance is {tolerance}, but must be a positive number such as 1e-8"
            ))),
        }
    }

    /// The approximation of 1/h on the region of directed shifts. For a tolerance, the degree is the same in each
    /// variable.
    ///
    /// # Errors
    /// If the strategy fails or serves only intervals, or no degree meets the tolerance.
    pub fn approximate_complex(&self, target: &ComplexTarget<D>) -> Result<Expansion<D>, ApproxError> {
        let degree = match self.choice {
            Choice::Fixed(degree) => degree,
            Choice::Tolerance(tolerance) => {
                self.strategy.approximate_complex(target, Degree::Total(0))?;
                let Some(degree) = self.least_complex_degree_below(target, tolerance.next_up()) else {
                    target.check_invertible()?;
                    let reason = format!(
                        "no degree within the limits reaches the tolerance {tolerance:e}: ask for less accuracy, or iterate"
                    );
                    return Err(ApproxError::invalid(reason));
                };
                Degree::PerAxis([degree; D])
            }
        };
        self.strategy.approximate_complex(target, degree)
    }

    /// As [`least_degree_below`](Self::least_degree_below), for the contraction on a complex region.
    #[doc(hidden)]
    pub fn least_complex_degree_below(&self, target: &ComplexTarget<D>, bound: f64) -> Option<usize> {
        let works = |m: usize| {
            let degree = if let Choice::Fixed(Degree::Total(_)) = self.choice {
                Degree::Total(m)
            } else {
                Degree::PerAxis([m; D])
            };
            Some(target.defect(&self.strategy.approximate_complex(target, degree).ok()?).ok()?.contraction() < bound)
        };
        let (mut least, mut enough) = (0, 0);
        while !works(enough)? {
            (least, enough) = (enough + 1, Some(enough + 1 + enough / 2).filter(|&next| next <= 1 << 14)?);
        }
        while least < enough {
            let middle = least.midpoint(enough);
            if works(middle)? { enough = middle } else { least = middle + 1 }
        }
        Some(enough)
    }

    /// The least degree, the same in each variable, at which this strategy's
    /// [error](Target::error) is below `bound`: what to suggest when a degree is refused.
    ///
    /// Low degrees are tried one by one and higher ones by bisection. `None` means that none was
    /// found up to degree 4096 or 65 536 coefficients, or that the strategy failed.
    pub fn least_degree_below(&self, target: &Target<'_, D>, bound: f64) -> Option<usize> {
        if bound.is_nan() || bound <= 0.0 {
            return None;
        }
        let space = match self.choice {
            Choice::Fixed(Degree::Total(_)) => Degree::Total,
            _ => |m| Degree::PerAxis([m; D]),
        };
        Search::new(&*self.strategy, target, bound.next_down()).uniform(space)
    }
}

impl<const D: usize> fmt::Debug for Approximator<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Approximator").field(&self.name()).finish()
    }
}
