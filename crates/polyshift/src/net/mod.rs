//! The same filters and solvers, run by one agent per vertex or partitioned over MPI ranks.
//!
//! ```
//! use polyshift::net::Simulator;
//! use polyshift::prelude::*;
//!
//! let shift = Graph::cycle(50)?.normalized_laplacian();
//! let [t] = variables();
//! let inverse = shift.filter(1.0 + t).inverse(Planner::new().one_hop())?;
//!
//! let lossy = Simulator::new().seed(1).delay(3).drop(0.1);
//! let outcome = lossy.run(&inverse.to_program()?, &shift, &[1.0; 50])?;
//! assert_eq!(Some(outcome.peak().rounds()), inverse.certificate().rounds(1e-8));
//! # Ok::<(), polyshift::Error>(())
//! ```
//!
//! With the `mpi` feature, the module `mpi` has shifts whose rows are spread over the ranks of a communicator.

mod program;

#[doc(inline)]
pub use polyshift_net::*;
pub use program::{ProgramError, ToProgram, program_of_iterations};
