use polyshift_net::{MAX_STEPS, NetError, Program};
use polyshift_shift::{Family, Provenance, ShiftError};
use polyshift_solve::{Filter, Inverse, SolveError};

/// What vertex agents can run.
pub trait ToProgram {
    /// The program that every agent carries out.
    fn to_program(&self) -> Result<Program, ProgramError>;
}

/// H·x.
impl<const D: usize, F: Family<D>> ToProgram for Filter<D, F> {
    fn to_program(&self) -> Result<Program, ProgramError> {
        Program::record(D, |machine| Ok(self.unroll(machine)?))
    }
}

/// H⁻¹y, in as many iterations as the certificate needs for the filter's tolerance.
impl<const D: usize, F: Family<D>> ToProgram for Inverse<D, F> {
    fn to_program(&self) -> Result<Program, ProgramError> {
        if let Some(refusal) = self.refusal() {
            return Err(refusal.clone().into());
        }
        check_one_hop(self)?;
        let iterations = self.certificate().iterations(self.certificate().tolerance());
        let iterations = iterations.ok_or_else(|| ProgramError::NoBound { method: self.method().into() })?;
        let program = program_of_iterations(self, iterations)?;
        // Agents cannot check their residual, so a rate that nobody has proven is tried out first.
        let is_declared = self.certificate().rate_provenance() == Some(Provenance::Declared);
        match is_declared.then(|| self.shortfall(iterations)).flatten() {
            Some(residual) => Err(ProgramError::FalseRate { method: self.method().into(), iterations, residual }),
            None => Ok(program),
        }
    }
}

/// The program for exactly this many iterations from zero, as in [`Inverse::iterate`], converged or not.
pub fn program_of_iterations<const D: usize, F: Family<D>>(
    inverse: &Inverse<D, F>,
    iterations: usize,
) -> Result<Program, ProgramError> {
    check_one_hop(inverse)?;
    if iterations > MAX_STEPS {
        let remedy = "use a faster method or a looser tolerance";
        return Err(
            NetError::from(ShiftError::too_large("the number of iterations", iterations, MAX_STEPS, remedy)).into()
        );
    }
    let program = Program::record(D, |machine| inverse.unroll(machine, iterations).map_err(ProgramError::from))?;
    Ok(program.planned_for(inverse.filter().shifts().spectrum().cube())?)
}

fn check_one_hop<const D: usize, F: Family<D>>(inverse: &Inverse<D, F>) -> Result<(), ProgramError> {
    if inverse.certificate().is_one_hop() {
        return Ok(());
    }
    Err(ProgramError::NotOneHop { method: inverse.method().into() })
}

/// Why a filter or an inverse has no program for agents.
#[derive(Clone, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum ProgramError {
    #[error("{method} needs the whole graph or sums over it, which no agent has; plan with `Planner::new().one_hop()`")]
    #[non_exhaustive]
    NotOneHop { method: String },

    #[error(
        "{method} has no bound that tells agents when to stop; use a certified method, or give the number of \
         iterations to `program_of_iterations`"
    )]
    #[non_exhaustive]
    NoBound { method: String },

    #[error(
        "{method} declares that {iterations} iterations meet the tolerance, but at some frequency they leave a residual \
         of {residual:.1e}; correct the rate given to `Plan::converging`, or use `program_of_iterations`"
    )]
    #[non_exhaustive]
    FalseRate { method: String, iterations: usize, residual: f64 },

    #[error(transparent)]
    Solve(#[from] SolveError),

    #[error(transparent)]
    Net(#[from] NetError),
}

/// The message, because this is the form that `main` prints.
impl std::fmt::Debug for ProgramError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{self}")
    }
}
