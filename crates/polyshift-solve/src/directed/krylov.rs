//! The Krylov methods that need no symmetry, as solvers.

use std::fmt;
use std::sync::Arc;

use polyshift_precond::Preconditioner;
use polyshift_precond::internal::{BuiltIn, Kind};

use super::operator::Operator;
use super::{bicgstab, gmres};
use crate::{Plan, Problem, SolveError, Solver};

/// The values that the basis of GMRES may hold, and the shortest and longest cycles.
const BASIS: (usize, usize, usize) = (1 << 22, 30, 300);

/// Below this many values the vectors sit in cache, and `f32` gains too little.
const NARROW_FROM: usize = 1 << 17;

/// Its serialized form is part of the saved plan's format.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Krylov {
    Bicgstab,
    Gmres,
}

impl Krylov {
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Bicgstab => "BiCGSTAB",
            Self::Gmres => "GMRES",
        }
    }

    pub(crate) fn plan<const D: usize>(
        self,
        g: Option<&dyn Preconditioner<D>>,
        problem: &Problem<'_, D>,
    ) -> Result<Plan<D>, SolveError> {
        let (title, kind) = (self.title(), g.map(Preconditioner::kind));
        let name = g.map_or(title.into(), |g| format!("{title} with the {} preconditioner", g.name()));
        if let Some(g) = g.filter(|g| !matches!(g.kind(), Kind::BuiltIn(BuiltIn::Diagonal))) {
            problem.spectrum.check_real(&format!("the {} preconditioner", g.name()))?;
        }
        if g.is_some() && problem.modulus.is_some() {
            return Err(SolveError::NotApplicable {
                method: title,
                needs: "real coefficients to take a preconditioner",
            });
        }
        let size = problem.conditioning().size.clamp(1e-300, 1e300).log2().ceil().exp2();
        let operator = Operator { g: g.map(|g| g.prepare(&problem.matrix())).transpose()?, size };
        let values = problem.footprint.vertices().saturating_mul(problem.expected.lanes);
        let sweeps = operator.g.as_ref().is_some_and(|g| g.splitting().is_some());
        let plan = match self {
            Self::Bicgstab => {
                let may_narrow = operator.g.as_ref().is_none_or(|g| g.diagonal().is_some())
                    && values >= NARROW_FROM
                    && problem.conditioning().moderate
                    && problem.footprint.gains_from_single();
                Plan::new(name, bicgstab::Steps { operator, may_narrow })
            }
            Self::Gmres => {
                Plan::new(name, gmres::Cycles { operator, length: (BASIS.0 / values.max(1)).clamp(BASIS.1, BASIS.2) })
            }
        };
        let recipe = match kind {
            None => Some(crate::methods::Recipe::Krylov { method: self, g: None }),
            Some(Kind::BuiltIn(g)) => Some(crate::methods::Recipe::Krylov { method: self, g: Some(g) }),
            Some(_) => None,
        };
        Ok(Plan { recipe, sweeps, takes_complex: true, weights: problem.matrix().weights().cloned(), ..plan })
    }
}

macro_rules! krylov_solver {
    ($(#[$doc:meta])* $name:ident = $method:expr) => {
        $(#[$doc])*
        #[derive(Clone, Default)]
        pub struct $name<const D: usize> {
            g: Option<Arc<dyn Preconditioner<D>>>,
        }

        impl<const D: usize> $name<D> {
            /// The solver, with no preconditioner.
            pub fn new() -> Self {
                Self { g: None }
            }

            /// With a preconditioner. On directed shifts only [`Diagonal`](polyshift_precond::Diagonal) applies.
            pub fn with(self, g: impl Preconditioner<D> + 'static) -> Self {
                Self { g: Some(Arc::new(g)) }
            }
        }

        impl<const D: usize> Solver<D> for $name<D> {
            fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
                $method.plan(self.g.as_deref(), problem)
            }

            fn serves_directed(&self) -> bool {
                true
            }
        }

        impl<const D: usize> fmt::Debug for $name<D> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($name)).field(&self.g.as_ref().map(|g| g.name())).finish()
            }
        }
    };
}

krylov_solver! {
    /// The stabilized biconjugate gradient method, for any invertible H, symmetric or not.
    ///
    /// An iteration applies H twice and takes five global sums, in five work vectors. It is fast where the eigenvalues
    /// cluster, as they do on most networks, and may fail where they lie along a curve. No count of iterations is
    /// promised; the report bounds the error from the residual.
    ///
    /// Van der Vorst, *Bi-CGSTAB*, SIAM J. Sci. Stat. Comput. 13 (1992).
    BiCgStab = Krylov::Bicgstab
}

krylov_solver! {
    /// The restarted method of generalized minimal residuals, for any invertible H, symmetric or not.
    ///
    /// An iteration is one cycle, which applies H up to 30 times on a large graph and 300 on a small one, and keeps as
    /// many vectors. The residual never grows, but may stop falling.
    ///
    /// Saad and Schultz, *GMRES*, SIAM J. Sci. Stat. Comput. 7 (1986).
    Gmres = Krylov::Gmres
}
