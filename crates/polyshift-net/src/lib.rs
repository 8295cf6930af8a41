//! Graph filters run by one agent per vertex, or partitioned over MPI ranks.
//!
//! Both carry out the steps that a solver issues to a [`Machine`](polyshift_shift::machine::Machine), and neither knows
//! which solver that is. Here two agents apply the Laplacian of a single edge:
//!
//! ```
//! use polyshift_net::{Agent, NetError, Program};
//! use polyshift_shift::machine::{Engine, Precision, Sum};
//!
//! let program = Program::record(1, |machine| {
//!     let mut engine = Engine::new(machine);
//!     let x = engine.input(Precision::Double)?;
//!     engine.shift(x, &[1.0], x, Sum::zero())?;
//!     Ok::<_, NetError>(x)
//! })?;
//!
//! let mut left = Agent::new(&program, 0, &[[(0, 1.0), (1, -1.0)]], &[5.0])?;
//! let mut right = Agent::new(&program, 1, &[[(0, -1.0), (1, 1.0)]], &[3.0])?;
//! right.receive(&left.next_message().unwrap())?;
//! left.receive(&right.next_message().unwrap())?;
//! assert_eq!((left.result(), right.result()), (Some(vec![2.0]), Some(vec![-2.0])));
//! # Ok::<(), NetError>(())
//! ```
//!
//! The `polyshift` crate records programs from filters and inverses. The `mpi` feature adds the module `mpi`.

mod agents;
mod arithmetic;
mod bounds;
mod error;
#[cfg(feature = "mpi")]
pub mod mpi;

pub use agents::{Agent, Cost, MAX_DELAY, MAX_STEPS, Message, Outcome, Program, Simulator};
pub use bounds::Bounds;
pub use error::NetError;
