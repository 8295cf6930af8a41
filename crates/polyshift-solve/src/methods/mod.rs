//! The built-in solvers. Each reduces its choices to a [`Recipe`], which is plain data and can be saved.

mod acceleration;
mod approximate_inverse;
mod arma;
mod biconjugate;
mod conjugate_gradients;
mod diagonal_cg;
mod direct;
mod minres;
mod preconditioned;
mod quasi_newton;
mod roots;
mod shorter;
mod smoothing;
mod sweeps;

use polyshift_approx::Approximator;
use polyshift_poly::Chebyshev;
use polyshift_precond::internal::BuiltIn;

pub use acceleration::ChebyshevAcceleration;
pub(crate) use approximate_inverse::{ApproximateInverse, chebyshev_error, fewest_steps, spread};
pub use arma::Arma;
pub use conjugate_gradients::ConjugateGradients;
pub(crate) use direct::{DIRECT, Refinement, analysed, factorization};
pub use direct::{Direct, MAX_FACTOR_ENTRIES};
pub use minres::Minres;
pub use preconditioned::Preconditioned;
pub(crate) use preconditioned::{Iteration, most_suitable};
pub(crate) use quasi_newton::rounding_floor;
pub use quasi_newton::{GradientDescent, QuasiNewton};
pub(crate) use smoothing::Smoothing;

use crate::directed::{Krylov, SavedExpansion, stationary};
use crate::problem::name_root;
use crate::{Plan, Problem, SolveError};

/// A built-in method with its coefficients. Its serialized form is part of the saved plan's format.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Recipe<const D: usize> {
    /// The paper's iteration. `single` applies G in `f32`.
    QuasiNewton {
        g: Approximant<D>,
        single: bool,
    },
    ChebyshevAcceleration {
        g: Chebyshev<D>,
    },
    Arma,
    ConjugateGradients {
        preconditioner: Option<Chebyshev<D>>,
    },
    Minres,
    Direct,
    /// G is prepared again on loading, for the shifts that the plan is loaded onto.
    Preconditioned {
        iteration: Iteration,
        g: BuiltIn,
    },
    Krylov {
        method: Krylov,
        g: Option<BuiltIn>,
    },
    /// The paper's iteration, for a region of the complex plane.
    DirectedQuasiNewton {
        g: SavedExpansion,
    },
}

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Approximant<const D: usize> {
    /// g(S₁,…,S_d).
    Polynomial(Chebyshev<D>),
    /// The polynomial in H, of degree `steps` − 1, that is best on the range of h.
    InFilter { steps: usize },
    /// A polynomial whose last terms may be left out of a pass that has less to do.
    Series(Chebyshev<D>),
}

impl<const D: usize> Recipe<D> {
    /// Proves the recipe's bound for this problem; nothing is taken on trust from whoever wrote it.
    pub(crate) fn plan(self, name: impl Into<String>, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
        let name = name.into();
        if !matches!(self, Self::Direct | Self::Krylov { .. } | Self::DirectedQuasiNewton { .. }) {
            problem.spectrum.check_real(&name)?;
        }
        let plan = match &self {
            Self::Krylov { method, g } => method.plan(g.map(BuiltIn::preconditioner).as_deref(), problem),
            Self::DirectedQuasiNewton { g } => stationary(name, &g.restore()?, problem),
            Self::Minres | Self::ConjugateGradients { preconditioner: None }
                if let Some(modulus) = &problem.modulus =>
            {
                Ok(biconjugate::plan(modulus, problem.footprint.vertices()))
            }
            Self::QuasiNewton { g, single } => quasi_newton::plan(name, g, *single, problem),
            Self::ChebyshevAcceleration { g } => acceleration::plan(name, g, problem),
            Self::Arma => arma::plan(name, problem),
            Self::ConjugateGradients { preconditioner } => {
                conjugate_gradients::plan(name, preconditioner.as_ref(), problem)
            }
            Self::Minres => Ok(minres::plan(name, problem)),
            Self::Preconditioned { iteration, g } => {
                preconditioned::plan(name, *iteration, &*g.preconditioner(), problem)
            }
            Self::Direct => direct::plan(name, problem),
        }?;
        Ok(Plan { recipe: Some(self), ..plan })
    }
}

/// Plans with the strategy's g. If the result may diverge, its refusal names the least degree that would not.
fn with_strategy<const D: usize>(
    title: &str,
    approximator: &Approximator<D>,
    problem: &Problem<'_, D>,
    recipe: impl FnOnce(Chebyshev<D>) -> Recipe<D>,
) -> Result<Plan<D>, SolveError> {
    let target = problem.reciprocal()?;
    let g = approximator.approximate(&target).map_err(name_root)?;
    let mut plan = recipe(g).plan(format!("{title} with {}", approximator.name()), problem)?;
    if let Some(rate) = plan.rate.filter(|_| !plan.contracts()) {
        let working_degree = approximator.least_degree_below(&target, 1.0);
        plan.refusal =
            Some(SolveError::NotContracting { method: plan.name.clone(), bound: rate.contraction, working_degree });
    }
    Ok(plan)
}
