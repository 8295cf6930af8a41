use polyshift_graph::{GraphError, OutOfMemory};
use polyshift_kernel::MachineError;
use polyshift_poly::{Interval, PolyError};

/// Why shifts could not be built or applied. Shifts are numbered from 1, like the variables `t1`, `t2`, ….
#[derive(Clone, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum ShiftError {
    #[error(transparent)]
    Graph(#[from] GraphError),

    #[error(transparent)]
    Poly(#[from] PolyError),

    #[error(
        "shifts {first} and {second} do not commute: their two products differ by {defect:.1e} of their size at \
         vertex {vertex}; to act on different axes of a signal, combine them with `product`"
    )]
    #[non_exhaustive]
    DoNotCommute { first: usize, second: usize, vertex: usize, defect: f64 },

    #[error(
        "shift {shift} has {size} vertices but shift 1 has {expected}; shifts on different graphs are combined \
         with `product`"
    )]
    #[non_exhaustive]
    SizesDiffer { shift: usize, size: usize, expected: usize },

    #[error(
        "shifts 1 and {shift} are not symmetric in the same inner product, so no bound holds for both; use the \
         normalized Laplacian in place of the random-walk one"
    )]
    #[non_exhaustive]
    InnerProductsDiffer { shift: usize },

    #[error(
        "{what} needs a real spectrum, and shift {shift} is directed; use the automatic method, BiCGSTAB, GMRES, a \
         direct solve or the paper's iteration with CIPA, CPA or minimax, or take the magnetic Laplacian, or \
         symmetrize the graph"
    )]
    #[non_exhaustive]
    Directed { what: String, shift: usize },

    #[error(
        "matrix-free shift {shift} was declared symmetric, and is not; build it with `Shift::from_directed_operator`"
    )]
    #[non_exhaustive]
    NotSymmetric { shift: usize },

    #[error(
        "no disk of radius {radius} was found for shift {shift}; it must be a stored shift that is not normal, and the \
         radius must exceed the spectral radius of its entries' magnitudes"
    )]
    #[non_exhaustive]
    NoSuchDisk { shift: usize, radius: f64 },

    #[error("the {name} is {value}; it must be {allowed}")]
    #[non_exhaustive]
    Parameter { name: &'static str, value: f64, allowed: &'static str },

    #[error("a family needs at least one shift")]
    NoShifts,

    #[error("there is no vertex {vertex} of shift {shift}: the family has {shifts} shifts on {vertices} vertices")]
    #[non_exhaustive]
    NoSuchRow { shift: usize, vertex: usize, shifts: usize, vertices: usize },

    #[error(
        "{shifts} shifts were asked for, one per generator, but the graph has {generators} generators; build it \
         with `Graph::circulant` or `Graph::cayley` and match the two numbers"
    )]
    #[non_exhaustive]
    GeneratorCount { shifts: usize, generators: usize },

    #[error(
        "the declared interval {declared} does not hold the spectrum of shift {shift}, which reaches \
         {eigenvalue:.9}; widen it, or leave it out to use the computed bounds"
    )]
    #[non_exhaustive]
    CubeTooSmall { shift: usize, declared: Interval, eigenvalue: f64 },

    #[error("{what} is {size}, past the limit of {limit}; {remedy}")]
    #[non_exhaustive]
    TooLarge { what: &'static str, size: usize, limit: usize, remedy: &'static str },

    #[error("shift {shift} is matrix-free, so its entries are not available; use a method that only applies it")]
    #[non_exhaustive]
    MatrixFree { shift: usize },

    #[error("the eigenvalues of shift {shift} could not be computed; check that it gives finite values")]
    #[non_exhaustive]
    NoEigenvalues { shift: usize },

    #[error(
        "the signal has {values} values, which is not a positive multiple of the {vertices} vertices; give every \
         vertex one value per channel"
    )]
    #[non_exhaustive]
    SignalLength { values: usize, vertices: usize },

    #[error(
        "the signal is {rows} × {columns} but the shifts have {vertices} vertices; give it one row per vertex{}",
        if columns == vertices { " (it looks transposed)" } else { "" }
    )]
    #[non_exhaustive]
    SignalRows { rows: usize, columns: usize, vertices: usize },

    #[error(
        "the signal is {value} at vertex {vertex}, channel {channel}; replace it, or fill the gaps in the signal first"
    )]
    #[non_exhaustive]
    NotFinite { vertex: usize, channel: usize, value: f64 },

    #[error("a complex shift or filter gives complex results; convert the signal to `Complex`")]
    NeedsComplexSignal,

    #[error(
        "the result is too large for its floating-point type; rescale the filter, or stop a diverging iteration sooner"
    )]
    Overflow,

    #[error("these shifts cannot {operation}; choose a one-hop method, which only exchanges values with neighbours")]
    #[non_exhaustive]
    Unsupported { operation: &'static str },

    #[error(
        "the eigenvalues of shift {shift} may reach 4e307 or more, where floating point can no longer bound them; \
         divide the weights by a common factor, or use the normalized Laplacian"
    )]
    #[non_exhaustive]
    Unbounded { shift: usize },

    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),

    #[error("a solver used the machine wrongly: {0}")]
    Misuse(&'static str),

    /// A failure of whatever carries values between the parts of a distributed signal.
    #[error(transparent)]
    Transport(std::sync::Arc<dyn std::error::Error + Send + Sync>),
}

/// The message, because this is the form that `main` prints.
impl std::fmt::Debug for ShiftError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{self}")
    }
}

impl ShiftError {
    /// [`TooLarge`](Self::TooLarge), for a [`Machine`](crate::machine::Machine) defined in another crate.
    #[doc(hidden)]
    pub fn too_large(what: &'static str, size: usize, limit: usize, remedy: &'static str) -> Self {
        Self::TooLarge { what, size, limit, remedy }
    }
}

#[doc(hidden)]
impl From<MachineError> for ShiftError {
    fn from(error: MachineError) -> Self {
        match error {
            MachineError::SignalLength { values, vertices } => Self::SignalLength { values, vertices },
            MachineError::SignalRows { rows, columns, vertices } => Self::SignalRows { rows, columns, vertices },
            MachineError::NotFinite { vertex, channel, value } => Self::NotFinite { vertex, channel, value },
            MachineError::NeedsComplexSignal => Self::NeedsComplexSignal,
            MachineError::Overflow => Self::Overflow,
            MachineError::Unsupported { operation } => Self::Unsupported { operation },
            MachineError::OutOfMemory(error) => Self::OutOfMemory(error),
            MachineError::Misuse(how) => Self::Misuse(how),
            MachineError::Foreign(error) => error.downcast_ref::<Self>().cloned().unwrap_or(Self::Transport(error)),
        }
    }
}

/// For machines defined in other crates. The error comes back unchanged.
#[doc(hidden)]
impl From<ShiftError> for MachineError {
    fn from(error: ShiftError) -> Self {
        Self::Foreign(std::sync::Arc::new(error))
    }
}
