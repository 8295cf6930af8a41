use polyshift_approx::ApproxError;
use polyshift_shift::ShiftError;

/// Why a preconditioner could not be prepared.
#[derive(Clone, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum PrecondError {
    #[error(transparent)]
    Approx(#[from] ApproxError),

    #[error(transparent)]
    Shift(#[from] ShiftError),

    #[error("the {preconditioner} preconditioner needs {needs}; choose another, or leave the choice to the planner")]
    #[non_exhaustive]
    NotApplicable { preconditioner: String, needs: String },

    #[error("weight {index} of the diagonal is {value}; every weight must be finite and at least 0")]
    #[non_exhaustive]
    Weight { index: usize, value: f64 },

    #[error("the factorization of H meets a pivot that is zero to rounding; add a constant to h")]
    Singular,

    #[error("the factors of H would hold about {entries} entries, past the limit of {limit}; use an iteration")]
    #[non_exhaustive]
    TooLarge { entries: usize, limit: usize },
}

/// The message, because this is the form that `main` prints.
impl std::fmt::Debug for PrecondError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{self}")
    }
}

impl PrecondError {
    /// A refusal, which reads "the `preconditioner` preconditioner needs `needs`".
    pub fn not_applicable(preconditioner: impl Into<String>, needs: impl Into<String>) -> Self {
        Self::NotApplicable { preconditioner: preconditioner.into(), needs: needs.into() }
    }
}
