use polyshift_approx::ApproxError;
use polyshift_poly::PolyError;
use polyshift_shift::ShiftError;
use polyshift_solve::SolveError;

/// Why a task could not be done. Shifts are numbered from 1, like the variables `t1`, `t2`, ….
#[derive(Clone, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum TaskError {
    #[error(transparent)]
    Poly(#[from] PolyError),

    #[error(transparent)]
    Shift(#[from] ShiftError),

    #[error(transparent)]
    Approx(#[from] ApproxError),

    #[error(transparent)]
    Solve(#[from] SolveError),

    #[error("the {name} is {value}; it must be {allowed}")]
    #[non_exhaustive]
    Parameter { name: &'static str, value: f64, allowed: &'static str },

    #[error(
        "shift {shift} may have eigenvalues down to {lower:.4}, so a penalty of order 1 could reward roughness; use a \
         Laplacian, or order 2"
    )]
    #[non_exhaustive]
    NegativeShift { shift: usize, lower: f64 },

    #[error(
        "the eigenvalues of shift {shift} reach {size:e}, which puts its penalty beyond the range of f64; rescale the \
         edge weights"
    )]
    #[non_exhaustive]
    ShiftScale { shift: usize, size: f64 },

    #[error("channel {channel} of the signal has no readings at all; give it some, or leave it out")]
    #[non_exhaustive]
    EmptyChannel { channel: usize },

    #[error("every penalty is 0, so nothing ties the gaps to the readings; give a positive one, or let them be chosen")]
    NoPenalty,

    #[error(
        "there are {found} weights for {values} values on {vertices} vertices; give one for each value or each vertex"
    )]
    #[non_exhaustive]
    WeightCount { found: usize, values: usize, vertices: usize },

    #[error(
        "the signal has {found} channels, but the filters were chosen for {expected}; choose again for this signal"
    )]
    #[non_exhaustive]
    OtherChannels { found: usize, expected: usize },

    #[error("there are {found} labels for {vertices} vertices; give one for each, with `None` where it is unknown")]
    #[non_exhaustive]
    LabelCount { found: usize, vertices: usize },

    #[error("no vertex has a label; give at least one in each connected component")]
    NoLabels,

    #[error("no labelled vertex is connected to vertex {vertex}; label a vertex of that component, or remove it")]
    #[non_exhaustive]
    Unlabelled { vertex: usize },

    #[error("{classes} classes on {vertices} vertices need more than the limit of {limit} scores; merge some classes")]
    #[non_exhaustive]
    TooManyClasses { classes: usize, vertices: usize, limit: usize },

    #[error(
        "a polynomial in a random-walk Laplacian is not symmetric, so it is no covariance and is not its own \
         transpose; use the normalized Laplacian"
    )]
    NotSymmetric,

    #[error(
        "the covariance of the {of} is {value:.4e} at {point:?}, within the bounds on the spectrum, and a variance \
         cannot be negative; change it, or tighten the bounds if no eigenvalue is there"
    )]
    #[non_exhaustive]
    NegativeCovariance { of: &'static str, value: f64, point: Vec<f64> },

    #[error(
        "at an attenuation of {attenuation}, longer walks count for more and their sum diverges; it must be below 1 \
         over the spectral radius of the weights, as 1 over the largest degree is"
    )]
    #[non_exhaustive]
    Diverges { attenuation: f64 },

    #[error("a bank needs at least one filter")]
    EmptyBank,

    #[error("there are {found} bands, but the bank has {bands} filters; give one signal for each")]
    #[non_exhaustive]
    BandCount { found: usize, bands: usize },

    #[error(
        "every filter of the bank may vanish near t = {point:?}, so a signal there cannot be recovered; add a filter \
         that passes it, or use more bands"
    )]
    #[non_exhaustive]
    NotAFrame { point: Vec<f64> },

    #[error("{count} eigenvectors on {vertices} vertices are past the limit on memory; ask for fewer of the lowest")]
    #[non_exhaustive]
    BasisTooLarge { count: usize, vertices: usize },

    #[error(
        "the eigenvectors did not settle, and a residual is still {residual:.1e} of the shift's norm; check that the \
         shift is symmetric"
    )]
    #[non_exhaustive]
    NoEigenpairs { residual: f64 },

    #[error("there are {found} coefficients for {vectors} vectors; give each vector one finite value for each channel")]
    #[non_exhaustive]
    Coefficients { found: usize, vectors: usize },

    #[error("there are {found} values for {edges} edges; give each edge one finite value for each channel")]
    #[non_exhaustive]
    EdgeValues { found: usize, edges: usize },

    #[error("total variation takes real signals; give the real and imaginary parts as two channels")]
    NotReal,

    #[error(
        "the relative duality gap is still {gap:.1e} after {iterations} iterations, against a tolerance of \
         {tolerance:.1e}; ask for a looser tolerance"
    )]
    #[non_exhaustive]
    GapNotClosed { gap: f64, tolerance: f64, iterations: usize },
}

/// The message, because this is the form that `main` prints.
impl std::fmt::Debug for TaskError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{self}")
    }
}

/// Passes `value` on if it is `valid`.
pub(crate) fn check(name: &'static str, value: f64, valid: bool, allowed: &'static str) -> Result<f64, TaskError> {
    if valid { Ok(value) } else { Err(TaskError::Parameter { name, value, allowed }) }
}

pub(crate) fn check_non_negative(name: &'static str, value: f64) -> Result<f64, TaskError> {
    check(name, value, value.is_finite() && value >= 0.0, "a finite number, 0 or more")
}

pub(crate) fn check_tolerance(value: f64) -> Result<f64, TaskError> {
    check("tolerance", value, value > 0.0 && value < 1.0, "above 0 and below 1")
}
