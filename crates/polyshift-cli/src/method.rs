//! From `--method` and its companions to a solver or a strategy.

use clap::ValueEnum;
use polyshift::approx::{Approximator, ComplexTarget, Target};
use polyshift::precond::Preconditioner;
use polyshift::prelude::*;
use polyshift::solve::{Plan, Problem, SolveError, Solver};

use crate::args::{Method, Precision, Precondition, Shape, Solve};
use crate::failure::{Failure, Result};
use crate::summary::tell;

/// Without `--degree`, g is the least whose error is below the first of these that the limits on degree allow.
const DEFAULT_ERRORS: [f64; 2] = [0.25, 0.9];

impl Method {
    pub(crate) fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }

    /// Refuses a flag that could be taken to have shaped the method's polynomial, and warns of one that plainly cannot.
    pub(crate) fn check(self, shape: &Shape) -> Result<()> {
        let (name, weighted) = (self.name(), shape.alpha.or(shape.beta).is_some());
        match self {
            Self::Ogda | Self::Arma | Self::Minres | Self::Bicgstab | Self::Gmres | Self::Direct
                if weighted || shape.degree.is_some() =>
            {
                tell(
                    "warning",
                    format!("--method {name} has no polynomial, so it ignores --degree, --alpha and --beta"),
                );
                Ok(())
            }
            _ if weighted && self != Self::Jpa => {
                Err(Failure::usage(format!("--alpha and --beta belong to --method jpa, and the method is {name}")))
            }
            Self::Auto if shape.degree.is_some() => {
                Err(Failure::usage("--method auto chooses its own degree; drop --degree, or add --method cipa"))
            }
            _ => Ok(()),
        }
    }

    fn of_degree<const D: usize>(self, jacobi: Jacobi, degree: usize) -> Approximator<D> {
        match self {
            Self::Cpa => ChebyshevSeries::new().degree(degree),
            Self::Jpa => jacobi.degree(degree),
            Self::Minimax => Minimax::new().degree(degree),
            _ => Interpolation::first_kind().degree(degree),
        }
    }

    /// As [`approximator`](Self::approximator), on directed shifts. If no degree will do, planning with the least says why.
    fn complex_approximator<const D: usize>(
        self,
        shape: &Shape,
        target: &ComplexTarget<D>,
    ) -> std::result::Result<Approximator<D>, SolveError> {
        let jacobi = shape.jacobi()?;
        let least = |error| self.of_degree(jacobi, 0).least_complex_degree_below(target, error);
        let found = || target.inverse_norm().and_then(|_| DEFAULT_ERRORS.into_iter().chain([1.0]).find_map(least));
        Ok(self.of_degree(jacobi, shape.degree.or_else(found).unwrap_or(0)))
    }

    /// The strategy with the degree that was given, or else with the default for this target.
    pub(crate) fn approximator<const D: usize>(
        self,
        shape: &Shape,
        target: &Target<'_, D>,
    ) -> std::result::Result<Approximator<D>, SolveError> {
        let jacobi = shape.jacobi()?;
        let of_degree = |degree| self.of_degree(jacobi, degree);
        let least = || DEFAULT_ERRORS.into_iter().find_map(|error| of_degree(0).least_degree_below(target, error));
        if let Some(degree) = shape.degree.or_else(least) {
            return Ok(of_degree(degree));
        }
        // The strategy may have a reason of its own, such as a root of h.
        of_degree(0).approximate(target)?;
        Err(SolveError::Refused(format!(
            "no degree within the limits brings |1 - g h| below {} with --method {}; give --degree, or solve with \
             --method auto",
            DEFAULT_ERRORS[1],
            self.name()
        )))
    }
}

impl Shape {
    fn jacobi(&self) -> std::result::Result<Jacobi, SolveError> {
        Ok(Jacobi::new(self.alpha.unwrap_or(0.5), self.beta.unwrap_or(0.5))?)
    }
}

impl Solve {
    pub(crate) fn check_preconditioner(&self) -> Result<()> {
        match (self.precondition, self.method) {
            (None | Some(Precondition::None), _)
            | (_, Method::Auto | Method::Cg | Method::Chebyshev | Method::Bicgstab | Method::Gmres) => Ok(()),
            (_, method) => Err(Failure::usage(format!(
                "--precondition goes with --method auto, cg, chebyshev, bicgstab or gmres, and the method is {}",
                method.name()
            ))),
        }
    }
}

/// The solver that the flags describe.
pub(crate) struct Flagged<'a> {
    pub(crate) args: &'a Solve,
    /// Real values at each vertex: a complex channel counts twice.
    pub(crate) channels: usize,
}

impl<const D: usize> Solver<D> for Flagged<'_> {
    fn plan(&self, problem: &Problem<'_, D>) -> std::result::Result<Plan<D>, SolveError> {
        let Solve { method, shape, precision, precondition, .. } = self.args;
        let g = || match problem.complex_reciprocal() {
            Some(target) => method.complex_approximator(shape, target),
            None => method.approximator(shape, &problem.reciprocal()?),
        };
        let mut planner = Planner::new().channels(self.channels);
        let forced = |g: Box<dyn Preconditioner<D>>| match method {
            Method::Chebyshev => ChebyshevAcceleration::new().with(g).plan(problem),
            Method::Gmres => Gmres::new().with(g).plan(problem),
            Method::Bicgstab => BiCgStab::new().with(g).plan(problem),
            Method::Auto if problem.complex_reciprocal().is_some() => BiCgStab::new().with(g).plan(problem),
            _ => ConjugateGradients::new().with(g).plan(problem),
        };
        match precondition {
            Some(Precondition::Diagonal) => return forced(Box::new(Diagonal)),
            Some(Precondition::GaussSeidel) => return forced(Box::new(GaussSeidel::new())),
            Some(Precondition::SpanningForest) => return forced(Box::new(SpanningForest::new())),
            Some(Precondition::Transform) => return forced(Box::new(Transform::new())),
            Some(Precondition::Multilevel) => return forced(Box::new(Multilevel::new())),
            Some(Precondition::None) => planner = planner.polynomials_only(),
            None => {}
        }
        match method {
            Method::Auto if *precision == Precision::F64 => planner.full_precision().plan(problem),
            Method::Auto => planner.plan(problem),
            Method::Cipa | Method::Cpa | Method::Jpa | Method::Minimax => QuasiNewton::new(g()?).plan(problem),
            Method::Ogda => GradientDescent::new().plan(problem),
            Method::Arma => Arma::new().plan(problem),
            Method::Chebyshev if shape.degree.is_some() => ChebyshevAcceleration::preconditioned(g()?).plan(problem),
            Method::Chebyshev => ChebyshevAcceleration::new().plan(problem),
            Method::Cg if shape.degree.is_some() => ConjugateGradients::preconditioned(g()?).plan(problem),
            Method::Cg => ConjugateGradients::new().plan(problem),
            Method::Minres => Minres::new().plan(problem),
            Method::Bicgstab => BiCgStab::new().plan(problem),
            Method::Gmres => Gmres::new().plan(problem),
            Method::Direct => Direct::new().plan(problem),
        }
    }

    fn serves_directed(&self) -> bool {
        true
    }
}
