use std::fmt;

/// Any error of polyshift, so that one function can use `?` on them all.
///
/// Its `Debug` form is its message, because that is what `main` prints.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// From polynomials and cubes.
    #[error(transparent)]
    Poly(#[from] crate::poly::PolyError),
    /// From graphs and matrices.
    #[error(transparent)]
    Graph(#[from] crate::graph::GraphError),
    /// From shifts and signals.
    #[error(transparent)]
    Shift(#[from] crate::shift::ShiftError),
    /// From strategies.
    #[error(transparent)]
    Approx(#[from] crate::approx::ApproxError),
    /// From preconditioners.
    #[error(transparent)]
    Precond(#[from] crate::precond::PrecondError),
    /// From filters and solvers.
    #[error(transparent)]
    Solve(#[from] crate::solve::SolveError),
    /// From the conformance checks.
    #[error(transparent)]
    Conformance(#[from] crate::conformance::Violation),
    /// From denoising and the other tasks.
    #[error(transparent)]
    Task(#[from] crate::tasks::TaskError),
    /// From agents and their simulator.
    #[error(transparent)]
    Net(#[from] crate::net::NetError),
    /// From recording a program for agents.
    #[error(transparent)]
    Program(#[from] crate::net::ProgramError),
    /// From shifts distributed over MPI.
    #[cfg(feature = "mpi")]
    #[error(transparent)]
    Mpi(#[from] crate::net::mpi::MpiError),
    /// From files.
    #[cfg(feature = "io")]
    #[error(transparent)]
    File(#[from] crate::io::FileError),
    /// From pictures.
    #[cfg(feature = "plot")]
    #[error(transparent)]
    Plot(#[from] crate::plot::PlotError),
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
