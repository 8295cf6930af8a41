//! Shifts whose rows are spread over the ranks of an MPI communicator.
//!
//! [`Distributed`] is built from each rank's own rows, and takes the place of `Shifts` in filters and solvers.
//! [`Split`] deals out a graph that every rank has read. [`run`] starts and ends a job so that a failure on one rank
//! never leaves the others waiting.
//!
//! Whatever communicates is collective: every rank makes the same calls in the same order, from the thread that
//! initialised MPI, each with its own part of the signal. If MPI was initialised without thread support, that
//! thread runs the kernels alone.

mod degree_bounds;
mod directed;
mod distributed;
mod error;
mod families;
mod halo;
mod job;
mod machine;
mod partition;
mod rows;
mod share;
mod split;
mod traffic;
mod world;

pub use distributed::Distributed;
pub use error::MpiError;
pub use families::Factor;
pub use job::run;
/// The `mpi` crate, in the version whose communicators this module takes.
pub use mpi as rsmpi;
pub use mpi::traits::Communicator;
pub use partition::Partition;
pub use split::Split;
pub use traffic::Traffic;
