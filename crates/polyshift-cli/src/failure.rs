//! Why a run failed, in the command's own terms.

use std::fmt::Display;

use polyshift::approx::ApproxError;
use polyshift::graph::GraphError;
use polyshift::io::FileError;
use polyshift::plot::PlotError;
use polyshift::poly::PolyError;
use polyshift::shift::ShiftError;
use polyshift::solve::SolveError;
use polyshift::tasks::TaskError;

pub(crate) type Result<T> = std::result::Result<T, Failure>;

pub(crate) struct Failure {
    pub(crate) kind: Kind,
    pub(crate) message: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Usage,
    Input,
    /// The method was refused as not sure to converge, or it ran and missed the tolerance.
    Convergence,
}

/// The library's remedies name its own calls; these are the flags that do the same.
const FLAGS: [(&str, &str); 11] = [
    ("the automatic method", "--method auto"),
    ("or MINRES", "or --method minres"),
    ("use the paper's iteration", "use --method cipa"),
    ("raise the degree, or use Chebyshev acceleration", "raise --degree, or use --method chebyshev"),
    ("use interpolation or Jackson damping", "use --method cipa"),
    ("use a lower degree", "lower the degree of --filter, or --degree"),
    ("allow more iterations", "raise --max-iterations"),
    ("a looser tolerance", "a looser --tol"),
    ("widen it, or leave it out", "widen --cube, or leave it out"),
    ("work with the bounding cube, or tighten it with `with_estimated_bounds`", "use --spectrum bounds or estimate"),
    ("use a Laplacian, or order 2", "use a Laplacian as --shift, or --order 2"),
];

impl Failure {
    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self { kind: Kind::Usage, message: message.into() }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self { kind: Kind::Input, message: message.into() }
    }

    /// Calls the component of a singular system what the files do, and counts its channel from 1.
    pub(crate) fn naming(self, label: impl Fn(usize) -> String) -> Self {
        let renamed = || {
            let (before, rest) = self.message.split_once("component of vertex ")?;
            let (vertex, rest) = rest.split_once(", in channel ")?;
            let (channel, after) = rest.split_once(';')?;
            let (vertex, channel) = (label(vertex.parse().ok()?), channel.parse::<usize>().ok()? + 1);
            Some(format!("{before}component of vertex {vertex}, in channel {channel};{after}"))
        };
        Self { message: renamed().unwrap_or(self.message), ..self }
    }

    #[cfg(not(feature = "mpi"))]
    pub(crate) fn without_mpi() -> Self {
        Self::usage(
            "this polyshift was built without MPI; install an MPI library, then run \
             `cargo install --path crates/polyshift-cli --features mpi`",
        )
    }

    fn with_flags(error: impl Display) -> Self {
        Self::input(FLAGS.iter().fold(error.to_string(), |message, (call, flag)| message.replace(call, flag)))
    }
}

impl From<SolveError> for Failure {
    fn from(error: SolveError) -> Self {
        let kind = match error {
            SolveError::NotConverged(_) | SolveError::NotContracting { .. } | SolveError::Unstable { .. } => {
                Kind::Convergence
            }
            _ => Kind::Input,
        };
        Self { kind, ..Self::with_flags(error) }
    }
}

impl From<TaskError> for Failure {
    fn from(error: TaskError) -> Self {
        match error {
            TaskError::Solve(error) => error.into(),
            other => Self::with_flags(other),
        }
    }
}

macro_rules! bad_input {
    ($($error:ty => $convert:expr),* $(,)?) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                $convert(error.to_string())
            }
        }
    )*};
}

// Messages about files already name flags, and quote the user's text, which must stay as it is.
bad_input!(
    FileError => Failure::input,
    PlotError => Failure::input,
    ApproxError => Failure::with_flags,
    GraphError => Failure::with_flags,
    PolyError => Failure::with_flags,
    ShiftError => Failure::with_flags,
);
